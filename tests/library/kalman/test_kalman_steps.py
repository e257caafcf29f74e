"""The plain steps that the book prints, correlated noise, and simulation."""

from dataclasses import replace

import numpy as np
import pytest

import estim
from library.kalman.joint_gaussian import (
    Joint,
    assert_close,
    assert_estimates,
    random_case,
    random_covariance,
)


@pytest.mark.parametrize("rank", [None, 0, 1])
@pytest.mark.parametrize("seed", range(3))
def test_the_plain_steps_give_the_filter_and_the_smoothers(seed, rank):
    model, data = random_case(np.random.default_rng(seed), 3, 2, 8, gaps=0.4, rank=rank)
    f = estim.kalman_filter(model, **data)
    x, P = data["x0"], data["P0"]
    for k in range(8):
        x, P = estim.kalman_predict(x, P, model.F[k], model.Q[k], Bu=model.B[k] @ data["u"][k])
        x, P = estim.kalman_update(x, P, data["z"][k], model.H[k], model.R[k])
        assert_close([x, *P], [f.x[k], *f.P[k]])
    s = estim.smooth(f)
    for k in range(6, -1, -1):
        x, P = estim.smooth_step(
            f.x[k], f.P[k], f.x_pred[k + 1], f.P_pred[k + 1], x, P, model.F[k + 1]
        )
        assert_close([x, *P], [s.x[k], *s.P[k]], 1e-6)
    point = estim.fixed_point_smooth(f, 2)
    x, P, C = f.x[2], f.P[2], f.P[2]
    for k in range(3, 8):
        x, P, C = estim.fixed_point_step(
            x, P, C, f.innovation[k], f.S[k], f.K[k], model.F[k], model.H[k]
        )
        assert_close([x, *P], [point.x[k - 2], *point.P[k - 2]])


def correlated_case(seed, shift, rank=None):
    """Noises with Cov(w[k + shift], v[k]) = M, and the joint Gaussian that they make."""
    rng = np.random.default_rng(seed)
    model, data = random_case(rng, 3, 2, 6)
    both = random_covariance(rng, 5, rank=rank)
    Q, M, R = both[:3, :3], both[:3, 3:], both[3:, 3:]
    cross = np.kron(np.eye(6, k=-shift), M)
    noise = np.block([[np.kron(np.eye(6), Q), cross], [cross.T, np.kron(np.eye(6), R)]])
    model = replace(model, Q=Q, R=R)
    return model, data, M, Joint(model, **data, noise=noise)


@pytest.mark.parametrize("rank", [None, 2])
@pytest.mark.parametrize("seed", range(4))
def test_noise_correlated_with_the_measurement_before(seed, rank):
    model, data, M, joint = correlated_case(seed, 1, rank)
    plain, u = estim.decorrelate_noise(model, data["z"], M, u=data["u"])
    filtered = estim.kalman_filter(plain, **data | {"u": u})
    assert_estimates(filtered, joint.filtered())
    assert_close(filtered.x_pred, joint.filtered(-1)[0])
    assert_estimates(estim.smooth(filtered), joint.filtered(6))
    assert filtered.loglik == pytest.approx(joint.step_loglik.sum())
    assert_close(estim.decorrelate_noise(model, [data["z"]] * 2, M, u=data["u"])[1], [u, u])


@pytest.mark.parametrize("seed", range(4))
def test_noise_correlated_with_the_same_measurement(seed):
    model, data, M, joint = correlated_case(seed, 0)
    x, P = data["x0"], data["P0"]
    for k, expected in enumerate(zip(*joint.filtered(), strict=True)):
        x, P = estim.kalman_predict(x, P, model.F[k], model.Q, Bu=model.B[k] @ data["u"][k])
        x, P = estim.correlated_update(x, P, data["z"][k], model.H[k], model.R, M)
        assert_close([x, *P], [expected[0], *expected[1]])


def test_simulated_runs_have_the_moments_of_the_model():
    model, data = random_case(np.random.default_rng(0), 3, 2, 4, gaps=1, rank=2)
    joint = Joint(model, **data)
    del data["z"]
    draw = estim.simulate(model, **data, seed=1, runs=40_000)
    for values, moments in [(draw.x, joint.filtered()), (draw.z, joint.predicted_measurements())]:
        for k, (mean, cov) in enumerate(zip(*moments, strict=True)):
            sd = np.sqrt(np.diag(cov))
            assert np.abs((values[:, k].mean(axis=0) - mean) / sd).max() < 0.02
            assert np.abs((np.cov(values[:, k].T) - cov) / np.outer(sd, sd)).max() < 0.03


def test_simulated_noise_stays_put():
    def draw(rho, steps):
        model = estim.StateSpace(np.eye(2), np.eye(2), [[1, rho], [rho, 1]], np.eye(2))
        return estim.simulate(model, steps, seed=3).z

    assert np.abs(draw(-1e-6, 20)[:10] - draw(1e-6, 10)).max() < 1e-4


def test_noise_that_enters_through_a_matrix():
    G = np.arange(12.0).reshape(2, 3, 2)
    assert_close(estim.process_noise(G, np.diag([2, 0]))[1], 2 * np.outer(G[1, :, 0], G[1, :, 0]))
