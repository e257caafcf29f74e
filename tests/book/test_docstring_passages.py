"""The library's appendix shows the docstrings, and none of their markup."""

import html
import re
from types import SimpleNamespace

import pytest

from estim_site.paths import CONTENT
from estim_site.read.docstrings import library_entries
from estim_site.render.pages import environment

PAGE = CONTENT / "library"
PACKAGES = re.findall(r"\{library\} (\S+)", (PAGE / "en.md").read_text("utf-8"))
MARKUP = re.compile(r"^\s*:\s*$|\s:$|::|`|(?<!\S)\*+\w|:\w+:|\n\n|^\s*[-*] \w|>>>|-{3}")


@pytest.fixture(scope="module")
def macros():
    return environment().get_template("library.html").module


@pytest.mark.parametrize("package", PACKAGES)
def test_no_markup_is_left(package, macros):
    edition = SimpleNamespace(lang="en", page=SimpleNamespace(folder=PAGE))
    entries = library_entries(SimpleNamespace(text=package), edition)
    assert entries
    for entry in entries:
        page = str(macros.passages(entry.passages))
        assert "`" not in page, entry.name
        for paragraph in re.findall(r"<p>(.*?)</p>", page, re.DOTALL):
            words = html.unescape(re.sub(r"<code>.*?</code>", "code", paragraph, flags=re.DOTALL))
            assert words.strip(), entry.name
            assert not MARKUP.search(words), (entry.name, words)
