"""Exact measurements and lost digits, in `LiveFilter` and in the plain pair of steps."""

import warnings

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import estim
from library.live.exact_filter import exact_filter, run

FORMS = ["joseph", "sqrt"]
FRACTIONS = estim.StateSpace(np.eye(2), [[1, 0], [1, 1]], [[1, -1], [-1, 1]], np.diag([1.0, 0.0]))
CLOCK = estim.kinematic_model(1, 1.0, 1e-22, 1e-18)
TICKS = 1e-6 + 3e-9 * np.arange(15) + 1e-9 * np.sin(1.7 * np.arange(15) ** 2)


def filtered(how, model, z, x0, P0):
    """Return x and P after each row, by a form of the live filter or by the plain steps."""
    if how in FORMS:
        return run(estim.LiveFilter(model, x0, P0, form=how), z)[:2]
    rows = [(x0, P0)]
    for reading in z:
        ahead = estim.kalman_predict(*rows[-1], model.F, model.Q)
        rows.append(estim.kalman_update(*ahead, reading, model.H, model.R))
    return [np.array(column) for column in zip(*rows[1:], strict=True)]


every_way = pytest.mark.parametrize("how", [*FORMS, "steps"])


@every_way
def test_a_constraint_repeated_at_each_step(how):
    x, _ = filtered(how, FRACTIONS, [[0.3, 1], [0.5, 1], [0.4, 1]], [0, 0], np.eye(2))
    assert_allclose(x[:, 0], [19 / 50, 59 / 130, 143 / 340])
    with pytest.raises(ValueError, match=r"z\[1\] contradicts what is known exactly, by 0.001"):
        filtered(how, FRACTIONS, [[0.3, 1], [None, 1.001]], [0, 0], np.eye(2))


@every_way
def test_the_advice_for_a_contradiction_works(how):
    loose = estim.StateSpace(FRACTIONS.F, FRACTIONS.H, FRACTIONS.Q, np.diag([1.0, 1e-6]))
    x, _ = filtered(how, loose, [[0.3, 1], [None, 1.001]], [0, 0], np.eye(2))
    assert_allclose(x[-1].sum(), 1.0005, rtol=1e-5)


@every_way
@pytest.mark.parametrize("spread", [1, 1e6])
def test_a_constraint_in_awkward_numbers_holds_for_long(how, spread):
    rng = np.random.default_rng(0)
    c = np.array([0.3, 700.0, -0.011])
    free = np.linalg.svd(np.ones((1, 3))).Vh[1:].T / c[:, None]
    H, R = np.vstack([c, rng.normal(size=(1, 3)) * c]), np.diag([0, 0.5])
    model = estim.StateSpace(np.eye(3), H, 0.1 * free @ free.T, R)
    z = np.column_stack([np.full(300, 1.7), rng.normal(size=300)])
    x, _ = filtered(how, model, z, np.zeros(3), np.diag(spread / c**2))
    reduced = estim.StateSpace(np.eye(2), H[1:] @ free, 0.1 * np.eye(2), 0.5)
    origin = 1.7 / 3 / c
    right = estim.kalman_filter(reduced, z[:, 1] - H[1] @ origin, [0, 0], spread, form="sqrt")
    assert_allclose(x * c, (origin + right.x @ free.T) * c, atol=1e-6)


@every_way
def test_two_sensors_with_one_noise(how):
    gains = np.array([[1.0], [0.3]])
    twice = estim.StateSpace(0.9, gains, 1, 0.7 * gains @ gains.T)
    z = np.random.default_rng(0).normal(size=(20, 1))
    right = estim.kalman_filter(estim.StateSpace(0.9, 1, 1, 0.7), z, 0, 1)
    assert_allclose(filtered(how, twice, z * gains.T, 0, 1)[0], right.x)
    with pytest.raises(ValueError, match="contradicts"):
        filtered(how, twice, z * [1, 0.31], 0, 1)


@every_way
def test_an_oscillator_without_any_noise(how):
    c, s = np.cos(np.pi / 6), np.sin(np.pi / 6)
    model = estim.StateSpace([[c, s], [-s, c]], [[1, 0]], np.zeros((2, 2)), 0)
    z = np.sin(np.pi / 6 * np.arange(300))
    x, P = filtered(how, model, z, [0, 0], np.eye(2))
    assert_allclose(x[:, 0], z, atol=1e-12)
    assert_array_equal(P[1:], 0)
    with pytest.raises(ValueError, match="contradicts"):
        filtered(how, model, [*z[:5], 0.5001], [0, 0], np.eye(2))


