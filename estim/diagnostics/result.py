"""What the filters of this package return."""

from dataclasses import dataclass, fields

from estim._checks import Array
from estim._frozen import ReadOnly


@dataclass(frozen=True, eq=False)
class FilterRun(ReadOnly):
    """A filter's estimates over a record. The arrays are read-only, and as in `KalmanResult`.

    Attributes
    ----------
    x, P : (N, n), (N, n, n)
        The estimate after each measurement, and the covariance that the filter claims for it.
    x_pred, P_pred : (N, n), (N, n, n)
        The same before the measurement.
    innovation, S : (N, m), (N, m, m)

    Examples
    --------
    >>> from estim import StateSpace, fading_filter
    >>> fading_filter(StateSpace(F=1, H=1, Q=0, R=1), [2, 5], forgetting=0.5).innovation
    array([[nan],
           [ 3.]])
    """

    x: Array
    P: Array
    x_pred: Array
    P_pred: Array
    innovation: Array
    S: Array

    def __post_init__(self) -> None:
        for field in fields(self):
            getattr(self, field.name).flags.writeable = False


FIELDS = tuple(field.name for field in fields(FilterRun))
