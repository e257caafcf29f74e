"""Browsers at the floor and below it, played by one from which features are taken away."""

import pytest
from playwright.sync_api import expect

from estim_demos.kit.palette import PALETTE

ROOM = "warming-room"
AT_THE_FLOOR = """
for (const name of ["togglePopover", "showPopover", "hidePopover"])
    delete HTMLElement.prototype[name];
delete Element.prototype.checkVisibility;
delete AbortSignal.prototype.throwIfAborted;
delete Array.prototype.toSorted;
"""


def test_without_popovers_the_contents_and_the_source_open(reader):
    page = reader.page
    page.add_init_script(AT_THE_FLOOR)
    reader.open("en/first/")
    source, contents = reader.demo(ROOM).locator(".source"), page.locator("#contents")
    reader.demo(ROOM).get_by_role("button", name="Source").click()
    expect(source).to_have_attribute("open", "")
    source.get_by_role("button", name="Close").click()
    expect(source).to_be_hidden()
    page.get_by_role("button", name="Contents").click()
    expect(contents).to_be_visible()
    page.mouse.click(900, 400)
    expect(contents).to_be_hidden()
    page.get_by_role("button", name="Contents").click()
    contents.get_by_role("link", name="Second").click()
    expect(page.locator("h1")).to_have_text("Second")
    page.locator("[data-language-switch]").click()
    expect(page.locator("h1")).to_have_text("第二")
    expect(page.locator(".too-old-notice")).to_be_hidden()
    assert reader.errors == []


@pytest.mark.parametrize("system", ["light", "dark"])
def test_both_themes_and_paper_have_their_colours(visit, system):
    reader = visit(color_scheme=system)
    reader.open("en/second/")

    def theme():
        css = "getComputedStyle(document.body).getPropertyValue('--est').trim()"
        return {PALETTE["est"].light: "light", PALETTE["est"].dark: "dark"}[
            reader.page.evaluate(css)
        ]

    for expected in (system, "dark" if system == "light" else "light"):
        assert theme() == expected
        reader.page.emulate_media(media="print")
        assert theme() == "light"
        reader.page.emulate_media(media="screen")
        reader.page.locator("[data-theme-switch]").click()


@pytest.mark.parametrize(("lang", "words"), [("en", "too old"), ("zh", "版本过低")])
def test_an_older_browser_is_told_so_and_gets_the_text(reader, server, lang, words):
    reader.page.add_init_script("delete WebAssembly.Exception")
    reader.open(f"{lang}/first/")
    notice = reader.page.locator(".too-old-notice")
    expect(notice).to_be_visible()
    assert words in notice.inner_text()
    assert "16.4" in notice.inner_text()
    expect(reader.demo(ROOM).locator(".numbers")).to_be_visible()
    expect(reader.page.locator("button:visible")).to_have_count(0)
    assert reader.page.workers == reader.errors == []
