"""NumPy's wheel comes from the first source that has the very file. All sources here are local."""

import hashlib
import os
import subprocess
import sys

import pytest

from estim_site.bundle import numpy_wheel
from estim_site.bundle.numpy_wheel import (
    DISTRIBUTION,
    DISTRIBUTION_SETTING,
    SETTING,
    fetch,
    sources,
)
from estim_site.bundle.tools import node_modules
from estim_site.problems import BuildError
from reader import SUB_PATH, hosted
from small_wheels import make_wheel, only_from

NAME, DATA = "numpy.whl", b"the wheel"
SHA256 = hashlib.sha256(DATA).hexdigest()


@pytest.fixture
def distribution(tmp_path, monkeypatch):
    """A local server in the place of Pyodide's, and a pip that sees only the folder "index"."""
    (tmp_path / "pyodide/v1.2/full").mkdir(parents=True)
    (tmp_path / "pyodide/v1.2/full" / NAME).write_bytes(DATA)
    (tmp_path / "index").mkdir()
    monkeypatch.delenv(SETTING, raising=False)
    for name, value in only_from(tmp_path / "index").items():
        monkeypatch.setenv(name, value)
    monkeypatch.setattr(numpy_wheel, "CARRIERS", {"open-webui==9": "0" * 64})
    with hosted(tmp_path / "pyodide") as server:
        monkeypatch.setenv(DISTRIBUTION_SETTING, f"{server.origin}{SUB_PATH}v{{version}}/full/")
        yield server


def test_carriers_that_are_gone_or_wrong_are_passed_over(distribution, tmp_path):
    inside = f"open_webui/frontend/pyodide/{NAME}"
    for version, files in {"3": {}, "2": {inside: b"another"}, "1": {inside: DATA}}.items():
        sha256 = make_wheel(tmp_path / "index", "open-webui", version, files)
        numpy_wheel.CARRIERS[f"open-webui=={version}"] = sha256
    assert fetch(NAME, SHA256, sources("1.2")) == DATA
    assert not distribution.requests


def test_pyodides_distribution_comes_last(distribution):
    assert fetch(NAME, SHA256, sources("1.2")) == DATA
    assert distribution.requests == [f"{SUB_PATH}v1.2/full/{NAME}"]


@pytest.mark.parametrize(("fault", "words"), [(404, "404"), (b"another", "lock file")])
def test_the_error_names_each_source_and_a_way_out(distribution, monkeypatch, fault, words):
    distribution.faults[NAME] = lambda: fault
    with pytest.raises(BuildError, match=rf"(?s)open-webui==9: .*full/: .*{words}.*{SETTING}"):
        fetch(NAME, SHA256, sources("1.2"))
    monkeypatch.setenv(SETTING, str(distribution.site / "v1.2/full"))
    assert fetch(NAME, SHA256, sources("1.2")) == DATA


def test_the_setting_names_the_only_source_and_is_held_to_the_hash(distribution, monkeypatch):
    folders = [str(distribution.site / "v1.2/full"), f"{distribution.origin}{SUB_PATH}v1.2/full"]
    for place in [*folders, *(f"{folder}/{NAME}" for folder in folders)]:
        monkeypatch.setenv(SETTING, place)
        assert list(sources("1.2")) == [place]
        assert fetch(NAME, SHA256, sources("1.2")) == DATA
        with pytest.raises(BuildError, match="lock file"):
            fetch(NAME, "0" * 64, sources("1.2"))


def test_a_damaged_copy_in_the_cache_is_replaced(tmp_path, monkeypatch):
    real = numpy_wheel.numpy_wheel()
    monkeypatch.setenv("ESTIM_CACHE", str(tmp_path))
    monkeypatch.setenv(SETTING, str(real))
    numpy_wheel.numpy_wheel().write_bytes(b"half")
    assert numpy_wheel.numpy_wheel().read_bytes() == real.read_bytes()


def test_no_test_and_no_build_that_it_starts_may_ask_the_real_distribution():
    """This lists the sources, and asks none of them."""
    listing = "from estim_site.bundle.numpy_wheel import sources; print(*sources('1'))"
    env = {name: value for name, value in os.environ.items() if name != SETTING}
    listed = subprocess.check_output([sys.executable, "-c", listing], env=env, text=True)
    assert listed.split() == list(numpy_wheel.CARRIERS)


def test_the_distribution_is_where_pyodides_own_loader_looks():
    loader = (node_modules() / "pyodide/pyodide.mjs").read_text("utf-8")
    before, after = DISTRIBUTION.split("{version}")
    assert loader.partition(before + "${")[2].partition("}")[2].startswith(after)
