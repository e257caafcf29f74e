"""Models of a plant from its input and output."""

from estim.identification.arx import arx_limit, arx_regression, fit_arx, fit_percent
from estim.identification.model import Plant, PlantFit
from estim.identification.prediction_error import fit_armax, fit_box_jenkins, fit_output_error
from estim.identification.search import ConvergenceWarning
from estim.identification.selection import PlantSelection, select_plant

__all__ = [
    "ConvergenceWarning",
    "Plant",
    "PlantFit",
    "PlantSelection",
    "arx_limit",
    "arx_regression",
    "fit_armax",
    "fit_arx",
    "fit_box_jenkins",
    "fit_output_error",
    "fit_percent",
    "select_plant",
]