@pytest.mark.parametrize("how", ["joseph", "steps"])
def test_a_clock_in_seconds_is_announced(how):
    place = "at step 1" if how == "joseph" else "in this update"
    with pytest.warns(estim.PrecisionWarning, match=f'{place}.*form="sqrt"') as said:
        filtered(how, CLOCK, TICKS[:2], [0, 0], np.eye(2))
    assert [warning.filename.endswith(("digits.py", "exact_filter.py")) for warning in said] == [
        True
    ]


def test_the_square_root_cures_the_clock():
    x, P, loglik, *_ = run(estim.LiveFilter(CLOCK, [0, 0], 1.0, form="sqrt"), TICKS)
    right = exact_filter(CLOCK, TICKS, [0, 0], np.eye(2))
    assert_allclose(x[1:], right[0][1:], rtol=0, atol=1e-14)
    assert_allclose(P, right[1], rtol=1e-5)
    assert_allclose(loglik, right[2], atol=1e-4)


def test_a_warning_that_is_made_an_error_leaves_the_state():
    live = estim.LiveFilter(CLOCK, [0, 0], 1.0)
    run(live, TICKS[:1])
    live.predict()
    P = live.P
    with pytest.raises(estim.PrecisionWarning):
        live.update(TICKS[1])
    assert_array_equal(live.P, P)


def test_a_start_too_vague_even_for_a_root():
    with pytest.warns(estim.PrecisionWarning, match="smaller P0"):
        run(estim.LiveFilter(CLOCK, [0, 0], 1e14, form="sqrt"), TICKS)
    P = run(estim.LiveFilter(CLOCK, [0, 0], 1e-6, form="sqrt"), TICKS)[1]
    assert_allclose(P[1:], exact_filter(CLOCK, TICKS, [0, 0], 1e14 * np.eye(2))[1][1:], rtol=1e-6)


def test_round_off_that_comes_to_light_by_degrees_is_announced():
    live = estim.LiveFilter(
        estim.StateSpace(np.eye(2), [[1, 3]], np.zeros((2, 2)), 1e-18), [0, 0], 1
    )
    live.update(0)
    with pytest.warns(estim.PrecisionWarning):  # noqa: PT031
        for power in range(2, 18, 2):
            live.update(0, H=[[3, -1]], R=10.0**-power)


@every_way
@pytest.mark.parametrize(
    ("order", "P0", "R"), [(1, 1e9, 1), (2, 1e6, 1e-2), (3, 1e6, 1), (0, 1e20, 1)]
)
def test_an_ordinary_vague_start_is_right_and_quiet(how, order, P0, R):
    model, n = estim.kinematic_model(order, 1.0, 0.125, R), order + 1
    z = np.random.default_rng(0).normal(size=8)
    x, P = filtered(how, model, z, np.zeros(n), P0 * np.eye(n))
    right = exact_filter(model, z, np.zeros(n), P0 * np.eye(n))
    assert_allclose(x[-1], right[0][-1], atol=1e-5)
    assert_allclose(P[-1], right[1][-1], rtol=1e-5)


@every_way
def test_two_precise_sensors_of_one_vague_state(how):
    model = estim.StateSpace(1, [[1], [1]], 0, np.diag([1e-6, 3e-6]))
    x, P = filtered(how, model, [[1.0, 1.004]], 0, 1e12)
    assert_allclose([x.item(), P.item()], [1.001, 0.75e-6])


def hard_job(seed):
    """Numbers that are exact in binary, in units up to 1e9 apart, some of them without noise."""
    rng = np.random.default_rng(seed)
    n, m = rng.integers(1, 5), rng.integers(1, 4)
    F = np.eye(n) + np.triu(rng.integers(0, 3, (n, n)), 1) / 2
    F = rng.integers(-4, 5, (n, n)) / 4 if seed % 3 == 0 else F
    H, G = rng.integers(-2, 3, (m, n)), 1.0 * rng.integers(-2, 3, (n, rng.integers(n + 1)))
    if seed % 2:
        r, G = 2.0 ** rng.integers(-25, 3, m), G * 2.0 ** rng.integers(-30, 1)
    else:
        r = rng.integers(0, 2, m)
    x, z = rng.integers(-8, 9, n) / 4, np.empty((8, m))
    for row in z:
        x = F @ x + G @ rng.integers(-2, 3, G.shape[1])
        row[:] = np.where(rng.random(m) < 0.15, np.nan, H @ x + r * rng.normal(size=m))
    U = 2.0 ** rng.integers(-15, 16, n)
    model = estim.StateSpace(F * U[:, None] / U, H / U, G @ G.T * np.outer(U, U), np.diag(r**2))
    return model, z, U


