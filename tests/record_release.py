"""Records what a release offers, for `tests/releases/` to hold every later build to it.

    python tests/record_release.py NAME SITE

SITE is the release's built site. The code that is described is whichever Python imports.
"""

import inspect
import json
import math
import sys
from importlib import import_module
from pathlib import Path

from playwright.sync_api import expect, sync_playwright

import offer
from built_site import pages_in
from chromium import launch
from reader import Reader, hosted

WORKED_PAGE = "least-squares"


def library():
    modules, calls, classes, seen = offer.modules(), {}, {}, []
    for module, names in modules.items():
        for name in names:
            thing, path = getattr(import_module(module), name), f"{module}.{name}"
            ours = getattr(thing, "__module__", "").startswith("estim")
            if not ours or not callable(thing) or thing in seen:
                continue
            seen.append(thing)
            if inspect.isclass(thing):
                members = offer.members(thing)
                kinship = {key: value for key, value in offer.kinship(thing).items() if value}
                classes[path] = {"members": " ".join(members), **kinship}
                for member in members:
                    method = getattr(thing, member, None)
                    if inspect.isroutine(method) and callable(method):
                        calls[f"{path}.{member}"] = offer.parameters(method)
            if not inspect.isclass(thing) or not issubclass(thing, Warning):
                calls[path] = offer.parameters(thing)
    # A result that needs a private argument is made by the library alone.
    calls = {path: taken for path, taken in calls.items() if not any(p[0] == "_" for p in taken)}
    listed = {module: " ".join(names) for module, names in modules.items()}
    return {"modules": listed, "calls": calls, "classes": classes}


def moved(control, setting):
    """Return another setting than the default; for a range, its farther end."""
    match control["kind"]:
        case "slider":
            return max(control["start"], control["end"], key=lambda end: abs(end - setting))
        case "logslider":
            ends = math.log10(control["start"]), math.log10(control["end"])
            return max(ends, key=lambda end: abs(end - setting))
        case "choice":
            return [option for option in control["options"] if option != setting][-1]
        case "toggle":
            return not setting
        case "handles":
            limits = control["x"], control["y"]
            first = [span[1] if span else x for span, x in zip(limits, setting[0], strict=True)]
            return [first, *setting[1:]]
    return setting + 7


def book(site):
    record = {"addresses": [], "labels": {}, "cells": {}, "controls": {}, "links": {}}
    record["addresses"] = ["", *pages_in(site), "licences.txt", "offline.js"]
    for address in (address for address in pages_in(site) if address.startswith("en/")):
        slug, page = address[3:], offer.page(site / address / "index.html")
        record["labels"][slug] = " ".join(page["labels"])
        record["cells"][slug] = " ".join(page["cells"])
        calls = []
        for name, frame in page["frames"].items():
            record["controls"][f"{slug}#{name}"] = controls = offer.controls(frame)
            settings = {key: moved(controls[key], now) for key, now in frame["settings"].items()}
            calls.append([name, settings, frame["controls"]])
        links = offer.call_share_format("writeLink", calls)
        record["links"] |= {
            f"{slug}#{name}": link for name, link in zip(page["frames"], links, strict=True)
        }
    return record


def saved_work(site):
    """Edit a cell and solve an exercise in the release itself, and take what it stores."""
    with sync_playwright() as playwright, hosted(site) as server:
        reader = Reader(launch(playwright), server)
        reader.open(f"en/{WORKED_PAGE}/")
        reader.wait_until_live()
        reader.type_into(reader.page.locator("[data-cell]").first, "print('</script> 你好')")
        exercise = reader.page.locator("[data-exercise]:has([data-grader])").first
        solution = exercise.locator(".solution > pre").last.text_content()
        reader.run(exercise.locator("[data-grader]"), solution)
        expect(exercise).to_have_attribute("data-solved", "")
        reader.page.locator("[data-theme-switch]").click()
        return reader.page.evaluate("({ ...localStorage })")


def compact(record):
    """One entry a line, so that a difference can be read."""

    def line(value):
        return json.dumps(value, ensure_ascii=False, separators=(",", ":"))

    def section(entries):
        if isinstance(entries, list):
            return line(entries)
        return "{\n" + ",\n".join(f" {line(k)}:{line(v)}" for k, v in entries.items()) + "\n}"

    return "{\n" + ",\n".join(f"{line(k)}:{section(v)}" for k, v in record.items()) + "\n}\n"


def main(name, site):
    print(f"Recording {import_module('estim').__path__[0]} and {site} ...")
    tools = {"commands": offer.commands(), "directives": offer.directives()}
    record = library() | tools | book(site) | {"storage": saved_work(site)}
    (offer.RECORDS / f"{name}.json").write_bytes(compact(record).encode())


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    main(sys.argv[1], Path(sys.argv[2]).resolve())
