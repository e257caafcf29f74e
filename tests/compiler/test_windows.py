"""What Windows does differently, played on any system."""

import socket
from pathlib import Path

import pytest

from estim_site import pipeline, renaming
from estim_site.caching import files_in
from estim_site.output import replacing
from estim_site.problems import BuildError
from estim_site.serve import listen


def contents(folder):
    return {name: path.read_bytes() for name, path in files_in(folder).items()}


def test_the_systems_line_ends_and_encoding_do_not_reach_the_site(copy, tmp_path, monkeypatch):
    def as_on_windows(file, mode="r", buffering=-1, encoding=None, errors=None, newline=None):
        if "b" not in mode:
            encoding = "cp1252" if encoding in (None, "locale") else encoding
            newline = "\r\n" if newline is None and "r" not in mode else newline
        return open(file, mode, buffering, encoding, errors, newline)

    pipeline.build(copy.folder, tmp_path / "here")
    for text in copy.folder.rglob("*.md"):
        text.write_bytes(text.read_bytes().replace(b"\n", b"\r\n"))
    with monkeypatch.context() as windows:
        windows.setattr(Path, "open", as_on_windows)
        pipeline.build(copy.folder, tmp_path / "there")
    here, there = contents(tmp_path / "here"), contents(tmp_path / "there")
    assert [name for name in here | there if here.get(name) != there.get(name)] == []


@pytest.fixture
def in_use(monkeypatch):
    """A set of paths that are open, so that neither they nor a folder above them can be moved."""
    paths = set()

    def refusing(act):
        def attempt(*names, **options):
            for name in names:
                if any(path.is_relative_to(name) for path in paths):
                    raise PermissionError(13, "Access is denied", str(name))
            return act(*names, **options)

        return attempt

    for name in ("rename", "replace", "unlink"):
        monkeypatch.setattr(Path, name, refusing(getattr(Path, name)))
    monkeypatch.setattr(renaming.time, "sleep", lambda seconds: None)
    return paths


def publish(out, files):
    with replacing(out) as site:
        for name, text in files.items():
            (site / name).parent.mkdir(parents=True, exist_ok=True)
            (site / name).write_text(text)


FIRST = {"runtime-1/python": "1", "search-1/index": "1", "en/index.html": "1", "offline.js": "1"}
SECOND = {"runtime-1/python": "1", "search-2/index": "2", "en/index.html": "2", "offline.js": "2"}


def test_a_folder_that_is_being_served_is_brought_up_to_date(tmp_path, in_use):
    for name, files in (("site", FIRST), ("expected", SECOND)):
        publish(tmp_path / name, files)
        (tmp_path / name / "CNAME").write_text("mine")
    in_use.add(tmp_path / "site/runtime-1/python")
    publish(tmp_path / "site", SECOND)
    assert contents(tmp_path / "site") == contents(tmp_path / "expected")
    assert not (tmp_path / "site/search-1").exists()


@pytest.mark.parametrize("name", ["offline.js", "search-1/index"])
def test_a_file_that_cannot_be_replaced_is_named_and_the_old_site_stays(tmp_path, in_use, name):
    publish(tmp_path / "site", FIRST)
    before = contents(tmp_path / "site")
    in_use.add(tmp_path / "site" / name)
    with pytest.raises(BuildError, match=rf"{Path(name).name}.*Close the program"):
        publish(tmp_path / "site", SECOND)
    assert contents(tmp_path / "site") == before
    in_use.clear()
    publish(tmp_path / "site", SECOND)
    assert (tmp_path / "site/search-2/index").read_text() == "2"


def test_a_virus_scanner_is_waited_for(tmp_path, in_use, monkeypatch):
    (tmp_path / "new").mkdir()
    in_use.add(tmp_path / "new/file")
    monkeypatch.setattr(renaming.time, "sleep", lambda seconds: in_use.clear())
    renaming.rename(tmp_path / "new", tmp_path / "site")
    assert (tmp_path / "site").is_dir()


def test_a_port_in_use_is_noticed_where_it_could_be_shared(tmp_path, monkeypatch):
    """On Windows, SO_REUSEADDR allows what SO_REUSEPORT allows elsewhere."""
    monkeypatch.setattr(
        socket, "SO_REUSEADDR", getattr(socket, "SO_REUSEPORT", socket.SO_REUSEADDR)
    )
    with listen(tmp_path, 0) as first, pytest.raises(BuildError, match="choose another --port"):
        listen(tmp_path, first.server_port)
