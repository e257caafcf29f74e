"""The plain step of the least-squares filter, against the batch problem that it solves."""

import numpy as np
import pytest

import estim


@pytest.mark.parametrize("forgetting", [1.0, 0.7])
@pytest.mark.parametrize("rank", [2, 3])
def test_each_step_is_the_fit_of_the_start_carried_forward(forgetting, rank):
    rng = np.random.default_rng(rank)
    x, P = rng.normal(size=3), np.eye(3)
    normal, right, Phi, pushed = np.eye(3), x.copy(), np.eye(3), np.zeros(3)
    for _ in range(6):
        F = 0.6 * rng.normal(size=(3, rank)) @ rng.normal(size=(rank, 3))
        H, root, z, Bu = (rng.normal(size=shape) for shape in [(2, 3), (2, 2), 2, 3])
        W = root @ root.T + np.eye(2)
        x, P = estim.least_squares_step(x, P, z, F, H, W, Bu=Bu, forgetting=forgetting)
        Phi, pushed = F @ Phi, F @ pushed + Bu
        normal = forgetting * normal + (H @ Phi).T @ W @ H @ Phi
        right = forgetting * right + (H @ Phi).T @ W @ (z - H @ pushed)
        np.testing.assert_allclose(x, Phi @ np.linalg.solve(normal, right) + pushed, atol=1e-8)
        np.testing.assert_allclose(P, Phi @ np.linalg.solve(normal, Phi.T), atol=1e-8)


def test_a_long_fading_run_with_gaps_stays_with_the_filter():
    model = estim.kinematic_model(1, 1.0, q=0.1, r=2.0, axes=2)
    z = estim.simulate(model, 500, seed=0).z
    z[::7], z[::3, 0] = np.nan, np.nan
    want = estim.least_squares_filter(model, z, P0=1.0, forgetting=0.7)
    x, P, W = np.zeros(4), np.eye(4), np.eye(2) / 2
    for row in z:
        x, P = estim.least_squares_step(x, P, row, model.F, model.H, W, forgetting=0.7)
    np.testing.assert_allclose([x, *P], [want.x[-1], *want.P[-1]], atol=1e-8)


@pytest.mark.parametrize(
    ("change", "message"),
    [({"W": np.ones(1)}, "W must have shape"), ({"forgetting": 0}, "forgetting must lie")],
)
def test_bad_arguments_are_named(change, message):
    one = np.eye(1)
    arguments = {"x": one[0], "P": one, "z": one[0], "F": one, "H": one, "W": one}
    with pytest.raises(ValueError, match=message):
        estim.least_squares_step(**arguments | change)
