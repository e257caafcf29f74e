"""The roots of covariances, and the warnings of lost digits, that the packages share."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from estim import PrecisionWarning
from estim._numerics.precision import covariances_differ, warn_if_negative
from estim._numerics.roots import cholesky, lower_root, root, roots


@pytest.mark.parametrize("rank", [1, 2, 4])
def test_every_root_gives_back_a_covariance_in_any_units(rank):
    G = np.random.default_rng(rank).integers(1, 9, (4, rank)) * 2.0 ** np.c_[[-40, 0, 3, 40]]
    P = G @ G.T
    L, M = roots(P)
    for factor in (root(P), lower_root(P), L):
        assert_allclose(factor @ factor.T, P, rtol=1e-12)
    assert_allclose(M.T @ L, np.eye(rank), atol=1e-12)
    assert np.isnan(cholesky(P)).any() == (rank < 4)


def test_the_first_negative_variance_of_any_run_is_named():
    P = np.tile(np.eye(2), (3, 9, 1, 1))
    assert not warn_if_negative(P, "do this")
    P[0, 7, 0, 0] = P[2, 4, 1, 1] = -1e-30
    with pytest.warns(PrecisionWarning, match="in S negative at step 4: do this") as said:
        assert warn_if_negative(P, "do this", "S")
    assert said[0].filename == __file__


def test_covariances_are_compared_on_the_scale_of_each_state():
    right = np.diag([1e20, 1e-20])
    P = np.array([right * (1 + 1e-6), np.diag([1e20, 2e-20]), right * np.nan])
    assert covariances_differ(P, right).tolist() == [False, True, True]
