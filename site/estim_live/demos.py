"""Keeps one app for each demo that the page has asked about."""

from typing import Any

from estim_demos import load
from estim_demos.kit import Handles, Slider
from estim_demos.kit.controls import Control
from estim_demos.kit.definition import Settings
from estim_demos.kit.text import say
from estim_live.app import App

_apps: dict[tuple[str, str], App] = {}


def first_frame(name: str, lang: str) -> dict[str, Any]:
    """Return all that the page needs to show the demo before Python has arrived."""
    demo = load(name)
    return App(demo, lang).first_frame(demo.defaults) | {
        "title": say(demo.title, lang),
        "settings": demo.defaults,
        "controls": {key: _describe(control, lang) for key, control in demo.controls.items()},
    }


def update(name: str, lang: str, settings: Settings, fresh: bool) -> dict[str, Any]:
    """Return the changes since the last answer; with `fresh`, enough to replace any frame."""
    if fresh:
        _apps[name, lang] = App(load(name), lang)
    return _apps[name, lang].update(settings)


def _describe(control: Control, lang: str) -> dict[str, Any]:
    about: dict[str, Any] = {
        "kind": type(control).__name__.lower(),
        "label": say(control.label, lang),
    }
    if isinstance(control, Handles):
        about |= {"x": control.x, "y": control.y, "colour": control.colour, "plot": control.plot}
    if isinstance(control, Slider):
        about["play"] = control.play
    return about
