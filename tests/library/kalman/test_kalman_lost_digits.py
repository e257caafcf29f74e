"""Lost digits are announced, the cure works, and exact constraints are filtered."""

import warnings

import numpy as np
import pytest
from numpy.testing import assert_allclose

import estim
from estim import PrecisionWarning, StateSpace, kalman_filter, smooth
from estim.kalman._engine.scan import recur
from library.kalman.hard_models import hard_case, harmonics
from library.kalman.joint_gaussian import FORMS, Joint, assert_close, assert_estimates, random_case
from library.kalman.oracle import oracle
from library.kalman.stress import judge, truth_of, variances

NOT_INFORMATION = ["joseph", "short", "sqrt"]
CLOCK = estim.kinematic_model(1, 1.0, 1e-22, 1e-18)
TICKS = 1e-6 + 3e-9 * np.arange(15) + 1e-9 * np.sin(1.7 * np.arange(15) ** 2)


@pytest.mark.parametrize("form", ["joseph", "short", "information"])
def test_a_clock_read_to_a_nanosecond_is_sent_to_the_square_root_form(form):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        with pytest.raises((PrecisionWarning, ValueError), match=r'at step \d.*form="sqrt"'):
            kalman_filter(CLOCK, TICKS, [0, 0], 1.0, form=form)


def test_the_square_root_filter_and_smoother_hold_the_clock():
    right, filtered = (
        oracle(CLOCK, TICKS, P0=np.eye(2)),
        kalman_filter(CLOCK, TICKS, P0=1, form="sqrt"),
    )
    assert_allclose(variances(filtered.P), variances(right.P), rtol=1e-5)
    assert_allclose(variances(smooth(filtered).P), variances(right.P_smooth), rtol=1e-5)
    assert_allclose(smooth(filtered).x, right.x_smooth, rtol=0, atol=1e-14)


def test_the_smoothers_of_a_spoilt_filter_start_afresh():
    with pytest.warns(PrecisionWarning) as said:
        filtered = kalman_filter(CLOCK, TICKS, P0=1)
    assert said[0].filename == __file__
    right = variances(oracle(CLOCK, TICKS, P0=np.eye(2)).P_smooth)
    assert_allclose(variances(smooth(filtered).P), right, rtol=1e-5)
    assert_allclose(variances(estim.fixed_lag_smooth(filtered, 14).P), right, rtol=1e-5)
    assert_allclose(variances(estim.fixed_point_smooth(filtered, 0).P[-1]), right[0], rtol=1e-5)
    ahead = estim.kalman_forecast(filtered, 1)
    assert_allclose(ahead.P[0], oracle(CLOCK, [*TICKS, np.nan], P0=np.eye(2)).P[-1], rtol=1e-5)


@pytest.mark.parametrize(
    "method",
    [
        estim.gated_filter,
        lambda *given: estim.fading_filter(*given, forgetting=1),
        lambda *given: estim.limited_memory_filter(*given, memory=10),
    ],
)
def test_methods_without_a_choice_of_form_choose_for_themselves(method):
    right = oracle(CLOCK, TICKS, P0=np.eye(2))
    assert_allclose(variances(method(CLOCK, TICKS, [0, 0], 1).P), variances(right.P), rtol=1e-5)


@pytest.mark.parametrize("form", ["joseph", "sqrt"])
def test_a_prior_too_vague_even_for_roots_is_sent_to_the_diffuse_start(form):
    model, z = harmonics(52, 2, Q=0.01), np.random.default_rng(0).normal(size=60)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        with pytest.raises((PrecisionWarning, ValueError), match=r"at step \d.*leave it out"):
            kalman_filter(model, z, P0=1e34, form=form)
    right = oracle(model, z, P0=1e34 * np.eye(5))
    assert_allclose(kalman_filter(model, z, form=form).x[-1], right.x[-1], rtol=1e-8)


def test_growth_over_a_long_gap_is_cured_by_filtering_the_rest_apart():
    model = StateSpace([[1.2, 1], [0, 1.2]], [[1, 0]], np.eye(2), 1)
    z = np.random.default_rng(0).normal(size=230)
    z[10:210] = np.nan
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        with pytest.raises((PrecisionWarning, ValueError), match=r"step 21\d.*rest of the record"):
            kalman_filter(model, z, form="sqrt")
    assert_allclose(kalman_filter(model, z[210:]).x[2:], oracle(model, z).x[212:], rtol=1e-8)


