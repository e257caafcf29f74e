"""The likelihood of two noise levels, with their common size taken out."""

import math
from dataclasses import replace
from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from estim._arguments import as_prior
from estim._checks import EPS, Array, as_array
from estim.adaptive._search import climb
from estim.kalman import StateSpace
from estim.kalman.careful import careful_filter
from estim.kalman.inputs import as_drive, as_measurements

# Below this mean square, the normalised innovations drown in the round-off of the log-determinant.
_FAINT = 1e-3


def scaled(model: StateSpace, Q_scale: float, R_scale: float) -> StateSpace:
    """Return the model with its two covariances multiplied."""
    return replace(model, Q=Q_scale * model.Q, R=R_scale * model.R)


class Profile:
    """The best pair of scales on each ray ``Q_scale / R_scale = constant``.

    Rays are numbered by the log of that ratio, in units that make Q and R about equally visible
    in z, so the scales that the model came with do not matter. The rays -inf and inf are Q = 0
    and R = 0.
    """

    def __init__(
        self,
        model: StateSpace,
        z: ArrayLike,
        x0: ArrayLike | None,
        P0: ArrayLike | None,
        u: ArrayLike | None,
    ) -> None:
        z, many = as_measurements(model, z)
        runs = len(z) if many else None
        as_drive(model, u, z.shape[1], runs)
        self._diffuse = as_prior(x0, P0, model.n_states, runs)[2].all()
        if np.isnan(z).all():
            raise ValueError("z must hold at least one measurement, but all are missing")
        if np.nanmax(np.abs(z)) > 1e150:
            raise ValueError(
                "z must stay below 1e150, so that its square exists; make a wild value NaN"
            )
        if not (model.Q.any() or model.R.any()):
            raise ValueError("model must have a Q or an R to scale, but both are zero")
        self.model, self._z, self._start, self._u = model, z, (x0, P0), u
        self.Q_unit, self.R_unit = _visible_process_noise(model), _typical(_trace(model.R))
        # Each run has a twin of zeros, whose log-likelihood is the log-determinant alone.
        self._twins, self._twin_u = np.concatenate([z, 0 * z]), None
        if u is not None:
            u = as_array("u", u)
            u = u if u.ndim == 3 else np.tile(u.reshape(1, z.shape[1], -1), (len(z), 1, 1))
            self._twin_u = np.concatenate([u, 0 * u])
        self._resolution = max((16 * EPS * float(np.nanmax(np.abs(z)))) ** 2, 1e-280)
        self._size = float(np.nanvar(z)) + self._resolution
        self._parts, self.best = cache(self._filter), cache(self._best)
        self.count = round(
            (self._parts(0.0, self._size)[0] - self._parts(0.0, 4 * self._size)[0]) / math.log(2)
        )
        if self._diffuse and self.count < 1:
            raise ValueError(
                "z must hold more measurements than it takes to fix the unknown start, "
                f"got {np.count_nonzero(~np.isnan(z))}"
            )
        if self.count:
            self._size = self._closed_form(0.0)[1]
            if self._size <= self._resolution:
                raise ValueError("z must show some noise, but the model fits it exactly")

    def scales(self, ray: float, size: float) -> tuple[float, float]:
        """Return the factors of Q and R at a given size along a ray."""
        Q_share, R_share = math.exp(min(ray, 0.0)), math.exp(min(-ray, 0.0))
        return size * Q_share / self.Q_unit, size * R_share / self.R_unit

    def _best(self, ray: float) -> tuple[float, float, bool]:
        """Return the highest log-likelihood on a ray, the size there, and whether it is a top."""
        try:
            value, size = self._closed_form(ray) if self.count else (0.0, self._size)
            if self._diffuse:
                return value, size, size > self._resolution
            height = cache(lambda shift: self._loglik(ray, size * math.exp(shift)))
            shift = climb(height, 0.0, 1 / math.sqrt(self.count + 1), 60.0, 1e-5)
        except ValueError:
            # The arguments have been checked, so this ray leaves some innovation no variance.
            return -math.inf, self._size, False
        return height(shift or 0.0), size * math.exp(shift or 0.0), shift is not None

    def _closed_form(self, ray: float) -> tuple[float, float]:
        """Return the top of a ray after a diffuse start, where the mean square is 1."""
        size = self._size
        while True:
            constant, squares = self._parts(ray, size)
            mean = max(squares / self.count, 1e-9)
            if mean > _FAINT or size * mean <= self._resolution:
                break
            size *= mean
        return constant - self.count * (1 + math.log(mean)) / 2, size * mean

    def _filter(self, ray: float, size: float) -> tuple[float, float]:
        """Return the part of the diffuse log-likelihood that is free of z, and the squares."""
        model = scaled(self.model, *self.scales(ray, size))
        loglik = np.reshape(careful_filter(model, self._twins, u=self._twin_u)[0].loglik, (2, -1))
        return float(loglik[1].sum()), 2 * float((loglik[1] - loglik[0]).sum())

    def _loglik(self, ray: float, size: float) -> float:
        model = scaled(self.model, *self.scales(ray, size))
        return float(np.sum(careful_filter(model, self._z, *self._start, self._u)[0].loglik))


def _visible_process_noise(model: StateSpace) -> float:
    """Return the variance that n steps of process noise typically add to a measurement."""
    P = model.Q
    for _ in range(model.n_states - 1):
        P = model.F @ P @ model.F.mT + model.Q
    return _typical(_trace(model.H @ P @ model.H.mT), otherwise=_typical(_trace(model.Q)))


def _trace(M: Array) -> Array:
    return np.atleast_1d(np.trace(M, axis1=-2, axis2=-1))


def _typical(values: Array, otherwise: float = 1.0) -> float:
    positive = values[values > 0]
    return float(np.median(positive)) if positive.size else otherwise
