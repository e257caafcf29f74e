"""A browser, a server and a fresh reader for each test."""

import pytest
from playwright.sync_api import sync_playwright

from chromium import launch
from reader import Reader, hosted


@pytest.fixture(scope="session")
def site(specimen_site):
    """The specimen, unless a module asks for another."""
    return specimen_site


@pytest.fixture(scope="session")
def playwright():
    with sync_playwright() as running:
        yield running


@pytest.fixture(scope="session")
def browser(playwright):
    return launch(playwright)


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
