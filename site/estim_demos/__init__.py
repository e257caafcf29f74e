"""The book's demos: one folder a chapter, one file a demo.

``least_squares/warming_room.py`` is the demo ``warming-room``.
"""

from functools import cache
from importlib import import_module
from pkgutil import iter_modules

from estim_demos.kit import Demo


@cache
def modules() -> dict[str, str]:
    """Map each demo's name to its module, without importing any."""
    found: dict[str, str] = {}
    for folder in iter_modules(__path__):
        if not folder.ispkg or folder.name == "kit":
            continue
        for file in iter_modules([f"{__path__[0]}/{folder.name}"]):
            if file.name.startswith("_"):
                continue
            name, module = file.name.replace("_", "-"), f"{__name__}.{folder.name}.{file.name}"
            if found.setdefault(name, module) != module:
                raise ValueError(f"two demos are called {name}: {found[name]} and {module}")
    return found


def load(name: str) -> Demo:
    """Import the demo of this name."""
    module = modules().get(name)
    if module is None:
        raise ValueError(f"there is no demo called {name!r}")
    found = getattr(import_module(module), "frame", None)
    if not isinstance(found, Demo):
        raise ValueError(f"{module} must define a function `frame` decorated with @demo")
    return found
