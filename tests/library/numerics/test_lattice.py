"""The lattice against the polynomial that it stands for."""

from fractions import Fraction

import numpy as np
import pytest
from numpy.testing import assert_allclose
from pytest import approx
from scipy import signal

from estim._numerics.lattice import Lattice
from estim._numerics.stability import is_stable

SLOW = np.array([0.999, 0.998, 0.997, 0.996])


@pytest.mark.parametrize(("order", "count"), [(0, 2), (1, 1), (3, 2), (3, 6)])
def test_the_states_are_orthonormal_filters_over_the_polynomial(order, count):
    rng = np.random.default_rng(order)
    lattice, x = Lattice(rng.normal(0, 0.5, order)), rng.normal(size=(50, 2))
    P = np.r_[1, lattice.coefficients()]
    for m, beta in enumerate(lattice.numerators(count).T):
        expected = signal.lfilter(beta, P, x, axis=0)
        assert_allclose(lattice.states(x, count)[..., m], expected, atol=1e-12)
    assert_allclose(lattice.divide(x), signal.lfilter([1], P, x, axis=0), atol=1e-12)
    responses = lattice.states(np.eye(1, 2000)[0], count)
    assert_allclose(responses.T @ responses, np.eye(count), atol=1e-12)
    assert_allclose(Lattice.of(P[1:]).eta, lattice.eta)


def test_the_sensitivity_is_the_derivative_of_the_coefficients():
    eta = np.array([-1.5, 0.7, 0.2])
    slopes = [
        Lattice(eta + h).coefficients() - Lattice(eta - h).coefficients() for h in 1e-6 * np.eye(3)
    ]
    lattice = Lattice(eta)
    assert_allclose(
        lattice.numerators(3) @ lattice.sensitivity(), np.transpose(slopes) / 2e-6, atol=1e-7
    )


def test_crowded_poles_keep_their_digits():
    lattice, x = Lattice.with_poles(SLOW), np.random.default_rng(0).normal(size=5000)
    expected = x
    for pole in SLOW:
        expected = signal.lfilter([1], [1, -pole], expected)
    assert_allclose(lattice.divide(x), expected, atol=1e-11 * np.abs(expected).max())
    at_one = 1 + sum(map(Fraction, lattice.coefficients()))
    assert float(at_one) == approx(np.prod(1 - SLOW), abs=6e-17)


def test_crowded_poles_are_judged_on_the_right_side_of_the_circle():
    for last in (1e-4, -1e-4):
        assert is_stable(np.poly([*SLOW[:3], 1 - last])[1:]) == (last > 0)
