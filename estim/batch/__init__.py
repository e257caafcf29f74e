"""Least squares on a whole batch of measurements, and the matrix algebra behind it."""

from estim.batch._rank import RankDeficiencyWarning
from estim.batch._result import LeastSquaresFit
from estim.batch.linear import is_estimable, least_squares, minimum_norm_solution
from estim.batch.polynomial import PolynomialFit, fit_polynomial

__all__ = [
    "LeastSquaresFit",
    "PolynomialFit",
    "RankDeficiencyWarning",
    "fit_polynomial",
    "is_estimable",
    "least_squares",
    "minimum_norm_solution",
]
