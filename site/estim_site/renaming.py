"""Renames files and folders, on Windows too."""

import time
from contextlib import suppress
from pathlib import Path

_PAUSES = (0.05, 0.1, 0.2, 0.4, 0.8)  # seconds


def rename(source: Path, target: Path) -> None:
    """Rename, waiting a little for a virus scanner or an indexer that has a new file open."""
    for pause in _PAUSES:
        with suppress(PermissionError):
            source.replace(target)
            return
        time.sleep(pause)
    source.replace(target)
