"""Long records, which take the fast paths, against the plain step functions."""

from dataclasses import replace

import numpy as np
import pytest

from estim import (
    PrecisionWarning,
    StateSpace,
    fixed_lag_smooth,
    kalman_filter,
    kalman_predict,
    kalman_update,
    kinematic_model,
    smooth,
    smooth_step,
)
from estim.kalman._engine import scan, schedule
from estim.kalman._engine.blocks import Map
from library.kalman.joint_gaussian import FORMS, in_units, random_case, stack


def plain_filter(model, z, x0, P0, u=None):
    """Return x, P, x_pred and P_pred."""
    z = np.reshape(z, (len(z), -1))
    F, H, Q, R = (stack(M, len(z)) for M in (model.F, model.H, model.Q, model.R))
    x, P, steps = x0, P0, []
    for k in range(len(z)):
        Bu = None if u is None else stack(model.B, len(z))[k] @ u[k]
        ahead = kalman_predict(x, P, F[k], Q[k], Bu=Bu)
        x, P = kalman_update(*ahead, z[k], H[k], R[k])
        steps.append((x, P, *ahead))
    return [np.array(part) for part in zip(*steps, strict=True)]


def plain_smoother(model, x, P, x_pred, P_pred):
    F, steps = stack(model.F, len(x)), [(x[-1], P[-1])]
    for k in reversed(range(len(x) - 1)):
        steps.append(smooth_step(x[k], P[k], x_pred[k + 1], P_pred[k + 1], *steps[-1], F[k + 1]))
    return [np.array(part) for part in zip(*steps[::-1], strict=True)]


def assert_equal(found, expected, units=None, tol=1e-9):
    """Every entry of every step agrees, on the scale of the standard deviations in `units`."""
    x, P = expected
    sizes = np.sqrt(np.abs(np.diagonal(P if units is None else units, axis1=1, axis2=2)))
    assert (np.abs(found[0] - x) <= tol * (sizes + np.abs(x))).all()
    assert (np.abs(found[1] - P) <= tol * sizes[:, :, None] * sizes[:, None]).all()


def check_filter(model, data, forms=("joseph",)):
    expected = plain_filter(model, **data)
    for form in forms:
        filtered = kalman_filter(model, **data, form=form)
        assert_equal((filtered.x, filtered.P), expected[:2])
        assert_equal((filtered.x_pred, filtered.P_pred), expected[2:])
    return filtered, expected


def noise(model, N, P0=1.0):
    n, z = model.n_states, np.random.default_rng(0).normal(size=(N, model.n_measurements))
    return {"z": z, "x0": np.ones(n), "P0": P0 * np.eye(n)}


def without_fast_paths(monkeypatch):
    for module in ("scan", "schedule"):
        monkeypatch.setattr(f"estim.kalman._engine.{module}.SHORTEST", 10**9)


@pytest.fixture
def plain_steps(monkeypatch):
    """The steps of the covariance recursion that have been taken one by one."""
    taken, plain = [], schedule._plain

    def counted(track, first, last):
        taken.extend(range(first, last))
        return plain(track, first, last)

    monkeypatch.setattr(schedule, "_plain", counted)
    return taken


@pytest.mark.parametrize(
    ("N", "changing", "gaps"), [(700, False, 0), (301, False, 0.2), (257, True, 0.2), (53, True, 0)]
)
def test_every_form_and_the_smoother(N, changing, gaps, plain_steps):
    model, data = random_case(np.random.default_rng(N), 4, 2, N, changing=changing, gaps=gaps)
    filtered, expected = check_filter(model, data, FORMS)
    assert max(plain_steps) < 4
    smoothed = smooth(filtered)
    assert_equal((smoothed.x, smoothed.P), plain_smoother(model, *expected))


