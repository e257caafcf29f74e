"""Keeping one sample in ten folds a fast hum down among the signal, unless it is filtered first."""

import numpy as np

import estim
from estim_demos.kit import Axis, Frame, Number, Plot, Slider, T, Toggle, demo

RATE, FACTOR, LEAD, SECONDS = 500, 10, 16, 1
FAST = np.arange(-LEAD * FACTOR, (SECONDS * RATE) + LEAD * FACTOR) / RATE


@demo(
    T("A hum in disguise", "伪装起来的干扰"),
    hum=Slider(T("Frequency of the hum (Hz)", "干扰频率 (Hz)"), 30, 70, value=47, play=True),
    filtered=Toggle(T("Filter before thinning", "先滤波再抽取")),
)
def frame(hum: int, filtered: bool) -> Frame:
    clean = np.sin(2 * np.pi * 1.5 * FAST)
    y = clean + 0.5 * np.cos(2 * np.pi * hum * FAST)
    # The filter delays by eight of the slow samples.
    kept = estim.downsample(y, FACTOR)[8:] if filtered else y[::FACTOR]
    shown = slice(LEAD, LEAD + SECONDS * RATE // FACTOR + 1)
    t, kept, truth = FAST[::FACTOR][shown], kept[shown], clean[::FACTOR][shown]

    plot = Plot(
        Axis(T("time (s)", "时间 (s)"), (0, SECONDS)),
        Axis(T("output (V)", "输出 (V)"), (-1.7, 1.7)),
        height=300,
    )
    plot.line(FAST, y, "muted", T("at 500 Hz", "500 Hz 采样"), width=1, alpha=0.5)
    plot.line(FAST, clean, "truth", T("plant alone", "对象的响应"))
    plot.line(t, kept, "meas", width=1.5)
    plot.points(t, kept, "meas", T("kept, at 50 Hz", "抽取到 50 Hz"), size=6)
    error = np.sqrt(np.mean((kept - truth) ** 2))
    return Frame(
        [plot],
        {
            "alias": Number(
                T("The hum folds to", "干扰混叠到"), abs(hum - RATE / FACTOR), ".0f", unit="Hz"
            ),
            "error": Number(T("RMS error", "均方根误差"), error, ".3f", unit="V", colour="resid"),
        },
    )
