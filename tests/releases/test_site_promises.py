"""Addresses, links and saved work from an earlier release still lead where they did."""

import math
from functools import cache
from urllib.parse import parse_qsl

import numpy as np
import pytest

import offer
from estim_demos.kit.text import LANGUAGES

each_release = pytest.mark.parametrize("record", offer.records().values(), ids=offer.records())
each_language = pytest.mark.parametrize("lang", LANGUAGES)


@pytest.fixture(scope="module")
def page(book_site):
    return cache(lambda lang, slug: offer.page(book_site / lang / slug / "index.html"))


@each_release
def test_each_address_is_served(book_site, record):
    files = [a if "." in a else f"{a}index.html" for a in record["addresses"]]
    assert [file for file in files if not (book_site / file).is_file()] == []


@each_release
@each_language
@pytest.mark.parametrize("kind", ["labels", "cells"])
def test_each_label_is_on_its_page(page, record, lang, kind):
    old = [(slug, label) for slug, labels in record[kind].items() for label in labels.split()]
    assert [f"{slug}#{label}" for slug, label in old if label not in page(lang, slug)[kind]] == []


def covers(new, old):
    """Whether a control can take every value that it once could."""
    if new is None or new["kind"] != old["kind"]:
        return False
    match old["kind"]:
        case "slider" | "logslider":
            # A link is rounded to a plain slider's stops, and taken as it is by a logarithmic one.
            if old["kind"] == "slider":
                stops = np.array([old["start"] - new["start"], old["step"]]) / new["step"]
                if not np.allclose(stops, stops.round()):
                    return False
            return new["start"] <= old["start"] and old["end"] <= new["end"]
        case "choice":
            return set(old["options"]) <= set(new["options"])
        case "handles":
            spans = [(new[axis], old[axis]) for axis in "xy" if old[axis]]
            wide = all(now and now[0] <= was[0] and was[1] <= now[1] for now, was in spans)
            return wide and new["points"] == old["points"]
    return True


@each_release
@each_language
def test_no_control_is_lost_or_narrowed(page, record, lang):
    narrowed = []
    for place, controls in record["controls"].items():
        slug, name = place.split("#")
        frame = page(lang, slug)["frames"].get(name)
        now = offer.controls(frame) if frame else {}
        narrowed += [
            f"{place} {key}" for key, old in controls.items() if not covers(now.get(key), old)
        ]
    assert narrowed == []


def meaning(text, kind):
    """Read a setting as docs/stored-formats.md defines version 1."""
    match kind:
        case "choice":
            return text
        case "toggle":
            return text == "on"
        case "handles":
            return pytest.approx(np.array(text.split("_"), float).reshape(-1, 2))
    return pytest.approx(math.log10(float(text)) if kind == "logslider" else float(text))


@each_release
@each_language
def test_each_link_is_read_whole(page, record, lang):
    calls = []
    for place, link in record["links"].items():
        slug, name = place.split("#")
        frame = page(lang, slug)["frames"][name]
        calls.append([link, frame["settings"], frame["controls"]])
    readings = offer.call_share_format("readLink", calls)
    for (place, link), read in zip(record["links"].items(), readings, strict=True):
        assert read["whole"], link
        written = dict(parse_qsl(link[1:]))
        for key, control in record["controls"][place].items():
            assert read["settings"][key] == meaning(written[key], control["kind"]), (link, key)