@pytest.mark.parametrize(
    ("model", "P0"),
    [
        (estim.kinematic_model(1, 0.1, 1, 1), 1e9),
        (StateSpace([[0.5, 1], [0, 0]], [[1, 0]], np.outer([1, 0.4], [1, 0.4]), 0), 1e4),
        (StateSpace(1, 1, 1, 1e-40), 1),
        (StateSpace([[0.9, 0.05], [0.05, 0.9]], [[1, 0]], np.zeros((2, 2)), 1), 1),
    ],
)
@pytest.mark.parametrize("form", ["joseph", "sqrt"])
def test_ordinary_jobs_raise_no_alarm(model, P0, form):
    z = np.random.default_rng(0).normal(size=400)
    filtered, right = (
        kalman_filter(model, z, P0=P0, form=form),
        oracle(model, z, P0=P0 * np.eye(model.n_states)),
    )
    assert_close(smooth(filtered).x, right.x_smooth, 1e-6)
    assert min(variances(filtered.P).min(), variances(smooth(filtered).P).min()) >= 0


def test_the_scan_is_not_excused_by_the_size_of_its_matrices():
    """These closed loops have entries of 1e18 that cancel, so their products are all round-off."""
    k = np.arange(2, 60)
    t = 1.7e9 + 0.1 * k
    slope = 6 / (0.1 * (k + 1) * (k + 2))
    K = np.stack([(4 * k + 2) / ((k + 1) * (k + 2)) - slope * t, slope], -1)[:, None, :, None]
    H, z = np.stack([0 * t + 1, t], -1)[:, None, None], 0.05 * k[:, None, None, None]
    y = np.zeros((len(k) + 1, 1, 2, 1))
    recur(lambda i, x: x + K[i] @ (z[i] - H[i] @ x), lambda i: np.eye(2) - K[i] @ H[i], y)
    assert y[-1, 0, 1, 0] == pytest.approx(0.5, abs=0.01)


@pytest.mark.parametrize("form", NOT_INFORMATION)
def test_two_fractions_that_add_up_to_one(form):
    model = StateSpace(np.eye(2), [[1, 0], [1, 1]], [[1, -1], [-1, 1]], np.diag([1.0, 0.0]))
    filtered = kalman_filter(model, [[0.3, 1], [0.5, 1], [0.4, 1]], [0, 0], 1.0, form=form)
    assert_allclose(filtered.x[:, 0], [19 / 50, 59 / 130, 143 / 340])
    assert not filtered.S[1:, 1].any()
    assert not filtered.K[1:, :, 1].any()


@pytest.mark.parametrize("form", NOT_INFORMATION)
@pytest.mark.parametrize("P0", [None, 1.0])
def test_a_constraint_over_a_long_record_is_a_model_with_one_state_less(form, P0):
    Q = 0.01 * np.array([[1, -1], [-1, 1]])
    model, walk = (
        StateSpace(np.eye(2), [[1, 1], [1, 0]], Q, np.diag([0, 1])),
        StateSpace(1, 1, 0.01, 1),
    )
    z = estim.simulate(walk, 3000, seed=0).z[:, 0]
    both = kalman_filter(model, np.column_stack([0 * z + 7, z]), P0=P0, form=form)
    one = kalman_filter(walk, z, *(() if P0 is None else (3.5, 0.5)))
    assert_allclose(both.step_loglik[1:], one.step_loglik[1:], rtol=1e-8)
    assert_allclose(smooth(both).x, smooth(one).x * [1, -1] + [0, 7], atol=1e-8)
    assert_allclose(smooth(both).P[:, 1, 1], smooth(one).P[:, 0, 0], rtol=1e-8)


@pytest.mark.parametrize("form", NOT_INFORMATION)
def test_one_sensor_logged_twice_counts_once_in_every_run(form):
    z = np.random.default_rng(0).normal(size=(3, 12, 1))
    twice = z * [1, 3]
    twice[1, 4:6, 1] = np.nan
    once = kalman_filter(StateSpace(0.9, 1, 1, 2), z)
    found = kalman_filter(
        StateSpace(0.9, [[1], [3]], 1, 2 * np.outer([1, 3], [1, 3])), twice, form=form
    )
    assert_estimates(smooth(found), (smooth(once).x, smooth(once).P))
    assert_allclose(found.loglik, once.loglik)


