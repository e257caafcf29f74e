"""A demo: a title, controls, and a function from the controls' values to a frame."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from estim_demos.kit.controls import Control
from estim_demos.kit.frame import Frame
from estim_demos.kit.text import T

Settings = Mapping[str, Any]


@dataclass(frozen=True)
class Demo:
    title: T
    controls: Mapping[str, Control]
    function: Callable[..., Frame]
    seed: int

    @property
    def noisy(self) -> bool:
        """Whether the function takes `rng`, and so has a "new noise" button."""
        return "rng" in inspect.signature(self.function).parameters

    @property
    def defaults(self) -> dict[str, Any]:
        """The settings that the page starts from."""
        settings: dict[str, Any] = {name: c.setting for name, c in self.controls.items()}
        return settings | ({"seed": self.seed} if self.noisy else {})

    def __call__(self, *, seed: int | None = None, **values: Any) -> Frame:
        """Return the frame for `values`; controls not named keep their defaults."""
        arguments = self._read(self.defaults) | values
        if self.noisy:
            arguments["rng"] = np.random.default_rng(self.seed if seed is None else seed)
        return self.function(**arguments)

    def at(self, settings: Settings) -> Frame:
        """Return the frame for the settings that the page holds."""
        return self(seed=settings.get("seed"), **self._read(settings))

    def _read(self, settings: Settings) -> dict[str, Any]:
        return {name: control.read(settings[name]) for name, control in self.controls.items()}


def demo(
    title: T, /, *, seed: int = 0, **controls: Control
) -> Callable[[Callable[..., Frame]], Demo]:
    """Make a demo of a function that takes one argument for each control, and perhaps `rng`."""
    return lambda function: Demo(title, controls, function, seed)
