"""Keeps downloads and results between builds, keyed by all that they depend on."""

import functools
import hashlib
import json
import os
import pickle
import shutil
import sqlite3
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from importlib import metadata
from pathlib import Path
from typing import Any

from filelock import FileLock

from estim_site.paths import cache
from estim_site.renaming import rename

_KEPT = 14 * 24 * 3600  # seconds


def digest(*parts: str | bytes | Path) -> str:
    """Hash texts, bytes and the contents of files."""
    total = hashlib.sha256()
    for part in parts:
        data = part.read_bytes() if isinstance(part, Path) else part
        total.update(hashlib.sha256(data.encode() if isinstance(data, str) else data).digest())
    return total.hexdigest()[:16]


def sha256_of(file: Path) -> str:
    return hashlib.sha256(file.read_bytes()).hexdigest()


def files_in(folder: Path) -> dict[str, Path]:
    """Return a folder's files by their names within it, in the same order on every system."""
    found = {path.relative_to(folder).as_posix(): path for path in folder.rglob("*")}
    return {
        name: found[name]
        for name in sorted(found)
        if found[name].is_file() and "__pycache__" not in name
    }


def digest_folder(folder: Path) -> str:
    files = files_in(folder)
    return digest(*files, *files.values())


@functools.cache
def host_versions() -> str:
    """Hash the versions of this Python and of all its packages, Node among them.

    A list of only those that matter would be wrong as soon as one of them gained a dependency.
    """
    return digest(sys.version, *sorted(f"{d.name} {d.version}" for d in metadata.distributions()))


def cached_folder(
    name: str,
    fill: Callable[[Path], None],
    is_whole: Callable[[Path], bool] = Path.is_dir,
    store: Path | None = None,
) -> Path:
    """Return the cache's folder `name`, filling it first if it is missing or no longer whole."""
    store = store or cache()
    folder = store / name
    with FileLock(store / f"{name}.lock"):
        if not (folder.is_dir() and is_whole(folder)):
            with tempfile.TemporaryDirectory(prefix="partial-", dir=store) as scratch:
                partial = Path(scratch) / name
                partial.mkdir()
                fill(partial)
                if folder.exists():
                    rename(folder, Path(scratch) / "broken")
                rename(partial, folder)
        os.utime(folder)
    return folder


def named_by_bytes(store: Path, kind: str, recipe: str, fill: Callable[[Path], None]) -> Path:
    """Return what `fill` makes from this recipe, in a folder named ``<kind>-<hash of its files>``.

    Hosts cache these folders for ever, so their names must not rest on the recipe being complete.
    """

    def name(folder: Path) -> str:
        return f"{kind}-{digest_folder(folder)}"

    def fill_and_name(outer: Path) -> None:
        (folder := outer / kind).mkdir()
        fill(folder)
        rename(folder, outer / name(folder))

    def is_whole(outer: Path) -> bool:
        return [folder.name == name(folder) for folder in outer.glob(f"{kind}-*")] == [True]

    outer = cached_folder(f"{kind}-from-{recipe}", fill_and_name, is_whole, store)
    return next(outer.glob(f"{kind}-*"))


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

    Both expire after two weeks, so the store does not grow for ever. Results that are folders lie
    beside it, in `folder`.
    """

    def __init__(self, folder: Path | None = None) -> None:
        self.folder = folder or cache()
        file = self.folder / "results.sqlite"
        try:
            self._open(file)
        except sqlite3.DatabaseError as error:
            if error.sqlite_errorname not in ("SQLITE_CORRUPT", "SQLITE_NOTADB"):
                raise
            self.close()
            file.unlink()
            self._open(file)

    def _open(self, file: Path) -> None:
        self._store = sqlite3.connect(file, timeout=60, isolation_level=None)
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


@contextmanager
def open_memo(cached: bool) -> Iterator[Memo]:
    """Yield the cache's memo, or else an empty one that is thrown away afterwards."""
    with (
        tempfile.TemporaryDirectory(prefix="estim-") as empty,
        closing(Memo(None if cached else Path(empty))) as memo,
    ):
        yield memo
