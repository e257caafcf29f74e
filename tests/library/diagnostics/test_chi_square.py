"""The chi-square distribution against SciPy."""

import numpy as np
import pytest
from scipy import stats

import estim
from estim.diagnostics.chi_square import tails

DOFS = [0.1, 0.5, 1, 2, 3, 7.5, 20, 101, 1000, 40_000, 1e6]


@pytest.mark.parametrize("dof", DOFS)
def test_quantiles_agree_with_scipy(dof):
    for p in [1e-12, 1e-6, 0.001, 0.025, 0.3, 0.4999, 0.5, 0.7, 0.95, 0.999, 1 - 1e-12]:
        expected = stats.chi2.ppf(p, dof) if p < 0.5 else stats.chi2.isf(1 - p, dof)
        assert estim.chi_square_quantile(p, dof) == pytest.approx(expected, rel=1e-10, abs=0)


@pytest.mark.parametrize("dof", DOFS)
def test_both_tails_agree_with_scipy(dof):
    points = [*stats.chi2.ppf([1e-9, 0.2, 0.6], dof), dof + 2, *stats.chi2.isf([0.01, 1e-80], dof)]
    for x in points:
        expected = stats.chi2.cdf(x, dof), stats.chi2.sf(x, dof)
        assert tails(x, dof) == pytest.approx(expected, rel=1e-8, abs=0)


def test_the_ends_of_the_range():
    assert estim.chi_square_quantile(0, 3) == 0
    assert estim.chi_square_quantile(1, 3) == np.inf
    assert (tails(0, 2), tails(1e300, 2), tails(np.inf, 2)) == ((0, 1), (1, 0), (1, 0))


def test_bounds_hold_the_stated_share_of_averages():
    averages = np.random.default_rng(0).chisquare(3, (20_000, 12)).mean(axis=1)
    low, high = estim.chi_square_bounds(3, 12, level=0.9)
    assert [(averages < low).mean(), (averages > high).mean()] == pytest.approx(
        [0.05, 0.05], abs=0.005
    )
