import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import minimize_scalar

from estim import (
    NoiseMoments,
    StateSpace,
    covariance_matching_filter,
    fit_noise_covariances,
    kalman_filter,
    kinematic_model,
    matching_step,
    q_compensation_filter,
    q_compensation_step,
    sage_husa_filter,
    sage_husa_step,
    simulate,
)

WALK = StateSpace(1, 1, 1, 1)
FILTERS = [
    (covariance_matching_filter, {"window": 5, "learn": ("Q", "R")}),
    (sage_husa_filter, {"learn": NoiseMoments._fields}),
    (q_compensation_filter, {"threshold": 0.5}),
]


def random_case(seed, N=25, gaps=0.25):
    rng = np.random.default_rng(seed)
    G, L = rng.normal(size=(2, 2)), rng.normal(size=(3, 3))
    F, H = rng.normal(size=(N, 2, 2)) / 2, rng.normal(size=(N, 3, 2))
    z = 3 * rng.normal(size=(N, 3))
    z[rng.random(z.shape) < gaps] = np.nan
    model = StateSpace(F, H, G @ G.T, L @ L.T + np.eye(3), rng.normal(size=(2, 1)))
    return model, z, rng.normal(size=2), 2.0, rng.normal(size=N)


@pytest.mark.parametrize(("method", "options"), FILTERS)
@pytest.mark.parametrize("seed", range(3))
def test_each_is_the_kalman_filter_for_the_noises_that_it_reports(method, options, seed):
    model, z, x0, P0, u = random_case(seed)
    z[[0, 9, -1]] = np.nan
    result = method(model, z, x0, P0, u, **options)
    told = StateSpace(model.F, model.H, result.Q, result.R, np.eye(2))
    plain = kalman_filter(told, z - result.v_mean, x0, P0, u[:, None] * model.B.T + result.w_mean)
    assert not np.allclose(result.Q, model.Q)
    for name in ("x", "P", "innovation", "S"):
        assert_allclose(getattr(result, name), getattr(plain, name), atol=1e-8)


@pytest.mark.parametrize("seed", range(3))
def test_the_definite_samples_are_an_em_iteration_on_one_measurement(seed):
    model, z, x0, _, _ = random_case(seed, gaps=0)
    F, H, z[0, seed] = model.F[0], model.H[0], np.nan
    noise = NoiseMoments(np.zeros(2), model.Q, np.zeros(3), model.R)
    sample = matching_step(x0, np.eye(2), z[0], F, H, noise)[2]
    em = fit_noise_covariances(StateSpace(F, H, model.Q, model.R), z[:1], x0, 1.0, iterations=1)
    assert_allclose(sample.Q, em.model.Q)
    assert_allclose(sample.R, em.model.R)


def test_the_classical_samples_are_those_of_sage_and_husa():
    model, z, x0, _, _ = random_case(0, gaps=0)
    F, H, P0, q, r = model.F[0], model.H[0], np.eye(2), np.array([1.0, 2]), np.arange(3.0)
    noise = NoiseMoments(q, model.Q, r, model.R)
    x, P, sample = matching_step(x0, P0, z[0], F, H, noise, definite=False)
    x_pred = F @ x0 + q
    nu = z[0] - H @ x_pred - r
    assert_allclose(sample.w_mean, x - F @ x0)
    assert_allclose(sample.v_mean, z[0] - H @ x_pred)
    assert_allclose(sample.Q, np.outer(x - x_pred, x - x_pred) + P - F @ P0 @ F.T)
    assert_allclose(sample.R, np.outer(nu, nu) - H @ (F @ P0 @ F.T + model.Q) @ H.T)


def test_the_window_and_the_fading_weights_average_the_squared_residuals():
    model, z, x0, P0, u = random_case(1, gaps=0)
    age = np.subtract.outer(np.arange(25), np.arange(25))
    for result, weights in [
        (covariance_matching_filter(model, z, x0, P0, u, window=7), (age >= 0) & (age < 7)),
        (sage_husa_filter(model, z, x0, P0, u, forgetting=0.8), (age >= 0) * 0.8**age),
        (sage_husa_filter(model, z, x0, P0, u, forgetting=1), age >= 0),
    ]:
        r = z[..., None] - model.H @ result.x[..., None]
        samples = [model.R, *(r @ r.mT + model.H @ result.P @ model.H.mT)[:-1]]
        means = np.tensordot(weights / weights.sum(axis=1, keepdims=True), samples, 1)
        assert_allclose(result.R, means)


@pytest.mark.parametrize(("name", "guess"), [("R", (1, 100)), ("R", (1, 0.5)), ("Q", (20, 4))])
def test_one_covariance_is_learnt_when_the_other_is_known(name, guess):
    z = simulate(StateSpace(1, 1, 1, 4), 3000, seed=2).z
    result = sage_husa_filter(StateSpace(1, 1, *guess), z, 0, 1, forgetting=0.98, learn=name)
    assert getattr(result, name)[1000:].mean() == pytest.approx({"Q": 1, "R": 4}[name], rel=0.25)


