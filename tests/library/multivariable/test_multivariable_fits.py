"""Vector ARX, transfer-matrix and subspace fits: the truth, its scatter, biases and refusals."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import linalg, optimize, signal
from statsmodels.tsa.api import VAR

import estim

F, K = np.array([[0.7, 0.3], [-0.2, 0.5]]), np.array([[0.4, 0.1], [-0.1, 0.3]])
B, H = np.array([[1.0, 0.5], [-0.4, 0.8]]), np.array([[1.0, 0.3], [0.2, -1.0]])
ROOT = np.array([[0.5, 0.0], [0.3, 0.2]])
PLANT = estim.Realisation(F, B, H)
# With this gain the outputs obey a difference equation of order one, with white noise.
DEADBEAT = F @ np.linalg.inv(H)
A1, B1 = -H @ DEADBEAT, H @ B

FITS = {
    "arx": lambda u, y, **more: estim.fit_vector_arx(u, y, 1, 1, **more),
    "matrix": lambda u, y, **more: estim.fit_transfer_matrix(u, y, 2, **more),
    "subspace": lambda u, y, **more: estim.fit_subspace(u, y, 2, 4, **more),
}
every_fit = pytest.mark.parametrize("fit", FITS.values(), ids=FITS)


def record(seed, N, gain=0 * K, root=ROOT):
    u, e = np.random.default_rng(seed).normal(size=(2, N, 2))
    e = e @ root.T
    return u, PLANT.simulate(u) + estim.Realisation(F, gain, H).simulate(e) + e


def assert_honest(values, errors, truth):
    """The runs centre on the truth, and scatter as their standard errors say."""
    scatter = np.std(values, axis=0)
    assert (np.abs(np.mean(values, axis=0) - truth) < 4 * scatter / len(values) ** 0.5).all()
    assert_allclose(np.mean(errors, axis=0), scatter, rtol=2.6 / len(values) ** 0.5)


@every_fit
@pytest.mark.parametrize("delay", [0, 1, 3])
def test_exact_data_give_the_plant_though_it_starts_in_motion(fit, delay):
    u = np.random.default_rng(delay).normal(size=(120, 2))
    y = estim.Realisation(F, B, H, delay).simulate(u)
    found = fit(u[20:], y[20:], delay=delay).plant
    assert_allclose(found.simulate(u), y, atol=1e-8)


@every_fit
def test_units_do_not_matter(fit):
    u, y = record(0, 200)
    of_u, of_y = np.array([1e-5, 1e3]), np.array([1e6, 1e-4])
    scaled = fit(u * of_u, y * of_y).plant.markov_parameters(8) * of_u / of_y[:, None]
    assert_allclose(scaled, fit(u, y).plant.markov_parameters(8), atol=1e-7)


def test_vector_arx_agrees_with_statsmodels():
    u, y = record(1, 150, K)
    want = VAR(y, exog=np.roll(u, 1, axis=0)).fit(2, trend="n")
    got = estim.fit_vector_arx(u, y, 2, 1)
    assert_allclose(-got.a, want.coefs)
    assert_allclose(got.b[0], want.params[:2].T)
    assert_allclose(got.b_std[0], want.stderr[:2].T)
    assert_allclose(got.a_std, want.stderr[2:].reshape(2, 2, 2).mT)
    assert_allclose(got.S, want.sigma_u)


def test_with_one_channel_it_is_the_ordinary_arx_fit():
    u, y = (channels[:, 0] for channels in record(2, 80))
    got, want = estim.fit_vector_arx(u, y, 2, 3, 2), estim.fit_arx(u, y, 2, 3, 2)
    assert_allclose(np.r_[got.a.ravel(), got.b.ravel()], want.theta)
    assert_allclose(got.plant.simulate(u)[:, 0], want.simulate(u), atol=1e-12)


def test_vector_arx_scatters_as_it_says():
    fits = [estim.fit_vector_arx(*record(seed, 800, DEADBEAT), 1, 1) for seed in range(200)]
    assert_honest([(f.a, f.b) for f in fits], [(f.a_std, f.b_std) for f in fits], [[A1], [B1]])


def test_markov_parameters_scatter_as_they_say():
    fits = [estim.fit_vector_arx(*record(seed, 200), 0, 14) for seed in range(150)]
    truth = PLANT.markov_parameters(3)
    assert_honest([f.b[:3] for f in fits], [f.b_std[:3] for f in fits], truth)


def test_sensor_noise_shrinks_vector_arx_by_the_predicted_factor():
    power = H @ linalg.solve_discrete_lyapunov(F, B @ B.T) @ H.T
    limit = A1 @ power @ np.linalg.inv(power + np.eye(2))
    got = estim.fit_vector_arx(*record(0, 60_000, root=np.eye(2)), 1, 1).a[0]
    assert_allclose(got, limit, atol=0.012)
    assert np.abs(limit - A1).max() > 0.1


def test_a_transfer_matrix_row_is_the_minimum_that_scipy_finds():
    u, y = record(3, 200)
    got = estim.fit_transfer_matrix(u, y, 2)

    def errors(theta):
        a, inputs = np.r_[1, theta[:2]], [*u[:-1].T, np.arange(199) == 0]
        parts = zip(theta[2:].reshape(3, 2), inputs, strict=True)
        return y[1:, 1] - sum(signal.lfilter(b, a, x) for b, x in parts)

    want = optimize.least_squares(errors, np.r_[np.poly(F)[1:], np.ones(6)]).x
    assert_allclose(np.r_[got.a[:, 1, 1], got.b[:, 1].T.ravel()], want[:6], atol=2e-4)
    assert not got.a[:, 0, 1].any()


def test_the_transfer_matrix_scatters_as_it_says():
    fits = [estim.fit_transfer_matrix(*record(seed, 300), 2) for seed in range(80)]
    a = np.poly(F)[1:]
    assert_honest([f.a[:, 0, 0] for f in fits], [f.a_std[:, 0, 0] for f in fits], a)
    truth = [B1, H @ F @ B + a[0] * B1]
    assert_honest([f.b for f in fits], [f.b_std for f in fits], truth)


def test_a_search_that_stops_short_says_so():
    with pytest.warns(estim.ConvergenceWarning, match=r"outputs \[0, 1\]"):
        assert not estim.fit_transfer_matrix(*record(0, 200), 2, iterations=0).converged


def test_subspace_finds_the_plant_the_gain_and_the_innovations():
    fit = estim.fit_subspace(*record(0, 30_000, K), 2, 8)
    assert_allclose(fit.plant.markov_parameters(10), PLANT.markov_parameters(10), atol=0.012)
    noise = estim.Realisation(fit.plant.F, fit.K, fit.plant.H).markov_parameters(6)
    assert_allclose(noise, estim.Realisation(F, K, H).markov_parameters(6), atol=0.04)
    assert_allclose(fit.S, ROOT @ ROOT.T, atol=0.006)
    assert fit.singular_values[1] > 20 * fit.singular_values[2]


def test_the_subspace_model_drives_a_kalman_filter_on_fresh_data():
    fit = estim.fit_subspace(*record(0, 3000, K), 2, 8)
    plant, (u, y) = fit.plant, record(1, 600, K)
    model = estim.StateSpace(plant.F, plant.H, fit.K @ fit.S @ fit.K.T, fit.S, plant.B)
    model, drive = estim.decorrelate_noise(model, y[1:], fit.K @ fit.S, u=u[:-1])
    innovation = estim.kalman_filter(model, y[1:], P0=1.0, u=drive).innovation[20:]
    e = np.random.default_rng(1).normal(size=(2, 600, 2))[1, 21:] @ ROOT.T
    assert np.std(innovation - e) < 0.1 * np.std(e)


def test_feedback_biases_subspace_but_not_a_long_arx_model():
    r, e = np.random.default_rng(0).normal(size=(2, 40_000))
    v = estim.transfer([1, 0.5], [1, -0.9], e)
    u, y = estim.simulate_loop(([0, 1], [1, -0.9]), (0.6, 1), 0.5 * r, v)
    truth = 0.9 ** np.arange(3)
    with pytest.warns(UserWarning, match="feedback"):
        subspace = estim.fit_subspace(u, y, 1, 10).plant.markov_parameters(3).ravel()
    arx = estim.fit_vector_arx(u, y, 6, 6).plant.markov_parameters(3).ravel()
    assert np.abs(arx - truth).max() < 0.06 < 0.12 < np.abs(subspace - truth).max()


@every_fit
@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda u, y: (u[:, [0, 0]], y), "u excites too little"),
        (lambda u, y: (0 * u, y), "u excites too little"),
        (lambda u, y: (u[:5], y[:5]), "y has too few samples"),
        (lambda u, y: (u[1:], y), "equally long"),
        (lambda u, y: (u, np.where(y > 1, np.nan, y)), "y must be finite"),
        (lambda u, y: (u[None], y), "u must have shape"),
        (lambda u, y: (u, y * [1, 0]), "y must move|determine only"),
    ],
)
def test_refusals(fit, spoil, message):
    with pytest.raises(ValueError, match=message):
        fit(*spoil(*record(0, 100)))


def test_one_sinusoid_in_each_input_cannot_fix_a_long_response():
    u = np.sin(np.outer(np.arange(200), [0.4, 1.1]))
    with pytest.raises(ValueError, match="excitation of order 3, got 2"):
        estim.fit_vector_arx(u, PLANT.simulate(u), 0, 3)


def test_orders_that_exact_data_do_not_support_are_refused():
    u, y = record(0, 200, root=0 * ROOT)
    with pytest.raises(ValueError, match="determine only"):
        estim.fit_vector_arx(u, y, 2, 2)
    with pytest.raises(ValueError, match="order must be at most 2, since"):
        estim.fit_subspace(u, y, 3)
    with pytest.raises(ValueError, match="order must be at most 2 with so few steps"):
        estim.fit_subspace(u, y, 3, horizon=2)
