"""The gate on simulated data and on a real altimeter log."""

import numpy as np
import pytest

import estim
from reference_data import reference_path

CART = estim.StateSpace([[1, 1], [0, 1]], [[1, 0]], np.diag([0, 0.001]), 1)


def test_sound_measurements_are_refused_at_the_stated_rate():
    model = estim.StateSpace(0.5 * np.eye(2), np.eye(2), np.eye(2), [[1, 0.5], [0.5, 1]])
    z = estim.simulate(model, 3000, seed=0).z.copy()
    z[::2, 0] = np.nan
    rejected = estim.gated_filter(model, z, level=0.95).rejected
    assert [rejected[::2].mean(), rejected[1::2].mean()] == pytest.approx([0.05, 0.05], abs=0.015)


def test_patience_ends_a_lock_out_and_gaps_do_not_use_it_up():
    z = np.r_[np.zeros(40), np.full(80, 30.0)]
    z[42:45] = np.nan
    assert estim.gated_filter(CART, z).rejected[45:70].all()
    run = estim.gated_filter(CART, z, patience=4)
    assert np.flatnonzero(run.rejected[:48]).tolist() == [40, 41, 45, 46]
    assert run.reopened[47]
    assert np.abs(run.x[80:, 0] - 30).max() < 1


@pytest.fixture(scope="module")
def juno():
    path = reference_path("series/rocket_juno3_altimeter.csv")
    return np.loadtxt(path, delimiter=",", skiprows=1, usecols=1)


def rocket(jerk):
    dt = 0.05
    G = np.array([[dt**3 / 6], [dt**2 / 2], [dt]])
    F = [[1, dt, dt**2 / 2], [0, 1, dt], [0, 0, 1]]
    return estim.StateSpace(F, [[1, 0, 0]], jerk / dt * G @ G.T, 6.0**2)


ON_THE_PAD = np.zeros(3), np.diag([25, 25, 2500])
DIP, BUMP, WILD = range(493, 500), range(521, 533), [609, 610]


def test_juno_glitches_and_wild_rows_are_refused_and_the_track_goes_on(juno):
    run = estim.gated_filter(rocket(100), juno, *ON_THE_PAD)
    refused = set(np.flatnonzero(run.rejected))
    assert {494, 495, 496, *range(524, 529), *WILD} <= refused <= {*DIP, *BUMP, *WILD}
    assert np.abs(run.x[:, 0] - juno)[~run.rejected].max() < 20
    assert np.abs(run.x[DIP, 0] - 3150).max() < 10
    assert abs(run.x[-1, 0] - juno[608]) < 10

    plain = estim.kalman_filter(rocket(100), juno, *ON_THE_PAD)
    assert np.abs(plain.x[WILD, 0] - juno[608]).max() > 1000


def test_juno_locks_a_stiff_filter_out_unless_its_patience_is_limited(juno):
    assert estim.gated_filter(rocket(10), juno, *ON_THE_PAD).rejected.sum() > 500
    run = estim.gated_filter(rocket(10), juno, *ON_THE_PAD, patience=20)
    assert run.rejected[[495, 527, *WILD]].all()
    assert run.rejected.sum() < 50
    assert abs(run.x[-1, 0] - juno[608]) < 15
