"""The wheels of the packages that run in the browser."""

import re
from functools import cache
from pathlib import Path

from estim_site.bundle.numpy_wheel import numpy_wheel
from estim_site.bundle.tools import download_wheels
from estim_site.caching import cached_folder, digest, sha256_of
from estim_site.problems import BuildError
from estim_site.progress import stage

PINS = Path(__file__).parent / "browser-requirements.txt"


@cache
def wheels() -> list[Path]:
    return [*pinned_wheels(PINS), numpy_wheel()]


def pinned_wheels(pins: Path) -> list[Path]:
    """Return the wheels that a requirements file pins, each by its one hash."""
    hashes = sorted(re.findall(r"--hash=sha256:(\w+)", pins.read_text("utf-8")))

    def is_whole(folder: Path) -> bool:
        return sorted(map(sha256_of, folder.glob("*.whl"))) == hashes

    def fill(folder: Path) -> None:
        with stage("Downloading Panel and Bokeh for the browser (30 MB)"):
            download_wheels(pins, folder, python="3.14")
        if not is_whole(folder):
            raise BuildError(
                f"pip reported success, but its files are not those that {pins.name} pins. "
                "Look for the cause in `pip config list`."
            )

    folder = cached_folder(f"wheels-{digest(pins)}", fill, is_whole)
    return sorted(folder.glob("*.whl"), key=lambda wheel: wheel.name)
