"""The poles that the subspace method finds in five records of the beam."""

import numpy as np
from numpy.random import Generator

import estim
from estim_demos.kit import Axis, Frame, Number, Plot, Slider, T, demo
from estim_demos.multivariable_and_closed_loop._beam import BEAM, LAGS, TRUE, percent_off

RUNS, N = 5, 400
ARC = np.exp(1j * np.linspace(0, np.pi, 61))


@demo(
    T("Poles from raw data", "由原始数据求极点"),
    order=Slider(T("States n", "状态数 n"), 2, 6, value=4),
    horizon=Slider(T("Horizon s", "窗长 s"), 4, 14, value=8),
    noise=Slider(T("Sensor noise (mm)", "传感器噪声 (mm)"), 0.1, 2, value=0.5, step=0.1),
)
def frame(order: int, horizon: int, noise: float, rng: Generator) -> Frame:
    records = rng.standard_normal((RUNS, 2, N, 2))
    fits = [
        estim.fit_subspace(u, BEAM.simulate(u) + noise * v, order, horizon, check=False)
        for u, v in records
    ]
    values = np.array([fit.singular_values[:8] for fit in fits])
    poles = np.concatenate([fit.plant.poles for fit in fits])
    poles = poles[poles.imag >= 0]

    ladder = Plot(
        Axis(T("index", "序号"), (0.5, 8.5)),
        Axis(T("singular value", "奇异值"), (0.005, 5), log=True),
        height=170,
    )
    index = np.arange(1, 9)
    ladder.points(index[:order], values[:, :order], "est", T("kept", "保留"), alpha=0.5)
    ladder.points(index[order:], values[:, order:], "resid", T("dropped", "舍弃"), alpha=0.5)
    plane = Plot(
        Axis(T("real part", "实部"), (-1.1, 1.1)),
        Axis(T("imaginary part", "虚部"), (-0.1, 1.1)),
        height=230,
        equal=True,
    )
    plane.line(ARC.real, ARC.imag, "muted", width=1)
    true = BEAM.poles[BEAM.poles.imag > 0]
    plane.points(true.real, true.imag, "truth", TRUE, size=26, hollow=True)
    plane.points(poles.real, poles.imag, "est", T("estimated poles", "极点的估计"), size=5)

    error = np.mean([percent_off(fit.plant.markov_parameters(len(LAGS))) for fit in fits])
    spread = np.sqrt(np.mean([np.diag(fit.S) for fit in fits]))
    return Frame(
        [ladder, plane],
        {
            "error": Number(
                T("Error of response", "响应误差"), error, ".1f", unit="%", colour="est"
            ),
            "spread": Number(T("Size of innovation", "新息标准差"), spread, ".2f", unit="mm"),
        },
    )
