"""The gains and covariance updates agree, until round-off parts them."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from estim import PrecisionWarning
from estim.recursive import covariance_recursion, recursive_least_squares, updates

D = 1e-8
ROWS = [[1, 1, 1], [1, 1, 1 + D]]


@pytest.mark.parametrize(("dtype", "tolerance"), [(np.float64, 1e-12), (np.float32, 1e-4)])
def test_all_agree_and_keep_their_precision(dtype, tolerance):
    rng = np.random.default_rng(0)
    L, H, root = (rng.normal(size=shape).astype(dtype) for shape in [(3, 3), (2, 3), (2, 2)])
    L, root = L + 3 * np.eye(3, dtype=dtype), root + 3 * np.eye(2, dtype=dtype)
    P, R = L @ L.T, root @ root.T
    K, P_new = updates.prior_gain(P, H, R), updates.information_update(P, H, R)
    L_new, S_root, K_root = updates.sqrt_update(L, H, root)
    for found, expected in [
        (updates.posterior_gain(P_new, H, R), K),
        (K_root, K),
        (updates.joseph_update(P, H, R, K), P_new),
        (updates.short_update(P, H, K), P_new),
        (L_new @ L_new.T, P_new),
        (S_root @ S_root.T, H @ P @ H.T + R),
    ]:
        assert found.dtype == expected.dtype == dtype
        assert_allclose(found, expected, atol=tolerance * abs(expected).max())


def test_joseph_is_the_covariance_for_a_poor_gain():
    rng = np.random.default_rng(1)
    P, H, R, K = np.diag([4.0, 1]), np.array([[1.0, 2]]), np.eye(1), np.array([[0.9], [-0.2]])
    error = rng.normal(size=(2, 100_000)) * [[2], [1]]
    error -= K @ (H @ error + rng.normal(size=100_000))
    poor = updates.joseph_update(P, H, R, K)
    assert_allclose(np.cov(error), poor, rtol=0.02)
    assert np.trace(poor) > np.trace(updates.information_update(P, H, R))


@pytest.mark.parametrize(
    "last_P",
    [
        lambda **form: recursive_least_squares(ROWS, [0, 0], D**2, P0=1.0, **form).P[-1],
        lambda **form: covariance_recursion(ROWS, D**2, 1.0, **form)[-1],
    ],
)
def test_the_ill_conditioned_example(last_P):
    assert_allclose(last_P().diagonal(), [0.625, 0.625, 0.5], atol=1e-7)
    # The wrong digits depend on how the machine rounds products; that they are wrong does not.
    for form in ("short", "joseph", "information"):
        with pytest.warns(PrecisionWarning, match="at step [01]: use"):
            P = last_P(form=form)
        assert not np.allclose(P.diagonal(), [0.625, 0.625, 0.5], atol=0.01)


def test_single_precision_parts_the_forms_sooner():
    def right(form, dtype):
        P = covariance_recursion([[1, 1, 1], [1, 1, 1.0001]], 1e-8, 1.0, form=form, dtype=dtype)
        assert P.dtype == dtype
        return np.allclose(P[-1].diagonal(), [0.625, 0.625, 0.5], atol=2e-3)

    assert right("short", np.float64)
    assert right("sqrt", np.float32)
    with pytest.warns(PrecisionWarning):
        assert not right("short", np.float32)


@pytest.mark.parametrize("form", ["sqrt", "joseph", "short"])
def test_covariance_alone_from_a_singular_prior(form):
    H, P0 = np.random.default_rng(2).normal(size=(6, 2, 3)), [[1, 1, 0], [1, 1, 0], [0, 0, 2]]
    fit = recursive_least_squares(H, np.zeros((6, 2)), [1, 3], P0=P0)
    assert_allclose(covariance_recursion(H, [1, 3], P0, form=form), fit.P, atol=1e-12)
