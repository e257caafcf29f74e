"""A copy of the specimen book that a test may damage."""

import shutil
from pathlib import Path

from estim_site.paths import CONTENT

SPECIMEN = Path(__file__).parent / "specimen"


class Copy:
    def __init__(self, folder):
        self.folder = shutil.copytree(SPECIMEN, folder)
        shutil.copytree(CONTENT / "data", self.folder / "data")

    def replace(self, old, new, files=("first/en.md", "first/zh.md")):
        """Change some files, and return "file:line" of the change in the first of them."""
        places = []
        for name in files:
            before, found, after = (self.folder / name).read_text("utf-8").partition(old)
            assert found, f"{old!r} is not in {name}"
            (self.folder / name).write_text(before + new + after, "utf-8")
            line = before.count("\n") + 1
            places.append(f"{Path(name)}:{line}")
        return places[0]
