"""Compiles the book's own code at build time, so that the reader's browser need not."""

import base64
import py_compile
from pathlib import Path


def precompile() -> dict[str, str]:
    """Return each module's bytecode in base 64, by its path."""
    unchecked = py_compile.PycInvalidationMode.UNCHECKED_HASH
    compiled = [
        py_compile.compile(str(source), invalidation_mode=unchecked, quiet=2)
        for source in sorted(Path(__file__).parents[1].rglob("*.py"))
    ]
    return {
        path.lstrip("/"): base64.b64encode(Path(path).read_bytes()).decode()
        for path in compiled
        if path is not None
    }
