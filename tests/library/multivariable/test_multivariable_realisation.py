"""Realisations, the Hankel matrix and Ho-Kalman, against SciPy and against their definitions."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import linalg, signal

import estim


def random_plant(seed, delay=1):
    rng = np.random.default_rng(seed)
    n, m, p = rng.integers(1, [6, 4, 4])
    F = rng.normal(size=(n, n))
    F *= 0.8 / np.abs(np.linalg.eigvals(F)).max()
    return estim.Realisation(F, rng.normal(size=(n, p)), rng.normal(size=(m, n)), delay)


@pytest.mark.parametrize("seed", range(8))
def test_simulation_agrees_with_scipy(seed):
    plant = random_plant(seed)
    u = np.random.default_rng(seed).normal(size=(37 * seed + 1, plant.B.shape[1]))
    D = np.zeros((len(plant.H), u.shape[1]))
    want = signal.dlsim((plant.F, plant.B, plant.H, D, 1), u)[1]
    assert_allclose(plant.simulate(u), want, atol=1e-11)


def test_without_delay_it_keeps_the_time_convention_of_the_filter():
    plant = random_plant(1, delay=0)
    (m, n), u = plant.H.shape, np.random.default_rng(0).normal(size=(20, plant.B.shape[1]))
    model = estim.StateSpace(plant.F, plant.H, np.zeros((n, n)), np.zeros((m, m)), plant.B)
    assert_allclose(plant.simulate(u), estim.simulate(model, 20, u=u, seed=0).z, atol=1e-12)


def test_a_delay_longer_than_the_record_leaves_the_plant_at_rest():
    assert not estim.Realisation(0.5, 1, 1, delay=5).simulate([1, 2, 3]).any()


@pytest.mark.parametrize("seed", range(20))
def test_twice_the_order_of_markov_parameters_give_all_the_rest(seed):
    plant = random_plant(seed)
    n = len(plant.F)
    found = estim.ho_kalman(plant.markov_parameters(2 * n), n)
    assert_allclose(found.markov_parameters(40), plant.markov_parameters(40), atol=1e-7)
    assert_allclose(np.poly(found.F), np.poly(plant.F), atol=1e-6)


@pytest.mark.parametrize("seed", range(6))
def test_the_singular_values_come_from_the_gramians(seed):
    plant = random_plant(seed)
    reach = linalg.solve_discrete_lyapunov(plant.F, plant.B @ plant.B.T)
    sight = linalg.solve_discrete_lyapunov(plant.F.T, plant.H.T @ plant.H)
    want = np.sort(np.sqrt(np.linalg.eigvals(reach @ sight).real))[::-1]
    got = estim.hankel_singular_values(plant.markov_parameters(140))
    assert_allclose(got[: len(want)], want, rtol=1e-6)
    assert got[len(want)] < 1e-12 * got[0]


def test_a_state_that_no_input_reaches_is_not_counted():
    g = estim.Realisation(np.diag([0.5, 0.9]), [[1], [0]], [[1, 1]]).markov_parameters(10)
    assert_allclose(estim.ho_kalman(g, 1).poles, [0.5])
    with pytest.raises(ValueError, match="order must be at most 1, since"):
        estim.ho_kalman(g, 2)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: estim.ho_kalman([1, 2, 5], 2), "order must be at most 1 with so few"),
        (lambda: estim.ho_kalman([1, 2, 5], 0), "order must be a whole number"),
        (lambda: estim.ho_kalman([1, 0, 0, 1], 2), "g is too short"),
        (lambda: estim.ho_kalman(np.zeros(6), 1), "order must be at most 0"),
        (lambda: estim.block_hankel(np.ones((4, 2))), "g must have shape"),
        (lambda: estim.block_hankel([]), "g must not be empty"),
        (lambda: estim.Realisation(np.eye(2), [[1]], [[1, 1]]), "B must have shape"),
        (lambda: estim.Realisation(1, [[1, 1]], 1).simulate([1, 2]), "u must have shape"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(ValueError, match=message):
        call()
