"""Fetches the modules that were trimmed from the first download, when something imports them."""

import sys
import zipfile
from collections.abc import Callable, Mapping
from importlib.machinery import ModuleSpec
from importlib.util import spec_from_file_location
from io import BytesIO
from typing import Any


class OnDemand:
    """An import hook. `archives` maps each archive's name to its modules and their paths."""

    def __init__(
        self, archives: Mapping[str, Mapping[str, str]], fetch: Callable[[str], Any]
    ) -> None:
        self._places = {
            module: (archive, path)
            for archive, modules in archives.items()
            for module, path in modules.items()
        }
        self._fetch = fetch
        self._unpacked: set[str] = set()

    def install(self) -> None:
        sys.meta_path.insert(0, self)

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        if name not in self._places:
            return None
        archive, location = self._places[name]
        if archive not in self._unpacked:
            data = self._fetch(archive)
            if not data:
                # Not an ImportError, which callers take to mean that the module does not exist.
                raise ConnectionError(f"could not download {archive}, which holds {name}")
            with zipfile.ZipFile(BytesIO(data.to_bytes())) as files:
                files.extractall("/")
            self._unpacked.add(archive)
        return spec_from_file_location(name, f"/{location}")
