"""Tests that tell whether a filter is wrong, and remedies for one that diverges."""

from estim.diagnostics.chi_square import chi_square_bounds, chi_square_quantile
from estim.diagnostics.consistency import nees, nis
from estim.diagnostics.whiteness import WhitenessTest, whiteness_test

__all__ = [
    "WhitenessTest",
    "chi_square_bounds",
    "chi_square_quantile",
    "nees",
    "nis",
    "whiteness_test",
]
