"""Computes the numbers that a chapter quotes in its prose."""

import traceback
from collections.abc import Sequence
from typing import Any

import numpy as np

_FILE = "values.py"


def compute(source: str, fields: Sequence[str]) -> dict[str, Any]:
    """Run a chapter's ``values.py``, then format each field, written ``expression:format``.

    Returns `texts` and `errors` by field, or, when the file itself fails, `error` and `line`.
    """
    namespace: dict[str, Any] = {"__name__": "values"}
    try:
        exec(compile(source, _FILE, "exec"), namespace)
    except Exception as error:
        lines = [f.lineno for f in traceback.extract_tb(error.__traceback__) if f.filename == _FILE]
        line = lines[-1] if lines else getattr(error, "lineno", 1)
        return {"error": f"{type(error).__name__}: {error}", "line": line}
    texts, errors = {}, {}
    for field in fields:
        try:
            texts[field] = _format(field, namespace)
        except Exception as error:
            errors[field] = f"{type(error).__name__}: {error}"
    return {"texts": texts, "errors": errors}


def _format(field: str, namespace: dict[str, Any]) -> str:
    expression, _, spec = field.rpartition(":")
    if not expression or "]" in spec:
        raise ValueError("write it as expression:format, such as slope:.2f")
    value = eval(expression, namespace)
    if np.ndim(value) != 0 or isinstance(value, str) or not np.isfinite(value):
        raise ValueError(f"expected one finite number, got {value!r}")
    return format(float(value), spec.replace("d", ".0f"))
