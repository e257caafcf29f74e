"""The variances of two unbiased estimates of a constant, against the Cramér-Rao bound."""

import numpy as np
from numpy.random import Generator

import estim
from estim_demos.kit import Axis, Choice, Frame, Number, Plot, T, demo

COUNTS, RUNS = np.array([1, 3, 5, 11, 21, 45, 101]), 2000
# The score of one reading, as a function of its noise.
SCORES = {"gaussian": lambda v: v, "laplace": lambda v: np.sqrt(2) * np.sign(v)}
NAMES = {
    "gaussian": T("maximum likelihood: the mean", "极大似然：平均值"),
    "laplace": T("maximum likelihood: the median", "极大似然：中位数"),
    "uniform": T("middle of the range", "最大与最小读数的中点"),
}


@demo(
    T("A floor under the variance", "方差的下界"),
    noise=Choice(
        T("Noise (σ = 1 V)", "噪声（σ = 1 V）"),
        {
            "laplace": T("Laplace", "拉普拉斯"),
            "gaussian": T("Gaussian", "高斯"),
            "uniform": T("Uniform", "均匀"),
        },
    ),
)
def frame(noise: str, rng: Generator) -> Frame:
    shape = RUNS, COUNTS[-1]
    if noise == "gaussian":
        v = rng.standard_normal(shape)
        best = [v[:, :N].mean(axis=1) for N in COUNTS]
    elif noise == "laplace":
        v = rng.laplace(scale=np.sqrt(0.5), size=shape)
        best = [np.sort(v[:, :N])[:, N // 2] for N in COUNTS]
    else:
        v = rng.uniform(-np.sqrt(3), np.sqrt(3), shape)
        best = [(v[:, :N].min(axis=1) + v[:, :N].max(axis=1)) / 2 for N in COUNTS]
    of_mean, of_best = np.var([v[:, :N].mean(axis=1) for N in COUNTS], axis=1), np.var(best, axis=1)

    plot = Plot(
        Axis(T("readings N", "读数个数 N"), (0.8, 130), log=True),
        Axis(T("N × variance (V²)", "N × 方差 (V²)"), (0, 1.2)),
        height=300,
    )
    bound: float | T = T("none", "不存在")
    note = T("The edges move with x: the theorem does not apply.", "边界随 x 移动，定理不适用。")
    if noise in SCORES:
        information = np.mean(SCORES[noise](v) ** 2)
        floor = estim.cramer_rao_bound([[information]])[0, 0] * np.ones(len(COUNTS))
        plot.band(COUNTS, 0, floor, "truth", alpha=0.1)
        plot.line(COUNTS, floor, "truth", T("Cramér-Rao bound", "克拉默-拉奥下界"), dash="dashed")
        bound = floor[-1] / COUNTS[-1]
        note = T(
            "The numbers are for N = 101, in V². With 2000 runs they are good to a few per cent.",
            "数字对应 N = 101，单位为 V²；由 2000 次试验算出，有百分之几的误差。",
        )
    plot.line(COUNTS, COUNTS * [of_mean, of_best], "muted", width=1)
    plot.points(COUNTS, COUNTS * of_mean, "alt", T("mean", "平均值"), size=11)
    plot.points(COUNTS, COUNTS * of_best, "est", NAMES[noise])
    return Frame(
        [plot],
        {
            "mean": Number(T("Variance of mean", "平均值的方差"), of_mean[-1], ".4f", colour="alt"),
            "best": Number(T("of ML estimate", "极大似然的方差"), of_best[-1], ".4f", colour="est"),
            "bound": Number(T("Bound", "下界"), bound, ".4f", colour="truth"),
        },
        note,
    )
