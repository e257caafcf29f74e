"""The exact start where round-off could blur the line between known and unknown."""

import numpy as np
import pytest

from estim import StateSpace, kalman_filter, kinematic_model, smooth
from library.kalman.joint_gaussian import FORMS, Joint, assert_close, assert_estimates


@pytest.mark.parametrize("decay", [0.1, 1.0, 3.0])
@pytest.mark.parametrize("seed", range(2))
def test_a_hidden_direction_in_turned_axes_stays_unknown(seed, decay):
    rng = np.random.default_rng(seed)
    F = np.array([[0.9, 0.5, 0], [-0.3, 0.8, 0], [0.2, 0.1, decay]])
    turn = np.linalg.qr(rng.normal(size=(3, 3)))[0]
    z = rng.normal(size=800)
    z[rng.random(800) < 0.2] = np.nan
    model = StateSpace(turn @ F @ turn.T, np.array([[1, 0, 0]]) @ turn.T, np.eye(3), 1)
    filtered = kalman_filter(model, z)
    visible = kalman_filter(StateSpace(F[:2, :2], [[1, 0]], np.eye(2), 1), z)
    assert np.isnan(filtered.x).all()
    assert np.isnan(smooth(filtered).x).all()
    assert_close(filtered.innovation, visible.innovation)
    assert_close(filtered.S, visible.S)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("decay", [0.1, 3.0])
def test_a_hidden_state_does_not_disturb_the_others(form, decay):
    z = np.random.default_rng(0).normal(size=800)
    model = StateSpace([[1, 0], [0.5, decay]], [[1, 0]], [[1, 0.5], [0.5, 1]], 2)
    both, alone = kalman_filter(model, z, form=form), kalman_filter(StateSpace(1, 1, 1, 2), z)
    assert both.loglik == pytest.approx(alone.loglik)
    for whole, part in [(both, alone), (smooth(both), smooth(alone))]:
        assert_estimates(part, (whole.x[:, :1], whole.P[:, :1, :1]))
        assert np.isnan(whole.x[:, 1]).all()
        assert np.isinf(whole.P[:, 1, 1]).all()


def test_a_long_gap_before_the_first_measurement_changes_nothing_after_it():
    model = StateSpace([[1, 1], [0, 0.5]], [[1, 0]], np.eye(2), 1)
    z = np.random.default_rng(0).normal(size=10)
    late, prompt = kalman_filter(model, np.r_[np.full(2000, np.nan), z]), kalman_filter(model, z)
    assert_estimates(prompt, (late.x[2000:], late.P[2000:]))
    assert late.loglik == pytest.approx(prompt.loglik + 2000 * np.log(2))


def test_the_cosine_of_a_right_angle_reveals_nothing():
    c, s = np.cos(np.pi / 2), np.sin(np.pi / 2)
    rounded, clean = (
        StateSpace([[1, 0, 0], [0, a, s], [0, -s, a]], [[1, 1, 0]], np.eye(3), 1) for a in (c, 0)
    )
    z = np.array([1, np.nan, 2, np.nan, 4, np.nan, 3, 5, 1, 2])
    assert_estimates(kalman_filter(rounded, z), Joint(clean, z).filtered())
    assert_estimates(smooth(kalman_filter(rounded, z)), Joint(clean, z).filtered(10))


@pytest.mark.parametrize("dt", [1e-6, 1e4])
def test_very_short_and_very_long_steps(dt):
    F = [[1, dt, dt**2 / 2], [0, 1, dt], [0, 0, 1]]
    model = StateSpace(F, [[1, 0, 0]], np.diag([0, 0, dt**-4]), 1)
    z = np.random.default_rng(0).normal(size=8)
    unit = np.array([1, dt, dt**2])
    plain = StateSpace([[1, 1, 0.5], [0, 1, 1], [0, 0, 1]], [[1, 0, 0]], np.diag([0, 0, 1]), 1)
    assert_close(smooth(kalman_filter(model, z)).x * unit, Joint(plain, z).filtered(8)[0])


def test_a_monthly_season_is_known_after_thirteen_measurements():
    F = np.zeros((13, 13))
    F[:2, :2], F[2, 2:], F[3:, 2:-1] = [[1, 1], [0, 1]], -1, np.eye(10)
    model = StateSpace(F, np.eye(1, 13) + np.eye(1, 13, 2), np.diag([1, 1, 1] + [0] * 10), 1)
    filtered = kalman_filter(model, np.random.default_rng(0).normal(size=30))
    assert np.isnan(filtered.step_loglik).tolist() == [True] * 13 + [False] * 17
    assert np.isfinite(smooth(filtered).P).all()


@pytest.mark.parametrize(("order", "tol"), [(1, 1e-8), (2, 1e-6), (3, 1e-2)])
def test_smoothing_back_to_a_start_that_the_filter_barely_knew(order, tol):
    """Four crowded samples leave the filter with variances up to 1e17 times the smoother's."""
    model = kinematic_model(order, [0.002] * 4 + [0.1] * 26, 1, 100)
    z = 10 * np.random.default_rng(0).normal(size=30)
    smoothed = smooth(kalman_filter(model, z, form="sqrt"))
    assert_estimates(smoothed, Joint(model, z).filtered(30), tol)
