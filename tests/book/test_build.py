"""The whole book builds."""

import pytest

from built_site import expected_pages, pages_in

pytestmark = pytest.mark.xdist_group("build")


def test_no_page_escapes_the_browser_tests(book_site):
    assert pages_in(book_site) == expected_pages()
