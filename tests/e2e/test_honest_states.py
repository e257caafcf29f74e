"""What the page says of a cell, a figure or a link is true of it now."""

import json
import re

from playwright.sync_api import expect

ROOM = "warming-room"
LOST_DIGITS = """import estim
model = estim.StateSpace([[1.0]], [[1.0]], [[0.0]], [[1e-9]])
estim.kalman_filter(model, [1.0, 1.1], [0.0], [[1e9]], form="short").x[-1]"""


def test_long_output_warnings_and_an_endless_loop(reader):
    reader.open("en/first/")
    reader.wait_until_live()
    cell, other = reader.page.locator("[data-cell]").all()
    output, figure = cell.locator("[data-output]"), reader.demo(ROOM)
    for code, ending in [
        ("for i in range(5000): print(i)", "4998\n4999\n"),
        ("print('x' * 10**6 + 'end')", "xend\n"),
    ]:
        assert reader.run(cell, code) == "done"
        assert output.bounding_box()["height"] < 500
        assert output.locator("pre").text_content().endswith(ending)
        expect(output.locator("pre")).to_have_attribute("tabindex", "0")
        assert output.locator("pre").evaluate("e => e.scrollWidth <= e.clientWidth")
    expect(output.locator("p")).to_contain_text("960,004 characters")

    for _ in range(2):
        assert reader.run(cell, LOST_DIGITS) == "done"
        expect(output.locator(".warnings")).to_contain_text("PrecisionWarning at line 3: round-off")

    assert reader.run(cell, "1 / 0") == "error"
    reader.type_into(cell, "while True: print('again')")
    cell.get_by_role("button", name="Run").click()
    assert "ZeroDivisionError" not in output.text_content()
    expect(output).to_contain_text("characters left out")
    expect(figure).to_have_attribute("data-state", "waiting")
    expect(figure.locator(".status")).to_have_text("Waiting for a cell")
    other.get_by_role("button", name="Run").click()
    expect(other.locator(".status")).to_contain_text("Waiting")
    stop = "([stop, figure]) => (stop.click(), figure.dataset.state)"
    parts = [part.element_handle() for part in (cell.get_by_role("button", name="Stop"), figure)]
    assert reader.page.evaluate(stop, parts) == "loading"
    expect(output).to_contain_text("last lines may be missing")
    expect(output.locator("pre")).to_contain_text("again")
    assert output.bounding_box()["height"] < 550
    expect(figure.locator(".status")).to_have_text("Live")

    assert reader.run(other, "double = lambda x: x + x") == "passed"
    expect(figure.locator(".status")).to_have_text("Live")
    reader.type_into(other, "double = None")
    expect(other.locator(".status")).to_be_empty()
    assert reader.errors == []


def test_back_forward_reload_and_the_language_switch_keep_the_settings(reader):
    page = reader.page

    def bias_on(title):
        expect(page.locator("h1")).to_have_text(title)
        reader.wait_until_live()
        return reader.widget_value(ROOM, "bias")

    reader.open(f"en/first/#show-demo={ROOM}&bias=2&link-version=1")
    assert bias_on("First") == 2
    reader.set_control(ROOM, "bias", 1)
    page.get_by_role("link", name="Theorem 1.1").click()
    page.go_back()
    assert bias_on("First") == 1
    page.get_by_role("link", name="Next").click()
    expect(page.locator("h1")).to_have_text("Second")
    page.go_back()
    assert bias_on("First") == 1
    numbers = reader.numbers(ROOM)
    page.locator("[data-language-switch]").click()
    assert bias_on("第一") == 1
    assert reader.numbers(ROOM) == numbers
    reader.set_control(ROOM, "bias", -1)
    page.go_back()
    assert bias_on("First") == -1
    page.go_forward()
    assert bias_on("第一") == -1
    page.reload()
    assert bias_on("第一") == -1

    # A chapter that is opened afresh shows the case that its text describes.
    reader.turn_to("zh/second/")
    reader.turn_to("zh/first/")
    assert bias_on("第一") == 0
    assert reader.errors == []


def test_copied_is_said_only_when_true_and_goes_away(visit):
    reader = visit(permissions=["clipboard-write"])
    reader.page.clock.install()
    reader.open("en/first/")
    link = reader.demo(ROOM).get_by_role("button", name="Link")
    link.click()
    expect(reader.notices()).to_contain_text("copied")
    reader.page.evaluate("navigator.clipboard.writeText = () => Promise.reject(); 0")
    link.click()
    expect(reader.notices()).to_have_text([re.compile("in the address bar")])
    reader.page.clock.fast_forward(10_000)
    expect(reader.notices()).to_have_count(0)


def test_imported_code_is_called_so_until_it_is_edited(reader):
    reader.open("en/first/")
    cell = reader.page.locator("[data-exercise] [data-cell]")
    expect(cell.locator(".cm-editor")).to_be_visible()
    work = {"format": "estim-work", "version": 1, "cells": {"first#double": "1"}, "solved": []}
    file = {"name": "w.json", "mimeType": "application/json", "buffer": json.dumps(work).encode()}
    reader.page.locator("[data-transfer] input").set_input_files(file)
    expect(cell.locator(".status")).to_contain_text("Imported from a file")
    reader.page.reload()
    expect(cell.locator(".status")).to_contain_text("Imported from a file")
    reader.type_into(cell, "2")
    reader.page.reload()
    expect(cell.locator(".status")).to_contain_text("Your own version")


def test_the_keys_that_end_chinese_input_in_safari_do_nothing_else(reader):
    reader.open("zh/second/")
    reader.page.keyboard.press("/")
    reader.page.keyboard.insert_text("第一")
    dialog = reader.page.locator("[data-search]")
    expect(dialog.locator("li").first).to_be_visible()
    # Safari's order: the composition has ended when the key arrives.
    dialog.locator("input").evaluate("""(input) => {
        input.dispatchEvent(new CompositionEvent("compositionend", { bubbles: true }));
        for (const key of ["Enter", "Escape"])
            input.dispatchEvent(new KeyboardEvent("keydown", { key, keyCode: 229, bubbles: true }));
    }""")
    assert dialog.is_visible()
    reader.page.keyboard.insert_text("章")
    expect(dialog).to_have_attribute("data-search", "第一章")
    assert reader.page.url.endswith("zh/second/")
