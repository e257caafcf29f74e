"""The numbers quoted in the chapter on choosing Q and R."""

import numpy as np

import estim
from estim_demos import load
from estim_demos.adaptive_filtering import raised_q
from estim_demos.adaptive_filtering._surface import DROP, FLOW, heights, model, top
from estim_demos.adaptive_filtering.tune_by_hand import BOAT

boat, nile, climb = load("tune-by-hand"), load("nile-likelihood"), load("em-climb")
sensor, both = load("changing-sensor"), load("both-at-once")
turn, twins = load("raised-q"), load("twin-models")

fit = estim.fit_noise_levels(model(1, 1), FLOW)
drift, noise = np.meshgrid(np.arange(1.0, 200), np.arange(1.0, 220))
allowed = heights(drift, noise) > top()[2] - DROP
drifts, noises = drift[allowed], noise[allowed]


def mistuned(factor: float) -> tuple[float, float]:
    """The true and the claimed error of the boat's position, with q off by this factor."""
    steady = estim.steady_state(estim.kinematic_model(1, 1.0, 0.1 * factor, 100.0))
    true = estim.error_covariance(BOAT, steady.K, 0.0, steps=400)[-1]
    return true[0, 0] ** 0.5, steady.P[0, 0] ** 0.5


shape, z = estim.kinematic_model(1, 1.0, 1.0, 1.0), estim.simulate(BOAT, 300, seed=0).z[:, 0]
clean = estim.fit_noise_levels(shape, z)
spoilt = estim.fit_noise_levels(shape, z + 300 * (np.arange(300) == 150))

wandering = estim.augment_measurement_noise(
    estim.kinematic_model(1, 1.0, 0.1, 0.0), estim.gauss_markov(100.0, 10.0, 1.0)
)
run = estim.simulate(wandering, 300, seed=0, P0=np.diag([0, 0, 100.0]))
wander = estim.fit_noise_levels(shape, run.z)
misled = estim.kalman_filter(wander.model, run.z)
wander_claim = misled.P[-1, 0, 0] ** 0.5
wander_error = np.sqrt(np.mean((misled.x[:, 0] - run.x[:, 0]) ** 2))

path, readings = raised_q.journey(np.random.default_rng(0))
learner = estim.sage_husa_filter(raised_q.CART, readings, *raised_q.START)
blames_sensor = np.sqrt(np.mean((learner.x[:, 0] - path)[raised_q.TURN :] ** 2))
