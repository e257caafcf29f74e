"""The Python that the reader downloads: Pyodide with trimmed, precompiled packages."""

import json
import shutil
import tempfile
import zipfile
from pathlib import Path

from estim_site.bundle.numpy_wheel import numpy_wheel
from estim_site.bundle.tools import download_wheels, node_modules, node_script, run
from estim_site.caching import cached_folder, digest
from estim_site.paths import WEB, package
from estim_site.progress import stage

_HERE = Path(__file__).parent
_PINS = _HERE / "browser-requirements.txt"
BOOK_PACKAGES = ("estim", "estim_demos", "estim_formula", "estim_lab", "estim_live")

# Pyodide's modules are renamed to .js, since some static hosts know no type for .mjs.
_FROM_PYODIDE = {
    "pyodide.mjs": "pyodide.js",
    "pyodide.asm.mjs": "pyodide.asm.js",
    "pyodide.asm.wasm": "pyodide.asm.wasm",
}
_FROM_WHEELS = (
    "bokeh/server/static/js/bokeh.min.js",
    "bokeh/server/static/js/bokeh-widgets.min.js",
    "panel/dist/panel.min.js",
)
PLOT_SCRIPTS = tuple(Path(script).name for script in _FROM_WHEELS)


def runtime() -> Path:
    """Return a folder with all third-party parts of the runtime. Its name is its version."""
    live = package("estim_live")
    recipe = [
        _PINS,
        node_modules() / "pyodide/package.json",
        WEB / "tools/trim.mjs",
        Path(__file__),
    ]
    recipe += [_HERE / "trim.py", _HERE / "warm_up.py"]
    recipe += [live / f"{name}.py" for name in ("app", "canvas", "loader", "packing")]
    return cached_folder(f"runtime-{digest(*recipe)}", _assemble)


def book_sources(content: Path) -> dict[str, bytes]:
    """Return our own code, and the data in `content`, by the paths they have in the browser."""
    files = {
        f"/book/site/{name}/{path.relative_to(package(name)).as_posix()}": path
        for name in BOOK_PACKAGES
        for path in sorted(package(name).rglob("*.py"))
    }
    files |= {f"/book/content/data/{p.name}": p for p in sorted(content.glob("data/*.csv"))}
    return {name: path.read_bytes() for name, path in files.items()}


def wheels() -> list[Path]:
    def fill(folder: Path) -> None:
        with stage("Downloading Panel and Bokeh for the browser (30 MB)"):
            download_wheels(_PINS, folder, python="3.14")

    return [*sorted(cached_folder(f"wheels-{digest(_PINS)}", fill).glob("*.whl")), numpy_wheel()]


def _assemble(folder: Path) -> None:
    files = wheels()
    for source, name in _FROM_PYODIDE.items():
        shutil.copy(node_modules() / "pyodide" / source, folder / name)
    lock = json.loads((node_modules() / "pyodide/pyodide-lock.json").read_bytes())
    (folder / "pyodide-lock.json").write_text(json.dumps(lock | {"packages": {}}))
    (folder / "package.json").write_text('{"type": "module"}')
    with stage("Trimming and precompiling Python"), tempfile.TemporaryDirectory() as scratch:
        packages = Path(scratch) / "packages"
        for wheel in files:
            with zipfile.ZipFile(wheel) as zipped:
                zipped.extractall(packages)
        for script in _FROM_WHEELS:
            shutil.copy(packages / script, folder)
        book = Path(scratch) / "book"
        for name in BOOK_PACKAGES:
            shutil.copytree(package(name), book / name, ignore=shutil.ignore_patterns("*.pyc"))
        run("Trimming Python", node_script("trim.mjs", packages, book, _HERE, folder))
