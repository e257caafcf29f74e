"""Least squares on a whole batch of measurements, and the matrix algebra behind it."""

from estim.batch._rank import RankDeficiencyWarning
from estim.batch._result import LeastSquaresFit
from estim.batch.constraints import constrain_estimate, constrained_least_squares
from estim.batch.designs import (
    basis_design,
    harmonic_design,
    initial_state_design,
    moving_sum_design,
    polynomial_design,
)
from estim.batch.geometry import (
    condition_number,
    projection_coefficient,
    projector,
    pseudo_inverse,
    solve_normal_equations,
    solve_qr,
    solve_svd,
)
from estim.batch.gram import GramFit, fit_gram_polynomial, gram_polynomials, gram_squared_norms
from estim.batch.inversion import (
    block_inverse,
    covariance_form,
    inversion_lemma,
    inversion_lemma_minus,
    push_through,
    sherman_morrison,
)
from estim.batch.linear import is_estimable, least_squares, minimum_norm_solution
from estim.batch.order import covariance_ellipse, dominates, schwarz_gap, schwarz_sides
from estim.batch.polynomial import PolynomialFit, fit_polynomial
from estim.batch.weighted import (
    unbiased_noise_variance,
    weighted_error_covariance,
    weighted_gain,
    weighted_least_squares,
    whiten,
)

__all__ = [
    "GramFit",
    "LeastSquaresFit",
    "PolynomialFit",
    "RankDeficiencyWarning",
    "basis_design",
    "block_inverse",
    "condition_number",
    "constrain_estimate",
    "constrained_least_squares",
    "covariance_ellipse",
    "covariance_form",
    "dominates",
    "fit_gram_polynomial",
    "fit_polynomial",
    "gram_polynomials",
    "gram_squared_norms",
    "harmonic_design",
    "initial_state_design",
    "inversion_lemma",
    "inversion_lemma_minus",
    "is_estimable",
    "least_squares",
    "minimum_norm_solution",
    "moving_sum_design",
    "polynomial_design",
    "projection_coefficient",
    "projector",
    "pseudo_inverse",
    "push_through",
    "schwarz_gap",
    "schwarz_sides",
    "sherman_morrison",
    "solve_normal_equations",
    "solve_qr",
    "solve_svd",
    "unbiased_noise_variance",
    "weighted_error_covariance",
    "weighted_gain",
    "weighted_least_squares",
    "whiten",
]
