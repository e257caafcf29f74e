"""On a linear model every nonlinear method is the Kalman filter and its smoother."""

from functools import partial

import numpy as np
import pytest
from numpy.testing import assert_allclose

import estim

N, RUNS = 12, 3
PATH = np.random.default_rng(9).normal(size=(N + 1, 3))
FILTERS = {
    "linearised": estim.linearised_filter,
    "linearised about any path": partial(estim.linearised_filter, nominal=PATH),
    "extended": estim.extended_filter,
    "extended with stored gains": partial(estim.extended_filter, nominal=PATH),
    "iterated": estim.iterated_filter,
    "second-order": estim.second_order_filter,
    "unscented": estim.unscented_filter,
    "scaled unscented": partial(estim.unscented_filter, alpha=0.1, beta=2, kappa=1),
}
FIELDS = ["x", "P", "x_pred", "P_pred", "innovation", "S", "K", "loglik", "step_loglik"]


def twins(rng, singular, jacobians):
    F, H, B = 0.5 * rng.normal(size=(3, 3)), rng.normal(size=(2, 3)), rng.normal(size=(3, 2))
    G, V = rng.normal(size=(N, 3, 1 if singular else 3)), rng.normal(size=(N, 2, 4))
    Q, R = G @ G.mT, V @ V.mT
    given = dict(f_jacobian=lambda x, u: F, h_jacobian=lambda x, u: H) if jacobians else {}
    model = estim.NonlinearModel(
        lambda x, u: x @ F.T + u @ B.T, lambda x, u: x @ H.T, Q, R, **given
    )
    return estim.StateSpace(F, H, Q, R, B), model


@pytest.mark.parametrize("name", FILTERS)
@pytest.mark.parametrize("singular", [False, True])
@pytest.mark.parametrize("jacobians", [False, True])
@pytest.mark.parametrize("many", [False, True])
@pytest.mark.parametrize("form", ["joseph", "sqrt"])
def test_filter_and_smoother_equal_the_linear_ones(name, singular, jacobians, many, form):
    rng = np.random.default_rng(1)
    linear, model = twins(rng, singular, jacobians)
    z, u, x0 = (rng.normal(size=(RUNS, *shape)) for shape in [(N, 2), (N, 2), (3,)])
    z[rng.random(z.shape) < 0.3] = np.nan
    z, u, x0 = (z, u, x0) if many else (z[0], u[0], x0[0])
    P0 = np.diag([2.0, 0.0, 0.0] if singular else [2.0, 1.0, 3.0])
    want = estim.kalman_filter(linear, z, x0, P0, u)
    got = FILTERS[name](model, z, x0, P0, u, form=form)
    for field in FIELDS:
        assert np.shape(getattr(got, field)) == np.shape(getattr(want, field))
        assert_allclose(getattr(got, field), getattr(want, field), atol=1e-6, err_msg=field)
    want, got = estim.smooth(want), estim.nonlinear_smooth(got)
    for field in ["x", "P", "P_lag", "x0", "P0"]:
        assert_allclose(getattr(got, field), getattr(want, field), atol=1e-6, err_msg=field)


@pytest.mark.parametrize("runs", [None, 4])
def test_simulation_equals_the_linear_one(runs):
    rng = np.random.default_rng(2)
    linear, model = twins(rng, False, False)
    given = dict(seed=5, x0=[1, 2, 3], P0=2.0, u=rng.normal(size=(N, 2)), runs=runs)
    want, got = estim.simulate(linear, **given), estim.simulate_nonlinear(model, **given)
    for field in ["x", "z", "x0"]:
        assert_allclose(getattr(got, field), getattr(want, field), atol=1e-12)
