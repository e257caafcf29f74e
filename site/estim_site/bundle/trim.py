"""Splits Python's library and packages into a first download and archives fetched on demand.

This script runs inside Pyodide, so the bytecode is that of the reader's interpreter.
"""

import json
import marshal
import os
import sys
import sysconfig
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from importlib import import_module
from importlib.util import MAGIC_NUMBER
from pathlib import Path

PACKAGES = Path(sysconfig.get_path("purelib")).resolve()
STDLIB_ZIP = Path("/lib/python{}{}.zip".format(*sys.version_info))
_UNCHECKED_PYC = MAGIC_NUMBER + (1).to_bytes(4, "little") + bytes(8)
_WASM_MODULE = ".cpython-{}{}-wasm32-emscripten.so".format(*sys.version_info)
_LEFT_OUT = {"tests", "_pyinstaller", "__pycache__", "typings", "_examples"}
# Archives that are imported whole, and so are worth compiling ahead.
_COMPILED = {"stdlib", "packages", "lark", "openpyxl"}


def trim(out: Path) -> None:
    used = _used_files()
    archives: dict[str, dict[str, bytes]] = defaultdict(dict)
    on_demand: dict[str, dict[str, str]] = defaultdict(dict)
    for path, data, in_stdlib in _all_files(used):
        module = _module_name(path.relative_to(STDLIB_ZIP if in_stdlib else PACKAGES))
        first = str(path) in used
        if in_stdlib:
            inside = path.relative_to(STDLIB_ZIP)
            archive = "stdlib" if first else "stdlib-more"
            name = inside if first else PACKAGES.parent.relative_to("/") / inside
        else:
            top = path.relative_to(PACKAGES).parts[0].removesuffix(".py")
            archive = "packages" if first else top if top in _COMPILED else f"{top}-more"
            name = path.relative_to("/")
        if archive in _COMPILED and name.suffix == ".py":
            code = compile(data, str(path), "exec", dont_inherit=True)
            name, data = name.with_suffix(".pyc"), _UNCHECKED_PYC + marshal.dumps(code)
        archives[archive][str(name)] = data
        if module and not first:
            on_demand[f"{archive}.zip"][module] = str(name)
    archives["packages"]["on-demand.json"] = json.dumps(on_demand).encode()
    for archive, files in archives.items():
        with zipfile.ZipFile(out / f"{archive}.zip", "w") as zipped:
            for entry, data in files.items():
                zipped.writestr(zipfile.ZipInfo(entry), data, zipfile.ZIP_DEFLATED, 9)


def _used_files() -> set[str]:
    """Return the files that start-up and the warm-up import or read."""
    opened: set[str] = set()
    sys.addaudithook(lambda event, args: opened.add(str(args[0])) if event == "open" else None)
    import_module("warm_up").warm_up()
    specs = [
        getattr(module, "__dict__", {}).get("__spec__") for module in list(sys.modules.values())
    ]
    imported = {str(spec.origin) for spec in specs if spec is not None}
    # Panel looks whether these exist, which no audit event tells.
    opened |= {str(path) for path in PACKAGES.glob("panel/theme/css/*.css")}
    return imported | opened


def _all_files(used: set[str]) -> Iterator[tuple[Path, bytes, bool]]:
    with zipfile.ZipFile(STDLIB_ZIP) as stdlib:
        for name in sorted(stdlib.namelist()):
            if not name.endswith("/"):
                yield STDLIB_ZIP / name, stdlib.read(name), True
    for folder, subfolders, names in os.walk(PACKAGES):
        subfolders[:] = sorted(set(subfolders) - _LEFT_OUT)
        for path in (Path(folder, name) for name in sorted(names)):
            if str(path) in used or _module_name(path.relative_to(PACKAGES)):
                yield path, path.read_bytes(), False


def _module_name(path: Path) -> str | None:
    for suffix in (".py", _WASM_MODULE):
        if path.name.endswith(suffix):
            parts = [*path.parent.parts, path.name.removesuffix(suffix)]
            return ".".join(parts).removesuffix(".__init__")
    return None
