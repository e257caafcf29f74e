"""The whole book builds."""

import pytest

from built_site import expected_pages, pages_in

pytestmark = pytest.mark.xdist_group("build")


def test_no_page_escapes_the_browser_tests(book_site):
    assert pages_in(book_site) == expected_pages()


def test_the_site_carries_the_licences_of_what_it_redistributes(book_site):
    text = (book_site / "licences.txt").read_text("utf-8-sig")
    for name in "pyodide numpy bokeh panel katex pagefind @codemirror/view".split():
        assert f"\n\n{name} " in text
    assert "PYTHON SOFTWARE FOUNDATION LICENSE VERSION 2" in text
    assert "SIL OPEN FONT LICENSE" in text
