"""Fast path: `matching_step` in plain floats, for one state that is read by one sensor."""

import math
from collections.abc import Callable, Collection

import numpy as np

from estim.adaptive._pass import AdaptiveResult, Pass
from estim.adaptive.steps import NoiseMoments

# From the step's number, a moment's name, its value and its sample to its value at the next step.
Average = Callable[[int, str, float, float], float]


def scalar_run(record: Pass, names: Collection[str], average: Average) -> AdaptiveResult | None:
    """Filter with the definite samples; None if the plain steps must, or must name a fault."""
    if record.H.shape[1:] != (1, 1):
        return None
    columns = record.z, record.F, record.H, record.Bu, record.Q, record.R
    table = np.column_stack([column.ravel() for column in columns])
    x, P = record.x0.item(), record.P0.item()
    places = [(NoiseMoments._fields.index(name), name) for name in names]
    states, noises, learnt = [(x, P)], [], dict[int, float]()
    for k, (z, F, H, Bu, Q, R) in enumerate(table.tolist()):
        noise = sample = [learnt.get(i, given) for i, given in enumerate((0.0, Q, 0.0, R))]
        w_mean, Q, v_mean, R = noise
        x, P = F * x + Bu + w_mean, F * P * F + Q
        if not math.isnan(z):
            nu, S = z - v_mean - H * x, H * P * H + R
            if not 0 < S < math.inf:
                return None
            K, G_w, G_v, mismatch = P * H / S, Q * H / S, R / S, nu * nu - S
            sample = [
                w_mean + K * nu,
                Q + G_w * mismatch * G_w,
                v_mean + nu,
                R + G_v * mismatch * G_v,
            ]
            x, P = x + K * nu, G_v * P * G_v + K * R * K
        learnt = {i: average(k, name, noise[i], sample[i]) for i, name in places}
        states.append((x, P))
        noises.append(noise)
    means, variances = np.array(states).T[..., None]
    w_means, Qs, v_means, Rs = np.array(noises).T[..., None]
    used = NoiseMoments(w_means, Qs[..., None], v_means, Rs[..., None])
    return record.gather(means, variances[..., None], used)
