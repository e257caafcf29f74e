"""Finds the browser that the tests drive. Run as a script, it installs one if there is none."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

from playwright.sync_api import sync_playwright

SETTING = "ESTIM_CHROMIUM"
# The shell comes first: the full browser spends two seconds on the toolbars of each new window.
SHELL = "chromium-headless-shell"
NAMES = (SHELL, "chromium", "chromium-browser", "google-chrome", "google-chrome-stable")


def executable(playwright):
    if chosen := os.environ.get(SETTING):
        return shutil.which(chosen)
    bundled = playwright.chromium.executable_path
    return next(filter(None, map(shutil.which, (*NAMES, bundled))), None)


def launch(playwright):
    path = executable(playwright)
    if path is None:
        raise RuntimeError(f"Chromium was not found: check {SETTING}, or run python3 build.py test")
    return playwright.chromium.launch(
        executable_path=path, args=["--disable-gpu", "--disable-quic"]
    )


def install():
    with sync_playwright() as playwright:
        if executable(playwright):
            return
    if SETTING in os.environ:
        sys.exit(f"{SETTING} is {os.environ[SETTING]!r}, which is not a program.")
    print("Installing Chromium ...", flush=True)
    release = Path("/etc/os-release")
    if release.is_file() and "\nID=debian" in release.read_text() and os.geteuid() == 0:
        quiet = os.environ | {"DEBIAN_FRONTEND": "noninteractive"}
        for words in ("update", f"install --yes --no-install-recommends {SHELL} fonts-noto-cjk"):
            subprocess.run(["apt-get", "-qq", *words.split()], env=quiet, check=True)
    else:
        subprocess.run([sys.executable, "-m", "playwright", "install", "chromium"], check=True)


if __name__ == "__main__":
    install()
