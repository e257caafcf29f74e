"""The filter and the three smoothers against the dense joint Gaussian."""

from dataclasses import replace

import numpy as np
import pytest

from estim import (
    StateSpace,
    fixed_lag_smooth,
    fixed_point_smooth,
    kalman_filter,
    kalman_forecast,
    smooth,
)
from library.kalman.joint_gaussian import (
    FORMS,
    HUGE,
    Joint,
    assert_close,
    assert_estimates,
    in_units,
    random_case,
    sparse_case,
)

NOT_INFORMATION = ["joseph", "short", "sqrt"]


def check_everything(model, data, forms=FORMS, tol=1e-8):
    joint = Joint(model, **data)
    N = joint.N
    z_pred, S = joint.predicted_measurements()
    for form in forms:
        filtered = kalman_filter(model, **data, form=form)
        assert_estimates(filtered, joint.filtered(), tol)
        assert_close(filtered.x_pred, joint.filtered(-1)[0], tol)
        assert_close(filtered.P_pred, joint.filtered(-1)[1], tol)
        assert_close(filtered.innovation, data["z"] - z_pred, tol)
        assert_close(filtered.S, S, tol)
        assert_close(filtered.step_loglik, np.where(joint.spent, np.nan, joint.step_loglik), tol)
        smoothed = smooth(filtered)
        assert_estimates(smoothed, joint.filtered(N), tol)
        assert_close(smoothed.P_lag, joint.lag_one(), tol)
        x0, P0 = joint.states([(-1, N)])
        assert_close([smoothed.x0], x0, tol)
        assert_close([smoothed.P0], P0, tol)
        for lag in (0, 1, 2, N + 3):
            assert_estimates(fixed_lag_smooth(filtered, lag), joint.filtered(lag), tol)
        for step in {0, N // 2, N - 1}:
            expected = joint.states((step, k) for k in range(step, N))
            assert_estimates(fixed_point_smooth(filtered, step), expected, tol)
    return joint


SHAPES = [(1, 1, 1), (3, 2, 1), (2, 2, 2), (3, 3, 3), (3, 1, 3), (1, 3, 3), (2, 3, 7), (4, 2, 7)]


@pytest.mark.parametrize("changing", [False, True])
@pytest.mark.parametrize(("n", "m", "N"), SHAPES)
def test_a_known_start(n, m, N, changing):
    model, data = random_case(np.random.default_rng([n, m, N]), n, m, N, changing=changing)
    joint = check_everything(model, data)
    for form in FORMS:
        loglik = kalman_filter(model, **data, form=form).loglik
        assert loglik == pytest.approx(joint.step_loglik.sum(), abs=1e-9)


@pytest.mark.parametrize("changing", [False, True])
@pytest.mark.parametrize(("n", "m", "N"), SHAPES)
def test_a_diffuse_start(n, m, N, changing):
    model, data = random_case(np.random.default_rng([n, m, N, 1]), n, m, N, changing=changing)
    check_everything(model, {"z": data["z"], "u": data["u"]}, tol=1e-7)


@pytest.mark.parametrize("seed", range(10))
def test_the_diffuse_likelihood_is_the_limit_of_a_vague_one(seed):
    model, data = random_case(np.random.default_rng(seed), 3, 2, 7)
    joint = Joint(model, data["z"], u=data["u"])
    limit = joint.step_loglik.sum() + 1.5 * np.log(HUGE) + np.linalg.slogdet(model.F[0])[1]
    for form in FORMS:
        loglik = kalman_filter(model, data["z"], u=data["u"], form=form).loglik
        assert loglik == pytest.approx(limit, abs=1e-7)


@pytest.mark.parametrize("diffuse", [False, True])
@pytest.mark.parametrize(
    "gap",
    [np.s_[2, 0], np.s_[2], np.s_[0], np.s_[-1], np.s_[:4], np.s_[1:-2], np.s_[:, 1], np.s_[:]],
)
def test_gaps(gap, diffuse):
    model, data = random_case(np.random.default_rng(5), 3, 2, 8, gaps=0)
    data["z"][gap] = np.nan
    check_everything(model, {"z": data["z"], "u": data["u"]} if diffuse else data, tol=1e-7)


@pytest.mark.parametrize("seed", range(12))
def test_singular_noise_and_start(seed):
    rng = np.random.default_rng(seed)
    model, data = random_case(rng, 3, 2, 6, rank=seed % 3, changing=seed % 2)
    check_everything(model, data, NOT_INFORMATION)


@pytest.mark.parametrize("seed", range(60))
def test_singular_transitions_and_states_that_are_never_seen(seed):
    rng = np.random.default_rng(seed)
    model, data = sparse_case(rng, 2 + seed % 3, 1 + seed % 2, 7, changing=seed % 5 < 2)
    check_everything(model, data, [NOT_INFORMATION[seed // 6 % 3]])
    driven = replace(model, Q=model.Q + np.eye(model.n_states))
    check_everything(driven, data, ["information"])


def test_some_states_diffuse_and_others_not():
    model, data = random_case(np.random.default_rng(3), 3, 1, 6)
    data["P0"][1, :] = data["P0"][:, 1] = 0
    data["P0"][1, 1] = np.inf
    check_everything(model, data)


def test_a_perfect_sensor_of_a_moving_average():
    """P tends to zero, and a smoother that divides by it magnifies round-off at every step."""
    noise = np.outer([1, 0.25], [1, 0.25])
    model = StateSpace([[0.5, 1], [0, 0]], [[1, 0]], noise, 0)
    turn = np.array([[1, 0.5], [-1, 0.5]])
    back = np.linalg.inv(turn)
    turned = StateSpace(turn @ model.F @ back, model.H @ back, turn @ noise @ turn.T, 0)
    data = {"z": np.random.default_rng(0).normal(size=(24, 1)), "P0": np.eye(2)}
    check_everything(model, data, NOT_INFORMATION)
    check_everything(turned, data, NOT_INFORMATION)


def test_a_decaying_state_without_noise():
    model = StateSpace([[0.6, 0.4], [0.4, 0.6]], [[1, 0]], np.zeros((2, 2)), 1)
    z = np.random.default_rng(0).normal(size=(25, 1))
    check_everything(model, {"z": z, "P0": np.eye(2)}, NOT_INFORMATION)
    check_everything(model, {"z": z}, NOT_INFORMATION)


def test_a_vague_start_does_not_spoil_the_smoother():
    model = StateSpace([[1, 1], [0, 1]], [[1, 0]], 0.1 * np.eye(2), 1)
    data = {"z": np.array([[np.nan, 1, 3, 2, 5, 7, 6]]).T, "P0": 1e8 * np.eye(2)}
    check_everything(model, data, ["joseph", "sqrt"], tol=1e-6)


@pytest.mark.parametrize("seed", range(40))
def test_the_units_of_the_states_do_not_matter(seed):
    rng = np.random.default_rng(seed)
    if seed % 2:
        model, data = sparse_case(rng, 4, 2, 9, changing=seed % 3 == 0)
        model = replace(model, Q=model.Q + np.eye(4))
    else:
        model, data = random_case(rng, 4, 2, 9, changing=seed % 3 == 0)
    if seed % 4 == 0:
        data = {"z": data["z"], "u": data["u"]}
    scale = 10.0 ** rng.uniform(-12, 12, size=4)
    square, scaled = np.outer(scale, scale), dict(data)
    if "P0" in data:
        scaled.update(x0=data["x0"] * scale, P0=data["P0"] * square)
    for form in FORMS[seed // 4 % 2 :: 2]:
        plain = kalman_filter(model, **data, form=form)
        other = kalman_filter(in_units(model, scale), **scaled, form=form)
        assert_close(other.step_loglik, plain.step_loglik)
        for after in (lambda f: f, smooth, lambda f: fixed_point_smooth(f, 1)):
            found = after(other)
            assert_estimates(after(plain), (found.x / scale, found.P / square), 1e-7)


@pytest.mark.parametrize("measured", [1, 5])
def test_forecasts(measured):
    model, data = random_case(np.random.default_rng(1), 3, 2, 8, gaps=0)
    data["z"][measured:] = np.nan
    joint = Joint(model, data["z"], u=data["u"])
    past, future = (
        StateSpace(*(M[part] for M in (model.F, model.H, model.Q, model.R, model.B)))
        for part in (np.s_[:measured], np.s_[measured:])
    )
    filtered = kalman_filter(past, data["z"][:measured], u=data["u"][:measured])
    ahead = kalman_forecast(filtered, 8 - measured, model=future, u=data["u"][measured:])
    assert_estimates(ahead, [part[measured:] for part in joint.filtered()])
    assert_close(ahead.z, joint.predicted_measurements()[0][measured:])
    assert_close(ahead.S, joint.predicted_measurements()[1][measured:])
