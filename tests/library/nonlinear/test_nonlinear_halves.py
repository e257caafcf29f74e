"""The halves of a step, one after the other, are the filter."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import estim
from estim.nonlinear import halves


@pytest.mark.parametrize("method", ["extended", "unscented"])
def test_halves_equal_the_filter(method):
    model = estim.NonlinearModel(
        lambda x, u: np.sin(x) + u, lambda x, u: x + x**2, 0.1 * np.eye(2), np.eye(2) + 0.5
    )
    z, u = np.random.default_rng(0).normal(size=(2, 6, 2))
    z[1, 0] = z[3] = np.nan
    x, P = np.ones(2), np.eye(2)
    want = getattr(estim, f"{method}_filter")(model, z, x, P, u)
    for k in range(len(z)):
        x, P = getattr(halves, f"{method}_predict")(model, x, P, model.Q, u[k])
        got = getattr(halves, f"{method}_update")(model, x, P, z[k], model.R, u[k])
        x, P = got.x, got.P
        for found, field in zip(got[:5], ["x", "P", "innovation", "S", "step_loglik"], strict=True):
            assert_allclose(found, getattr(want, field)[k], atol=1e-9)


@pytest.mark.parametrize("sigma", [{}, dict(kappa=1.0, alpha=0.5, beta=2.0)])
def test_halves_in_square_root_form_equal_the_filter(sigma):
    model = estim.NonlinearModel(np.sin, lambda x: x + x**2, 0.1 * np.eye(2), np.eye(2) + 0.5)
    z, x, L = [[1.0, np.nan], [0.5, 2.0]], np.ones(2), np.array([[1.0, 0.5], [-0.2, 0.3]])
    method = estim.unscented_filter if sigma else estim.extended_filter
    want = method(model, z, x, L @ L.T, **sigma)
    for k, measured in enumerate(np.array(z)):
        x, L = halves.root_predict(model, x, L, model.Q, **sigma)
        x, L, _, _, loglik, _ = halves.root_update(model, x, L, measured, model.R, **sigma)
        assert_allclose(np.c_[x, L @ L.T], np.c_[want.x[k], want.P[k]], atol=1e-9)
        assert_allclose(loglik, want.step_loglik[k])
