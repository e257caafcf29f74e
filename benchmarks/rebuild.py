"""A full build against a rebuild. Run as ``.venv/bin/python benchmarks/rebuild.py``."""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

from estim_site.bundle.runtime import runtime
from estim_site.paths import CONTENT, cache

EDITED = ("weighted-least-squares", "kalman-filter", "time-series")


def main() -> None:
    runtime()
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        content = shutil.copytree(CONTENT, scratch / "content")
        # The downloads and the runtime are there, but no result of any earlier build.
        (scratch / "cache").mkdir()
        for pattern in ("npm-*", "wheels-*", "numpy-*", runtime().name):
            for kept in filter(Path.is_dir, cache().glob(pattern)):
                (scratch / "cache" / kept.name).symlink_to(kept)

        def build() -> float:
            command = [sys.executable, "-m", "estim_site", f"--content={content}"]
            settings = os.environ | {"ESTIM_CACHE": str(scratch / "cache")}
            start = time.perf_counter()
            subprocess.run(
                command, cwd=scratch, env=settings, check=True, stdout=subprocess.DEVNULL
            )
            return time.perf_counter() - start

        def after_editing(slug: str) -> float:
            for edition in (content / slug).glob("*.md"):
                with edition.open("a", encoding="utf-8") as chapter:
                    chapter.write("\nOne more sentence, with $x + 1$ in it.\n")
            return build()

        full = build()
        again = median(map(after_editing, EDITED))
    print(f"Full build: {full:.1f} s")
    print(f"After editing one chapter: {again:.1f} s = {again / full:.3f} of that")


if __name__ == "__main__":
    main()
