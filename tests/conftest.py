"""Fixtures for all tests. Sites are built once, however many processes run the tests."""

import os

# Two test processes share two cores; threads within NumPy would only fight them.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# No test, and no build that it starts, asks anything but a package registry for NumPy's wheel.
os.environ["ESTIM_PYODIDE_URL"] = ""

import pytest
from filelock import FileLock

from built_site import GIVEN
from estim_site import paths, pipeline
from specimen_book import Copy


def pytest_collection_modifyitems(items):
    """While one process builds the book, the other runs the tests that need no build.

    The long browser tests come before the short ones of the library, so that both end together.
    """
    order = ["book/test_build", "book", "demos", "library/kalman", "formula", "compiler", "e2e"]

    def rank(item):
        found = (i for i, start in enumerate(order) if item.nodeid.startswith(f"tests/{start}"))
        return next(found, len(order))

    items.sort(key=rank)


@pytest.fixture(scope="session")
def build_once(tmp_path_factory, worker_id):
    base = tmp_path_factory.getbasetemp()
    shared = base if worker_id == "master" else base.parent

    def build(name, content):
        with FileLock(shared / f"{name}.lock"):
            if not (shared / name).exists():
                pipeline.build(content, shared / name)
        return shared / name

    return build


@pytest.fixture(scope="session")
def book_site(build_once):
    return GIVEN or build_once("site", paths.CONTENT)


@pytest.fixture(scope="session")
def specimen_site(build_once, tmp_path_factory):
    return build_once("specimen-site", Copy(tmp_path_factory.mktemp("specimen") / "book").folder)


@pytest.fixture(scope="session")
def next_release(build_once, tmp_path_factory):
    """The specimen with other words in two pages, and so another index, and with other data."""
    book = Copy(tmp_path_factory.mktemp("next") / "book")
    book.replace("Move it.", "Second edition.", ["first/en.md"])
    book.replace("Back to", "Second edition, back to", ["second/en.md"])
    (book.folder / "data/extra.csv").write_text("a\n1\n")
    return build_once("next-release", book.folder)


@pytest.fixture
def copy(tmp_path, monkeypatch):
    # Checking a book points the data sets at that book's folder; this undoes it afterwards.
    monkeypatch.setenv("ESTIM_DATA", str(tmp_path / "book" / "data"))
    return Copy(tmp_path / "book")
