"""Finds the browser that the tests drive."""

import os
import shutil

SETTING = "ESTIM_CHROMIUM"
# The shell comes first: the full browser spends two seconds on the toolbars of each new window.
SHELL = "chromium-headless-shell"
ORDINARY = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable")


def executable(playwright, ordinary=False):
    """`ordinary` asks for the browser that readers have, with autofill and all."""
    if not ordinary and (chosen := os.environ.get(SETTING)):
        return shutil.which(chosen)
    names = (*([] if ordinary else [SHELL]), *ORDINARY, playwright.chromium.executable_path)
    return next(filter(None, map(shutil.which, names)), None)


def launch(playwright, ordinary=False):
    path = executable(playwright, ordinary)
    if path is None:
        raise RuntimeError(f"Chromium was not found: check {SETTING}, or run python3 build.py test")
    return playwright.chromium.launch(
        executable_path=path, args=["--disable-gpu", "--disable-quic"]
    )
