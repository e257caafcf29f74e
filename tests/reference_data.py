"""Published reference data that may not be redistributed with the book."""

import os
from pathlib import Path

import pytest

DEFAULT = Path(__file__).resolve().parents[2] / "shared" / "data"


def reference_path(name):
    """Return the path of a reference file, or skip the test where the data are absent."""
    folder = Path(os.environ.get("ESTIM_REFERENCE_DATA", DEFAULT))
    if not folder.is_dir():
        pytest.skip("no reference data here; ESTIM_REFERENCE_DATA names their folder")
    return folder / name
