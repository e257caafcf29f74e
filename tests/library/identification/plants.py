"""Plants to identify, and their equations written out sample by sample."""

import numpy as np

from estim import Plant

A, B = [-1.5, 0.7], [1.0, 0.5]
ARX = Plant(a=A, b=B)
ARMAX = Plant(a=A, b=B, c=[0.6, 0.2])
ARARX = Plant(a=A, b=B, d=[0.6])
SENSOR = Plant(b=B, f=A)
BOX_JENKINS = Plant(b=B, c=[0.5], d=[-0.8], f=A)


def record(plant, count, seed=0, noise=1.0):
    u, e = np.random.default_rng(seed).standard_normal((2, count))
    return u, plant.simulate(u, noise * e)


def errors_by_hand(u, y, a=(), b=(), c=(), d=(), f=(), delay=1):
    def past(weights, signal, t, first=1):
        return sum(k * signal[t - i] for i, k in enumerate(weights, first) if i <= t)

    start = max(len(a), delay + len(b) - 1) + len(d)
    w, v, eps = np.zeros((3, len(y)))
    for t in range(len(y)):
        w[t] = past(b, u, t, delay) - past(f, w, t)
        v[t] = y[t] + past(a, y, t) - w[t]
        if t >= start:
            eps[t] = v[t] + past(d, v, t) - past(c, eps, t)
    return eps[start:]
