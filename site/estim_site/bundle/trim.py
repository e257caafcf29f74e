"""Splits Python's library and packages into a first download and archives fetched on demand.

Both steps run inside Pyodide, each in a fresh one, so the bytecode is the reader's own.
"""

import marshal
import os
import sys
import sysconfig
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path

from estim_live import loader
from estim_live.packing import bytecode, lazy_init, pack

PACKAGES = Path(sysconfig.get_path("purelib")).resolve()
STDLIB_ZIP = Path("/lib/python{}{}.zip".format(*sys.version_info))
_WASM_MODULE = ".cpython-{}{}-wasm32-emscripten.so".format(*sys.version_info)
_LEFT_OUT = {"tests", "_pyinstaller", "__pycache__", "typings", "_examples"}

# Packages whose __init__ imports hundreds of classes, of which a demo uses a few.
_MADE_LAZY = (
    "panel panel.layout panel.models panel.pane panel.widgets bokeh.models "
    "bokeh.models.annotations bokeh.models.renderers bokeh.models.ui bokeh.models.widgets"
)
# Packages that are imported whole when at all, and so are worth compiling ahead.
_COMPILED_LATER = ("lark", "openpyxl")
# Panel and Bokeh compile Jinja templates when imported. With this, the warm-up's results are kept.
_CACHE_TEMPLATES = b"""
Environment.__init__ = __import__("functools").partialmethod(
    Environment.__init__, bytecode_cache=FileSystemBytecodeCache(__path__[0])
)
"""


def make_lazy() -> None:
    inits = {name: lazy_init(name) for name in _MADE_LAZY.split()}
    # Panel's modules import each other in a circle, which can be entered only here.
    inits["panel"] += b"\n__import__('panel.io')"
    inits["jinja2"] = (PACKAGES / "jinja2/__init__.py").read_bytes() + _CACHE_TEMPLATES
    for name, source in inits.items():
        PACKAGES.joinpath(*name.split("."), "__init__.py").write_bytes(source)


def trim(out: Path, at_start: set[str]) -> None:
    """`at_start` holds the files of the modules that Pyodide needed to come up."""
    sys.modules["estim_loader"] = loader
    used = _used_files()
    own = Path(loader.__file__).read_bytes()
    start = {"estim_loader.pyc": bytecode(own, "estim_loader.py", documented=False)}
    archives: dict[str, dict[str, bytes]] = defaultdict(dict)
    places = {}
    for root, name, data in _all_files(used):
        source, module = str(root / name), _module_name(name)
        top = "stdlib" if root == STDLIB_ZIP else name.parts[0].removesuffix(".py")
        if name.suffix == ".py" and (source in used or top in _COMPILED_LATER):
            # The email package builds some of its docstrings from others when it is imported.
            data = bytecode(data, source, documented=name.parts[0] == "email")
            name = name.with_suffix(".pyc")
        if source in at_start:
            start[str(name)] = data
            continue
        archive = loader.FIRST if source in used else f"more-{top}.bin"
        path = str((PACKAGES.parent if root == STDLIB_ZIP else PACKAGES) / name)
        archives[archive][path] = data
        if module:
            places[module] = archive, path
    archives[loader.FIRST][loader.INDEX] = marshal.dumps(places, 2)
    for archive, files in archives.items():
        (out / archive).write_bytes(pack(files, level=19 if archive == loader.FIRST else 9))
    with zipfile.ZipFile(out / "stdlib.zip", "w") as zipped:
        for entry, data in start.items():
            zipped.writestr(zipfile.ZipInfo(entry), data, zipfile.ZIP_DEFLATED, 9)


def _used_files() -> set[str]:
    """Return the files that start-up and the warm-up import or read."""
    opened: set[str] = set()
    sys.addaudithook(lambda event, args: opened.add(str(args[0])) if event == "open" else None)
    import_module("warm_up").warm_up()
    specs = [getattr(m, "__dict__", {}).get("__spec__") for m in list(sys.modules.values())]
    # Panel looks whether these exist, which no audit event tells.
    opened |= {str(path) for path in PACKAGES.glob("panel/theme/css/*.css")}
    return opened | {str(spec.origin) for spec in specs if spec is not None}


def _all_files(used: set[str]) -> Iterator[tuple[Path, Path, bytes]]:
    """Yield the root, the name below it, and the contents."""
    with zipfile.ZipFile(STDLIB_ZIP) as stdlib:
        for name in sorted(stdlib.namelist()):
            if not name.endswith("/"):
                yield STDLIB_ZIP, Path(name), stdlib.read(name)
    for folder, subfolders, names in os.walk(PACKAGES):
        subfolders[:] = sorted(set(subfolders) - _LEFT_OUT)
        for path in (Path(folder, name) for name in sorted(names)):
            below = path.relative_to(PACKAGES)
            if str(path) in used or _module_name(below) or _is_template(below):
                yield PACKAGES, below, path.read_bytes()


def _is_template(path: Path) -> bool:
    """Whether a module may read this file when it is imported. The browser's bundles are not."""
    return path.suffix in (".html", ".css", ".jinja") and not {"dist", "static"} & set(path.parts)


def _module_name(path: Path) -> str | None:
    for suffix in (".py", _WASM_MODULE):
        if path.name.endswith(suffix):
            parts = [*path.parent.parts, path.name.removesuffix(suffix)]
            return ".".join(parts).removesuffix(".__init__")
    return None