def test_hard_jobs_are_right_or_announced():
    announced = dict.fromkeys(FORMS, 0)
    for seed in range(90):
        model, z, U = hard_job(seed)
        x, P, loglik = exact_filter(model, z, 0 * U, np.diag(U**2))
        sizes = np.sqrt(np.diagonal(P, axis1=1, axis2=2)) + 1e-9 * U
        for form in FORMS:
            try:
                with warnings.catch_warnings(action="error"):
                    found = run(estim.LiveFilter(model, 0 * U, np.diag(U**2), form=form), z)
            except estim.PrecisionWarning:
                announced[form] += 1
                continue
            assert (np.abs(found[0] - x) < 1e-2 * sizes).all(), seed
            assert (np.abs(found[1] - P) < 1e-3 * sizes[:, None] * sizes[..., None]).all(), seed
            assert_allclose(found[2], loglik, atol=0.01)
    assert announced["sqrt"] == 0 < announced["joseph"] < 30


@pytest.mark.parametrize("form", FORMS)
def test_a_repeated_constraint_counts_in_the_likelihood_as_in_a_record(form):
    z = [[0.3, 1], [0.5, 1], [np.nan, 1], [0.4, 1]]
    loglik = run(estim.LiveFilter(FRACTIONS, [0, 0], 1.0, form=form), z)[2]
    assert_allclose(loglik, estim.kalman_filter(FRACTIONS, z, [0, 0], 1.0).step_loglik.cumsum())


@every_way
@pytest.mark.parametrize(("ar", "ma"), [([0.5], [0.4]), ([0.5, 0.2], []), ([0.9], [-0.7, 0.1])])
def test_a_series_read_without_noise_raises_no_alarm(how, ar, ma):
    n = max(len(ar), len(ma) + 1)
    F, g = np.eye(n, k=1), np.r_[1, ma, np.zeros(n - 1 - len(ma))]
    F[: len(ar), 0] = ar
    model = estim.StateSpace(F, np.eye(1, n), np.outer(g, g), 0)
    z = np.random.default_rng(0).normal(size=80)
    x, P = filtered(how, model, z, np.zeros(n), np.eye(n))
    right = estim.kalman_filter(model, z, np.zeros(n), 1.0)
    assert_allclose(x, right.x, atol=1e-10)
    assert_allclose(P, right.P, atol=1e-12)


@every_way
def test_a_clock_read_exactly_is_announced_unless_a_root_is_carried(how):
    clock = estim.kinematic_model(1, 1.0, 1e-22, 0)
    with warnings.catch_warnings(record=True, action="always") as said:
        P = filtered(how, clock, TICKS[:2], [0, 0], np.eye(2))[1]
    if how != "steps":  # which cannot know of the Q that their P has swallowed
        assert len(said) == (how == "joseph")
    assert_allclose(P[1, 1, 1], 1e-22 / 3, rtol=1e-3, atol=0 if how == "sqrt" else 1e-15)


def test_a_root_follows_a_precise_sensor_beside_a_direction_that_is_never_seen():
    model = estim.StateSpace(np.eye(2), [[2, -1]], np.zeros((2, 2)), 2.0**-42)
    z = 3 + 2.0**-21 * np.random.default_rng(0).normal(size=30)
    x, P = filtered("sqrt", model, z, [0, 0], 2.0**16 * np.eye(2))
    right = exact_filter(model, z, [0, 0], 2.0**16 * np.eye(2))
    assert_allclose(x, right[0], atol=1e-2)  # of a deviation above 100
    assert_allclose(P, right[1], rtol=1e-6)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("power", [-70, -84, -96, -120])
def test_a_faint_noise_under_an_exact_sensor_is_not_taken_for_a_constraint(form, power):
    model = estim.StateSpace(np.eye(2), [[1, 1]], 2.0**power * np.eye(2), 0)
    z = 2.0 ** (power / 2) * np.array([1, -1, 2, 0])
    with warnings.catch_warnings(record=True, action="always") as said:
        loglik = run(estim.LiveFilter(model, [0, 0], 1.0, form=form), z)[2]
    right = exact_filter(model, z, [0, 0], np.eye(2))[2]
    assert said or np.allclose(loglik, right, atol=0.01)
    near = 2.0**power * np.eye(2)  # the advice: a smaller P0
    loglik = run(estim.LiveFilter(model, [0, 0], near, form=form), z)[2]
    assert_allclose(loglik, exact_filter(model, z, [0, 0], near)[2])
