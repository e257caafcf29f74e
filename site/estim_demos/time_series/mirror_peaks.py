"""The exact likelihood of a moving average has two equal peaks, at c and at 1/c."""

from functools import lru_cache

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

import estim
from estim_demos.kit import Axis, Frame, Number, Plot, Slider, T, demo

Array = NDArray[np.float64]

N, TRUE = 50, 0.5
# Closest together near 1, where the curves are steepest.
GRID = 5 ** (np.sinh(np.linspace(-2, 2, 41)) / np.sinh(2))
TICKS = {0.25: "1/4", 0.5: "1/2", 1.0: "1", 2.0: "2", 4.0: "4"}


def loglik(nu: Array, S: Array) -> Array:
    """Return the log-likelihood of innovations with variances in proportion to S, at its best σ."""
    sigma2 = np.mean(nu**2 / S, axis=-1)
    return np.asarray(-(N * np.log(2 * np.pi * sigma2) + N + np.log(S).sum(axis=-1)) / 2)


def innovations(y: Array, c: float) -> tuple[Array, float]:
    """Return the Kalman filter's innovations, and their log-likelihood."""
    model = estim.arma_state_space([], [c])
    filtered = estim.kalman_filter(model, y, P0=estim.solve_lyapunov(model.F, model.Q))
    nu = filtered.innovation[:, 0]
    return nu, float(loglik(nu, filtered.S[:, 0, 0]))


def from_rest(y: Array, c: float) -> tuple[Array, float]:
    """The same, on the pretence that the noise before the record was zero."""
    e = estim.transfer(1, [1, c], y)
    return e, float(loglik(e, np.ones(N)))


@lru_cache(maxsize=1)
def curves(record: tuple[float, ...]) -> tuple[Array, list[float]]:
    """Return both log-likelihoods on the grid: the exact one by Cholesky, for all c at once."""
    y, c = np.array(record), GRID[:, None, None]
    L = np.linalg.cholesky((1 + c**2) * np.eye(N) + c * (np.eye(N, k=1) + np.eye(N, k=-1)))
    S = L.diagonal(axis1=1, axis2=2) ** 2
    nu = np.sqrt(S) * np.linalg.solve(L, y)
    return loglik(nu, S), [from_rest(y, value)[1] for value in GRID]


@demo(
    T("A model and its mirror image", "模型与它的镜像"),
    c=Slider(T("Trial coefficient c", "试取的系数 c"), 0.2, 5.0, value=0.5, step=0.05, play=True),
    seed=3,
)
def frame(c: float, rng: Generator) -> Frame:
    y = estim.transfer([1, TRUE], 1, rng.standard_normal(N + 1))[1:]
    (nu, exact), (e, simple) = innovations(y, c), from_rest(y, c)
    exact_curve, simple_curve = curves(tuple(y))
    top = max(exact_curve)

    peaks = Plot(
        Axis(T("trial coefficient c", "试取的系数 c"), (0.19, 5.3), log=True, ticks=TICKS),
        Axis(T("log-likelihood", "对数似然"), (top - 25, top + 3)),
        height=230,
    )
    peaks.vline([TRUE, 1 / TRUE], "truth", T("truth and mirror", "真值及其镜像"))
    peaks.line(
        GRID, np.maximum(simple_curve, top - 200), "resid", T("from rest", "零初值"), dash="dashed"
    )
    peaks.line(GRID, exact_curve, "est", T("exact", "精确"))
    peaks.points(c, exact, "est", size=11)

    errors = Plot(
        T("time t", "时刻 t"), Axis(T("prediction error", "预报误差"), (-6, 6)), height=180
    )
    errors.line(np.arange(N), e.clip(-60, 60), "resid", width=1.2, dash="dashed")
    errors.points(np.arange(N), nu, "est", size=5)
    return Frame(
        [peaks, errors],
        {
            "exact": Number(T("Exact log-likelihood", "精确对数似然"), exact, ".2f", colour="est"),
            "simple": Number(T("From rest", "零初值对数似然"), simple, ".2f", colour="resid"),
        },
    )