def test_exact_readings_that_nearly_repeat_each_other_are_cured_by_a_variance():
    t = 1.7e9 + 0.125 * np.arange(40)
    H, z = np.column_stack([np.ones(40), t])[:, None], 3 + (t - 1.7e9) / 8
    with pytest.warns(PrecisionWarning, match="by step 1 .* variance in R"):
        kalman_filter(StateSpace(np.eye(2), H, np.zeros((2, 2)), 0), z)
    cured = kalman_filter(StateSpace(np.eye(2), H, np.zeros((2, 2)), 1e-12), z)
    assert cured.x[-1, 1] == pytest.approx(1 / 8, rel=1e-6)


def test_a_sensor_too_precise_for_its_process_noise_is_cured_by_calling_it_exact():
    z = np.random.default_rng(0).normal(size=20)
    with pytest.warns(PrecisionWarning, match="give it R = 0"):
        kalman_filter(StateSpace(1, 1, 1, 1e-27), z, form="sqrt")
    assert_allclose(kalman_filter(StateSpace(1, 1, 1, 0), z, form="sqrt").x[:, 0], z)


def test_a_contradiction_is_cured_by_a_variance():
    z, H = [[1, 3], [1, 3.001]], [[1], [3]]
    with pytest.raises(ValueError, match=r"at step 1.*variance in R"):
        kalman_filter(StateSpace(1, H, 1, np.zeros((2, 2))), z)
    assert kalman_filter(StateSpace(1, H, 1, np.diag([0, 1e-6])), z).x[1] == pytest.approx(1)


@pytest.mark.parametrize("step", [1, 2, 3])
def test_fixed_point_smoother_with_a_singular_full_R(step):
    R = [[1, 0.75, 0], [0.75, 1.5625, 0.75], [0, 0.75, 0.5625]]
    model = estim.StateSpace(-0.25, [[-1], [1], [0.5]], 0, R)
    x = (-0.25) ** np.arange(5)
    filtered = estim.kalman_filter(model, np.outer(x, model.H), 0, 1)
    assert_allclose(estim.fixed_point_smooth(filtered, step).x, x[step])


def test_gate_refuses_an_outlier_of_an_exact_sensor():
    model = estim.StateSpace(np.eye(2), [[1, 0], [1, 1]], [[1, -1], [-1, 1]], np.diag([1.0, 0]))
    run = estim.gated_filter(model, [[0.3, 1], [0.5, 7], [0.4, 1]], [0, 0], 1.0)
    assert run.rejected.tolist() == [False, True, False]


def test_forecast_of_a_rank_one_P_raises_no_alarm():
    F = np.array([[-0.5, 0, -0.75], [2.0**-20, 0.5, 0], [0, 0, 0]])
    H = np.array([[-1, 0, -2], [-1, -1536 * 1024, 1], [-2, 0, 1.5]]) / 1024
    R = [[0.375, 0.125, -0.25], [0.125, 0.5, -0.5], [-0.25, -0.5, 1.8125]]
    model = estim.StateSpace(F, H, 0 * F, R)
    filtered = estim.kalman_filter(
        model, np.ones((2, 3)), P0=np.diag([409600.0, 0, 0]), form="sqrt"
    )
    P = estim.kalman_forecast(filtered, 2).P[0]
    assert_allclose(P, F @ filtered.P[-1] @ F.T, atol=1e-20)


@pytest.mark.parametrize("form", ["joseph", "sqrt"])
@pytest.mark.parametrize("size", [1, 2.0**-26])
def test_redundant_exact_sensor_that_reads_zero(form, size):
    F, H = np.triu(np.ones((3, 3))), np.array([[1, 1, -2], [2, 0, -2], [0, 1, -1]])
    z = size * np.array([2.0, 4, 0])
    model = estim.StateSpace(F, H, 0 * F, 0 * F)
    x = estim.kalman_filter(model, [z], P0=1.0, form=form).x[0]
    assert_allclose(H @ x, z, atol=1e-12 * size)


