"""The recursive methods against the batch problems that they solve or approach."""

from types import SimpleNamespace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import linalg

import estim
from estim import Plant
from estim._numerics.stability import is_stable
from estim.identification import steps
from estim.identification.covariance import coloured_covariance
from library.identification.plants import ARARX, ARMAX, ARX, SENSOR, record


def test_recursive_least_squares_is_the_batch_fit_so_far():
    u, y = record(ARMAX, 60)
    track = estim.recursive_identification(u, y, 2, 2, delay=2)
    for count in (12, 60):
        assert_allclose(track.theta[count - 1], estim.fit_arx(u[:count], y[:count], 2, 2, 2).theta)
    assert (track.plant.names, track.plant.delay) == (("a1", "a2", "b1", "b2"), 2)


@pytest.mark.parametrize("forgetting", [1, 0.9])
def test_the_instrumental_step_solves_the_weighted_equations(forgetting):
    rng = np.random.default_rng(0)
    Phi, y = rng.normal(size=(400, 3)), rng.normal(size=400)
    Z = Phi + 0.3 * rng.normal(size=(400, 3))
    theta, P = np.zeros(3), 10 * np.eye(3)
    for t in range(400):
        theta, P = steps.instrumental_step(theta, P, Phi[t], Z[t], y[t], forgetting)
    weighted = Z.T * forgetting ** np.arange(399, -1, -1)
    information = weighted @ Phi + forgetting**400 * np.eye(3) / 10
    assert_allclose(P, linalg.inv(information))
    assert_allclose(theta, linalg.solve(information, weighted @ y))


def unfiltered_instruments(u, y, na, nb):
    """The recursion has no prefilter, so its counterpart is the bare formula."""
    Z = estim.arx_regression(u, SENSOR.simulate(u), na, nb)[0]
    Phi, outputs = estim.arx_regression(u, y, na, nb)
    gain = linalg.solve(Z.T @ Phi, Z.T)
    v = outputs - Phi @ gain @ outputs
    cov = coloured_covariance(gain, v)
    return SimpleNamespace(theta=gain @ outputs, std_errors=np.sqrt(cov.diagonal()))


@pytest.mark.parametrize(
    ("method", "plant", "order", "batch"),
    [
        ("instrumental", SENSOR, 0, unfiltered_instruments),
        ("generalised", ARARX, 1, estim.fit_arx_generalised),
        ("extended", ARMAX, 2, estim.fit_armax_extended),
        ("maximum-likelihood", ARMAX, 2, estim.fit_armax),
    ],
)
def test_each_recursion_approaches_its_batch_method(method, plant, order, batch):
    for seed in range(3):
        u, y = record(plant, 3000, seed)
        track = estim.recursive_identification(u, y, 2, 2, method=method, noise_order=order)
        fit = batch(u, y, 2, 2, *[order] * bool(order))
        assert (np.abs(track.theta[-1] - fit.theta) < 2 * fit.std_errors).all()
    scaled = estim.recursive_identification(1e4 * u, y, 2, 2, method=method, noise_order=order)
    assert_allclose(1e4 * scaled.plant.b, track.plant.b, rtol=1e-6)


@pytest.mark.parametrize(
    "method", ["instrumental", "generalised", "extended", "maximum-likelihood"]
)
def test_forgetting_follows_a_change_of_gain(method):
    u, e = np.random.default_rng(0).standard_normal((2, 800))
    y = Plant(a=[-0.7], b=[1]).simulate(u * np.repeat([1, 2], 400), 0.2 * e)
    order = int(method != "instrumental")
    track = estim.recursive_identification(
        u, y, 1, 1, method=method, noise_order=order, forgetting=0.97
    )
    assert_allclose(track.theta[[399, 799], :2], [[-0.7, 1], [-0.7, 2]], atol=0.08)


def test_with_theta_held_the_likelihood_step_makes_the_batch_gradient():
    u, y = record(ARMAX, 40)
    theta, P, residuals, gradients = ARMAX.theta, np.zeros((6, 6)), np.zeros(2), np.zeros((2, 6))
    for phi, output in zip(*estim.arx_regression(u, y, 2, 2), strict=True):
        theta, P, residuals, gradients = steps.maximum_likelihood_step(
            theta, P, residuals, gradients, phi, output
        )
    nudged = [Plant(a=x[:2], b=x[2:4], c=x[4:]).predict(u, y)[-1] for x in theta + 1e-7 * np.eye(6)]
    assert_allclose(gradients[0], (nudged - ARMAX.predict(u, y)[-1]) / 1e-7, atol=1e-4)


def test_the_likelihood_recursion_keeps_its_predictor_stable():
    u, y = record(Plant(a=[-0.5], b=[1], c=[-0.99]), 500)
    track = estim.recursive_identification(
        u, y, 1, 1, method="maximum-likelihood", noise_order=1, forgetting=0.9
    )
    assert all(is_stable(theta[2:]) for theta in track.theta[50:])


def test_the_tracker_solves_least_squares_with_a_penalty_on_drift():
    u, y = record(ARX, 30)
    Phi, outputs = estim.arx_regression(u, y, 1, 1)
    Q, R = np.array([0.01, 0.04]), 0.25
    drift = np.kron(np.diff(np.eye(29), axis=0), np.diag(Q**-0.5))
    rows = np.vstack([linalg.block_diag(*Phi) / np.sqrt(R), drift])
    expected = linalg.lstsq(rows, np.r_[outputs / np.sqrt(R), np.zeros(56)])[0].reshape(29, 2)
    filtered = estim.track_arx(u, y, 1, 1, Q=Q, R=R)
    assert_allclose(filtered.x[-1], expected[-1])
    assert_allclose(estim.smooth(filtered).x[1:], expected)


def test_stochastic_approximation_against_its_variance_formula():
    runs, count, gain = 1000, 400, 2.0
    noise = np.random.default_rng(0).standard_normal((runs, count))
    t = np.arange(1, count + 1)
    theta = estim.stochastic_approximation(np.ones((runs, count, 1)), 3 + noise, gain / (t + 1))
    assert count * np.mean((theta[:, -1] - 3) ** 2) == pytest.approx(4 / 3, rel=0.12)
    steady = estim.stochastic_approximation(np.ones((runs, count, 1)), 3 + noise, 0.2)
    assert steady[:, -1].var() == pytest.approx(0.2 / (2 - 0.2), rel=0.12)
    alone = estim.stochastic_approximation(np.ones((count, 1)), 3 + noise[7], 0.2)
    assert_allclose(alone, steady[7])
