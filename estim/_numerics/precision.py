"""How the library says that round-off has spoilt a result."""

import sys
import warnings


class PrecisionWarning(UserWarning):
    """Round-off has taken the digits of a result; the message says where, and what to do.

    Examples
    --------
    Make it an error, in a program that must not go on with such a result:

    >>> import warnings
    >>> with warnings.catch_warnings():
    ...     warnings.simplefilter("error", PrecisionWarning)
    """


def warn(message: str, category: type[Warning] = PrecisionWarning) -> None:
    """Warn on behalf of the innermost caller outside the library."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("estim."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)
