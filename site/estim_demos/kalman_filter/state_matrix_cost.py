"""Channels filtered as the columns of a matrix and as one long vector: one answer, two costs."""

from collections.abc import Callable
from functools import cache
from time import perf_counter
from typing import Any

import numpy as np

import estim
from estim_demos.kit import Array, Axis, Frame, Number, Plot, Slider, T, demo

ONE = estim.kinematic_model(2, 1.0, q=0.1, r=1.0)
COUNTS = (1, 8, 16, 32, 48)
Step = Callable[[], tuple[Any, Any]]


def both_steps(m: int) -> tuple[Step, Step]:
    """One step for m channels, by the state matrix and by the stacked vector."""
    X, P, z = np.cos(np.arange(3 * m)).reshape(3, m), np.eye(3), np.sin(np.arange(m))
    big, big_P = estim.kinematic_model(2, 1.0, q=0.1, r=1.0, axes=m), np.eye(3 * m)
    F, H, Q, R = big.F, big.H, big.Q, big.R
    return (
        lambda: estim.state_matrix_step(X, P, z, ONE.F, ONE.H, ONE.Q, ONE.R),
        lambda: estim.kalman_update(*estim.kalman_predict(X.T.ravel(), big_P, F, Q), z, H, R),
    )


def milliseconds(step: Step) -> float:
    """A browser's clock is coarse, so start on a tick and repeat for several milliseconds."""
    before, repeats = perf_counter(), 0
    while (start := perf_counter()) == before:
        pass
    while (elapsed := perf_counter() - start) < 0.005 or not repeats:
        step()
        repeats += 1
    return 1000 * elapsed / repeats


@cache
def curves() -> Array:
    """The best of three rounds, since a busy machine can only add to a time."""
    pairs = [both_steps(m) for m in COUNTS]
    rounds = [[[milliseconds(step) for step in pair] for pair in pairs] for _ in range(3)]
    return np.array(rounds).min(axis=0).T


@demo(
    T("State matrix against stacked vector", "状态矩阵与堆叠向量"),
    channels=Slider(T("Channels m", "通道数 m"), 1, 48, value=24),
)
def frame(channels: int) -> Frame:
    steps = both_steps(channels)
    (X, _), (x, big_P) = (step() for step in steps)
    fast, slow = map(milliseconds, steps)
    names = T("State matrix", "状态矩阵"), T("Stacked vector", "堆叠向量")

    title = T("Stacked P, first channels", "堆叠的 P（前几个通道）")
    blocks = Plot("", "", title=title, height=170, axes=False, equal=True)
    blocks.heatmap(big_P[:15, :15], scale=1.0)
    cost = Plot(
        Axis(T("channels m", "通道数 m"), (0, 49)),
        Axis(T("one step (ms)", "单步耗时 (ms)"), (0.01, 300), log=True),
        height=210,
    )
    cost.line(COUNTS, curves()[0], "est", names[0])
    cost.line(COUNTS, curves()[1], "alt", names[1], dash="dashed")
    cost.points(channels, fast, "est", size=11)
    cost.points(channels, slow, "alt", size=11)
    gap = np.abs(X.T.ravel() - x).max()
    return Frame(
        [blocks, cost],
        {
            "fast": Number(names[0], fast, ".2f", unit="ms", colour="est", portable=False),
            "slow": Number(names[1], slow, ".2f", unit="ms", colour="alt", portable=False),
            "entries": Number(T("Entries, stacked P", "堆叠 P 的元素数"), big_P.size, ".0f"),
            "gap": Number(T("Estimates differ by", "两种估计之差"), gap, ".1g", portable=False),
        },
    )
