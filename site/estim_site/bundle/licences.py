"""Gathers the licences of all that a built site redistributes into one text file."""

import json
import re
import zipfile
from collections.abc import Iterable, Iterator
from pathlib import Path

from estim_site.bundle.tools import node_modules
from estim_site.bundle.wheels import wheels

LICENCES = "licences.txt"

_NAMED_SO = re.compile(r"licen[cs]e|copying|notice", re.IGNORECASE)
_OPENING = """\
This site carries copies of other people's software, under the terms below. The Python packages
were changed only mechanically: they are compiled to bytecode, without docstrings, and some of
their __init__ files import lazily. Each project publishes its source under the version named.
"""
# Its package has no licence file.
_PYODIDE = """\
Pyodide is subject to the Mozilla Public License, version 2.0: https://mozilla.org/MPL/2.0/
Its source is at https://github.com/pyodide/pyodide

It holds CPython and its standard library, copyright Python Software Foundation, under the Python
Software Foundation License, version 2, whose text is given below with typing_extensions. For the
software that CPython incorporates, see https://docs.python.org/3/license.html
"""


def write_licences(site: Path, bundled: Iterable[str]) -> None:
    """`bundled` names the npm packages that went into the scripts and styles."""
    sections = [(_npm_title("pyodide"), _PYODIDE), *_of_wheels()]
    for name in sorted({*bundled, "pagefind"}):
        named = sorted(p for p in (node_modules() / name).iterdir() if _NAMED_SO.match(p.name))
        files = [file for path in named for file in sorted(path.glob("*")) or [path]]
        sections.append((_npm_title(name), "\n".join(file.read_text("utf-8") for file in files)))
    text = "".join(f"\n\n{title}\n{'=' * len(title)}\n\n{body}" for title, body in sections)
    # With the mark, a browser reads it as UTF-8 whatever the host declares.
    (site / LICENCES).write_text(_OPENING + text, encoding="utf-8-sig")


def _npm_title(name: str) -> str:
    return f"{name} {json.loads((node_modules() / name / 'package.json').read_bytes())['version']}"


def _of_wheels() -> Iterator[tuple[str, str]]:
    for wheel in wheels():
        with zipfile.ZipFile(wheel) as zipped:
            names = [n for n in zipped.namelist() if _NAMED_SO.search(n.partition("dist-info")[2])]
            texts = [zipped.read(name).decode("utf-8", "replace") for name in names]
        yield " ".join(wheel.name.split("-")[:2]), "\n".join(texts)
