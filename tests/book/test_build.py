"""The whole book builds."""

import pytest

from built_site import pages_in, pages_of_the_book

pytestmark = pytest.mark.xdist_group("build")


def test_no_page_escapes_the_browser_tests(book_site):
    assert pages_in(book_site) == pages_of_the_book()
