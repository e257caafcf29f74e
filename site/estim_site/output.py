"""Replaces the built site whole or not at all, and never removes what a build did not make."""

import json
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from estim_site.problems import BuildError

MANIFEST = ".estim-site"
"""A file in each built site that lists what the build put there."""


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
        made = sorted(path.relative_to(new).as_posix() for path in new.rglob("*"))
        (new / MANIFEST).write_text(json.dumps(made))
        if (out / MANIFEST).is_file():
            _copy_strangers(out, new, Path(), {MANIFEST, *json.loads((out / MANIFEST).read_text())})
        if out.exists():
            out.rename(old)
        new.rename(out)
    finally:
        if old.exists() and not out.exists():
            old.rename(out)
        shutil.rmtree(scratch, ignore_errors=True)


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
