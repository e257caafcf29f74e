"""The expected loss of every guess at the van's position, under three ways of charging."""

import numpy as np

import estim
from estim_demos.estimation_criteria._van import POSITION, PRIORS, ROAD, bell
from estim_demos.kit import Axis, Choice, Frame, Number, Plot, Slider, T, demo

NEAR = slice(800, 1801, 5)
X, REACH = ROAD[NEAR], 0.275
AXES = {
    "square": Axis(T("expected loss (km²)", "期望损失 (km²)"), (0, 20)),
    "absolute": Axis(T("expected loss (km)", "期望损失 (km)"), (0, 5)),
    "miss": Axis(T("chance of a miss", "未命中的概率"), (0.6, 1.02)),
}


@demo(
    T("The price of a guess", "猜测的代价"),
    loss=Choice(
        T("Loss", "损失函数"),
        {
            "square": T("Squared error", "误差的平方"),
            "absolute": T("Absolute error", "误差的绝对值"),
            "miss": T("Hit or miss", "命中与否"),
        },
    ),
    guess=Slider(T("Your guess (km)", "你的猜测 (km)"), 1.0, 9.0, value=6.0, step=0.05),
)
def frame(loss: str, guess: float) -> Frame:
    found = estim.grid_posterior(X, PRIORS["humps"][NEAR], bell(X, 5.0, 1.5))
    distance = np.abs(X[:, None] - X)
    losses = {"square": distance**2, "absolute": distance, "miss": distance > REACH}[loss]
    expected = losses @ found.density / found.density.sum()
    best, yours = X[expected.argmin()], np.interp(guess, X, expected)

    belief = Plot(
        Axis(POSITION, (0, 10)), Axis(T("density (1/km)", "密度 (1/km)"), (0, 0.55)), height=170
    )
    belief.band(X, 0, found.density, "est", T("posterior", "验后密度"), alpha=0.3)
    belief.vline(best, "est")
    belief.vline(guess, "alt", dash="dotted")

    price = Plot(Axis(T("guess (km)", "猜测 (km)"), (0, 10)), AXES[loss], height=210)
    price.line(X, expected, "resid", T("expected loss", "期望损失"))
    price.points(best, expected.min(), "est", T("best guess", "最优猜测"), size=10)
    price.points(guess, yours, "alt", T("your guess", "你的猜测"), size=12)
    return Frame(
        [belief, price],
        {
            "yours": Number(T("Your expected loss", "你的期望损失"), yours, ".2f", colour="alt"),
            "least": Number(T("Least possible", "最小期望损失"), expected.min(), ".2f"),
            "best": Number(T("Best guess", "最优猜测"), best, ".2f", unit="km", colour="est"),
        },
    )
