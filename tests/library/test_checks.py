from collections import deque
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from estim._checks import as_array, as_count, as_covariance, as_number, as_variances


@pytest.mark.parametrize(
    "value", [[1, 0], (True, False), np.array([1, 0], np.float32), [Fraction(1), Fraction(0)]]
)
def test_real_numbers_become_float64(value):
    array = as_array("a", value, (2,))
    assert array.dtype == np.float64
    assert_array_equal(array, [1, 0])


def test_the_result_is_a_copy():
    value = np.ones(3)
    assert not np.shares_memory(as_array("a", value), value)


@pytest.mark.parametrize("value", [None, "12", ["1"], [1j], [[1], [1, 2]], {"a": 1}, len])
def test_what_is_not_real_numbers_is_refused(value):
    with pytest.raises(ValueError, match="a must be an array of real numbers"):
        as_array("a", value)


def test_shapes_are_alternatives_and_none_is_any_length():
    assert as_array("a", np.ones((4, 2)), (2,), (None, 2)).shape == (4, 2)
    with pytest.raises(ValueError, match=r"a must have shape \(2,\) or \(any, 2\), got \(2, 1\)"):
        as_array("a", np.ones((2, 1)), (2,), (None, 2))


def test_the_first_bad_entry_is_located():
    with pytest.raises(ValueError, match=r"a must be finite, got nan at index \[1, 0\]"):
        as_array("a", [[1, 2], [np.nan, np.inf]])


def test_gaps_admit_nan_and_masks_but_not_infinity():
    masked = np.ma.array([1, np.inf, np.nan], mask=[0, 1, 0])
    assert_array_equal(as_array("z", masked, gaps=True), [1, np.nan, np.nan])
    assert masked.data[1] == np.inf
    with pytest.raises(ValueError, match="H must be finite"):
        as_array("H", np.ma.array([1, 2], mask=[0, 1]))
    with pytest.raises(ValueError, match=r"z must be finite or NaN \(missing\), got -inf"):
        as_array("z", [np.nan, -np.inf], gaps=True)


def test_numbers():
    assert as_number("a", np.int32(3)) == 3.0
    with pytest.raises(ValueError, match="a single number"):
        as_number("a", [3])
    with pytest.raises(ValueError, match=r"a must be finite, got inf$"):
        as_number("a", np.inf)


def test_counts():
    assert as_count("n", np.int32(2), least=2) == 2
    for value in (1, 2.0, True, "2", None):
        with pytest.raises(ValueError, match="n must be a whole number of at least 2"):
            as_count("n", value, least=2)


def test_variances_are_strictly_positive():
    assert_array_equal(as_variances("var", [1e-300, 2], (2,)), [1e-300, 2])
    with pytest.raises(ValueError, match="var must hold positive variances, got 0"):
        as_variances("var", [1, 0])


@pytest.mark.parametrize("units", [[1, 1], [1e-100, 1e100]])
@pytest.mark.parametrize(
    ("matrix", "message"),
    [
        ([[1, 0.5], [0.4, 1]], "P must be symmetric"),
        ([[1, 1.1], [1.1, 1]], "negative eigenvalue"),
        ([[1, 0], [0, -1]], "negative variance"),
        ([[1, 1], [1, 1]], "P must be positive definite, but is singular"),
        ([[1, 0], [0, 0]], "P must be positive definite, but is singular"),
    ],
)
def test_bad_covariances_are_refused_in_any_units(matrix, message, units):
    with pytest.raises(ValueError, match=message):
        as_covariance("P", matrix * np.outer(units, units), definite=True)


@pytest.mark.parametrize(
    "matrix", [np.zeros((2, 2)), np.ones((2, 2)), np.diag([1e-200, 1e200]), np.zeros((0, 0))]
)
def test_singular_and_badly_scaled_covariances_pass(matrix):
    assert_array_equal(as_covariance("P", matrix), matrix)


def test_round_off_in_symmetry_is_evened_out():
    P = as_covariance("P", [[2, 1 + 1e-13], [1, 2]], definite=True)
    assert_array_equal(P, P.T)


def test_every_matrix_of_a_stack_is_checked():
    assert as_covariance("Q", [np.eye(2)] * 3, (3, 2, 2)).shape == (3, 2, 2)
    with pytest.raises(ValueError, match="negative variance"):
        as_covariance("Q", [1e30 * np.eye(2), -np.eye(2)])


@pytest.mark.parametrize("value", [1.0, [1.0], np.ones((2, 3))])
def test_a_covariance_is_square(value):
    with pytest.raises(ValueError, match="P must be a square matrix"):
        as_covariance("P", value)