def test_a_settled_covariance_is_released_at_a_gap_and_at_a_change():
    model, data = random_case(np.random.default_rng(0), 3, 2, 3400, changing=False, gaps=0)
    model = replace(model, R=model.R * np.where(np.arange(3400) < 2300, 1, 9)[:, None, None])
    data["z"][1100:1120, 0] = np.nan
    filtered, expected = check_filter(model, data)
    assert [held.stop for held in filtered._record.ordinary.steady] == [1100, 2300, 3400]
    smoothed = smooth(filtered)
    assert_equal((smoothed.x, smoothed.P), plain_smoother(model, *expected))
    lagged = fixed_lag_smooth(filtered, 200)
    assert_equal((lagged.x, lagged.P), (smoothed.x, smoothed.P))


def test_a_covariance_that_creeps_is_not_held():
    """P changes by 5e-13 of itself in a step, and by 1e-8 over the record."""
    N = 20_000
    P = kalman_filter(StateSpace(1, 1, 0, 2e12), np.zeros(N), P0=1).P[:, 0, 0]
    np.testing.assert_allclose(P, 1 / (1 + np.arange(1, N + 1) / 2e12), rtol=1e-11)


HARD = {
    "slow": StateSpace([[1, 1], [0, 1]], [[1, 0]], np.diag([0, 1e-12]), 1),
    "one slow state among fast ones": StateSpace(
        np.eye(2), np.eye(2), np.diag([1, 1e-9]), np.eye(2)
    ),
    "noiseless circle": StateSpace([[0.8, 0.6], [-0.6, 0.8]], [[1, 0]], np.zeros((2, 2)), 1),
    "unstable": StateSpace([[1.5, 1], [0, 1.1]], [[1, 0]], np.eye(2), 1),
    "unstable and noiseless": StateSpace([[3, 1], [0, 1.1]], [[1, 1]], np.zeros((2, 2)), 1),
    "unstable and unseen": StateSpace(np.diag([0.5, 1.2]), [[1, 0]], np.eye(2), 1),
    "noiseless decay": StateSpace(np.diag([1, 0.9]), [[1, 1]], np.diag([1, 0]), 1),
}


@pytest.mark.parametrize("name", HARD)
def test_slow_and_unstable_models(name):
    check_filter(HARD[name], noise(HARD[name], 600), ["joseph", "sqrt"])


@pytest.mark.parametrize(
    "Q", [np.outer([1, 0.4], [1, 0.4]), np.outer([1, 3], [1, 3]), np.diag([0, 1])]
)
def test_a_perfect_sensor(Q):
    """With the last Q a start without error makes S singular, so that blocks have no map."""
    model = StateSpace([[0.5, 1], [0.2, 0]], [[1, 0]], Q, 0)
    data = noise(model, 300)
    data["z"][100:103] = np.nan
    filtered, expected = kalman_filter(model, **data), plain_filter(model, **data)
    assert_equal((filtered.x, filtered.P), expected[:2], units=stack(np.eye(2), 300))


def test_a_known_state_that_would_overflow_any_product():
    model = StateSpace(np.diag([0.5, 1e3]), [[1, 1]], np.diag([1, 0]), 1)
    data = {**noise(model, 600), "x0": np.array([1.0, 0]), "P0": np.diag([1.0, 0])}
    filtered, _ = check_filter(model, data)
    assert not smooth(filtered).x[:, 1].any()


@pytest.mark.parametrize("changing", [False, True])
def test_badly_scaled_states_and_singular_noise(changing, plain_steps):
    model, data = random_case(
        np.random.default_rng(1), 4, 2, 300, changing=changing, gaps=0, rank=2
    )
    scale = np.array([1e-10, 1, 1e10, 1e4])
    data.update(x0=data["x0"] * scale, P0=data["P0"] * np.outer(scale, scale))
    check_filter(in_units(model, scale), data, ["joseph", "sqrt"])
    assert len(plain_steps) < 100


