"""Edited cells and solved exercises: kept, exported, imported, and safe from bad storage."""

import json

import pytest
from playwright.sync_api import expect

# Readers hold files in this form, so it must keep opening as it does.
VERSION_1 = {
    "format": "estim-work",
    "version": 1,
    "cells": {"first#cell.1": "print('</script> 你好')", "gone#old": "kept = True"},
    "solved": ["first#double"],
}

BLOCKED = """
for (const name of ["localStorage", "sessionStorage"]) {
    Object.defineProperty(window, name, { get() { throw new DOMException("", "SecurityError") } });
}
"""
FILL_UP = """() => {
    for (let size = 2 ** 22, n = 0; size >= 1; n++) {
        try { localStorage.setItem(`f${n}`, "x".repeat(size)) } catch { size /= 2 }
    }
}"""


def cell(reader):
    return reader.page.locator("[data-cell]").first


def code(reader):
    return cell(reader).locator(".cm-content")


def export(reader):
    with reader.page.expect_download() as download:
        reader.from_contents("Export")
    reader.page.keyboard.press("Escape")
    return json.loads(download.value.path().read_text("utf-8"))


def bring_in(reader, contents):
    data = contents if isinstance(contents, bytes) else json.dumps(contents).encode()
    file = {"name": "work.json", "mimeType": "application/json", "buffer": data}
    reader.page.locator("[data-transfer] input").set_input_files(file)


@pytest.fixture
def without_python(server):
    """Keeping work needs no Python, and these tests are quicker without it."""
    server.faults["stdlib.zip"] = server.faults["packages.bin"] = lambda: 503


def test_work_survives_a_reload_and_a_change_of_language(reader):
    reader.open("en/first/")
    reader.wait_until_live()
    reader.type_into(cell(reader), "mine = 1")
    assert reader.run(reader.page.locator("[data-grader]"), "double = lambda x: 2 * x") == "passed"
    reader.open("zh/first/")
    expect(code(reader)).to_have_text("mine = 1")
    expect(cell(reader).locator("[data-output]")).to_be_empty()
    expect(reader.page.locator("[data-exercise] .solved")).to_be_visible()
    cell(reader).get_by_role("button", name="重置").click()
    reader.open("en/first/")
    expect(code(reader)).to_contain_text("the answer")
    assert export(reader) == {
        "format": "estim-work",
        "version": 1,
        "cells": {"first#double": "double = lambda x: 2 * x"},
        "solved": ["first#double"],
    }


@pytest.mark.usefixtures("without_python")
def test_importing_loses_nothing_and_runs_nothing(reader):
    reader.open("en/first/")
    reader.type_into(cell(reader), "mine = 1")
    for junk in (b"\xff\xfe", b"null", {"format": "estim-work"}, VERSION_1 | {"cells": {"a": 1}}):
        bring_in(reader, junk)
        expect(reader.notices()).to_contain_text("Nothing was changed")
        reader.page.locator(".notice button").click()
    bring_in(reader, VERSION_1 | {"version": 2})
    expect(reader.notices()).to_contain_text("newer edition")

    reader.page.once("dialog", lambda clash: clash.dismiss())
    bring_in(reader, b"\xef\xbb\xbf" + json.dumps(VERSION_1).encode())
    expect(reader.page.locator("[data-exercise] .solved")).to_be_visible()
    expect(code(reader)).to_have_text("mine = 1")
    reader.page.once("dialog", lambda clash: clash.accept())
    bring_in(reader, VERSION_1)
    expect(code(reader)).to_have_text("print('</script> 你好')")
    assert export(reader) == VERSION_1
    assert reader.requests("run_cell") == []


@pytest.mark.usefixtures("without_python")
@pytest.mark.parametrize("storage", ["blocked", "full"])
def test_bad_storage_gives_a_notice_and_breaks_nothing(reader, storage):
    if storage == "blocked":
        reader.context.add_init_script(BLOCKED)
    reader.open("en/first/")
    if storage == "full":
        reader.page.evaluate(FILL_UP)
    reader.type_into(cell(reader), "mine = 1")
    expect(reader.notices()).to_contain_text("full or blocked")
    reader.page.locator("[data-theme-switch]").click()
    reader.page.locator("[data-language-switch]").click()
    expect(reader.page.locator("h1")).to_have_text("第一")
    expect(code(reader)).to_have_text("mine = 1")
    reader.page.go_back()
    expect(reader.page.locator("h1")).to_have_text("First")
    assert export(reader)["cells"] == {"first#cell.1": "mine = 1"}
    assert [error for error in reader.errors if "503" not in error] == []


@pytest.mark.usefixtures("without_python")
@pytest.mark.parametrize("text", ['{"format": "estim-wo', json.dumps(VERSION_1 | {"version": 2})])
def test_stored_work_that_cannot_be_read_is_not_overwritten(reader, text):
    reader.open("en/")
    reader.page.evaluate("text => localStorage.setItem('estim.work', text)", text)
    reader.open("en/first/")
    reader.type_into(cell(reader), "mine = 1")
    expect(reader.notices().first).to_contain_text("saved work")
    assert text in reader.page.evaluate("Object.values(localStorage)")
