"""Where the book's parts are, in a checkout and in an installed package."""

import os
from importlib.util import find_spec
from pathlib import Path

from platformdirs import user_cache_path

_HERE = Path(__file__).resolve().parent
_INSTALLED = (_HERE / "_web").is_dir()

WEB = _HERE / "_web" if _INSTALLED else _HERE.parent / "web"
CONTENT = _HERE / "_content" if _INSTALLED else _HERE.parents[1] / "content"


def cache() -> Path:
    """Return the folder for downloads and for work that need not be done twice."""
    folder = Path(os.environ.get("ESTIM_CACHE") or user_cache_path("estim")).resolve()
    folder.mkdir(parents=True, exist_ok=True)
    return folder


def package(name: str) -> Path:
    """Return a package's folder without importing it."""
    spec = find_spec(name)
    assert spec is not None
    assert spec.submodule_search_locations is not None
    return Path(next(iter(spec.submodule_search_locations)))