@pytest.mark.parametrize(("F", "name"), [(0.5, "v_mean"), (1, "w_mean")])
def test_a_mean_is_learnt(F, name):
    drift, bias = (2.0, 0.0) if name == "w_mean" else (0.0, 2.0)
    z = simulate(StateSpace(F, 1, 1, 1, B=drift), 1000, u=np.ones(1000), seed=0).z + bias
    result = sage_husa_filter(StateSpace(F, 1, 1, 1), z, 0, 1, forgetting=0.99, learn=name)
    assert getattr(result, name)[500:].mean() == pytest.approx(2, abs=0.2)


@pytest.mark.parametrize("method", [covariance_matching_filter, sage_husa_filter])
def test_the_classical_estimate_can_turn_negative_and_the_definite_one_cannot(method):
    with pytest.raises(ValueError, match="R has a negative eigenvalue at step 1"):
        method(WALK, np.zeros(9), 0, 10, definite=False)
    assert method(WALK, np.zeros(9), 0, 10).R.min() > 0


def test_a_threshold_of_one_makes_the_innovation_most_likely():
    cart, x, P = kinematic_model(1, 1.0, 0.1, 1), np.array([0, 1.0]), np.eye(2)
    c = q_compensation_step(x, P, np.array([7.0]), cart.F, cart.H, cart.Q, cart.R, threshold=1)[2]

    def cost(c):
        return -kalman_filter(kinematic_model(1, 1.0, 0.1 * (1 + c), 1), [7.0], x, P).loglik

    assert c == pytest.approx(minimize_scalar(cost, bounds=(0, 1e4)).x, rel=1e-5)


def test_compensation_caps_the_normalised_innovation_and_otherwise_does_nothing():
    cart = kinematic_model(1, 1.0, 0.01, 1)
    z = simulate(cart, 60, seed=1).z[:, 0] + 3 * np.maximum(np.arange(60) - 30, 0)
    result = q_compensation_filter(cart, z, [0, 0], 1, threshold=6)
    nis, raised = result.innovation[:, 0] ** 2 / result.S[:, 0, 0], result.Q[:, 1, 1] > 0.01
    assert raised[31:35].any()
    assert_allclose(nis[raised], 6)
    assert nis[~raised].max() < 6


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: covariance_matching_filter(WALK, [1], 0, 1, window=0), "window must"),
        (lambda: covariance_matching_filter(WALK, [1], 0, 1, learn="v_mean"), "learn must"),
        (lambda: sage_husa_filter(WALK, [1], 0, 1, forgetting=1.5), "forgetting must"),
        (lambda: sage_husa_filter(WALK, [1], 0, None), "P0 must"),
        (lambda: sage_husa_filter(WALK, np.ones((2, 3, 1)), 0, 1), "z must be one run"),
        (lambda: sage_husa_filter(StateSpace(1, 1, 1, [[[1]]]), [1], 0, 1), "one R for all"),
        (lambda: sage_husa_filter(StateSpace(1, 1, 0, 0), [1], 0, 0), "singular at step 0"),
        (lambda: q_compensation_filter(WALK, [1], 0, 1, threshold=0), "threshold must"),
        (lambda: q_compensation_filter(StateSpace(1, 1, 0, 1), [1], 0, 1), "H Q H' is zero"),
    ],
)
def test_bad_input_is_refused(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_the_steps_refuse_bad_shapes_and_weights():
    zero, one = np.zeros(1), np.eye(1)
    with pytest.raises(ValueError, match="v_mean must have shape"):
        matching_step(zero, one, zero, one, one, NoiseMoments(zero, one, np.zeros(2), one))
    with pytest.raises(ValueError, match="weight must"):
        sage_husa_step(zero, one, zero, one, one, NoiseMoments(zero, one, zero, one), 2)


@pytest.mark.parametrize(
    ("method", "options"),
    [
        (covariance_matching_filter, {"window": 5, "learn": ("Q", "R")}),
        (covariance_matching_filter, {"window": 1}),
        (sage_husa_filter, {"learn": NoiseMoments._fields}),
        (sage_husa_filter, {"learn": ("v_mean", "Q"), "forgetting": 1.0}),
    ],
)
@pytest.mark.parametrize("seed", range(3))
def test_the_scalar_path_equals_the_plain_steps(method, options, seed, monkeypatch):
    rng = np.random.default_rng(seed)
    F, H, Q, R = rng.uniform(0.3, 1.2, size=(4, 40, 1, 1))
    learn = options.get("learn", "R")
    model = StateSpace(F, H, Q[0] if "Q" in learn else Q, R[0] if "R" in learn else R, 0.7)
    z, u = 3 * rng.normal(size=(2, 40))
    z[rng.random(40) < 0.2] = np.nan
    fast = method(model, z, 0.5, 2.0, u, **options)
    monkeypatch.setattr("estim.adaptive.filters.scalar_run", lambda *arguments: None)
    plain = method(model, z, 0.5, 2.0, u, **options)
    for name, value in vars(plain).items():
        assert_allclose(getattr(fast, name), value, rtol=1e-9, atol=1e-12, strict=True)
