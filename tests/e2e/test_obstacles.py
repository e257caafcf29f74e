"""Hosts and browsers under which Python cannot start: the page ends the wait, and says why."""

import re
from pathlib import Path

import pytest
from playwright.sync_api import expect

from reader import SubPathHandler

ROOM = "warming-room"
HOSTING = (Path(__file__).parents[2] / "docs/hosting.md").read_text("utf-8")
POLICY = re.search(r"^Content-Security-Policy: (.*)$", HOSTING, re.MULTILINE)[1]


def send_policy(server, policy):
    class Strict(SubPathHandler):
        def end_headers(self):
            self.send_header("Content-Security-Policy", policy)
            super().end_headers()

    server.RequestHandlerClass = Strict


def without(allowance, instead=""):
    assert allowance in POLICY
    return POLICY.replace(allowance, instead)


def first_cell_says(reader):
    cell = reader.page.locator("[data-cell]").first
    assert reader.run(cell, "print(1)") == "error"
    return cell.locator(".status")


def search_says(reader):
    reader.page.get_by_role("button", name="Search").click()
    reader.page.keyboard.insert_text("product")
    return reader.page.locator("[data-search] [role=status]")


def test_the_site_runs_under_the_documented_policy(reader, server):
    send_policy(server, POLICY)
    page = reader.page
    reader.open("")
    page.wait_for_url("**/en/")
    reader.from_contents("Keep the book offline")
    expect(page.locator("[data-offline]")).to_have_attribute("data-offline", "kept")
    reader.open("en/first/")
    reader.wait_until_live()
    reader.set_control(ROOM, "bias", 1)
    assert reader.run(page.locator("[data-cell]").first) == "done"
    page.locator("[data-action=try]").first.click()
    expect(page.locator("[data-trial]")).to_have_attribute("data-trial", "holds")
    expect(search_says(reader)).to_contain_text("Sections found")
    assert reader.errors == []
    expect(reader.notices()).to_have_count(0)


def test_a_policy_that_forbids_compiling(reader, server):
    send_policy(server, without(" 'unsafe-eval' 'wasm-unsafe-eval'"))
    reader.open("en/first/")
    expect(reader.demo(ROOM).get_by_role("alert")).to_contain_text("must allow script-src")
    expect(first_cell_says(reader)).to_contain_text("must allow script-src 'wasm-unsafe-eval'")
    expect(search_says(reader)).to_contain_text("must allow script-src 'wasm-unsafe-eval'")


@pytest.mark.parametrize("directive", ["worker-src", "connect-src"])
def test_a_policy_that_blocks_the_runtime(reader, server, directive):
    send_policy(server, without(f"{directive} 'self'", f"{directive} 'none'"))
    reader.open("en/first/")
    expect(reader.demo(ROOM).get_by_role("alert")).to_contain_text(f"must allow {directive}")
    reader.from_contents("Keep the book offline")
    expect(reader.page.locator("[data-offline]")).to_contain_text(f"must allow {directive}")


def test_a_policy_that_forbids_inline_code(reader, server):
    send_policy(server, without(" 'unsafe-inline'"))
    reader.open("en/second/")
    expect(reader.notices()).to_contain_text("must allow style-src")
    expect(search_says(reader)).to_contain_text("Sections found")


@pytest.mark.parametrize(
    ("browser_is", "cause"),
    [
        ("delete self.WebAssembly", "lacks or has turned off"),
        (
            """WebAssembly.instantiate = WebAssembly.instantiateStreaming = ((real) =>
                async (source, imports) => {
                    if (imports?.env) throw new WebAssembly.CompileError("unknown opcode");
                    return real(source, imports);
                })(WebAssembly.instantiate)""",
            "newer browser",
        ),
    ],
    ids=["absent", "old"],
)
def test_a_browser_that_cannot_compile(reader, server, site, browser_is, cause):
    worker = next(site.glob("assets/worker-*.js"))
    changed = f"{browser_is};\n".encode() + worker.read_bytes()
    reader.context.route(
        f"**/{worker.name}",
        lambda route: route.fulfill(body=changed, content_type="text/javascript"),
    )
    reader.open("en/first/")
    expect(reader.demo(ROOM).get_by_role("alert")).to_contain_text(cause)


def test_a_damaged_file_is_named_and_a_wrong_type_does_no_harm(reader, server, site):
    wasm = next(site.glob("runtime-*/pyodide.asm.wasm")).read_bytes()
    server.faults["pyodide.asm.wasm"] = lambda: wasm[:8] + bytes(len(wasm) - 8)
    reader.open("en/first/")
    expect(reader.demo(ROOM).get_by_role("alert")).to_contain_text("arrived damaged")
    server.faults["pyodide.asm.wasm"] = lambda: wasm  # The server gives it no type.
    reader.demo(ROOM).get_by_role("button", name="Retry").click()
    reader.wait_until_live()
