"""The plain exact start gives the shortest batch answer at every rank."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import estim
from estim.recursive.textbook import exact_start_update


@pytest.mark.parametrize("seed", range(10))
def test_every_step_is_the_pseudo_inverse_answer(seed):
    rng = np.random.default_rng(seed)
    n = 4
    H = rng.normal(size=(10, n))
    H[0], H[2], H[4] = 0, H[1], 2 * H[1] - H[3]
    z, var = rng.normal(size=10), rng.uniform(0.5, 2, 10)
    fit = estim.recursive_least_squares(H, z, var)
    x, P, unseen = np.zeros(n), np.zeros((n, n)), np.eye(n)
    for k in range(10):
        x, P, unseen = exact_start_update(x, P, unseen, H[k], z[k], var[k])
        root = np.sqrt(var[: k + 1])
        rows = H[: k + 1] / root[:, None]
        inverse = np.linalg.pinv(rows, rcond=1e-10)
        assert_allclose(x, inverse @ (z[: k + 1] / root), atol=1e-8)
        assert_allclose(P, inverse @ inverse.T, atol=1e-8)
        assert_allclose(unseen, np.eye(n) - inverse @ rows, atol=1e-8)
        assert_allclose(x, fit.x[k], atol=1e-8)
