"""A reader comes back with what an earlier release stored, by a link that it made."""

import json
from urllib.parse import parse_qsl

import pytest
from playwright.sync_api import expect

import offer


@pytest.fixture(scope="module")
def site(book_site):
    return book_site


@pytest.mark.parametrize("record", offer.records().values(), ids=offer.records())
def test_a_link_and_saved_work_open_whole(reader, record):
    page, stored = reader.page, record["storage"]
    link = record["links"]["least-squares/#warming-room"]
    reader.context.add_init_script(f"Object.assign(localStorage, {json.dumps(stored)})")
    reader.open(f"zh/least-squares/{link}")
    reader.wait_until_live()
    for control in ("count", "variance", "bias"):
        assert reader.widget_value("warming-room", control) == float(dict(parse_qsl(link))[control])

    work = json.loads(stored["estim.work"])
    assert work["cells"]
    assert work["solved"]
    for key, code in work["cells"].items():
        editor = page.locator(f"[id='{key.partition('#')[2]}'] .cm-content")
        editor.scroll_into_view_if_needed()
        expect(editor.locator(".cm-line")).to_have_text(code.split("\n"))
    for key in work["solved"]:
        expect(page.locator(f"[id='{key.partition('#')[2]}'] .solved")).to_be_visible()
    expect(page.locator("html")).to_have_attribute("data-theme", stored["estim.theme.v1"])
    expect(reader.notices()).to_have_count(0)
    assert reader.errors == []
