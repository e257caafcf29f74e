from fractions import Fraction
from math import comb, perm, prod

import numpy as np
import pytest
from numpy.testing import assert_allclose

from estim.batch import fit_gram_polynomial, fit_polynomial, gram_polynomials, gram_squared_norms


def exact(N, i, s):
    """Return p_i(s) from its defining sum of falling powers."""
    return sum(
        Fraction((-1) ** j * comb(i, j) * comb(i + j, j), perm(N, j))
        * prod(s - k for k in range(j))
        for j in range(i + 1)
    )


def test_published_norms():
    assert_allclose(gram_squared_norms(10, 4), [11, 4.4, 3.81333, 4.76667, 7.94444], atol=5e-6)


@pytest.mark.parametrize("N", [0, 1, 2, 10, 31])
def test_values_and_norms_against_fractions(N):
    p = np.array([[exact(N, i, s) for i in range(N + 1)] for s in range(N + 1)])
    norms = (p**2).sum(axis=0).astype(float)
    assert_allclose(gram_squared_norms(N, N), norms, rtol=1e-14)
    assert_allclose((gram_polynomials(N, N) - p.astype(float)) / np.sqrt(norms), 0, atol=1e-14)


@pytest.mark.parametrize(("N", "degree"), [(40, 40), (10**9, 12)])
def test_between_and_beyond_the_points(N, degree):
    s = [-3, Fraction(1, 2), 1, Fraction(2 * N + 1, 8), N, N + 2]
    expected = [[float(exact(N, i, point)) for i in range(degree + 1)] for point in s]
    assert_allclose(gram_polynomials(N, degree, s), expected, rtol=1e-10)


@pytest.mark.parametrize(("N", "degree"), [(100_000, 20), (2000, 300), (400, 400)])
def test_orthogonality_survives_large_sizes(N, degree):
    p = gram_polynomials(N, degree) / np.sqrt(gram_squared_norms(N, degree))
    assert_allclose(p.T @ p, np.eye(degree + 1), atol=1e-11)


def test_fit_equals_the_fit_by_powers_and_keeps_lower_coefficients():
    z = np.random.default_rng(0).normal(size=15)
    fit, powers = fit_gram_polynomial(z, 4), fit_polynomial(np.arange(15), z, 4)
    assert_allclose(fit.predict([0.5, 17]), powers.predict([0.5, 17]))
    assert_allclose(fit.residuals, powers.residuals)
    assert_allclose([fit.rss, fit.sigma2], [powers.rss, powers.sigma2])
    assert_allclose(
        fit.std_errors[-1] / abs(fit.coef[-1]), powers.std_errors[-1] / abs(powers.coef[-1])
    )
    assert_allclose(fit_gram_polynomial(z, 2).coef, fit.coef[:3])
    assert np.isnan(fit_gram_polynomial(z, 14).sigma2)


def test_bad_input_is_named():
    with pytest.raises(ValueError, match="degree must be below the number of points, 3"):
        fit_gram_polynomial([1, 2, 3], 3)
    with pytest.raises(ValueError, match="z must be finite"):
        fit_gram_polynomial([1, np.nan, 3], 1)
    with pytest.raises(ValueError, match=r"degree .* overflow"):
        gram_squared_norms(1000, 1000)
