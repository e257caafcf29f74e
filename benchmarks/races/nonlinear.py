"""The extended and unscented filters against filterpy's.

A robot with a position, a heading and a speed drives round a radar that measures range and
bearing. Both sides get the same equations, keep every x and P, and wrap the bearing.
"""

import math
from functools import partial

import numpy as np
from filterpy.kalman import ExtendedKalmanFilter, JulierSigmaPoints, UnscentedKalmanFilter

import estim
from estim._checks import Array
from timing import Race

DT, TURN = 0.1, 0.005
Q, R = np.diag([1e-4, 1e-4, 1e-6, 1e-4]), np.diag([0.25, 1e-4])
X0, P0 = np.array([100.0, 0.0, np.pi / 2, 5.0]), np.diag([1.0, 1.0, 0.01, 0.1])


def move(x: Array) -> Array:
    east, north = DT * x[3] * math.cos(x[2]), DT * x[3] * math.sin(x[2])
    return np.array([x[0] + east, x[1] + north, x[2] + TURN, x[3]])


def move_jacobian(x: Array) -> Array:
    c, s = DT * math.cos(x[2]), DT * math.sin(x[2])
    return np.array([[1, 0, -x[3] * s, c], [0, 1, x[3] * c, s], [0, 0, 1, 0], [0, 0, 0, 1]])


def look(x: Array) -> Array:
    return np.array([math.hypot(x[0], x[1]), math.atan2(x[1], x[0])])


def look_jacobian(x: Array) -> Array:
    r = math.hypot(x[0], x[1])
    return np.array([[x[0] / r, x[1] / r, 0, 0], [-x[1] / r**2, x[0] / r**2, 0, 0]])


def move_stack(x: Array) -> Array:
    new, way = x.copy(), DT * x[..., 3]
    new[..., 0] += way * np.cos(x[..., 2])
    new[..., 1] += way * np.sin(x[..., 2])
    new[..., 2] += TURN
    return new


def move_jacobian_stack(x: Array) -> Array:
    F, c, s = np.zeros((*x.shape, 4)) + np.eye(4), DT * np.cos(x[..., 2]), DT * np.sin(x[..., 2])
    F[..., 0, 2], F[..., 0, 3], F[..., 1, 2], F[..., 1, 3] = -x[..., 3] * s, c, x[..., 3] * c, s
    return F


def look_stack(x: Array) -> Array:
    return np.stack([np.hypot(x[..., 0], x[..., 1]), np.arctan2(x[..., 1], x[..., 0])], axis=-1)


def look_jacobian_stack(x: Array) -> Array:
    H, r = np.zeros((*x.shape[:-1], 2, 4)), np.hypot(x[..., 0], x[..., 1])
    c, s = x[..., 0] / r, x[..., 1] / r
    H[..., 0, 0], H[..., 0, 1], H[..., 1, 0], H[..., 1, 1] = c, s, -s / r, c / r
    return H


def model(stacks: bool) -> estim.NonlinearModel:
    f, h = (move_stack, look_stack) if stacks else (move, look)
    F, H = (move_jacobian_stack, look_jacobian_stack) if stacks else (move_jacobian, look_jacobian)
    return estim.NonlinearModel(f, h, Q, R, f_jacobian=F, h_jacobian=H, measurement_angles=[1])


def residual(a: Array, b: Array) -> Array:
    difference = a - b
    difference[1] = (difference[1] + math.pi) % (2 * math.pi) - math.pi
    return difference


def mean_fix(points: Array, weights: Array) -> Array:
    away = points - points[0]
    away[:, 1] = (away[:, 1] + math.pi) % (2 * math.pi) - math.pi
    return np.asarray(points[0] + weights @ away)


def filterpy_extended(z: Array, stacks: bool) -> Array:
    given = model(stacks)
    assert given.f_jacobian is not None
    ekf, rows = ExtendedKalmanFilter(4, 2), []
    ekf.x, ekf.P, ekf.Q, ekf.R = X0.copy(), P0.copy(), Q, R
    ekf.predict_x = lambda u: setattr(ekf, "x", given.f(ekf.x))
    for measured in z:
        ekf.F = given.f_jacobian(ekf.x)
        ekf.predict()
        ekf.update(measured, given.h_jacobian, given.h, residual=residual)
        rows.append((ekf.x, ekf.P))
    return np.array([x for x, _ in rows])


def filterpy_unscented(z: Array) -> Array:
    points = JulierSigmaPoints(4, kappa=0.0)
    ukf = UnscentedKalmanFilter(
        4, 2, DT, look, lambda x, dt: move(x), points, z_mean_fn=mean_fix, residual_z=residual
    )
    ukf.x, ukf.P, ukf.Q, ukf.R = X0.copy(), P0.copy(), Q, R
    return np.asarray(ukf.batch_filter(z)[0])


def races() -> list[Race]:
    z = estim.simulate_nonlinear(model(True), 1000, x0=X0, P0=P0, seed=1).z

    def extended(stacks: bool) -> Array:
        return estim.extended_filter(model(stacks), z, X0, P0).x

    def unscented(stacks: bool) -> Array:
        return estim.unscented_filter(model(stacks), z, X0, P0).x

    return [
        race
        for stacks, written in [(False, "for one state"), (True, "for stacks")]
        for race in (
            Race(
                f"Extended filter, 1,000 steps, Jacobians {written}",
                "filterpy",
                partial(extended, stacks),
                partial(filterpy_extended, z, stacks),
                1,
            ),
            Race(
                f"Unscented filter, 1,000 steps, functions {written}",
                "filterpy",
                partial(unscented, stacks),
                partial(filterpy_unscented, z),
                1,
            ),
        )
    ]