def test_a_huge_reading_is_no_overflow_error():
    z = np.random.default_rng(0).normal(size=40)
    z[9] = 1e200
    with pytest.raises(ValueError, match="z"):
        estim.fit_noise_levels(estim.StateSpace(1, 1, 1, 1), z, 0, 1)


def test_gate_refuses_a_huge_reading_quietly():
    z = np.zeros(20)
    z[9] = 1e200
    assert estim.gated_filter(estim.StateSpace(1, 1, 1, 1), z).rejected[9]


@pytest.mark.parametrize("form", ["joseph", "sqrt"])
def test_exact_sensor_behind_a_feedthrough(form):
    model = estim.StateSpace(np.eye(2), np.eye(2), np.diag([1, 0]), np.diag([1, 0]), D=[[0], [0.1]])
    u = np.arange(1.0, 9)
    x = estim.kalman_filter(model, np.c_[u, u / 10], P0=np.diag([1, 0]), u=u, form=form).x
    assert_allclose(x[:, 1], 0, atol=1e-15)


def test_exact_sensor_that_keeps_reading_zero():
    F = [[0, -0.75, -0.75], [0, 0, 0.75], [0, 0, 0]]
    H, P0 = [[0, 0, 0.25], [0.75, 1, 0.5]], np.array([[3, 3, -2], [3, 9, -6], [-2, -6, 5]]) / 16
    model = estim.StateSpace(F, H, np.diag([0, 1.5625, 0]), np.diag([0, 0.0625]))
    z = np.c_[np.zeros(5), [-0.66, 3.96, -1.84, 0.22, 0.77]]
    run = estim.two_stage_filter(
        model, z, [-0.75, -1, 0], P0, bias_cov=1e8, D=[[1], [0], [1]], C=[[1], [0]]
    )
    assert_allclose(run.bias, 0, atol=1e-9)


@pytest.mark.parametrize("B", [True, False])
def test_feedthrough_is_taken_from_the_measurements_and_added_to_forecasts(B):
    rng = np.random.default_rng(0)
    plain, data = random_case(rng, 3, 2, 8, changing=False)
    D, u = rng.normal(size=(2, 2)), data["u"]
    model = StateSpace(plain.F, plain.H, plain.Q, plain.R, plain.B if B else None, D)
    joint = Joint(plain, data["z"] - u @ D.T, u=u * B)
    assert_estimates(smooth(kalman_filter(model, data["z"], u=u)), joint.filtered(8), 1e-7)
    ahead = estim.kalman_forecast(kalman_filter(model, data["z"][:7], u=u[:7]), 1, u=u[7:])
    assert_close(ahead.z, joint.predicted_measurements()[0][7:] + u[7:] @ D.T, 1e-7)


def verdicts_on(case):
    truth = truth_of(case)
    found = {form: judge(case, truth, form) for form in FORMS}
    assert "silently wrong" not in [verdict for verdict, _ in found.values()], found
    return {form: verdict for form, (verdict, _) in found.items()}


@pytest.mark.parametrize(
    "seed", [*range(28), *(pytest.param(seed, marks=pytest.mark.tour) for seed in range(28, 140))]
)
def test_no_hard_model_is_wrong_in_silence(seed):
    case = hard_case(seed)
    verdicts = verdicts_on(case)
    exact = np.linalg.matrix_rank(case.model.R) < len(case.model.R)
    # Beside Unix time, a second intercept cannot be told from a regressor lost in round-off.
    twin = case.family == "regression" and (case.model.H[:, 0, -1] == 1).all()
    if np.isinf(case.variances).all() and not exact and not twin:
        assert verdicts["sqrt"] == "right"


@pytest.mark.parametrize(
    ("seed", "verdict"),
    [
        pytest.param(1821, "right", id="a hidden direction in units 1e9 apart"),
        pytest.param(3028, "right", id="two rows that differ in their twelfth digit"),
        pytest.param(4336, "warned", id="a sensor 1e13 times finer than the process noise"),
        pytest.param(4645, "warned", id="exact readings against Unix time"),
    ],
)
def test_rare_hard_models(seed, verdict):
    assert verdicts_on(hard_case(seed))["sqrt"] == verdict
