"""Slow, ringing and fast-sampled plants: the fits follow their memory, or say that they cannot."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import linalg, signal

import estim
from estim import Realisation, TruncationWarning
from estim.multivariable._windows import filtered_windows
from estim.multivariable.subspace import subspace_regressions

pytestmark = pytest.mark.filterwarnings("error")


def sampled(denominator, dt):
    F, B, H, *_ = signal.cont2discrete(signal.tf2ss(denominator[-1:], denominator), dt)
    return Realisation(F, B, H)


def mode(radius, angle):
    return radius * np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])


def signs(rng, N, hold=1, p=1):
    return np.repeat(rng.choice([-1.0, 1.0], (N // hold + 1, p)), hold, axis=0)[:N]


def record(plant, N, hold=1, noise=0.2, colour=0.0, seed=0):
    """The last N samples of a plant that has long been running."""
    rng = np.random.default_rng(seed)
    u = signs(rng, N + 1000, hold, plant.B.shape[1])
    x = plant.simulate(u)
    v = signal.lfilter([np.sqrt(1 - colour**2)], [1, -colour], rng.normal(size=x.shape), axis=0)
    return u[1000:], (x + noise * x.std(axis=0) * v)[1000:]


def miss(fit, plant, u):
    return np.linalg.norm(fit.plant.simulate(u) - plant.simulate(u)) / linalg.norm(
        plant.simulate(u)
    )


def gain(plant):
    return (plant.H @ np.linalg.solve(np.eye(len(plant.F)) - plant.F, plant.B)).item()


SLOW, FOURTH = Realisation(0.98, 0.04, 1), sampled(np.polymul([1, 0.4, 1], [1, 0.8, 6]), 0.02)
MIXED = Realisation(
    linalg.block_diag(0.99, mode(0.97, 0.2)),
    [[0.1, 0], [0.2, -0.2], [0, 0.3]],
    [[1, 1, 0], [1, 0, -1]],
)
PLANTS = {
    "slower": (Realisation(0.997, 0.006, 1), 6000, 1),
    "slow input": (SLOW, 2000, 40),
    "ringing": (Realisation(mode(0.99, 1.0), [[1], [0]], [[0, 1]]), 2000, 1),
    "fast-sampled": (FOURTH, 4000, 25),
    "stiff": (Realisation(np.diag([0.99, 0.5]), [[0.02], [0.5]], [[1, 1]]), 3000, 1),
    "two by two": (MIXED, 2500, 1),
    "no delay": (Realisation(0.98, 0.04, 1, 0), 2000, 1),
    "long delay": (Realisation(0.98, 0.04, 1, 7), 2000, 1),
}
every_fit = pytest.mark.parametrize("fit", [estim.fit_subspace, estim.fit_transfer_matrix])


def test_the_subspace_gain_of_a_slow_plant():
    rng = np.random.default_rng(0)
    u = np.sign(rng.standard_normal(5000))
    y = signal.lfilter([0, 0.04], [1, -0.98], u) + 0.1 * rng.standard_normal(5000)
    assert_allclose(gain(estim.fit_subspace(u, y, 1).plant), 2, atol=0.08)
    with pytest.warns(TruncationWarning, match="horizon 10 .* Leave horizon out"):
        assert gain(estim.fit_subspace(u, y, 1, 10).plant) < 1.85
    assert_allclose(gain(estim.fit_subspace(u, y, 1, 100).plant), 2, atol=0.08)


@every_fit
@pytest.mark.parametrize("name", PLANTS)
def test_the_defaults_serve_any_memory(fit, name):
    plant, N, hold = PLANTS[name]
    u, y = record(plant, N, hold)
    assert miss(fit(u, y, len(plant.F), delay=plant.delay), plant, u) < 0.025


@every_fit
def test_exact_data_of_a_running_fast_sampled_plant(fit):
    u, y = record(FOURTH, 1500, 25, noise=0)
    assert miss(fit(u, y, 4), FOURTH, u) < 1e-7


@pytest.mark.parametrize("outputs", [True, False])
@pytest.mark.parametrize("delay", [0, 1, 3])
def test_the_regression_through_any_filters_is_exact_to_the_ends_of_the_record(outputs, delay):
    plant = Realisation(MIXED.F, MIXED.B, MIXED.H, delay)
    u, y = record(plant, 400, noise=0)
    poles = np.array([0.5, 0.9 + 0.2j, 0.9 - 0.2j, 0.97, *([] if outputs else plant.poles)])
    fit = subspace_regressions(filtered_windows(u, y, 3, poles, delay, outputs=outputs), 3)
    assert miss(fit, plant, u) < 1e-10


def test_slow_modes_do_not_hide_a_quick_one():
    F = linalg.block_diag(0.995, mode(0.99, 0.02), 0.6)
    B, H = [[0.1, 0], [0.1, -0.1], [0, 0.1], [0.8, 0.4]], [[1, 1, 0, 1], [1, 0, -1, 0.5]]
    plant = Realisation(F, B, H)
    u, y = record(plant, 5000, 20, noise=0.3)
    assert miss(estim.fit_subspace(u, y, 4), plant, u) < 0.03


def test_the_default_horizon_does_not_depend_on_units():
    u, y = record(MIXED, 1500)
    of_u, of_y = np.array([1e-5, 1e3]), np.array([1e6, 1e-4])
    scaled = estim.fit_subspace(u * of_u, y * of_y, 3).plant.markov_parameters(50)
    want = estim.fit_subspace(u, y, 3).plant.markov_parameters(50)
    assert_allclose(scaled * of_u / of_y[:, None], want, atol=1e-7)


def test_the_default_horizon_finds_the_kalman_gain_of_a_slow_plant():
    u, e = np.random.default_rng(0).normal(size=(2, 8000))
    y = Realisation(0.99, [[0.1, 0.05]], 1).simulate(np.column_stack([u, e]))[:, 0] + e
    fit = estim.fit_subspace(u, y, 1)
    assert_allclose([(fit.plant.H @ fit.K).item(), fit.S.item()], [0.05, 1], rtol=0.15)


def test_a_disturbance_without_states_of_its_own_does_not_take_the_plants():
    plant = Realisation(mode(0.7, 0.8), [[1], [0]], [[1, 1]])
    u, y = record(plant, 5000, noise=0.5, colour=0.9)
    assert miss(estim.fit_subspace(u, y, 2), plant, u) < 0.03


@every_fit
def test_a_record_that_is_too_short_says_so_and_a_longer_one_serves(fit):
    with pytest.warns(TruncationWarning, match="record is too short .* ten time constants"):
        fit(*record(SLOW, 100), 1)
    assert_allclose(gain(fit(*record(SLOW, 500), 1).plant), 2, rtol=0.1)
    assert_allclose(gain(fit(*record(SLOW, 100, noise=1e-4), 1).plant), 2, rtol=0.01)


def test_the_cures_for_an_integrator_and_for_an_offset_work():
    u, v = np.random.default_rng(0).normal(size=(2, 1000))
    level = signal.lfilter([0, 0.1], [1, -1], u) + 0.01 * v
    raised = signal.lfilter([0, 1], [1, -0.7], u) + 0.1 * v + 5
    for y, kind, advice, cured, want in [
        (level, TruncationWarning, "difference y", np.diff(level), 0.1),
        (raised, UserWarning, "Subtract the means", raised[1:] - 5, 1 / 0.3),
    ]:
        with pytest.warns(kind, match=advice):
            estim.fit_subspace(u, y, 1)
        assert_allclose(gain(estim.fit_subspace(u[1:], cured, 1).plant), want, rtol=0.03)


def test_an_input_that_is_too_smooth_for_subspace_serves_the_transfer_matrix():
    u = np.tile(estim.multisine(500, [1, 3, 8]), 4)
    y = SLOW.simulate(u)[:, 0] + 0.1 * np.random.default_rng(0).normal(size=2000)
    with pytest.warns(UserWarning, match="u excites too little .* fit_transfer_matrix"):
        estim.fit_subspace(u, y, 1)
    assert_allclose(gain(estim.fit_transfer_matrix(u, y, 1).plant), 2, rtol=0.02)


def test_feedback_is_named_and_the_advice_works():
    r, e = np.random.default_rng(0).normal(size=(2, 5000))
    u, y = estim.simulate_loop(
        ([0, 1], [1, -0.9]), (0.6, 1), 3 * r, estim.transfer(1, [1, -0.9], e)
    )
    with pytest.warns(UserWarning, match="feedback .* fit_vector_arx .* ho_kalman"):
        estim.fit_subspace(u, y, 1)
    g = estim.fit_vector_arx(u, y, 10, 10).plant.markov_parameters(20)
    assert_allclose(estim.ho_kalman(g, 1).poles, 0.9, atol=0.02)


def test_an_unstable_plant_is_no_converged_transfer_matrix():
    u, v = np.random.default_rng(0).normal(size=(2, 1000))
    y = signal.lfilter([0, 0.1], [1, -1.02], u) + 0.1 * v
    with pytest.warns(estim.ConvergenceWarning, match="not stable"):
        assert not estim.fit_transfer_matrix(u, y, 1).converged


def test_a_companion_matrix_with_clustered_poles_is_simulated_as_by_steps():
    a = np.poly(np.exp(0.01 * np.array([-0.2 + 1j, -0.2 - 1j, -0.4 + 2j, -0.4 - 2j]))).real
    u = signs(np.random.default_rng(0), 5000, 50)[:, 0]
    plant = Realisation(linalg.companion(a).T, a.sum() * np.eye(4, 1), np.eye(1, 4))
    assert_allclose(plant.simulate(u)[:, 0], signal.lfilter([0, a.sum()], a, u), atol=1e-6)


def loop(plant, controller, N, hold, noise, seed=0):
    rng = np.random.default_rng(seed)
    r = signs(rng, N + 500, hold)[:, 0]
    v = signal.lfilter([0.6 * noise], [1, -0.8], rng.normal(size=N + 500))
    return [x[500:] for x in (r, *estim.simulate_loop(plant, controller, r, v))]


RESONANCE = signal.cont2discrete(([1], [1, 0.6, 1]), 0.02)
LOOPS = {
    "slow": (([0, 0.01], [1, -0.995]), (0.5, 1), 3000, 20),
    "fast-sampled": ((RESONANCE[0][0], RESONANCE[1]), ([0.3, -0.296], [1, -1]), 3000, 50),
    "unstable": (([0, 1], [1, -1.2]), (0.7, 1), 500, 1),
}
METHODS = {
    "indirect": lambda r, u, y, K, n: estim.fit_loop_indirect(r, y, K, n, n),
    "joint": lambda r, u, y, K, n: estim.fit_loop_joint(r, u, y, n, n),
    "joint, cut short": lambda r, u, y, K, n: estim.fit_loop_joint(r, u, y, n, n, length=8),
}
every_method = pytest.mark.parametrize("method", METHODS.values(), ids=METHODS)


@every_method
@pytest.mark.parametrize("name", LOOPS)
@pytest.mark.parametrize("noise", [0, 0.1])
def test_a_loop_that_was_already_running(method, name, noise):
    (b, a), K, N, hold = LOOPS[name]
    fit = method(*loop((b, a), K, N, hold, noise), K, len(a) - 1)
    assert fit.converged
    assert (np.abs(fit.plant.theta - np.r_[b[1:], a[1:]]) < 3 * fit.std_errors + 1e-9).all()
    assert fit.std_errors.max() < 0.1 * noise + 1e-9


@every_method
def test_an_order_that_exact_data_of_a_loop_do_not_support_is_refused(method):
    with pytest.raises(ValueError, match="order must be lower"):
        method(*loop(([0, 1], [1, -0.8]), (0.5, 1), 400, 1, 0), (0.5, 1), 2)


def test_the_joint_method_says_when_the_record_is_too_short():
    with pytest.warns(TruncationWarning, match="record is too short"):
        estim.fit_loop_joint(*loop(*LOOPS["slow"][:2], 300, 20, 0.02), 1, 1)


def test_the_transfer_matrix_has_the_errors_of_output_error_in_coloured_noise():
    rng = np.random.default_rng(0)
    u = np.repeat(np.sign(rng.standard_normal(100)), 5)
    v = signal.lfilter([0.05], [1, -0.95], rng.standard_normal(500))
    y = signal.lfilter([0, 0.2], [1, -0.9], u) + v
    want = estim.fit_output_error(u, y, 1, 1).std_errors[1]
    assert_allclose(estim.fit_transfer_matrix(u, y, 1).a_std.item(), want, rtol=0.25)


def test_intervals_cover_in_coloured_noise_that_the_outputs_share():
    b, taps = np.array([[0.2, -0.1], [0.1, 0.3]]), 0.5 ** np.arange(4)
    rows, markov = [], []
    for seed in range(50):
        rng = np.random.default_rng(seed)
        u = signs(rng, 500, 5, 2)
        v = signal.lfilter([0.05], [1, -0.95], rng.normal(size=(500, 2)), axis=0) @ [
            [1, 1],
            [0, 0.5],
        ]
        fit = estim.fit_transfer_matrix(
            u, signal.lfilter([0, 1], [1, -0.9], u @ b.T, axis=0) + v, 1
        )
        rows.append(
            np.r_[
                ((fit.b - b) / fit.b_std).ravel(), (np.diag(fit.a[0]) + 0.9) / np.diag(fit.a_std[0])
            ]
        )
        fit = estim.fit_vector_arx(u, signal.lfilter(taps, 1, u @ b.T, axis=0) + v, 0, 4, 0)
        markov.append((fit.b - taps[:, None, None] * b) / fit.b_std)
    for z in (rows, markov):
        assert 0.9 < np.mean(np.abs(z) < 1.96) < 0.99


def test_results_pickle():
    r, u, y = loop(([0, 1], [1, -0.8]), (0.5, 1), 300, 1, 0.1)
    for fit in (
        estim.fit_subspace(r, y, 1),
        estim.fit_vector_arx(r, y, 1, 1),
        estim.fit_transfer_matrix(r, y, 1),
        estim.fit_loop_joint(r, u, y, 1, 1),
    ):
        assert_allclose(pickle.loads(pickle.dumps(fit)).plant.simulate(r), fit.plant.simulate(r))


def test_subspace_in_coloured_noise_misses_no_more_than_output_error():
    plant, misses = sampled([1, 0.083, 0.021], 1.0), []
    for seed in range(4):
        u, y = record(plant, 3000, hold=5, noise=0.5, colour=0.9, seed=seed)
        fits = estim.fit_subspace(u, y, 2), estim.fit_transfer_matrix(u, y, 2)
        misses.append([miss(fit, plant, u) for fit in fits])
    subspace, output_error = np.mean(misses, axis=0)
    assert subspace < 1.3 * output_error
