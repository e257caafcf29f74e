"""Weights, the Gauss-Markov theorem, and the order of matrices that it is stated in."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from estim.batch import (
    covariance_ellipse,
    dominates,
    least_squares,
    schwarz_gap,
    schwarz_sides,
    unbiased_noise_variance,
    weighted_error_covariance,
    weighted_least_squares,
    whiten,
)

RUNS = 100_000


def model(seed):
    """Return H, a weight W and a noise covariance R."""
    rng = np.random.default_rng(seed)
    roots = rng.normal(size=(2, 6, 9))
    return rng.normal(size=(6, 2)), *(roots @ roots.mT)


@pytest.mark.parametrize("diagonal", [False, True])
def test_inverse_covariance_as_weight_is_least_squares(diagonal):
    H, _, R = model(0)
    R, W = (np.diag(R), 1 / np.diag(R)) if diagonal else (R, np.linalg.inv(R))
    z = np.random.default_rng(1).normal(size=(6, 6))
    fits = [least_squares(H, run, R) for run in z]
    assert_allclose(weighted_least_squares(H, z, W), [fit.x for fit in fits])
    assert_allclose(weighted_least_squares(H, z[0], 7 * W), fits[0].x)
    assert_allclose(weighted_error_covariance(H, W, R), fits[0].cov)
    white_H, white_z = whiten(H, z, R)
    assert_allclose(least_squares(white_H, white_z[2]).x, fits[2].x)


def test_any_weight_is_unbiased_with_the_stated_covariance():
    H, W, R = model(2)
    z = np.random.default_rng(3).multivariate_normal(H @ [1, -2], R, RUNS)
    errors = []
    for weight in (W, np.linalg.inv(R)):
        x, P = weighted_least_squares(H, z, weight), weighted_error_covariance(H, weight, R)
        assert (np.abs(x.mean(axis=0) - [1, -2]) < 4 * np.sqrt(np.diag(P) / RUNS)).all()
        assert_allclose(np.cov(x.T), P, atol=0.02 * P.max())
        errors.append(np.cov(x.T))
    assert dominates(*errors)
    assert_allclose(np.cov(whiten(H, z, R)[1].T), np.eye(6), atol=0.02)


@pytest.mark.parametrize("seed", range(10))
def test_no_weight_beats_the_gauss_markov_bound(seed):
    H, W, R = model(seed)
    P, bound = weighted_error_covariance(H, W, R), least_squares(H, np.zeros(6), R).cov
    assert dominates(P, bound)
    assert not dominates(bound, P)


def test_noise_variance_is_unbiased():
    H = model(4)[0]
    z = np.random.default_rng(5).normal(H @ [1, -2], 3, (RUNS, 6))
    estimates = unbiased_noise_variance(H, z)
    assert estimates.mean() == pytest.approx(9, abs=4 * 9 * np.sqrt(2 / 4 / RUNS))
    assert_allclose(estimates[:3], [least_squares(H, run).sigma2 for run in z[:3]])


def test_a_zero_weight_drops_a_measurement_and_units_are_free():
    H = np.array([[1, 0], [0, 1], [1, 1]]) * [1e-60, 1e60]
    assert_allclose(weighted_least_squares(H, [1, 2, 99], [1, 1, 0]), [1e60, 2e-60])


@pytest.mark.parametrize("seed", range(5))
def test_schwarz_inequality_and_its_equality(seed):
    rng = np.random.default_rng(seed)
    A, B = rng.normal(size=(7, 2)), rng.normal(size=(7, 3))
    larger, smaller = schwarz_sides(A, B)
    assert_allclose(smaller, (A.T @ B).T @ np.linalg.inv(A.T @ A) @ (A.T @ B))
    assert_allclose(schwarz_gap(A, B), B.T @ B - smaller)
    assert dominates(larger, smaller)
    inside = A @ rng.normal(size=(2, 3))
    assert_allclose(schwarz_gap(A, inside), 0, atol=1e-26)
    assert dominates(*schwarz_sides(A, inside)[::-1])


def test_the_order_is_partial_and_blind_to_units():
    A, B = np.diag([2e-100, 1e100]), np.diag([1e-100, 2e100])
    assert not dominates(A, B)
    assert not dominates(B, A)
    assert dominates(A, A)
    assert dominates(np.zeros((2, 2)), -A)
    assert not dominates([[1, 2], [2, 1]], np.zeros((2, 2)))


def test_ellipse_is_a_closed_contour():
    P = np.array([[4, -1.5], [-1.5, 1]])
    offsets = covariance_ellipse(P, [3, 4], sigmas=2, points=30) - [3, 4]
    assert offsets.shape == (30, 2)
    assert (offsets[0] == offsets[-1]).all()
    assert_allclose(np.sum(offsets @ np.linalg.inv(P) * offsets, axis=1), 4)


@pytest.mark.parametrize("axis", [[3, -1], [0, 2], [2, 0], [0, 0]])
def test_singular_ellipse_is_a_segment(axis):
    points = covariance_ellipse(np.outer(axis, axis))
    assert_allclose(points @ [axis[1], -axis[0]], 0, atol=1e-7)
    assert_allclose(points.max(axis=0), np.abs(axis))


@pytest.mark.parametrize(
    ("function", "arguments", "message"),
    [
        (weighted_least_squares, ([[1], [1]], [1, 2], [0, 0]), "H'WH must be invertible"),
        (weighted_least_squares, ([[1, 0.1], [3, 0.3]], [1, 2], [1, 1]), "H'WH must be invert"),
        (weighted_least_squares, ([[1], [1]], [1, 2], [1, -1]), "W must hold non-negative"),
        (weighted_least_squares, ([[1], [1]], [1, 2, 3], [1, 1]), "z must have shape"),
        (whiten, ([[1], [1]], [1, 2], [1, 0]), "R must hold positive"),
        (whiten, ([[1], [1]], [1, 2], np.ones((2, 2))), "R must be positive definite"),
        (unbiased_noise_variance, ([[1]], [1]), "H must have more rows"),
        (schwarz_gap, (np.ones((2, 2)), np.eye(2)), "A must have independent columns"),
        (dominates, (np.eye(2), [[1, 1], [0, 1]]), "B must be symmetric"),
        (covariance_ellipse, ([[1, 2], [2, 1]],), "cov must be positive semi-definite"),
    ],
)
def test_bad_input_is_named(function, arguments, message):
    with pytest.raises(ValueError, match=message):
        function(*arguments)
