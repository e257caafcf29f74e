"""A rebuild makes only what an edit has touched, and gives the site that a full build gives."""

import re
import shutil

from estim_site import pipeline


def contents(site):
    """Pagefind's files differ from run to run, but their folder's name holds a hash of the text."""
    return {path.relative_to(site): path.read_bytes() for path in site.rglob("*.html")}


def test_each_kind_of_edit_reaches_the_pages_that_show_it(copy, tmp_path, capsys):
    def build(content, name):
        pipeline.build(content, tmp_path / name)
        return int(re.search(r"(\d+)\s+were\s+made", capsys.readouterr().out)[1])

    assert [build(copy.folder, "site"), build(copy.folder, "site")] == [6, 0]
    second = ["second/en.md", "second/zh.md"]
    # The home page is always among them, since it repeats each lead.
    edits = [
        (("Back to", "Return to", second[:1]), 4),
        (("# Second", "# Last", second[:1]), 5),
        (("$$ (far)", "+ 0 $$ (far)", second), 6),
        (("\n$$", "\n$$ 1 $$ (before)\n\n$$", second), 6),
    ]
    for index, (edit, remade) in enumerate(edits):
        copy.replace(*edit)
        assert build(copy.folder, "site") == remade, edit
        assert build(shutil.copytree(copy.folder, tmp_path / f"book{index}"), "whole") == 6
        assert contents(tmp_path / "site") == contents(tmp_path / "whole")
