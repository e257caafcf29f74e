"""One built site for all browser tests, and a fresh reader for each."""

import pytest
from filelock import FileLock
from playwright.sync_api import sync_playwright

from built_site import GIVEN
from chromium import launch
from estim_site import paths, pipeline
from reader import Reader, hosted


@pytest.fixture(scope="session")
def site(tmp_path_factory, worker_id):
    if GIVEN:
        return GIVEN
    base = tmp_path_factory.getbasetemp()
    out = (base if worker_id == "master" else base.parent) / "site"
    with FileLock(f"{out}.lock"):
        if not out.exists():
            pipeline.build(paths.CONTENT, out)
    return out


@pytest.fixture(scope="session")
def browser():
    with sync_playwright() as playwright:
        yield launch(playwright)


@pytest.fixture
def server(site):
    with hosted(site) as running:
        yield running


@pytest.fixture
def visit(browser, server):
    """Makes readers, with Playwright's context options."""
    readers = []

    def make(**options):
        readers.append(Reader(browser, server, **options))
        return readers[-1]

    yield make
    for reader in readers:
        reader.context.close()


@pytest.fixture
def reader(visit):
    return visit()
