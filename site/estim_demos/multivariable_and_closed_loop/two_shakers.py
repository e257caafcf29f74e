"""Two inputs that move together, fitted one at a time and both at once."""

import numpy as np
from numpy.random import Generator

import estim
from estim_demos.kit import Axis, Frame, Number, Plot, Slider, T, demo
from estim_demos.multivariable_and_closed_loop._beam import BEAM, LAG, LAGS, RESPONSE, TRUE

N = 600


@demo(
    T("Two shakers, one beam", "两台激振器，一根梁"),
    rho=Slider(T("Correlation of the forces", "两个力的相关系数"), 0, 1, value=0.8, step=0.01),
)
def frame(rho: float, rng: Generator) -> Frame:
    first, other, noise = rng.standard_normal((3, N))
    u = np.column_stack([first, rho * first + np.sqrt(1 - rho**2) * other])
    y = BEAM.simulate(u)[:, 1] + 0.3 * noise
    truth = RESPONSE[:, 1]
    alone = np.column_stack([estim.fit_vector_arx(x, y, 0, len(LAGS)).b.ravel() for x in u.T])
    joint = estim.fit_vector_arx(u, y, 0, len(LAGS)) if rho < 1 else None

    plots = []
    for j in range(2):
        title = T(f"Shaker {j + 1} to sensor 2", f"激振器 {j + 1} 到传感器 2")
        plot = Plot(LAG, Axis("g (mm/N)", (-0.55, 1.05)), title=title, height=200)
        plot.line(LAGS, truth[:, j], "truth", "" if j else TRUE)
        plot.line(LAGS, alone[:, j], "alt", dash="dotted", width=1.5)
        plot.points(LAGS, alone[:, j], "alt", "" if j else T("one at a time", "逐个拟合"))
        if joint:
            g, reach = joint.b[:, 0, j], 2 * joint.b_std[:, 0, j]
            plot.band(LAGS, g - reach, g + reach, "est")
            plot.points(LAGS, g, "est", "" if j else T("together, ± 2σ", "联合拟合，± 2σ"), size=6)
        plots.append(plot)

    size = np.linalg.norm(truth) / 100
    one = np.linalg.norm(alone - truth) / size
    both = np.linalg.norm(joint.b[:, 0] - truth) / size if joint else T("no answer", "无解")
    same = T(
        "The forces are the same signal. Only the sum of the two responses can be found.",
        "两个力是同一个信号，只能求出两条响应之和。",
    )
    return Frame(
        plots,
        {
            "alone": Number(
                T("One at a time: error (%)", "逐个拟合误差 (%)"), one, ".0f", colour="alt"
            ),
            "joint": Number(
                T("Together: error (%)", "联合拟合误差 (%)"), both, ".0f", colour="est"
            ),
        },
        "" if joint else same,
    )
