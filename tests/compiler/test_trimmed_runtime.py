"""In the reader's Python, whatever they import is there, and the library works as documented."""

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

SINGULAR = """
import estim, numpy as np
for attempt in [
    lambda: np.linalg.solve(np.ones((2, 2)), b=[1, 2]),
    lambda: np.linalg.inv(np.zeros((3, 2, 2))),
    lambda: np.linalg.cholesky([[1, 2], [2, 1]]),
    lambda: estim.kalman_filter(estim.StateSpace(1, 1, 0, 0), [1, 2], 0, 0),
]:
    try:
        print("returned", attempt())
    except ValueError:
        pass
assert np.isnan(np.linalg.solve([[1.0]], [np.nan]))
still = estim.NonlinearModel(lambda x: x, lambda x: x[..., 0], np.zeros((2, 2)), 1)
assert np.allclose(estim.unscented_filter(still, [2.0], [0, 5], np.diag([1, 0])).x, [[1, 5]])
"""

EXAMPLES = """
import doctest, importlib, pkgutil, estim
names = [found.name for found in pkgutil.walk_packages(estim.__path__, "estim.")]
assert sum(doctest.testmod(importlib.import_module(name)).attempted for name in names) > 200
"""


@pytest.fixture(scope="module")
def python():
    with closing(Memo()) as memo, closing(Interpreter(CONTENT, memo)) as interpreter:
        yield interpreter


@pytest.mark.xdist_group("trimmed")
@pytest.mark.parametrize(
    "code",
    [IMPORT_ALL, LAZY_NAMES, SINGULAR, EXAMPLES],
    ids=["imports", "lazy names", "singular", "examples"],
)
def test_all_is_as_on_the_host(python, code):
    assert python.ask("run_cell", code=code, lang="en") == {"output": ""}
