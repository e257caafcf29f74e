"""Replaces the built site whole or not at all, and never removes what a build did not make."""

import filecmp
import json
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from estim_site.problems import BuildError
from estim_site.renaming import rename

MANIFEST = ".estim-site"
"""A file in each built site that lists what the build put there."""
NOT_FOUND = "404.html"
"""The one file for which a host's own version is kept in the place of ours."""


def check_destination(out: Path) -> None:
    if out.exists() and not (
        out.is_dir() and ((out / MANIFEST).is_file() or not any(out.iterdir()))
    ):
        raise BuildError(f"{out} exists and was not made by this build; choose another --out")


@contextmanager
def replacing(out: Path) -> Iterator[Path]:
    """Yield an empty folder, which takes the place of `out` if the block ends without error."""
    check_destination(out)
    out.parent.mkdir(parents=True, exist_ok=True)
    scratch = Path(tempfile.mkdtemp(prefix=f".{out.name}.", dir=out.parent))
    new, old = scratch / "new", scratch / "old"
    try:
        new.mkdir()
        yield new
        before = _made_in(out)
        if NOT_FOUND not in before and (out / NOT_FOUND).exists():
            (new / NOT_FOUND).unlink(missing_ok=True)
        made = sorted(path.relative_to(new).as_posix() for path in new.rglob("*"))
        (new / MANIFEST).write_bytes(json.dumps(made).encode())
        if out.exists():
            _copy_strangers(out, new, Path(), before)
            try:
                rename(out, old)
            except OSError:
                _replace_files(out, new, scratch / "replaced")
                return
        rename(new, out)
    finally:
        if old.exists() and not out.exists():
            rename(old, out)
        shutil.rmtree(scratch, ignore_errors=True)


def _made_in(site: Path) -> set[str]:
    listed = json.loads((site / MANIFEST).read_bytes()) if (site / MANIFEST).is_file() else []
    return {MANIFEST, *listed}


def _copy_strangers(old: Path, new: Path, folder: Path, made: set[str]) -> None:
    """Carry over what someone else put into the site, such as a ``.git`` or a ``CNAME``."""
    for path in (old / folder).iterdir():
        name = folder / path.name
        if name.as_posix() in made:
            if path.is_dir():
                _copy_strangers(old, new, name, made)
        elif (new / name).exists():
            raise BuildError(f"{path} was not made by a build, and this one would overwrite it")
        else:
            (new / folder).mkdir(parents=True, exist_ok=True)
            if path.is_dir() and not path.is_symlink():
                shutil.copytree(path, new / name, symlinks=True)
            else:
                shutil.copy2(path, new / name, follow_symlinks=False)


def _replace_files(out: Path, new: Path, aside: Path) -> None:
    """Bring up to date a folder that cannot be renamed, or else leave it as it was.

    Windows refuses while any program is in the folder or has one of its files open, and so does
    every system for a mount point.
    """
    made = _made_in(new)
    stale = sorted(_made_in(out) - made, reverse=True)
    # What a page or the service worker names is there before they are.
    order = sorted(made, key=lambda name: ("/" not in name, name.endswith(".html"), name))
    changed = [
        name for name in order if (new / name).is_file() and not _same(new / name, out / name)
    ]
    touched = []
    try:
        for name in changed + [name for name in stale if (out / name).is_file()]:
            if (out / name).exists():
                (aside / name).parent.mkdir(parents=True, exist_ok=True)
                shutil.copy2(out / name, aside / name)
            if name in made:
                _put(new / name, out / name)
            else:
                (out / name).unlink()
            touched.append(name)
    except BaseException as error:
        for name in reversed(touched):
            if (aside / name).exists():
                _put(aside / name, out / name)
            else:
                (out / name).unlink()
        _remove_if_empty(out, sorted(made - _made_in(out), reverse=True))
        if isinstance(error, PermissionError):
            advice = "Close the program that has it open, and build again."
            raise BuildError(f"Cannot replace a file of the site: {error}. {advice}") from None
        raise
    _remove_if_empty(out, stale)


def _same(one: Path, other: Path) -> bool:
    return other.is_file() and filecmp.cmp(one, other, shallow=False)


def _put(source: Path, target: Path) -> None:
    """Copy a file, perhaps from another disk, so that nobody reads half of it."""
    target.parent.mkdir(parents=True, exist_ok=True)
    partial = target.with_name(f".{target.name}.partial")
    try:
        shutil.copyfile(source, partial)
        rename(partial, target)
    finally:
        partial.unlink(missing_ok=True)


def _remove_if_empty(site: Path, names: list[str]) -> None:
    for name in names:
        with suppress(OSError):
            (site / name).rmdir()