GAPPED = np.array([[1, 2], [3, np.nan], [np.nan, np.nan]])
HIDDEN = np.ma.masked_equal([[1, 2], [3, -999], [-999, -999]], -999)


@pytest.mark.parametrize(
    "value",
    [
        HIDDEN,
        list(HIDDEN),
        deque(HIDDEN),
        [[1, 2], [3, np.ma.masked], [np.ma.masked] * 2],
        [[1, 2], [3, None], None],
        [(1, 2), np.array([3, None]), [pd.NA, pd.NA]],
        np.ma.array(HIDDEN.data.view(np.matrix), mask=HIDDEN.mask),
        pd.DataFrame(GAPPED, columns=["mask", "filled"]).convert_dtypes(),
        pd.DataFrame(GAPPED).astype({0: "UInt8", 1: "float32"}),
        pd.Series([[1, 2], HIDDEN[1], None]),
        [row for _, row in pd.DataFrame(GAPPED).convert_dtypes().iterrows()],
    ],
)
def test_every_way_to_hold_a_gap(value):
    array = as_array("z", value, (None, 2), gaps=True)
    assert type(array) is np.ndarray
    assert_array_equal(array, GAPPED, strict=True)
    with pytest.raises(ValueError, match=r"H must be finite, got nan at index \[1, 1\]"):
        as_array("H", value)


@pytest.mark.parametrize(
    "column", [["1", "2"], pd.to_datetime(["2020-01-01", "2020-01-02"]), [1j, 2j]]
)
def test_a_frame_with_a_column_that_is_not_real_numbers_is_refused(column):
    with pytest.raises(ValueError, match="a must be an array of real numbers"):
        as_array("a", pd.DataFrame({"good": [1.0, 2.0], "bad": column}))


def test_containers_without_a_single_axis_may_stand_for_a_vector():
    row = np.array([[1, 2]]).view(np.matrix)
    for value in (pd.DataFrame({"y": [1, 2]}), row, row.T):
        assert_array_equal(as_array("y", value, (None,)), [1.0, 2.0], strict=True)
    assert as_array("y", pd.DataFrame({"y": [1, 2]}), (None,), (None, 1)).shape == (2, 1)
    with pytest.raises(ValueError, match="y must have shape"):
        as_array("y", pd.DataFrame({"a": [1], "b": [2]}), (None,))


ROUNDINGS = {
    "six digits": np.vectorize(lambda entry: float(f"{entry:.6g}")),
    "six decimals": lambda P: P.round(6),
    "float32": lambda P: P.astype(np.float32),
}


@pytest.mark.parametrize("rounding", ROUNDINGS)
def test_a_rounded_covariance_is_stored_as_a_true_one(rounding):
    rng = np.random.default_rng(0)
    for _ in range(200):
        n = rng.integers(2, 9)
        units = 10 ** rng.uniform(*(-2, 1) if rounding == "six decimals" else (-9, 9), (n, 1))
        G = units * rng.normal(size=(n, rng.integers(1, n + 1)))
        P = G @ G.T
        stored = as_covariance("P", ROUNDINGS[rounding](P * rng.normal(1, 1e-7, (n, n))))
        scale = np.sqrt(np.outer(P.diagonal(), P.diagonal()))
        slack = 0.1 if rounding == "six decimals" else 0
        assert_array_equal(stored, stored.T)
        assert np.linalg.eigvalsh(stored / scale).min() > -1e-13
        size = np.maximum(P.diagonal(), slack)
        assert (np.abs(stored - P) < 2e-5 * np.sqrt(np.outer(size, size))).all()


@pytest.mark.parametrize(
    "matrix",
    [
        [[1, 1.0001], [1.0001, 1]],
        [[1e-6, 1.1e-3], [1.1e-3, 1]],
        [[0, 1e-4], [1e-4, 1]],
        [[0.333333, 0.333353], [0.333353, 0.333333]],
        np.eye(3) * 1.50003 - 0.50003,
    ],
)
def test_rounding_does_not_excuse_an_indefinite_matrix(matrix):
    with pytest.raises(ValueError, match="negative eigenvalue"):
        as_covariance("P", matrix)


def test_only_the_flawed_matrices_of_a_stack_are_changed():
    flawed = [[0.333333, 0, 0.666667], [0, 0, 0], [0.666667, 0, 1.33333]]
    stored = as_covariance("Q", [np.eye(3) + 0.1, flawed])
    assert_array_equal(stored[0], np.eye(3) + 0.1)
    assert_array_equal(stored[1, 1], 0)
    assert np.linalg.eigvalsh(stored[1]).min() > -1e-15
