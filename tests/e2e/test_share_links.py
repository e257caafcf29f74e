"""Links that restore a demo's settings."""

import pytest
from playwright.sync_api import expect

from estim_demos import load

ROOM, SQUARES, RULES = "warming-room", "squares", "unbiased-or-consistent"

# Readers hold links in this form, so these must keep opening as they do.
VERSION_1 = {
    "#show-demo=warming-room&count=600&variance=0.5&bias=-2&seed=3&link-version=1": (
        ROOM,
        {"count": 600, "variance": 0.5, "bias": -2.0, "seed": 3},
    ),
    "#show-demo=unbiased-or-consistent&rule=short&count=9&seed=0&link-version=1": (
        RULES,
        {"rule": "short", "count": 9, "seed": 0},
    ),
    "#show-demo=squares&ends=0.5_1_11.5_7.25&reveal=on&link-version=1": (
        SQUARES,
        {"ends": [[0.5, 1], [11.5, 7.25]], "reveal": True},
    ),
}

DAMAGED = [
    (ROOM, "count=600&bias=99&link-version=1", {"count": 600}),
    (ROOM, "count=NaN&bias=&variance=1e999&seed=-1&link-version=1", {}),
    (ROOM, "count=600&bias=2&link-ver", {}),
    (ROOM, "count=600&link-version=2", {}),
    (ROOM, "bias=1&code=print(1)&__proto__=1&constructor=2&link-version=1", {"bias": 1}),
    (RULES, "rule=__import__('os')&count=%E0%A4%A&link-version=1", {}),
    (SQUARES, "ends=1_2_3&points=<img src=x>&reveal=maybe&link-version=1", {}),
]


def follow(reader, name, fragment):
    with reader.answered(name):
        reader.page.evaluate("hash => { location.hash = hash }", fragment)
    return reader.requests("update")[-1]["settings"]


def test_a_link_restores_the_settings_in_another_browser(visit):
    sender = visit(permissions=["clipboard-read", "clipboard-write"])
    sender.open("en/first/")
    sender.wait_until_live()
    sender.set_control(RULES, "rule", "short")
    with sender.answered(RULES):
        sender.demo(RULES).get_by_role("button", name="New noise").click()
    sender.demo(RULES).get_by_role("button", name="Link").click()
    expect(sender.notices()).to_contain_text("copied")
    link, numbers = sender.page.evaluate("navigator.clipboard.readText()"), sender.numbers(RULES)
    assert link == sender.page.url
    sender.context.close()

    reader = visit()
    reader.page.goto(link)
    reader.wait_until_live()
    expect(reader.demo(RULES)).to_be_in_viewport(ratio=0.9)
    assert reader.numbers(RULES) == numbers
    assert reader.widget_value(RULES, "rule") == "short"

    for fragment, (name, settings) in VERSION_1.items():
        assert follow(reader, name, fragment) == load(name).defaults | settings
    expect(reader.notices()).to_have_count(0)

    for name, query, usable in DAMAGED:
        expected = load(name).defaults | usable
        assert follow(reader, name, f"show-demo={name}&{query}") == expected, query
        expect(reader.notices()).to_contain_text("damaged")
        reader.page.locator(".notice button").click()
    assert reader.numbers(SQUARES)["cost"] == pytest.approx(load(SQUARES)()["cost"])

    reader.page.evaluate("location.hash = 'show-demo=%22%5D<b>&link-version=1'")
    expect(reader.notices()).to_contain_text("not on this page")
    assert reader.errors == []
