"""The quick and the careful way through the pair of steps agree with the printed equations."""

from inspect import unwrap

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import estim
from estim.kalman._step_paths import quick_predict, quick_update, update_in_turn


@pytest.mark.parametrize("n", [1, 2, 5])
@pytest.mark.parametrize("m", [1, 2, 3, 4])
def test_all_paths_agree(n, m):
    rng = np.random.default_rng([n, m])
    x, Bu, z = rng.normal(size=n), rng.normal(size=n), rng.normal(size=m)
    F, H = rng.normal(size=(n, n)), rng.normal(size=(m, n))
    P, Q, R = (np.atleast_2d(np.cov(rng.normal(size=(size, 9)))) for size in (n, n, m))
    pairs = [(quick_predict(x, P, F, Q, Bu=Bu), unwrap(estim.kalman_predict)(x, P, F, Q, Bu=Bu))]
    printed = unwrap(estim.kalman_update)(x, P, z, H, R)
    pairs += [(quick_update(x, P, z, H, R), printed) for _ in ("new", "remembered")]
    pairs += [(update_in_turn(x, P, z, H, R, np.ones(m, bool)), printed)]
    for found, right in pairs:
        assert_allclose(found[0], right[0], atol=1e-12)
        assert_allclose(found[1], right[1], atol=1e-12)


def test_a_remembered_update_is_shared_with_no_one():
    x, P, z, H, R = np.zeros(1), np.eye(1), np.ones(1), np.eye(1), np.eye(1)
    estim.kalman_update(x, P, z, H, R)[1][...] = 99
    assert_array_equal(estim.kalman_update(x, P, z, H, R)[1].round(12), [[0.5]])
    R *= 3
    assert_allclose(estim.kalman_update(x, P, z, H, R)[1], [[0.75]])


def test_steps_take_numbers_lists_and_none():
    for _ in ("new", "remembered"):
        assert_allclose(estim.kalman_update(0, 1, 4, 1, 1)[0], [2.0], strict=True)
        x, P = estim.kalman_update([1, 2], np.eye(2), None, np.eye(2), np.eye(2))
        assert_array_equal(x, [1, 2])
        assert_array_equal(P, np.eye(2))
        with pytest.raises(ValueError, match=r"R must have shape \(2, 2\), got \(\)"):
            estim.kalman_update([1, 2], np.eye(2), [1, 2], np.eye(2), 1.0)


def test_a_masked_component_and_unsigned_integers():
    z, unit = np.ma.masked_equal([-999.0, 2.0], -999.0), np.eye(2)
    assert_allclose(estim.kalman_update(np.zeros(2), unit, z, unit, unit)[0], [0, 1])
    x, z, H = np.array([200], np.uint8), np.array([10], np.uint8), np.eye(1, dtype=np.uint8)
    assert_allclose(estim.kalman_update(x, H, z, H, H)[0], [105])
