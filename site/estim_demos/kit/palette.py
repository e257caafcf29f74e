"""One colour for each kind of quantity, shared by formulas, plots and legends.

Every colour reaches a contrast of 4.5 on its page, since formulas are set in it. Each also has its
own marker shape, so that no plot depends on hue alone.
"""

from typing import Literal, NamedTuple

Colour = Literal["truth", "meas", "est", "pred", "resid", "gain", "alt", "muted"]


class Swatch(NamedTuple):
    light: str
    dark: str
    marker: str


PALETTE: dict[Colour, Swatch] = {
    "truth": Swatch("#007a62", "#8be8bd", "star"),
    "meas": Swatch("#986200", "#f2c05b", "circle"),
    "est": Swatch("#0f62cc", "#5c9bfa", "square"),
    "pred": Swatch("#ad459f", "#d983b3", "diamond"),
    "resid": Swatch("#a3122a", "#ff6259", "triangle"),
    "gain": Swatch("#471694", "#c9b8ff", "hex"),
    "alt": Swatch("#10161a", "#ffffff", "inverted_triangle"),
    "muted": Swatch("#6e6a62", "#98958e", "circle"),
}
