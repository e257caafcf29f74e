"""Has NumPy report a singular matrix in WebAssembly as it does elsewhere.

NumPy learns of such a failure from the processor's floating-point flags, which WebAssembly lacks,
and so returns NaN there. The library, and readers' code, count on the documented LinAlgError.
"""

from collections.abc import Callable
from functools import wraps
from typing import Any

import numpy as np

_FAILURES = {
    "solve": "Singular matrix",
    "inv": "Singular matrix",
    "cholesky": "Matrix is not positive definite",
}


def raise_when_singular() -> None:
    for name, message in _FAILURES.items():
        setattr(np.linalg, name, _raising(getattr(np.linalg, name), message))


def _raising(function: Callable[..., Any], message: str) -> Callable[..., Any]:
    @wraps(function)
    def checked(*arrays: Any, **options: Any) -> Any:
        result = function(*arrays, **options)
        if np.isnan(result).any() and all(
            np.isfinite(a).all() for a in (*arrays, *options.values())
        ):
            raise np.linalg.LinAlgError(message)
        return result

    return checked
