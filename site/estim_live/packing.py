"""Makes the archives that `estim_live.loader` reads. It runs in Pyodide at build time."""

import ast
import base64
import marshal
import sys
from collections.abc import Mapping
from importlib import import_module
from importlib.util import MAGIC_NUMBER
from pathlib import Path
from types import ModuleType

_UNCHECKED_PYC = MAGIC_NUMBER + (1).to_bytes(4, "little") + bytes(8)


def pack(files: Mapping[str, bytes], level: int) -> bytes:
    # Format 2 has no shared references, so equal contents always give equal bytes.
    return import_module("compression.zstd").compress(marshal.dumps(dict(files), 2), level)


def bytecode(source: bytes, path: str, *, documented: bool) -> bytes:
    """Compile a module. Unless `documented`, docstrings and properties' help texts are dropped."""
    tree = ast.parse(source, path)
    for node in () if documented else ast.walk(tree):
        is_help = isinstance(node, ast.keyword) and node.arg in ("doc", "help")
        if is_help and isinstance(text := vars(node)["value"], ast.Constant) and text.value:
            text.value = ""
    code = compile(tree, path, "exec", dont_inherit=True, optimize=0 if documented else 2)
    return _UNCHECKED_PYC + marshal.dumps(code)


def lazy_init(name: str) -> bytes:
    """Return an ``__init__.py`` with the names of a package that does nothing but gather them."""
    package = import_module(name)
    family = [m for key, m in sys.modules.items() if key.split(".")[0] == name.split(".")[0]]
    homes = {}
    for key, value in vars(package).items():
        if key.startswith("__") and key != "__version__":
            continue
        if isinstance(value, ModuleType):
            homes[key] = (value.__name__, "")
            continue
        origin = sys.modules.get(getattr(value, "__module__", ""))
        candidates = [origin] * (origin is not None) + [
            m for m in family if "__path__" not in vars(m)
        ]
        for module in candidates:
            if module is not None and module is not package and vars(module).get(key) is value:
                homes[key] = (module.__name__, key)
                break
    public = getattr(package, "__all__", [key for key in homes if not key.startswith("_")])
    lines = [repr(package.__doc__ or ""), f"__all__ = {list(public)!r}"]
    lines += [f"__import__('estim_loader').export_lazily(__name__, {homes!r})"]
    return "\n".join(lines).encode()


def pack_book() -> str:
    """Return our own code, compiled, and the book's data as one archive, in base 64."""
    book, files = Path(__file__).parents[2], {}
    for path in sorted(book.rglob("*.csv")):
        files[str(path)] = path.read_bytes()
    for path in sorted(book.rglob("*.py")):
        parts = path.relative_to(book / "site").parts
        gathers = parts[0] == "estim" and path.name == "__init__.py"
        source = lazy_init(".".join(parts[:-1])) if gathers else path.read_bytes()
        try:
            files[f"{path}c"] = bytecode(source, str(path), documented=parts[0] == "estim")
        except SyntaxError:  # Whoever imports it will report it, with its place.
            files[str(path)] = source
    return base64.b64encode(pack(files, level=12)).decode()
