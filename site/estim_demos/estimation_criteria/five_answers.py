"""One prior, one reading, and five estimates that are each the best by some criterion."""

import estim
from estim_demos.estimation_criteria._van import (
    NOISE,
    POSITION,
    PRIORS,
    ROAD,
    SHAPE,
    bell,
    best_line,
)
from estim_demos.kit import Axis, Colour, Frame, Number, Plot, Slider, T, demo

SHOWN = slice(800, 1801, 4)


@demo(
    T("Where is the van?", "货车在哪里？"),
    prior=SHAPE,
    z=Slider(T("Position fix z (km)", "定位读数 z (km)"), 1.0, 9.0, value=5.0, step=0.1),
    sigma=NOISE,
)
def frame(prior: str, z: float, sigma: float) -> Frame:
    likelihood = bell(ROAD, z, sigma)
    found = estim.grid_posterior(ROAD, PRIORS[prior], likelihood)
    answers: dict[str, tuple[T, float, Colour]] = {
        "mean": (T("Mean", "条件均值"), float(found.mean), "est"),
        "median": (T("Median", "中位数"), float(found.median), "est"),
        "map": (T("Peak (MAP)", "极大验后"), float(found.map), "est"),
        "linear": (T("Best linear", "线性最小方差"), best_line(sigma).estimate([z])[0], "alt"),
        "ml": (T("Max. likelihood", "极大似然"), float(found.ml), "meas"),
    }

    x, top = ROAD[SHOWN], max(0.5, 1.05 * found.density.max())
    curves = Plot(
        Axis(POSITION, (0, 10)),
        Axis(T("density (1/km)", "密度 (1/km)"), (0, top)),
        height=210,
    )
    curves.line(x, PRIORS[prior][SHOWN], "pred", T("prior", "验前密度"), dash="dashed")
    curves.line(x, likelihood[SHOWN], "meas", T("likelihood", "似然函数"), dash="dotted")
    curves.band(x, 0, found.density[SHOWN], "est")
    curves.line(x, found.density[SHOWN], "est", T("posterior", "验后密度"))

    rows = Plot(
        Axis(POSITION, (0, 10)), Axis(T("estimate", "估计"), (-4.7, 0.7), ticks={}), height=170
    )
    for row, (label, value, colour) in enumerate(answers.values()):
        rows.points(value, -row, colour, size=10)
        if value < 6.5:
            rows.text(value, -row, [label], colour, align="left", offset=(10, 0))
        else:
            rows.text(value, -row, [label], colour, align="right", offset=(-10, 0))
    return Frame(
        [curves, rows],
        {
            key: Number(label, value, ".2f", unit="km", colour=colour)
            for key, (label, value, colour) in answers.items()
        },
    )
