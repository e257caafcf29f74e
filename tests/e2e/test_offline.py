"""Keeping the book offline, and moving from one release to the next."""

import json
import re

import pytest
from playwright.sync_api import expect

from estim_demos import load
from estim_site import pipeline

ROOM = "warming-room"


def keep(reader):
    reader.open("en/")
    reader.from_contents("Keep the book offline")
    expect(reader.page.locator("[data-offline]")).to_have_attribute("data-offline", "kept")


def release_of(site):
    return json.loads(re.match(r"const RELEASE = (.*);", (site / "offline.js").read_text())[1])


def caches(reader):
    return [name.split()[-1] for name in reader.page.evaluate("caches.keys()")]


def test_the_whole_book_works_with_the_server_gone(reader, server, tmp_path):
    server.faults["more-lark.bin"] = lambda: 503
    reader.open("en/")
    reader.from_contents("Keep the book offline")
    expect(reader.page.locator("[data-offline]")).to_contain_text("could not be saved")
    assert caches(reader) == []
    server.faults.clear()
    keep(reader)

    server.site = tmp_path
    reader.context.new_cdp_session(reader.page).send("Network.clearBrowserCache")
    reader.context.set_offline(True)
    reader.open("zh/first?from=elsewhere")
    reader.wait_until_live()
    reader.set_control(ROOM, "bias", 1)
    assert reader.numbers(ROOM)["start"] == pytest.approx(load(ROOM)(bias=1.0)["start"])
    assert reader.run(reader.page.locator("[data-cell]").first, "import difflib") == "done"
    reader.page.locator("[data-action=try]").first.click()
    expect(reader.page.locator("[data-trial]")).to_have_attribute("data-trial", "holds")
    reader.page.get_by_role("button", name="搜索").click()
    reader.page.keyboard.insert_text("乘积")
    expect(reader.page.locator("[data-search] li")).to_contain_text(["代数"])
    reader.page.keyboard.press("Escape")

    reader.from_contents("删除离线副本")
    expect(reader.page.locator("[data-offline]")).to_have_attribute("data-offline", "none")
    assert caches(reader) == []


def test_a_new_release_replaces_the_old_one_whole(reader, server, site, copy, tmp_path):
    copy.replace("Move it.", "Second edition.", ["first/en.md"])
    copy.replace("Back to", "Second edition, back to", ["second/en.md"])
    (copy.folder / "data/extra.csv").write_text("a\n1\n")
    pipeline.build(copy.folder, new := tmp_path / "new")
    versions = [release_of(folder)["version"] for folder in (site, new)]
    keep(reader)
    page = reader.page
    update = """async () => {
        const registration = await (await navigator.serviceWorker.ready).update();
        const worker = registration.installing;
        if (worker) await new Promise((settled) => (worker.onstatechange = settled));
    }"""

    # The host is caught halfway through an upload: one file is still the old one.
    server.site = new
    book = next(new.glob("assets/book-*.bin")).name
    server.faults[book] = next(site.glob("assets/book-*.bin")).read_bytes
    page.evaluate(update)
    assert caches(reader) == versions[:1]
    reader.open("en/first/")
    expect(page.locator("main")).to_contain_text("Move it.")
    page.evaluate(update)

    server.faults.clear()
    other = reader.context.new_page()
    other.goto(f"{reader.base}en/second/")
    page.evaluate(update)
    expect(reader.notices()).to_contain_text("new edition")
    reader.wait_until_live()
    expect(other.locator("main")).not_to_contain_text("Second edition")

    page.get_by_role("button", name="Reload").click()
    for tab in (page, other):
        expect(tab.locator("main")).to_contain_text("Second edition")
    reader.wait_until_live()
    assert caches(reader) == versions[1:]


def test_a_page_of_another_release_is_loaded_afresh(reader, server, copy, tmp_path):
    (copy.folder / "data/extra.csv").write_text("a\n1\n")
    pipeline.build(copy.folder, tmp_path / "new")
    reader.open("en/")
    reader.page.evaluate("window.old = true")
    server.site = tmp_path / "new"
    reader.from_contents("Second", role="link")
    expect(reader.page.locator("h1")).to_have_text("Second")
    assert reader.page.evaluate("window.old") is None
