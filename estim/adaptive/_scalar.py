"""Fast path: `matching_step` in plain floats, for one state that is read by one sensor."""

import math
from collections.abc import Callable, Collection

import numpy as np

from estim.adaptive._pass import AdaptiveResult, Pass
from estim.adaptive.steps import NoiseMoments

# From the step's number, a moment's name, its value and its sample to its value at the next step.
Average = Callable[[int, str, float, float], float]


def scalar_run(record: Pass, names: Collection[str], average: Average) -> AdaptiveResult | None:
    """Filter with the definite samples; None if the general steps must, or must name a fault."""
    if record.H.shape[1:] != (1, 1):
        return None
    columns = record.z, record.F, record.H, record.Bu, record.Q, record.R
    table = np.column_stack([column.ravel() for column in columns])
    x, P = record.x0.item(), record.P0.item()
    places = [(NoiseMoments._fields.index(name), name) for name in names]
    states, noises, learnt = [], [], dict[int, float]()
    for k, (z, F, H, Bu, Q, R) in enumerate(table.tolist()):
        noise = sample = [learnt.get(i, given) for i, given in enumerate((0.0, Q, 0.0, R))]
        w_mean, Q, v_mean, R = noise
        x, carried = F * x + Bu + w_mean, F * P * F
        P = carried + Q
        S = H * P * H + R
        if not math.isnan(z):
            if not 0 < S < math.inf:
                return None
            nu, K, G_w, G_v = z - v_mean - H * x, P * H / S, Q * H / S, R / S
            w, v = G_w * nu, G_v * nu
            sample = [
                w_mean + K * nu,
                w * w + Q * ((H * carried * H + R) / S),
                v_mean + nu,
                v * v + G_v * H * P * H,
            ]
            x, P = x + K * nu, G_v * P * G_v + K * R * K
        learnt = {i: average(k, name, noise[i], sample[i]) for i, name in places}
        states.append((x, P, S))
        noises.append(noise)
    means, Ps, Ss = np.array(states).T[..., None]
    w_means, Qs, v_means, Rs = np.array(noises).T[..., None]
    used = NoiseMoments(w_means, Qs[..., None], v_means, Rs[..., None])
    return record.gather(means, Ps[..., None], Ss[..., None], used)
