"""The plain diffuse update and fixed-lag step, and the check of a step's shapes."""

import numpy as np
import pytest
from pytest import approx

import estim
from library.kalman.joint_gaussian import Joint, assert_close, random_case

I2, ONES = np.eye(2), np.ones(2)


@pytest.mark.parametrize("seed", range(20))
def test_diffuse_updates_give_least_squares_for_the_whole_path(seed):
    rng = np.random.default_rng(seed)
    n, N = 3, 7
    F, h, z = np.eye(n) + 0.4 * rng.normal(size=(n, n)), rng.normal(size=n), rng.normal(size=N)
    z[1] = np.nan
    x, P, U = rng.normal(size=n), np.zeros((n, n)), np.eye(n)
    for z_k in z:
        x, P = estim.kalman_predict(x, P, F, np.eye(n))
        x, P, U = estim.diffuse_update(x, P, F @ U, z_k, h, 1.0)
    seen = ~np.isnan(z)
    motion = np.kron(np.eye(N - 1, N, 1), np.eye(n)) - np.kron(np.eye(N - 1, N), F)
    rows = np.vstack([np.kron(np.eye(N), h)[seen], motion])
    inverse = np.linalg.pinv(rows)[-n:]
    assert U.shape == (n, 0)
    assert x == approx(inverse @ np.r_[z[seen], np.zeros(len(motion))], rel=1e-6)
    assert approx(inverse @ inverse.T, rel=1e-6) == P


def test_a_direction_measured_twice_is_averaged_and_the_other_stays_unknown():
    h, state = np.array([0.1, 0.7]), (np.zeros(2), 0 * I2, I2)
    for z in (3.0, 5.0):
        state = estim.diffuse_update(*state, z, h, 2.0)
    x, P, U = state
    assert (h @ x, h @ P @ h) == approx((4, 1))
    assert U.shape == (2, 1)
    assert h @ U == approx(0, abs=1e-15)


@pytest.mark.parametrize("lag", [0, 1, 3])
def test_the_head_of_the_queue_is_the_conditional_mean(lag):
    model, data = random_case(np.random.default_rng(lag), 3, 2, 8, gaps=0.3)
    f, (x, P) = estim.kalman_filter(model, **data), Joint(model, **data).filtered(lag)
    queue = []
    for k in range(8):
        news = f.innovation[k], f.S[k], f.K[k], model.F[k], model.H[k]
        queue = estim.fixed_lag_step(queue, f.x[k], f.P[k], *news, lag)
        assert len(queue) == min(k, lag) + 1
        if k >= lag:
            assert_close([queue[0][0], *queue[0][1]], [x[k - lag], *P[k - lag]])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: estim.diffuse_update(ONES, I2, np.eye(3), 1.0, ONES, 1.0), r"U .* \(2, 3\)"),
        (lambda: estim.diffuse_update(ONES, I2, I2, 1.0, ONES, 0.0), "var must be"),
        (lambda: estim.fixed_lag_step([], ONES, I2, ONES, I2, I2, I2, I2, -1), "lag must be"),
        (lambda: estim.kalman_predict(ONES, I2, I2, Q=ONES), "Q must have shape"),
        (lambda: estim.kalman_predict(ONES, None, I2, I2), "P must be an array of real numbers"),
        (lambda: estim.kalman_predict(ONES, I2, I2, I2, Bu=np.ones(1)), "Bu must have shape"),
        (lambda: estim.state_matrix_step(I2, I2, ONES, I2, I2, I2, I2), r"H .* \(1, 2\)"),
    ],
)
def test_bad_steps(call, message):
    with pytest.raises(ValueError, match=message):
        call()
