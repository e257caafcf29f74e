"""The site is replaced whole, and nothing else is ever removed."""

from pathlib import Path

import pytest

from estim_site.caching import cached_folder
from estim_site.output import replacing
from estim_site.problems import BuildError


def publish(out, **files):
    with replacing(out) as site:
        (site / "en").mkdir()
        for name, text in files.items():
            (site / "en" / name).write_text(text)


def test_files_of_the_last_build_go(tmp_path):
    publish(tmp_path / "site", old="1")
    publish(tmp_path / "site", new="2")
    assert [path.name for path in (tmp_path / "site/en").iterdir()] == ["new"]


def test_what_others_put_into_the_site_stays(tmp_path):
    out = tmp_path / "site"
    publish(out, page="1")
    (out / ".git").mkdir()
    for name in (".git/HEAD", "CNAME", "en/mine"):
        (out / name).write_text(name)
    for _ in range(2):
        publish(out, page="2")
    assert all((out / name).read_text() == name for name in (".git/HEAD", "CNAME", "en/mine"))
    with pytest.raises(BuildError, match="would overwrite"):
        publish(out, mine="3")


def test_a_hosts_own_page_for_missing_addresses_is_kept(tmp_path):
    out = tmp_path / "site"
    publish(out, page="1")
    (out / "404.html").write_text("mine")
    for _ in range(2):
        with replacing(out) as site:
            (site / "404.html").write_text("the book's")
        assert (out / "404.html").read_text() == "mine"


@pytest.mark.parametrize("name", ["", "thesis.tex"])
def test_a_destination_made_by_someone_else_is_refused(tmp_path, name):
    (tmp_path / "thesis.tex").write_text("years of work")
    with pytest.raises(BuildError, match="was not made by this build"):
        publish(tmp_path / name)
    assert (tmp_path / "thesis.tex").read_text() == "years of work"


def test_an_interruption_during_the_swap_brings_the_old_site_back(tmp_path, monkeypatch):
    publish(tmp_path / "site", page="good")
    rename = Path.replace

    def interrupted(self, target):
        if self.name == "new":
            raise KeyboardInterrupt
        return rename(self, target)

    monkeypatch.setattr(Path, "replace", interrupted)
    with pytest.raises(KeyboardInterrupt):
        publish(tmp_path / "site", page="half")
    assert (tmp_path / "site/en/page").read_text() == "good"
    assert [path.name for path in tmp_path.iterdir()] == ["site"]


def test_a_broken_download_is_not_cached(tmp_path, monkeypatch):
    monkeypatch.setenv("ESTIM_CACHE", str(tmp_path))

    def broken(folder):
        (folder / "half").touch()
        raise BuildError("the line went dead")

    with pytest.raises(BuildError):
        cached_folder("thing", broken)
    whole = cached_folder("thing", lambda folder: (folder / "whole").touch())
    assert [path.name for path in whole.iterdir()] == ["whole"]
