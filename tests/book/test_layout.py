"""Imports run one way."""

import ast
import re
import sys
from graphlib import TopologicalSorter
from importlib.util import resolve_name

import pytest

from estim_site.paths import package

LIBRARY = {"estim", "numpy"}
MAY_IMPORT = {
    "estim": LIBRARY | {"openpyxl"},
    "estim_demos": LIBRARY | {"estim_demos"},
    "estim_lab": LIBRARY | {"estim_demos", "estim_lab"},
    "estim_formula": {"estim_formula", "numpy", "lark"},
}
ADAPTERS = {"app.py", "canvas.py"}


def imports(path):
    for node in ast.walk(ast.parse(path.read_bytes())):
        if isinstance(node, ast.Import):
            yield from (alias.name.partition(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and not node.level:
            yield node.module.partition(".")[0]


@pytest.mark.parametrize("name", MAY_IMPORT)
def test_a_package_imports_only_what_lies_below_it(name):
    used = {module for path in package(name).rglob("*.py") for module in imports(path)}
    assert used - sys.stdlib_module_names <= MAY_IMPORT[name]


def test_the_librarys_packages_build_on_each_other_without_a_circle():
    needs = {
        folder.name: set(re.findall(r"^from estim\.(\w+)", text, re.MULTILINE)) - {folder.name}
        for folder in package("estim").iterdir()
        if (text := "".join(path.read_text("utf-8") for path in folder.glob("*.py")))
    }
    order = list(TopologicalSorter(needs).static_order())
    assert order.index("recursive") < order.index("kalman") < order.index("identification")


def trespasses(module, source):
    """Yield what `module` imports that is private to a package that does not contain it."""
    for node in ast.walk(ast.parse(source)):
        names = []
        if isinstance(node, ast.Import):
            names = [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            origin = resolve_name("." * node.level + (node.module or ""), module.rpartition(".")[0])
            names = [f"{origin}.{alias.name}" for alias in node.names]
        for name in names:
            owners = [name[: found.start()] for found in re.finditer(r"\._(?!_)", name)]
            if name.startswith("estim.") and not all(module.startswith(f"{o}.") for o in owners):
                yield name


@pytest.mark.parametrize("name", [*MAY_IMPORT, "estim_live", "estim_site"])
def test_no_package_imports_the_private_modules_of_another(name):
    found = {}
    for path in package(name).rglob("*.py"):
        module = ".".join([name, *path.relative_to(package(name)).with_suffix("").parts])
        found.update(dict.fromkeys(trespasses(module, path.read_bytes()), module))
    assert not found


@pytest.mark.parametrize(
    ("source", "refused"),
    [
        ("from estim.kalman._engine.scan import recur", True),
        ("from estim.kalman import _engine", True),
        ("import estim.batch._rank", True),
        ("from ..batch._rank import Basis", True),
        ("from estim._numerics.linalg import symmetric", False),
        ("from estim.systems._own import thing", False),
    ],
)
def test_what_counts_as_private(source, refused):
    assert any(trespasses("estim.systems.gains", source)) == refused


def test_only_the_adapters_know_panel_and_bokeh():
    files = [path for name in ("estim_live", "estim_site") for path in package(name).rglob("*.py")]
    assert {path.name for path in files if {"panel", "bokeh"} & set(imports(path))} == ADAPTERS
    assert not any("estim_site" in imports(path) for path in package("estim_live").rglob("*.py"))
