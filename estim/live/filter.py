"""The filter that keeps its state from one call to the next."""

from math import isfinite
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from estim._arguments import as_mean, as_start_covariance
from estim._checks import Array, as_floats
from estim._numerics.precision import warn
from estim._numerics.sequential import FORMS, Uncertainty, fresh
from estim._numerics.small import mirrored
from estim.kalman.model import StateSpace
from estim.live._constant import linear_steps
from estim.live._given import inputs
from estim.live._linear import LinearSteps
from estim.live._nonlinear import NonlinearSteps
from estim.nonlinear.model import NonlinearModel

_CURES = {
    "joseph": 'filter from the start with form="sqrt"',
    "sqrt": "start from a smaller P0, near the true spread of x0",
}


class LiveFilter:
    """A Kalman filter for measurements that arrive one at a time.

    Call `predict` to move one step ahead and `update` to take in a measurement, in any order and
    as often as need be. One of each for every row of a record gives the results of
    `kalman_filter`, `extended_filter` or `unscented_filter`.

    This is the library's one object with a state. A call that fails leaves it as it was, and an
    array that it has handed out is read-only and never changes. ``copy.copy`` gives a filter that
    goes its own way, as for a forecast; ``pickle`` saves it, if the model's functions allow.

    Parameters
    ----------
    model : StateSpace or NonlinearModel
        If it changes with time, the first `predict` leads into its step 0, and so on.
    x0 : (n,)
        Mean of the state before the first call.
    P0 : (n, n) or float
        Its covariance, which is finite; a number c means c I.
    form : {"joseph", "sqrt"}
        Whether P or its square root is carried. The root is slower, and keeps twice the digits.
        A `PrecisionWarning` names the step at which they are lost.
    method : {"extended", "unscented"}
        The filter for a nonlinear model. For a linear one, both are Kalman's.
    kappa, alpha, beta : float
        As for `unscented_filter`.

    Attributes
    ----------
    x, P : (n,), (n, n)
        Mean and covariance of the state after the latest call.
    innovation, S : (m,), (m, m)
        From the latest `update`, and NaN before the first. The innovation is NaN where z is
        missing; S covers those components too.
    loglik : float
        The log-likelihood of all measurements so far.

    Examples
    --------
    >>> live = LiveFilter(StateSpace(F=1, H=1, Q=1, R=2), x0=0, P0=1)
    >>> live.predict()
    >>> live.update(4.0)
    >>> live.x, live.P, live.innovation, live.S
    (array([2.]), array([[1.]]), array([4.]), array([[4.]]))

    A longer step, then another sensor with two components, of which one is missing:

    >>> live.predict(Q=3)
    >>> live.update([7.0, None], H=[[1], [2]], R=np.eye(2))
    >>> live.x.round(6), live.P.round(6)
    (array([6.]), array([[0.8]]))
    """

    def __init__(
        self,
        model: StateSpace | NonlinearModel,
        x0: ArrayLike,
        P0: ArrayLike,
        *,
        form: str = "joseph",
        method: str = "extended",
        kappa: float | None = None,
        alpha: float = 1.0,
        beta: float = 0.0,
    ) -> None:
        if not isinstance(model, StateSpace | NonlinearModel):
            got = type(model).__name__
            raise ValueError(f"model must be a StateSpace or a NonlinearModel, got {got}")
        if form not in tuple(FORMS):
            raise ValueError(f"form must be one of {', '.join(FORMS)}, got {form!r}")
        if method not in ("extended", "unscented"):
            raise ValueError(f"method must be one of extended, unscented, got {method!r}")
        if method == "extended" and (kappa, alpha, beta) != (None, 1, 0):
            raise ValueError('kappa, alpha and beta need method="unscented"')
        if P0 is None or np.isposinf(as_floats("P0", P0)).any():
            raise ValueError(
                "P0 must be finite. To start without knowledge, run kalman_filter on the first "
                "measurements, and start from its x[-1] and P[-1]"
            )
        n, m = model.n_states, model.n_measurements
        self._x, P0 = as_mean(x0, n, None)[0], as_start_covariance(P0, n)
        self._form, self._uncertainty = form, fresh(FORMS[form], P0)
        self._innovation, self._S = np.full(m, np.nan), np.full((m, m), np.nan)
        self._loglik, self._step, self._quiet_until = 0.0, -1, -2
        self._u: Array | None = None
        self._takes_no_input = isinstance(model, StateSpace) and not model.n_inputs
        self._steps: LinearSteps | NonlinearSteps
        if isinstance(model, StateSpace):
            self._steps = linear_steps(model, form)
        else:
            sigma = {"kappa": kappa, "alpha": alpha, "beta": beta}
            self._steps = NonlinearSteps(model, form, sigma if method == "unscented" else {})

    @property
    def x(self) -> Array:
        """The estimate."""
        return _handed_out(self._x)

    @property
    def P(self) -> Array:
        """The covariance of its error."""
        return _handed_out(FORMS[self._form].unpack(self._uncertainty.carried))

    @property
    def innovation(self) -> Array:
        """The latest measurement less its prediction."""
        return _handed_out(self._innovation)

    @property
    def S(self) -> Array:
        """The covariance of the innovation."""
        return _handed_out(mirrored(self._S))

    @property
    def loglik(self) -> float:
        """The log-likelihood of all measurements so far."""
        return self._loglik

    def predict(self, u: ArrayLike | None = None, **own: Any) -> None:
        """Move one step ahead: x = F x + B u, P = F P F' + Q.

        Parameters
        ----------
        u : (p,), optional
            The input that leads into this step. The updates that follow use it too.
        **own
            What replaces the model's for this call alone: `F`, `Q` and `B`, or for a nonlinear
            model `f`, `f_jacobian` and `Q`. None keeps the model's.
        """
        k, u = self._step + 1, None if u is None else inputs(u)
        x, after = self._steps.predict(self._x, self._uncertainty, k, u, own and _given(own))
        if after.lost or not isfinite(sum(x.tolist())):
            self._report(x, after, k)
        self._x, self._uncertainty, self._step, self._u = x, after, k, u

    def update(self, z: ArrayLike | None, u: ArrayLike | None = None, **own: Any) -> None:
        """Take in one measurement: x = x + K (z - H x - D u).

        Parameters
        ----------
        z : (m,)
            NaN marks a missing component, and None a missing measurement. A component without
            variance in S must agree with its prediction, and adds nothing to `loglik`.
        u : (p,), optional
            The input, for D or h; by default that of the latest `predict`.
        **own
            What replaces the model's for this call alone: `H`, `R` and `D`, or for a nonlinear
            model `h`, `h_jacobian`, `R` and `measurement_angles`. None keeps the model's. A
            sensor with another number of components needs its own R, and has no D unless given
            one. A new `h` has neither the Jacobian nor the angles of the model's.
        """
        if u is not None and self._takes_no_input and own.get("D") is None:
            raise ValueError("u was given, but the model has no input matrix B or D")
        k, u = self._step, self._u if u is None else inputs(u)
        x, after, innovation, S, loglik = self._steps.update(
            self._x, self._uncertainty, k, z, u, own and _given(own)
        )
        if after.lost or not isfinite(loglik):
            self._report(x, after, k)
        self._x, self._uncertainty, self._innovation, self._S = x, after, innovation, S
        self._loglik += loglik

    def _report(self, x: Array, after: Uncertainty, k: int) -> None:
        """Refuse an overflow, and warn once for steps with lost digits that lie close together."""
        when = f"at step {k}" if k >= 0 else "before the first prediction"
        if not np.isfinite(x).all():
            raise ValueError(f"x has overflowed {when}")
        if after.lost:
            if k > self._quiet_until:
                warn(f"round-off has taken the digits of P {when}: {_CURES[self._form]}")
            self._quiet_until = k + 10


def _given(own: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in own.items() if value is not None}


def _handed_out(array: Array) -> Array:
    array.setflags(write=False)
    return array
