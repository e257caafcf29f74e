"""The two sites that the book is measured against: stock loading, and a bare demo."""

import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

from estim_site.bundle.runtime import book_sources, wheels
from estim_site.bundle.tools import node_modules
from estim_site.paths import CONTENT, package

_STOCK_START = {
    "import estim_loader": "import io, zipfile",
    "gc.disable()": "",
    "estim_loader.unpack(archive.to_bytes())": (
        'zipfile.ZipFile(io.BytesIO(archive.to_bytes())).extractall("/")'
    ),
    "sys.meta_path.insert(0, estim_loader.Finder(fetch_now))": "",
}
_BROWSER_ONLY = ("bokeh/server/static/", "panel/dist/bundled/", "panel/dist/wheels/")

_BARE = """
import numpy as np
from estim_demos.kit import Axis, Frame, Number, Plot, Slider, T, demo

@demo(T("Bare", "Bare"), slope=Slider("slope", 0, 100, value=50))
def frame(slope):
    t = np.linspace(0, 1, 1000)
    plot = Plot(Axis("t", (0, 1)), Axis("z", (0, 100)))
    plot.line(t, slope * t, "est", "line")
    return Frame([plot], {"slope": Number("slope", slope)})
"""


def stock_site(site: Path, out: Path) -> Path:
    """Copy a site, and have it load Pyodide's own standard library and packages as source.

    The wheels' bundled JavaScript is left out, which favours the stock way.
    """
    shutil.copytree(site, out)
    runtime, book = next(out.glob("runtime-*")), next(out.glob("assets/book-*.bin"))
    replaced = [runtime / "stdlib.zip", runtime / "packages.bin", book]
    sizes = [path.stat().st_size for path in replaced]
    shutil.copy(node_modules() / "pyodide/python_stdlib.zip", runtime / "stdlib.zip")
    with zipfile.ZipFile(runtime / "packages.bin", "w", zipfile.ZIP_DEFLATED) as packages:
        for wheel in map(zipfile.ZipFile, wheels()):
            for name in wheel.namelist():
                if not name.startswith(_BROWSER_ONLY) and not name.endswith((".js.map", "/")):
                    packages.writestr(f"lib/python3.14/site-packages/{name}", wheel.read(name))
    with zipfile.ZipFile(book, "w", zipfile.ZIP_DEFLATED) as sources:
        for name, data in book_sources(CONTENT).items():
            sources.writestr(name.lstrip("/"), data)
    _edit(next(out.glob("assets/worker-*.js")), _STOCK_START)
    resized = {
        f'{path.name}":{size}': f'{path.name}":{path.stat().st_size}'
        for path, size in zip(replaced, sizes, strict=True)
    }
    _edit(out / "en/least-squares/index.html", resized)
    return out


def bare_site(folder: Path) -> Path:
    """Build a book whose home page has one slider and one line of 1,000 points."""
    demos = shutil.copytree(package("estim_demos"), folder / "source/estim_demos")
    (demos / "home/bare.py").write_text(_BARE)
    (folder / "book/home").mkdir(parents=True)
    (folder / "book/book.toml").write_text('title = { en = "Bare", zh = "Bare" }')
    for lang in ("en", "zh"):
        (folder / f"book/home/{lang}.md").write_text("# Bare\n\n:::{demo} bare\n:::\n")
    subprocess.run(
        [sys.executable, "-m", "estim_site", "--content=book", "--out=site"],
        cwd=folder,
        env=os.environ | {"PYTHONPATH": str(demos.parent)},
        check=True,
        capture_output=True,
    )
    return folder / "site"


def _edit(file: Path, changes: dict[str, str]) -> None:
    text = file.read_text("utf-8")
    for old, new in changes.items():
        if old not in text:
            raise ValueError(f"{file.name} no longer holds {old!r}")
        text = text.replace(old, new)
    file.write_text(text, "utf-8")
