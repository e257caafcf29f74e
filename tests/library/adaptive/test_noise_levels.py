import numpy as np
import pytest
from scipy.optimize import minimize

from estim import StateSpace, fit_noise_levels, kalman_filter, simulate
from estim.adaptive import _profile
from estim.kalman.careful import careful_filter
from estim_site.paths import CONTENT

NILE = np.loadtxt(CONTENT / "data" / "nile.csv", delimiter=",", skiprows=1)[:, 1]
WALK = StateSpace(1, 1, 1, 1)


def cart(dt, q, r, B=None):
    F = np.array([[[1, h], [0, 1]] for h in dt])
    Q = np.array([[[h**3 / 3, h**2 / 2], [h**2 / 2, h]] for h in dt])
    return StateSpace(F, np.eye(2), q * Q, r * np.array([[1, 0.3], [0.3, 2]]), B)


@pytest.mark.parametrize(("Q", "R"), [(1, 1), (1e-30, 1e25), (1e40, 1e-12)])
@pytest.mark.parametrize("unit", [1, 1e-20])
def test_the_nile_variances_are_found_from_any_start_in_any_unit(Q, R, unit):
    fit = fit_noise_levels(StateSpace(1, 1, Q, R), NILE * unit)
    assert fit.converged
    assert fit.model.R.item() / unit**2 == pytest.approx(15099, rel=1e-3)
    assert fit.model.Q.item() / unit**2 == pytest.approx(1469.1, rel=1e-3)
    assert (fit.Q_scale * Q, fit.R_scale * R) == (fit.model.Q.item(), fit.model.R.item())
    assert fit.loglik == pytest.approx(kalman_filter(fit.model, NILE * unit).loglik, abs=1e-8)


def test_a_diffuse_start_needs_few_passes(monkeypatch):
    passes = []

    def counted(*args, **kwargs):
        passes.append(1)
        return careful_filter(*args, **kwargs)

    monkeypatch.setattr(_profile, "careful_filter", counted)
    assert fit_noise_levels(WALK, NILE).loglik == pytest.approx(-633.464564, abs=1e-5)
    assert len(passes) <= 26


@pytest.mark.parametrize(
    "P0", [None, 0.5, np.diag([np.inf, 2.0])], ids=["diffuse", "prior", "half"]
)
def test_uneven_steps_gaps_and_inputs_agree_with_scipy(P0):
    rng = np.random.default_rng(3)
    dt, u, B = rng.uniform(0.2, 2, 30), rng.normal(size=30), [[0.5], [1]]
    z = simulate(cart(dt, 0.3, 2, B), x0=[1, 0], u=u, seed=4).z.copy()
    z[rng.random(z.shape) < 0.2] = z[0, 1] = np.nan
    fit = fit_noise_levels(cart(dt, 1, 1, B), z, P0=P0, u=u)
    peer = minimize(
        lambda logs: -kalman_filter(cart(dt, *np.exp(logs), B), z, P0=P0, u=u).loglik,
        np.log([0.3, 2]),
    )
    assert fit.converged
    assert [fit.Q_scale, fit.R_scale] == pytest.approx(np.exp(peer.x), rel=1e-3)
    assert fit.loglik == pytest.approx(-peer.fun, abs=1e-6)


def test_a_straight_line_gets_no_process_noise_and_the_regression_variance():
    t = np.arange(40.0)
    z = 1e6 + 3e4 * t + 1e-3 * (-1) ** t
    fit = fit_noise_levels(StateSpace([[1, 1], [0, 1]], [[1, 0]], np.diag([0, 1]), 1), z)
    residuals = z - np.polyval(np.polyfit(t, z, 1), t)
    assert (fit.Q_scale, fit.converged) == (0, True)
    assert fit.R_scale == pytest.approx(residuals @ residuals / 38, rel=1e-5)


@pytest.mark.parametrize("start", [{}, {"x0": 0, "P0": 0}])
def test_a_smooth_record_gets_no_measurement_noise(start):
    z = np.sin(np.arange(1, 31) / 4)
    steps = np.diff(z, prepend=0) if start else np.diff(z)
    fit = fit_noise_levels(WALK, z, **start)
    assert (fit.R_scale, fit.converged) == (0, True)
    assert fit.Q_scale == pytest.approx(np.mean(steps**2), rel=1e-4)


@pytest.mark.parametrize("seed", range(8))
def test_no_point_of_a_grid_is_more_likely(seed):
    rng = np.random.default_rng(seed)
    z = np.cumsum(rng.normal(size=15)) * 10 ** rng.uniform(-1.5, 1) + rng.normal(size=15)
    fit = fit_noise_levels(WALK, z)
    # The differences of a random walk in noise are a moving average, with a known covariance.
    d, band = np.diff(z), 2 * np.eye(14) - np.eye(14, k=1) - np.eye(14, k=-1)
    q, r = (M.reshape(-1, 1, 1) for M in np.meshgrid(*[np.logspace(-5, 3, 40)] * 2))
    C = q * np.eye(14) + r * band
    grid = -(np.linalg.slogdet(C)[1] + np.linalg.solve(C, d) @ d + 15 * np.log(2 * np.pi)) / 2
    assert grid.max() - 1e-3 <= fit.loglik <= grid.max() + 0.5


def test_runs_share_their_levels():
    z = simulate(StateSpace(1, 1, 4, 9), 30, x0=0, runs=200, seed=0).z
    fit = fit_noise_levels(WALK, z)
    assert [fit.Q_scale, fit.R_scale] == pytest.approx([4, 9], rel=0.1)
    assert fit.loglik == pytest.approx(kalman_filter(fit.model, z).loglik.sum())


def test_a_zero_covariance_is_left_alone():
    fit = fit_noise_levels(StateSpace(1, 1, 0, 2), NILE)
    assert (fit.Q_scale, fit.converged) == (1, True)
    assert fit.model.R.item() == pytest.approx(NILE.var(ddof=1))


def test_levels_that_cannot_be_told_apart_keep_their_ratio():
    z = np.random.default_rng(0).normal(size=20)
    fit = fit_noise_levels(StateSpace(0, 1, 1, 3), z)
    assert not fit.converged
    assert fit.Q_scale == pytest.approx(fit.R_scale)
    assert 4 * fit.Q_scale == pytest.approx(np.mean(z**2))


@pytest.mark.parametrize(
    ("model", "z", "message"),
    [
        (WALK, [3.0], "z must hold more measurements"),
        (WALK, [np.nan] * 3, "all are missing"),
        (WALK, [0.1] * 9, "z must show some noise"),
        (WALK, [0.0] * 9, "z must show some noise"),
        (StateSpace([[1, 1], [0, 1]], [[1, 0]], np.eye(2), 1), np.arange(9) / 7, "some noise"),
        (StateSpace(1, 1, 0, 0), [1, 2], "both are zero"),
        (WALK, [[1, 2]], "z must have shape"),
        ("walk", [1, 2], "model must be a StateSpace"),
    ],
)
def test_bad_input_is_refused(model, z, message):
    with pytest.raises(ValueError, match=message):
        fit_noise_levels(model, z)
