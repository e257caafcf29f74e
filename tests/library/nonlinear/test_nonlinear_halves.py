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
        for found, field in zip(got, ["x", "P", "innovation", "S", "step_loglik"], strict=True):
            assert_allclose(found, getattr(want, field)[k], atol=1e-9)
