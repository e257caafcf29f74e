"""Forgetting when the data stop exciting some directions."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from estim import PrecisionWarning
from estim.recursive import recursive_least_squares

BEFORE, AFTER = np.array([1.0, -2, 3]), np.array([4.0, 5, -6])


def stretch(kind, N):
    rng, k = np.random.default_rng(0), np.arange(N)[:, None]
    return {
        "zero": np.zeros((N, 3)),
        "constant": np.tile([0.3, 0.7, -1.1], (N, 1)),
        "first axis": np.tile([1.0, 0, 0], (N, 1)),
        "last axis": np.tile([0, 0, 1.0], (N, 1)),
        "line": rng.normal(size=(N, 1)) * [0.3, 0.7, -1.1],
        "sinusoid": np.sin(np.pi / 4 * (k % 8 - np.arange(3))),
        "dying": rng.normal(size=(N, 3)) * np.exp(-np.minimum(k * [0.05, 0, 0.02], 740)),
    }[kind]


def record(kind, N):
    rng = np.random.default_rng(1)
    H = np.vstack([rng.normal(size=(100, 3)), stretch(kind, N), rng.normal(size=(300, 3))])
    z = np.concatenate([H[:-300] @ BEFORE, H[-300:] @ AFTER])
    return H, z + 0.01 * rng.normal(size=len(H))


def weighted_batch(H, z, forgetting):
    root = forgetting ** (np.arange(len(H))[::-1] / 2)
    return np.linalg.lstsq(H * root[:, None], z * root)[0]


@pytest.mark.parametrize(
    ("kind", "N"),
    [("zero", 100_000), ("constant", 100_000)]
    + [(kind, 16_000) for kind in ("first axis", "last axis", "line", "sinusoid")],
)
def test_holds_its_estimate_and_learns_again(kind, N):
    H, z = record(kind, N)
    with np.errstate(all="raise"):
        fit = recursive_least_squares(H, z, forgetting=0.9)
    assert abs(fit.P[10:]).max() < 1e9
    assert abs(fit.x[10:-300] - BEFORE).max() < 0.1
    assert_allclose(fit.x[-295], weighted_batch(H[-600:-294], z[-600:-294], 0.9), atol=1e-4)
    assert_allclose(fit.x[-1], weighted_batch(H[-300:], z[-300:], 0.9), rtol=1e-11)


@pytest.mark.parametrize("kind", ["zero", "constant", "dying"])
@pytest.mark.parametrize(
    "options", [{}, {"P0": 1.0}, {"P0": [1, 0, 1]}, {"window": 5}, {"window": 5, "P0": 1.0}]
)
def test_stays_finite_from_any_start(kind, options):
    H, z = record(kind, 4000)
    fit = recursive_least_squares(H[100:], z[100:], forgetting=0.5, **options)
    assert np.isfinite(fit.x).all()
    assert np.isfinite(fit.P).all()
    fresh = recursive_least_squares(H[-300:], z[-300:], forgetting=0.5, **options)
    assert_allclose(fit.x[-1], fresh.x[-1], rtol=1e-9)


def test_a_long_gap_is_survived_too():
    H, z = record("line", 8000)
    z[100:-300] = np.nan
    fit = recursive_least_squares(H, z, forgetting=0.8)
    assert_allclose(fit.x[-301], fit.x[99], rtol=1e-12)
    assert_allclose(fit.x[-1], AFTER, atol=0.03)


@pytest.mark.parametrize("ceiling", ["auto", 10.0])
def test_the_excited_direction_goes_on_tracking(ceiling):
    H, z = record("constant", 2000)
    z[1500:] += 5
    fit = recursive_least_squares(H, z, forgetting=0.9, ceiling=ceiling)
    assert H[1600] @ fit.x[1600] == pytest.approx(H[1600] @ BEFORE + 5, abs=0.02)


def test_ceiling_bounds_each_conditional_variance():
    H, z = record("zero", 500)
    P = recursive_least_squares(H, z, forgetting=0.9, ceiling=[5, 7, 9]).P[599]
    assert_allclose([1 / np.linalg.inv(P[i:, i:])[0, 0] for i in range(3)], [5, 7, 9])


@pytest.mark.parametrize("size", [1e-9, 1, 1e9])
def test_cure_is_idle_under_excitation_of_any_size(size):
    rng = np.random.default_rng(2)
    H, z = rng.normal(size=(900, 3)), rng.normal(size=900)
    H[:50] *= size
    H[700:760] = 0
    cured = recursive_least_squares(H, z, forgetting=0.9)
    plain = recursive_least_squares(H, z, forgetting=0.9, ceiling=None)
    assert (np.abs(cured.x - plain.x).max(axis=1) <= 1e-12 * np.abs(plain.x).max(axis=1)).all()
    assert_allclose(cured.x[-1], weighted_batch(H, z, 0.9), rtol=1e-10)


@pytest.mark.parametrize(
    "options", [{"ceiling": None}, {"form": "short"}, {"form": "joseph"}, {"form": "information"}]
)
def test_textbook_forms_wind_up(options):
    H, z = record("zero", 1100)
    with pytest.warns(PrecisionWarning, match="at step 112"):
        fit = recursive_least_squares(H, z, forgetting=0.5, **options)
    assert_allclose(fit.P[199], fit.P[99] * 2.0**100, rtol=1e-9)
    assert not np.isfinite(fit.P[1199]).all()


def test_round_off_from_a_burst_is_not_held_as_knowledge():
    rng = np.random.default_rng(3)
    H = rng.normal(size=(1000, 1)) * [0.3, 0.7, -1.1]
    H[:50] *= 1e10
    z = H @ BEFORE + rng.normal(size=1000)
    fit = recursive_least_squares(H, z, forgetting=0.9)
    assert (fit.rank == 1).all()
    assert_allclose(fit.x[-1], weighted_batch(H, z, 0.9))
