"""The certified linear regressions of NIST's Statistical Reference Datasets."""

import json

import numpy as np
import pytest

from estim.batch import fit_polynomial, least_squares, polynomial_design
from reference_data import reference_path

POLYNOMIAL = ["Filip", "Norris", "Pontius", *(f"Wampler{k}" for k in range(1, 6))]
ALL = [*POLYNOMIAL, "Longley", "NoInt1", "NoInt2"]


def load(name):
    data = json.loads(reference_path(f"nist/{name}.json").read_text())
    x = np.array(data["x"])
    if data["model"] == "polynomial":
        return data, polynomial_design(x[:, 0], data["degree"])
    return data, np.column_stack([np.ones(len(x)), x]) if data["model"] == "linear" else x


def assert_digits(digits, value, certified):
    size = np.where(np.equal(certified, 0), 1, np.abs(certified))
    assert np.max(np.abs(value - np.array(certified)) / size) < 10.0**-digits


@pytest.mark.parametrize("name", ALL)
def test_least_squares(name):
    data, H = load(name)
    fit = least_squares(H, data["y"])
    # Rounding the powers of Filip's x to float64 already moves the eighth digit.
    digits = 7 if name == "Filip" else 12
    assert fit.rank == H.shape[1]
    assert_digits(digits, fit.x, data["beta"])
    assert_digits(digits, fit.std_errors, data["beta_sd"])
    assert_digits(digits, np.sqrt(fit.sigma2), data["residual_sd"])


@pytest.mark.parametrize("name", POLYNOMIAL)
def test_fit_polynomial(name):
    data, H = load(name)
    fit = fit_polynomial(H[:, 1], data["y"], data["degree"])
    assert_digits(11, fit.coef, data["beta"])
    assert_digits(11, fit.std_errors, data["beta_sd"])


@pytest.mark.parametrize("name", ALL)
def test_equal_variances_keep_the_digits(name):
    data, H = load(name)
    assert_digits(7, least_squares(H, data["y"], cov=3.0).x, data["beta"])


def test_more_rows_do_not_cost_filip_its_rank():
    data, H = load("Filip")
    fit = least_squares(np.tile(H, (1000, 1)), np.tile(data["y"], 1000))
    assert fit.rank == 11
    assert_digits(7, fit.x, data["beta"])
