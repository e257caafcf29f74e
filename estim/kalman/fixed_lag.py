"""The plain step of the fixed-lag smoother: a queue of fixed-point smoothers."""

from collections.abc import Sequence

from estim._checks import Array, as_count
from estim._shapes import shapes
from estim.kalman.steps import fixed_point_step

Copy = tuple[Array, Array, Array]


@shapes(x="n", P="nn", innovation="m", S="mm", K="nm", F="nn", H="mn")
def fixed_lag_step(
    queue: Sequence[Copy],
    x: Array,
    P: Array,
    innovation: Array,
    S: Array,
    K: Array,
    F: Array,
    H: Array,
    lag: int,
) -> list[Copy]:
    """Sharpen the estimates of the last `lag` states, and add the present one to them.

    Each earlier state takes a `fixed_point_step`: x + L innovation, with L = Sigma F' H' S^-1.

    Parameters
    ----------
    queue : list of (x, P, Sigma)
        What the step before returned; empty at first.
    x, P : (n,), (n, n)
        The filter's estimate after its latest step.
    innovation, S, K, F, H
        Of that step, as for `fixed_point_step`.
    lag : int

    Returns
    -------
    queue
        Oldest first. Once it has lag + 1 entries, the first is the state `lag` steps ago.

    Examples
    --------
    >>> import numpy as np
    >>> one, zero = np.eye(1), np.zeros(1)
    >>> news = np.array([8.0]), 4 * one, one / 2, one, one
    >>> queue = fixed_lag_step([(zero, one, one)], np.array([4.0]), one, *news, lag=1)
    >>> [x for x, P, Sigma in queue]
    [array([2.]), array([4.])]
    """
    waiting = queue[-lag:] if as_count("lag", lag) else []
    sharper = [fixed_point_step(*copy, innovation, S, K, F, H) for copy in waiting]
    return [*sharper, (x.copy(), P.copy(), P.copy())]
