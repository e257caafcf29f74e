"""The check that holds the site to its oldest browsers finds what is newer than they are."""

import json
import shutil

from estim_site.paths import WEB
from javascript.check import ROOT, check_floor, checkers

TOO_NEW = {
    "css/colour.css": ("a { --ink: light-dark(#000, #fff) }", "light-dark()"),
    "css/mix.css": ("a { color: color-mix(in srgb, red, blue) }", "color-mix()"),
    "css/nested.css": ("a { & b { color: red } }", "nesting"),
    "css/bare.css": ("a { .b { color: red } }", "nesting"),
    "css/has.css": ("a:has(b) { color: red }", ":has"),
    "js/sorted.js": ("[].toSorted()", ".toSorted"),
    "js/static.js": ("Promise.withResolvers()", "Promise.withResolvers"),
    "js/event.js": ("addEventListener('scrollend', f)", ".onscrollend"),
    "js/selector.js": ("document.querySelector('a:has(b)')", ":has"),
    "js/flag.js": ("/a/v", "not ECMAScript 2022"),
    "templates/inline.html": ("<style>a { color: light-dark({{ a }}, red) }</style>", "light-dark"),
}


def test_each_kind_of_new_feature_is_found(tmp_path, capfd):
    shutil.copy(WEB / "browsers.json", tmp_path)
    for name, (code, _) in TOO_NEW.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(code)
    assert check_floor(checkers(), tmp_path) == 1
    said = capfd.readouterr().out
    assert [name for name, (_, fault) in TOO_NEW.items() if f"{name}: {fault}" not in said] == []


def test_the_docs_state_the_floor():
    docs = (ROOT / "docs/browsers.md").read_text("utf-8").lower()
    for name, version in json.loads((WEB / "browsers.json").read_bytes()).items():
        assert f"| {name} {version}" in docs