def test_a_large_offset_costs_the_innovations_no_more_than_it_must():
    model = StateSpace(1, 1, 1e-6, 1)
    data = {"z": 1e6 + noise(model, 1500)["z"], "x0": np.array([1e6]), "P0": 1e-3 * np.eye(1)}
    x_pred = plain_filter(model, **data)[2]
    assert np.abs(kalman_filter(model, **data).innovation - (data["z"] - x_pred)).max() < 1e-8


@pytest.mark.parametrize("gaps", ["none", "same", "different"])
@pytest.mark.parametrize("form", FORMS)
def test_a_diffuse_start_and_several_runs(form, gaps, monkeypatch):
    rng = np.random.default_rng(2)
    model, _ = random_case(rng, 3, 2, 1, changing=False, inputs=0)
    z = rng.normal(size=(3, 250, 2))
    if gaps != "none":
        z = np.where(rng.random((250, 2) if gaps == "same" else z.shape) < 0.4, np.nan, z)
    fast = kalman_filter(model, z, form=form)
    fast_smoothed = smooth(fast)
    without_fast_paths(monkeypatch)
    plain = kalman_filter(model, z, form=form)
    for found, expected in [(fast, plain), (fast_smoothed, smooth(plain))]:
        for name in vars(expected).keys() - {"_record"}:
            np.testing.assert_allclose(getattr(found, name), getattr(expected, name), 1e-9, 1e-11)


def test_smoothing_a_noiseless_trend_gives_the_polynomial_fit():
    """The adjoint cancels over half of this record, so the repair goes by the scan."""
    rng = np.random.default_rng(0)
    dt, z = rng.uniform(0.5, 1.5, 4000), rng.normal(size=4000)
    smoothed = smooth(kalman_filter(kinematic_model(2, dt, 0, 1), z))
    Q, _ = np.linalg.qr(np.vander(dt.cumsum() / 2000 - 1, 3))
    np.testing.assert_allclose(smoothed.x[:, 0], Q @ (Q.T @ z), atol=1e-8)
    np.testing.assert_allclose(smoothed.P[:, 0, 0], (Q**2).sum(axis=1), rtol=1e-7)


def test_a_wrong_proposal_is_not_believed(monkeypatch, plain_steps):
    apply = Map.apply
    monkeypatch.setattr(Map, "apply", lambda maps, P: apply(maps, P) * (1 + 1e-7))
    check_filter(HARD["slow"], noise(HARD["slow"], 300), FORMS)
    assert len(plain_steps) > 4 * 200


def test_a_wrong_scan_is_not_believed(monkeypatch):
    solver = scan._solver

    def wrong(*given, **options):
        return lambda b: solver(*given, **options)(b) * 1.001

    monkeypatch.setattr(scan, "_solver", wrong)
    check_filter(HARD["slow"], noise(HARD["slow"], 300))
    check_filter(HARD["unstable"], noise(HARD["unstable"], 700))


def test_short_records_keep_the_round_off_of_each_form(plain_steps):
    model = StateSpace([[1, 1], [0, 1]], [[1, 0]], np.zeros((2, 2)), 1e-6)
    with pytest.warns(PrecisionWarning, match="at step 1"):
        P = [kalman_filter(model, np.zeros(40), P0=1e6, form=form).P[-1, 1, 1] for form in FORMS]
    assert plain_steps == [*range(40)] * (len(plain_steps) // 40)
    assert len(plain_steps) >= 4 * 40
    errors = dict(zip(FORMS, np.abs(np.array(P) / (12e-6 / (40**3 - 40)) - 1), strict=True))
    assert errors["short"] > 1000 * errors["sqrt"]


def test_a_failure_deep_in_a_record_names_its_step():
    R = np.where(np.arange(500) == 321, 0.0, 1.0)[:, None, None]
    with pytest.raises(ValueError, match="not positive definite at step 321"):
        kalman_filter(StateSpace(1, R, 1, R), np.ones(500))
    with pytest.raises(ValueError, match="overflowed at step 511"):
        kalman_filter(StateSpace(2, 0, 0, 1), np.zeros(900), P0=1)
