"""One step of each nonlinear recursion, as the book writes it, for one run.

These take a model whose Q and R are constant. NaN in z is a missing component, and `u` is this
step's input. A step sees only the P that it is given, so it cannot tell of digits that were lost
in earlier steps, as the filters over a whole record can.
"""

from collections.abc import Callable

import numpy as np

from estim._checks import Array, as_count
from estim._numerics.linalg import regress, symmetric
from estim._shapes import check_shapes
from estim.kalman.steps import kalman_update
from estim.nonlinear._function import Map
from estim.nonlinear._sharp import is_sharp, sharp_update
from estim.nonlinear.model import NonlinearModel, as_nonlinear, maps
from estim.nonlinear.transforms import TransformedGaussian, linearised_transform

Transform = Callable[[Map, Array, Array], TransformedGaussian]

_AXES = {"P": "nn", "P_next": "nn", "z": "m"}


def linearised_step(
    model: NonlinearModel,
    x: Array,
    P: Array,
    z: Array,
    before: Array,
    after: Array,
    *,
    u: Array | None = None,
) -> tuple[Array, Array]:
    """Take one step of `linearised_filter`, whose nominal path goes from `before` to `after`.

    Examples
    --------
    >>> square = NonlinearModel(f=lambda x: x, h=lambda x: x**2, Q=0, R=1e-6)
    >>> two = np.array([2.0])
    >>> linearised_step(square, np.ones(1), np.eye(1), 2 * two, two, two)[0].round(3)
    array([2.])
    """
    f, h, (x, P, z, before, after) = _checked(model, u, x=x, P=P, z=z, before=before, after=after)
    moved, F = f.linearise(before, P)
    dx = f.wrap(moved - after + F @ f.wrap(x - before))
    P = F @ P @ F.T + model.Q
    expected, H = h.linearise(after, P)
    nu = h.wrap(z - expected - H @ dx)
    x, P = kalman_update(after + dx, P, H @ (after + dx) + nu, H, model.R)
    return f.wrap(x), P


def extended_step(
    model: NonlinearModel, x: Array, P: Array, z: Array, *, u: Array | None = None
) -> tuple[Array, Array]:
    """Take one step of `extended_filter`: predict, then correct by z. Returns x and P.

    Examples
    --------
    >>> square = NonlinearModel(f=lambda x: x, h=lambda x: x**2, Q=0, R=1e-6)
    >>> extended_step(square, np.ones(1), np.eye(1), np.array([4.0]))[0].round(3)
    array([2.5])
    """
    f, h, (x, P, z) = _checked(model, u, x=x, P=P, z=z)
    x, F = f.linearise(x, P)  # the value and the Jacobian
    P = F @ P @ F.T + model.Q
    expected, H = h.linearise(x, P)
    nu = h.wrap(z - expected)
    x, P = kalman_update(x, P, H @ x + nu, H, model.R)  # whose innovation is nu
    return f.wrap(x), P


def iterated_update(
    model: NonlinearModel,
    x: Array,
    P: Array,
    z: Array,
    *,
    iterations: int = 5,
    u: Array | None = None,
) -> tuple[Array, Array]:
    """Correct the prediction (x, P) by z, as `iterated_filter` does. Returns x and P.

    Examples
    --------
    >>> square = NonlinearModel(f=lambda x: x, h=lambda x: x**2, Q=0, R=1e-6)
    >>> iterated_update(square, np.ones(1), np.eye(1), np.array([4.0]))[0].round(3)
    array([2.])
    """
    f, h, (x, P, z) = _checked(model, u, x=x, P=P, z=z)
    x_new = x
    for _ in range(as_count("iterations", iterations, 1)):
        expected, H = h.linearise(x_new, P)
        nu = h.wrap(z - expected) + H @ (x_new - x)
        x_new, P_new = kalman_update(x, P, H @ x + nu, H, model.R)
    return f.wrap(x_new), P_new


def moment_step(
    model: NonlinearModel,
    x: Array,
    P: Array,
    z: Array,
    transform: Transform,
    *,
    u: Array | None = None,
) -> tuple[Array, Array]:
    """Take one step of the filter that passes f and h by `transform`. Returns x and P.

    With `linearised_transform`, `second_order_transform` or `unscented_transform` it is a step
    of the extended, second-order or unscented filter.

    Examples
    --------
    >>> from estim import unscented_transform
    >>> square = NonlinearModel(f=lambda x: x, h=lambda x: x**2, Q=0, R=2)
    >>> moment_step(square, np.ones(1), np.eye(1), np.array([4.0]), unscented_transform)[0]
    array([1.5])
    """
    f, h, (x, P, z) = _checked(model, u, x=x, P=P, z=z)
    moved = transform(f, x, P)
    x, P = moved.mean, moved.cov + model.Q
    expected = transform(h, x, P)
    if is_sharp(expected.cov, model.R):  # S may be singular, and P - K S K' mere round-off
        return sharp_update(h, x, P, z, expected, model.R)
    seen = ~np.isnan(z)
    nu = h.wrap(z - expected.mean)[seen]
    S = (expected.cov + model.R)[seen][:, seen]
    K = np.linalg.solve(S, expected.cross.T[seen]).T
    return f.wrap(x + K @ nu), symmetric(P - K @ S @ K.T)


def nonlinear_smooth_step(
    model: NonlinearModel,
    x: Array,
    P: Array,
    x_next: Array,
    P_next: Array,
    transform: Transform = linearised_transform,
    *,
    u: Array | None = None,
) -> tuple[Array, Array]:
    """Smooth the filtered (x, P), given the smoothed (x_next, P_next) one step later.

    By default this is the extended smoother. `u` is the input that leads into the later step.

    Examples
    --------
    >>> square = NonlinearModel(f=lambda x: x**2, h=lambda x: x, Q=4, R=1)
    >>> one = np.eye(1)
    >>> nonlinear_smooth_step(square, np.ones(1), one, np.array([3.0]), one)[0].round(6)
    array([1.5])
    """
    f, _, (x, P, x_next, P_next) = _checked(model, u, x=x, P=P, x_next=x_next, P_next=P_next)
    moved = transform(f, x, P)
    P_pred = moved.cov + model.Q
    C = regress(moved.cross, P_pred)  # cross P_pred^-1
    x = f.wrap(x + C @ f.wrap(x_next - moved.mean))
    return x, P + C @ (P_next - P_pred) @ C.T


def _checked(
    model: NonlinearModel, u: Array | None, **arrays: Array
) -> tuple[Map, Map, list[Array]]:
    """Return f and h at one step's input, and then its arrays, converted and checked."""
    if as_nonlinear(model).n_steps is not None:
        raise ValueError("model must have one Q and one R for a single step, but they change")
    given = {name: (value, _AXES.get(name, "n")) for name, value in arrays.items()}
    _, _, *checked = check_shapes(Q=(model.Q, "nn"), R=(model.R, "mm"), **given)
    if u is not None:
        (u,) = check_shapes(u=(u, "p"))
    return *maps(model, u), checked
