"""Installs the browsers that the tests lack. With --tour, also those that only the tour drives."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

from playwright.sync_api import sync_playwright

import chromium
import other_browsers


def lacking(tour):
    """Return Debian's packages for the programs that are not found."""
    with sync_playwright() as playwright:
        found = {chromium.SHELL: chromium.executable(playwright)}
        if tour:
            found["chromium"] = chromium.executable(playwright, ordinary=True)
            found |= {package: other_browsers.find(package) for package in other_browsers.PROGRAMS}
    return [package for package, program in found.items() if not program]


def install(packages):
    release = Path("/etc/os-release")
    if release.is_file() and "\nID=debian" in release.read_text() and os.geteuid() == 0:
        quiet = os.environ | {"DEBIAN_FRONTEND": "noninteractive"}
        wanted = ["--yes", "--no-install-recommends", *packages, "fonts-noto-cjk"]
        for words in (["update"], ["install", *wanted]):
            subprocess.run(["apt-get", "-qq", *words], env=quiet)
    elif {chromium.SHELL, "chromium"} & set(packages):
        subprocess.run([sys.executable, "-m", "playwright", "install", "chromium"])


def main():
    chosen = os.environ.get(chromium.SETTING)
    if chosen and not shutil.which(chosen):
        sys.exit(f"{chromium.SETTING} is {chosen!r}, which is not a program.")
    tour = "--tour" in sys.argv
    if packages := lacking(tour):
        print(f"Installing {', '.join(packages)} ...", flush=True)
        install(packages)
        if packages := lacking(tour):
            sys.exit(f"Still missing. On Debian: sudo apt-get install {' '.join(packages)}")


if __name__ == "__main__":
    main()
