"""Takes screenshots of a built page with its demos live, for an author to look at.

    python tests/look.py _site en/least-squares _shots [--width 375] [--dark] [--demos]
    python tests/look.py _site en/least-squares _shots --set warming-room.bias=3

It writes the page as a row of sheets, or with --demos each demo alone, and prints what it wrote,
with any console error, sideways scroll or serious accessibility finding.
"""

import argparse
import json
import tempfile
from pathlib import Path

from filelock import FileLock
from playwright.sync_api import sync_playwright

from chromium import launch
from reader import Reader, hosted

SHEET = 1500


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    for name in ("site", "page", "out"):
        parser.add_argument(name)
    parser.add_argument("--width", type=int, default=1440)
    parser.add_argument("--dark", action="store_true")
    parser.add_argument("--demos", action="store_true", help="each demo alone, not the page")
    parser.add_argument("--unfold", action="store_true", help="open hints and solutions")
    parser.add_argument("--set", action="append", default=[], metavar="DEMO.CONTROL=SETTING")
    options = parser.parse_args()
    # One browser at a time, however many authors share the machine.
    lock = FileLock(Path(tempfile.gettempdir()) / "estim-browser.lock")
    with lock, hosted(Path(options.site)) as base, sync_playwright() as playwright:
        reader = Reader(
            launch(playwright),
            base,
            viewport={"width": options.width, "height": 900},
            color_scheme="dark" if options.dark else "light",
        )
        reader.open(f"{options.page.strip('/')}/")
        reader.wait_until_live()
        for assignment in options.set:
            target, _, text = assignment.partition("=")
            setting = (
                text if text[0].isalpha() and text not in ("true", "false") else json.loads(text)
            )
            reader.set_control(*target.split("."), setting)
        if options.unfold:
            reader.unfold()
        photograph(reader, options)
        for fault in (*reader.errors, *reader.sideways_scroll(), *reader.axe_findings()):
            print("FAULT", fault)
        wide = reader.page.locator(".equation > .overflows")
        print(f"{wide.count()} formulas scroll sideways")
        for formula in wide.all() if options.width > 1000 else ():
            print("  ", " ".join(formula.locator("annotation").text_content().split())[:110])


def photograph(reader, options):
    page, out = reader.page, Path(options.out)
    stem = f"{options.page.strip('/').replace('/', '-')}-{options.width}{'-dark' * options.dark}"
    page.add_style_tag(content=".bar { position: static !important }")
    if options.demos:
        for name in reader.demo_names():
            reader.demo(name).screenshot(path=(path := out / f"{stem}-{name}.png"))
            print(path)
        return
    from PIL import Image

    with tempfile.TemporaryDirectory() as scratch:
        page.screenshot(path=f"{scratch}/page.png", full_page=True)
        whole = Image.open(f"{scratch}/page.png")
        across = max(1, 1600 // options.width)
        out.mkdir(parents=True, exist_ok=True)
        for number, top in enumerate(range(0, whole.height, SHEET * across), start=1):
            sheet = Image.new("RGB", (across * (whole.width + 10), SHEET), "grey")
            for i in range(across):
                strip = whole.crop((0, top + i * SHEET, whole.width, top + (i + 1) * SHEET))
                sheet.paste(strip, (i * (whole.width + 10), 0))
            sheet.save(path := out / f"{stem}-{number}.png")
            print(path)


if __name__ == "__main__":
    main()
