"""Starts for the search, made by least squares alone."""

import numpy as np
from numpy.typing import ArrayLike

from estim._checks import Array, as_array
from estim._numerics.stability import is_stable, stabilised
from estim.identification._record import blank_plant, lagged, regress, regressors
from estim.identification.model import Plant, monic, prediction_errors, with_theta
from estim.response.filters import transfer

_PREFILTERINGS = 5
# Prefiltering goes on while each round takes the cost below this share of the last.
_GAIN = 0.9


def given_start(plant: Plant, initial: ArrayLike) -> Plant:
    """Return the caller's own start, if its predictor is stable."""
    plant = with_theta(plant, as_array("initial", initial, plant.theta.shape))
    if not (is_stable(plant.c) and is_stable(plant.f)):
        raise ValueError(
            "initial must put the roots of C and F inside the unit circle, "
            f"got c = {plant.c} and f = {plant.f}"
        )
    return plant


def armax_start(plant: Plant, u: Array, y: Array) -> Plant:
    """Let the residuals of a long ARX model stand in for the noise, and regress on them."""
    na, nb, nc = len(plant.a), len(plant.b), len(plant.c)
    long = _long_arx(plant, u, y)
    e = np.concatenate([np.zeros(long.start), prediction_errors(long, u, y)])
    Phi = np.hstack([regressors(plant, u, y), lagged(e, 1, nc)])
    a, b, c = np.split(regress(Phi[long.start :], y[long.start :]), [na, na + nb])
    return Plant(a=a, b=b, c=stabilised(c), delay=plant.delay)


def output_error_start(plant: Plant, u: Array, y: Array) -> Plant:
    """Fit ARX models to data filtered by the last 1/F (Steiglitz and McBride); keep the best.

    The first filter is none, and in a second round comes from the simulated output of a long ARX
    model, which is nearly free of noise.
    """
    nf, known = len(plant.f), ~np.isnan(y)
    y = np.interp(np.arange(len(y)), np.flatnonzero(known), y[known])
    shape = blank_plant(na=nf, nb=len(plant.b), delay=plant.delay)
    long = _long_arx(plant, u, y)
    best, least = plant, np.inf
    for first in (y, transfer(long.numerator, monic(stabilised(long.a)), u)):
        signals, last = np.column_stack([u, first]), np.inf
        for _ in range(_PREFILTERINGS):
            f, b = np.split(_arx_theta(shape, signals[:, 0], signals[:, 1]), [nf])
            trial = Plant(b=b, f=stabilised(f), delay=plant.delay)
            signals = transfer(1, monic(trial.f), np.column_stack([u, y]))
            cost = np.sum((y - np.convolve(trial.numerator, signals[:, 0])[: len(y)]) ** 2)
            if cost < least:
                best, least = trial, cost
            if cost > _GAIN * last:
                break
            last = cost
    return best


def box_jenkins_start(plant: Plant, u: Array, y: Array) -> Plant:
    """Fit the plant as if the noise were white, and an ARMA model to what that leaves."""
    nc, nd = len(plant.c), len(plant.d)
    first = output_error_start(plant, u, y)
    # The plant is fitted again, to signals that a model of the leftover has whitened.
    silence = np.zeros(len(y))
    whitener = _long_arx(blank_plant(na=nc + nd, nb=1, delay=0), silence, y - first.simulate(u))
    second = output_error_start(plant, *transfer(monic(whitener.a), 1, np.column_stack([u, y])).T)
    starts = []
    for part in (first, second):
        noise = armax_start(blank_plant(na=nd, nb=1, nc=nc, delay=0), silence, y - part.simulate(u))
        starts.append(Plant(b=part.b, c=noise.c, d=noise.a, f=part.f, delay=plant.delay))
    return min(starts, key=lambda start: np.sum(prediction_errors(start, u, y) ** 2))


def _long_arx(plant: Plant, u: Array, y: Array) -> Plant:
    order = max(1, min(len(plant.theta) + 8, (len(y) - plant.delay) // 8))
    na, nb = max(order, len(plant.a)), max(order, len(plant.b))
    shape = blank_plant(na=na, nb=nb, delay=plant.delay)
    return with_theta(shape, _arx_theta(shape, u, y))


def _arx_theta(shape: Plant, u: Array, y: Array) -> Array:
    return regress(regressors(shape, u, y)[shape.start :], y[shape.start :])
