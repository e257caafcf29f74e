"""Trimming loses nothing: whatever a reader imports is still there."""

from contextlib import closing

import pytest

from estim_site.bundle.interpreter import Interpreter
from estim_site.caching import Memo
from estim_site.paths import CONTENT

IMPORT_ALL = """
import importlib, marshal, re, traceback, warnings
warnings.simplefilter("ignore")
places = marshal.load(open("/modules.marshal", "rb"))
acts = r"__main__|antigravity|this|numpy\\.(conftest|distutils|f2py)"
for name, (archive, path) in places.items():
    if ("site-packages" not in path or name.startswith("numpy")) and not re.search(acts, name):
        try:
            importlib.import_module(name)
        except Exception as error:
            # Some modules belong to other systems, and are missing from stock Pyodide too.
            if not isinstance(error, ImportError):
                print(name, traceback.format_exc(limit=-1))
"""

LAZY_NAMES = """
import bokeh.models, panel, panel.layout, panel.widgets
assert panel.config.__class__.__name__ == "_config"
for package in (bokeh.models, panel.layout, panel.widgets):
    for name in package.__all__:
        getattr(package, name)
"""


@pytest.fixture(scope="module")
def python():
    with closing(Memo()) as memo, closing(Interpreter(CONTENT, memo)) as interpreter:
        yield interpreter


@pytest.mark.xdist_group("trimmed")
@pytest.mark.parametrize("code", [IMPORT_ALL, LAZY_NAMES], ids=["imports", "lazy names"])
def test_everything_can_be_reached(python, code):
    assert python.ask("run_cell", code=code, lang="en") == {"output": ""}
