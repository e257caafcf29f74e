"""The page for a wrong address finds the book from any depth."""

import pytest
from playwright.sync_api import expect

BODY = "() => ['backgroundColor', 'color'].map((name) => getComputedStyle(document.body)[name])"


@pytest.mark.parametrize(
    ("address", "locale", "lang"),
    [("nothing", "zh-CN", "zh"), ("zh/frist/a//b.html?c#d", "en-GB", "zh"), ("en/x/", "zh", "en")],
)
def test_it_leads_back_into_the_book_in_the_readers_language(visit, address, locale, lang):
    reader = visit(locale=locale, viewport={"width": 375, "height": 700})
    assert reader.page.goto(reader.base + address).status == 404
    assert sorted(reader.page.locator("h1").all_inner_texts()) == ["Page not found", "找不到此页"]
    expect(reader.page.locator("a").first).to_have_attribute("href", f"{reader.base}{lang}/")
    assert not [error for error in reader.errors if "404" not in error]
    assert not [*reader.sideways_scroll(), *reader.axe_findings()]


def test_it_is_not_misled_by_a_host_that_answers_everything(reader, site):
    page = (site / "404.html").read_text("utf-8")
    reader.page.route(
        "**/wrong/**", lambda route: route.fulfill(body=page, content_type="text/html")
    )
    reader.page.goto(f"{reader.base}en/wrong/deeper/", wait_until="networkidle")
    expect(reader.page.locator("a").first).to_have_attribute("href", f"{reader.base}en/")


def test_it_looks_like_the_book_without_scripts(visit):
    reader = visit(java_script_enabled=False, color_scheme="dark")
    reader.page.goto(f"{reader.base}en/")
    colours = reader.page.evaluate(BODY)
    reader.page.goto(f"{reader.base}en/a/b/c/")
    assert reader.page.evaluate(BODY) == colours
    expect(reader.page.get_by_role("link", name="this website’s")).to_have_attribute("href", "/")


def test_an_offline_copy_does_not_need_it(site):
    assert '"404.html"' not in next(site.glob("assets/files-*.json")).read_text("utf-8")
