"""Describes, as plain data, what a version of the project offers to those who depend on it."""

import dataclasses
import dis
import inspect
import json
import pkgutil
import re
import subprocess
from importlib import import_module
from pathlib import Path

from estim_site.__main__ import _parser
from estim_site.bundle.tools import NODE
from estim_site.paths import WEB
from estim_site.read.directives import DIRECTIVES

RECORDS = Path(__file__).parent / "releases"
# Readers' cells and authors' demos import the kit.
PACKAGES = ("estim", "estim_demos.kit")

_PROTOCOLS = ("__call__", "__contains__", "__getitem__", "__iter__", "__len__")
# Anchors that are counted out, such as equation.3, and those of the page's furniture.
_NO_LABEL = re.compile(r".*\.(\d+|source)|(page|lab)\..*|main|contents")
_DEMO = re.compile(r'data-demo="([^"]+)".*?<script type="application/json">(.*?)</script>', re.S)
_LIMITS = ("kind", "start", "end", "step", "options", "x", "y")
_CALL_EACH = """
import { text } from "node:stream/consumers";
const [address, name] = process.argv.slice(1);
const { [name]: call } = await import(address);
console.log(JSON.stringify(JSON.parse(await text(process.stdin)).map((given) => call(...given))));
"""


def records():
    return {path.stem: json.loads(path.read_bytes()) for path in sorted(RECORDS.glob("*.json"))}


def exported(module):
    public = (name for name in vars(module) if not name.startswith("_"))
    own = (name for name in public if not inspect.ismodule(getattr(module, name)))
    return sorted(getattr(module, "__all__", own))


def modules():
    """Map each public module to the exported names that a package offers or a file defines."""
    found = {}
    for root in map(import_module, PACKAGES):
        below = pkgutil.walk_packages(root.__path__, f"{root.__name__}.")
        packages = [root.__name__, *(m.name for m in below if m.ispkg and "._" not in m.name)]
        for package in map(import_module, packages):
            found[package.__name__] = set(exported(package))
            for name in exported(package):
                home = getattr(getattr(package, name), "__module__", "")
                if home.startswith(f"{root.__name__}.") and "._" not in home:
                    found.setdefault(home, set()).add(name)
    return {module: sorted(names) for module, names in sorted(found.items())}


def parameters(function):
    """Return the parameters as Python writes them, without their types."""
    signature = inspect.signature(function)
    written = []
    for p in signature.parameters.values():
        if p.kind == p.KEYWORD_ONLY and not any(word.startswith("*") for word in written):
            written.append("*")
        name = {p.VAR_POSITIONAL: "*", p.VAR_KEYWORD: "**"}.get(p.kind, "") + p.name
        default = getattr(p.default, "__name__", None) or repr(p.default)
        written.append(name if p.default is p.empty else f"{name}={default}")
    return written


def members(cls):
    """Return the fields, properties and methods that the project gives a class."""
    own = [base for base in cls.__mro__ if base.__module__.startswith("estim")]
    names = {name for base in own for name in (*vars(base), *inspect.get_annotations(base))}
    for base in own:
        if inspect.isfunction(start := vars(base).get("__init__")):
            stored = (step for step in dis.get_instructions(start) if step.opname == "STORE_ATTR")
            names |= {step.argval for step in stored}
    return sorted(name for name in names if name in _PROTOCOLS or not name.startswith("_"))


def kinship(cls):
    """Return what `isinstance` and `except` may be asked, and what a named tuple unpacks to."""
    bases = [base.__name__ for base in cls.__mro__[1:-1] if not base.__name__.startswith("_")]
    return {"bases": bases, "unpacks": list(getattr(cls, "_fields", ()))}


def commands():
    """Map each flag, and the command itself, to what it takes."""
    return {
        flag: {"default": str(action.default), "nargs": action.nargs, "choices": action.choices}
        for action in _parser()._actions
        for flag in action.option_strings or [action.dest]
    }


def directives():
    return json.loads(json.dumps({name: dataclasses.asdict(d) for name, d in DIRECTIVES.items()}))


def page(path):
    """Return a page's labels, the labels that saved work is kept under, and its demos."""
    html = path.read_text("utf-8")
    labels = [name for name in re.findall(r' id="([^"]+)"', html) if not _NO_LABEL.fullmatch(name)]
    cells = []
    for cell in re.finditer(r"<div [^>]*\bdata-cell\b[^>]*>", html):
        opening = ' data-exercise="' if "data-grader" in cell[0] else ' id="'
        cells.append(html[html.rindex(opening, 0, cell.start()) :].split('"', 2)[1])
    frames = {name: json.loads(data) for name, data in _DEMO.findall(html)}
    return {"labels": labels, "cells": cells, "frames": frames}


def controls(frame):
    """Return the values that each of a demo's settings may take."""
    found = {"seed": {"kind": "seed"}} if "seed" in frame["settings"] else {}
    for name, control in frame["controls"].items():
        found[name] = {key: control[key] for key in _LIMITS if key in control}
        if control["kind"] == "handles":
            found[name]["points"] = len(frame["settings"][name])
    return found


def call_share_format(name, argument_lists):
    """Call a function of the page's own `share-format.js` with each list of arguments."""
    module = (WEB / "js/demo/share-format.js").as_uri()
    command = [NODE, "--input-type=module", "--eval", _CALL_EACH, module, name]
    given = json.dumps(argument_lists).encode()
    return json.loads(
        subprocess.run(command, input=given, stdout=subprocess.PIPE, check=True).stdout
    )
