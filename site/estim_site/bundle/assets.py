"""Bundles the styles and scripts, and copies the runtime, under names that carry their version."""

import json
import shutil
from dataclasses import dataclass
from pathlib import Path

from estim_site.bundle.interpreter import Interpreter
from estim_site.bundle.licences import write_licences
from estim_site.bundle.runtime import PLOT_SCRIPTS
from estim_site.bundle.tools import node_script, run
from estim_site.caching import digest
from estim_site.paths import WEB

_FIRST_DOWNLOADS = ("pyodide.asm.wasm", "stdlib.zip", "packages.bin")


@dataclass(frozen=True)
class Assets:
    """Addresses from the site's root. `sizes` holds what Python needs before it can start."""

    style: str
    early: str
    script: str
    shared: list[str]
    worker: str
    plot_scripts: list[str]
    runtime: str
    book: str
    sizes: dict[str, int]


def write_assets(site: Path, python: Interpreter) -> Assets:
    built = json.loads(run("Bundling the scripts", node_script("bundle.mjs", WEB, site / "assets")))
    write_licences(site, built["packages"])
    runtime = python.runtime.name
    shutil.copytree(python.runtime, site / runtime, ignore=shutil.ignore_patterns("package.json"))
    archive = python.book_archive()
    book = f"assets/book-{digest(archive)}.bin"
    (site / book).write_bytes(archive)
    first = [book, *(f"{runtime}/{name}" for name in _FIRST_DOWNLOADS)]
    return Assets(
        style=f"assets/{built['book.css']}",
        early=f"assets/{built['early.js']}",
        script=f"assets/{built['page.js']}",
        shared=[f"assets/{name}" for name in built["shared"]],
        worker=f"assets/{built['worker.js']}",
        plot_scripts=[f"{runtime}/{name}" for name in PLOT_SCRIPTS],
        runtime=f"{runtime}/",
        book=book,
        sizes={name: (site / name).stat().st_size for name in first},
    )
