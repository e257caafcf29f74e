import numpy as np
import pytest
from numpy.linalg import inv
from numpy.testing import assert_allclose

from estim.batch import (
    block_inverse,
    covariance_form,
    inversion_lemma,
    inversion_lemma_minus,
    push_through,
    sherman_morrison,
)


@pytest.mark.parametrize(("n", "k"), [(1, 1), (5, 2), (2, 5), (3, 3), (40, 7)])
@pytest.mark.parametrize("seed", range(4))
def test_every_form_equals_the_direct_inverse(seed, n, k):
    rng = np.random.default_rng(seed)
    A, B, C, D = (rng.normal(size=shape) for shape in ((n, n), (n, k), (k, k), (k, n)))
    P, R = A @ A.T + np.eye(n), C @ C.T + np.eye(k)
    for result, direct in (
        (inversion_lemma(inv(A), B, C, D), inv(A + B @ C @ D)),
        (inversion_lemma_minus(inv(A), B, C, D), inv(A - B @ C @ D)),
        (sherman_morrison(inv(A), B[:, 0], D[0]), inv(A + B[:, :1] @ D[:1])),
        (block_inverse(A, B, D, C), inv(np.block([[A, B], [D, C]]))),
        (push_through(B, D), inv(np.eye(n) + B @ D) @ B),
        (push_through(B, D), B @ inv(np.eye(k) + D @ B)),
        (covariance_form(P, D, R), inv(inv(P) + D.T @ inv(R) @ D)),
    ):
        assert_allclose(result, direct, atol=1e-9)


@pytest.mark.parametrize("seed", range(20))
def test_removing_a_row_that_is_needed_is_an_error_despite_round_off(seed):
    H = np.random.default_rng(seed).normal(size=(3, 3))
    P, h = inv(H.T @ H), H[:1]
    with pytest.raises(ValueError, match=r"u and v make A \+ uv' singular"):
        sherman_morrison(P, h[0], -h[0])
    with pytest.raises(ValueError, match=r"C\^-1 - D A\^-1 B must be invertible"):
        inversion_lemma_minus(P, h.T, [[1]], h)


def test_a_downdate_may_come_close_to_singular():
    left = 2.0**-36
    assert_allclose(sherman_morrison(np.eye(2), [1, 0], [left - 1, 0]), np.diag([1 / left, 1]))


def test_units_are_not_mistaken_for_singularity():
    A, units = np.array([[2.0, 1], [1, 3]]), np.array([1e-40, 1e40])
    scale = np.outer(units, units)
    result = inversion_lemma(inv(A) / scale, np.eye(2), A * scale, np.eye(2))
    assert_allclose(result * scale, inv(2 * A))


def test_covariance_form_takes_singular_p_and_r():
    assert_allclose(covariance_form(np.ones((2, 2)), [[1, 0]], [[0]]), np.zeros((2, 2)))


@pytest.mark.parametrize(
    ("function", "arguments", "message"),
    [
        (inversion_lemma, ([[1]], [[1]], [[0]], [[1]]), "^C must be invertible"),
        (inversion_lemma, ([[1, 2]], [[1]], [[1]], [[1]]), "A_inv must be a square"),
        (inversion_lemma, ([[1]], [[1, 2]], [[1]], [[1]]), "B must have shape"),
        (block_inverse, ([[0]], [[1]], [[1]], [[0]]), "^A must be invertible"),
        (block_inverse, ([[1]], [[0.1]], [[3]], [[0.3]]), r"D - C A\^-1 B must be invertible"),
        (push_through, ([[1]], [[-1]]), r"I \+ AB must be invertible"),
        (covariance_form, ([[0]], [[1]], [[0]]), r"HPH' \+ R must be invertible"),
        (covariance_form, ([[1]], [[1]], [[-1]]), "R must be positive semi-definite"),
    ],
)
def test_bad_input_is_named(function, arguments, message):
    with pytest.raises(ValueError, match=message):
        function(*arguments)
