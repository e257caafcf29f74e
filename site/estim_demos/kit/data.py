"""The book's real data series."""

import csv
import os
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

FOLDER_SETTING = "ESTIM_DATA"
_BESIDE_SOURCE = Path(__file__).resolve().parents[3] / "content" / "data"


def dataset(name: str) -> dict[str, NDArray[Any]]:
    """Return the columns of ``content/data/<name>.csv``.

    A column called ``date`` holds ``datetime64`` days; the others hold floats, NaN for a gap.
    """
    folder = Path(os.environ.get(FOLDER_SETTING, _BESIDE_SOURCE))
    known = sorted(path.stem for path in folder.glob("*.csv"))
    if name not in known:
        raise ValueError(f"there is no data set {name!r}; the book has {', '.join(known)}")
    with (folder / f"{name}.csv").open(encoding="utf-8-sig", newline="") as file:
        columns = list(zip(*csv.reader(file), strict=True))
    return {
        title: np.array(cells, dtype="datetime64[D]")
        if title == "date"
        else np.array([float(cell or "nan") for cell in cells])
        for title, *cells in columns
    }
