"""Keeps downloads and results between builds, keyed by all that they depend on."""

import hashlib
import json
import pickle
import shutil
import sqlite3
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from filelock import FileLock

from estim_site.paths import cache

_KEPT = 14 * 24 * 3600  # seconds


def digest(*parts: str | bytes | Path) -> str:
    """Hash texts, bytes and the contents of files."""
    total = hashlib.sha256()
    for part in parts:
        data = part.read_bytes() if isinstance(part, Path) else part
        total.update(hashlib.sha256(data.encode() if isinstance(data, str) else data).digest())
    return total.hexdigest()[:16]


def cached_folder(name: str, fill: Callable[[Path], None]) -> Path:
    """Return the cache's folder `name`, filling it first if need be. It appears only when whole."""
    folder = cache() / name
    with FileLock(cache() / f"{name}.lock"):
        if not folder.is_dir():
            with tempfile.TemporaryDirectory(prefix="partial-", dir=cache()) as scratch:
                partial = Path(scratch) / name
                partial.mkdir()
                fill(partial)
                partial.rename(folder)
        folder.touch()
    return folder


def sweep() -> None:
    """Remove the indexes and runtimes that no build has used lately. Downloads stay."""
    for pattern, seconds in (("search-*", 3600), ("runtime-*", _KEPT), ("partial-*", _KEPT)):
        for folder in cache().glob(pattern):
            with suppress(OSError):
                if folder.is_dir() and folder.stat().st_mtime < time.time() - seconds:
                    shutil.rmtree(folder)
                    (cache() / f"{folder.name}.lock").unlink()


class Memo:
    """Small JSON results by key, and large objects by place, where each replaces the one before.

    Both expire after two weeks, so the store does not grow for ever.
    """

    def __init__(self) -> None:
        self._store = sqlite3.connect(cache() / "results.sqlite", timeout=60, isolation_level=None)
        self._store.execute("PRAGMA synchronous = OFF")
        self._store.execute("CREATE TABLE IF NOT EXISTS results (key TEXT PRIMARY KEY, made, json)")
        self._store.execute("CREATE TABLE IF NOT EXISTS kept (place PRIMARY KEY, made, key, data)")
        for table in ("results", "kept"):
            self._store.execute(f"DELETE FROM {table} WHERE made < ?", (time.time() - _KEPT,))

    def recall(self, place: str, key: str) -> Any:
        """Return what was kept in `place` under this key, or None."""
        query = "SELECT data FROM kept WHERE place = ? AND key = ?"
        row = self._store.execute(query, (place, key)).fetchone()
        return row and pickle.loads(row[0])

    def keep(self, place: str, key: str, value: object) -> None:
        row = place, time.time(), key, pickle.dumps(value)
        self._store.execute("INSERT OR REPLACE INTO kept VALUES (?, ?, ?, ?)", row)

    def get(self, key: str, make: Callable[[], Any]) -> Any:
        row = self._store.execute("SELECT json FROM results WHERE key = ?", (key,)).fetchone()
        if row is not None:
            return json.loads(row[0])
        value = make()
        self._store.execute(
            "INSERT OR REPLACE INTO results VALUES (?, ?, ?)", (key, time.time(), json.dumps(value))
        )
        return value

    def close(self) -> None:
        self._store.close()
