"""Unix times, vague priors and forgetting: right against 120 digits, or announced."""

import numpy as np
import pytest

from estim import PrecisionWarning, recursive_least_squares
from many_digits import assert_agree, inverse, wide

K = np.arange(1500)
Z = 20 + 0.05 * K + 0.1 * np.sin(1.7 * K * K)
UNIX = np.column_stack([K**0, 1.7e9 + 0.01 * K])
REPEATED = np.column_stack([K**0, np.sin(K), 1 + 3 * np.sin(K)])


def assert_right(H, P0=None, forgetting=1.0, **options):
    fit = recursive_least_squares(H, Z[: len(H)], 0.01, P0=P0, forgetting=forgetting, **options)
    n, steps, rows = H.shape[1], [5, 9, len(H) // 2, len(H) - 1], []
    J, b = wide(np.eye(n) / (P0 or np.inf)), wide(np.zeros(n))
    for k, h in enumerate(wide(H)):
        J, b = forgetting * J + np.outer(h, h) / 0.01, forgetting * b + h * Z[k] / 0.01
        if k in steps:
            rows.append((inverse(J) @ b, inverse(J)))
    right = [np.array(column, float) for column in zip(*rows, strict=True)]
    assert_agree(fit.x[steps], fit.P[steps], right, 5e-4)


@pytest.mark.parametrize("forgetting", [1.0, 0.95])
@pytest.mark.parametrize("P0", [None, 1e6, 1e30])
def test_unix_time_at_100_hz(P0, forgetting):
    assert_right(UNIX, P0, forgetting)


@pytest.mark.parametrize("form", ["information", "joseph", "short"])
def test_a_textbook_form_names_the_step_and_the_cure(form):
    with pytest.warns(PrecisionWarning, match=rf"{form} form at step \d: use form='sqrt'"):
        recursive_least_squares(UNIX[:60], Z[:60], 0.01, form=form)
    assert_right(UNIX[:60], form="sqrt")


@pytest.mark.parametrize("form", ["information", "joseph", "short"])
@pytest.mark.parametrize("forgetting", [1.0, 0.95])
def test_a_textbook_form_on_an_ordinary_job_is_silent(form, forgetting):
    assert_right(REPEATED[:200, :2], 1e6, forgetting, form=form)


def test_a_prior_too_vague_for_columns_that_repeat():
    with pytest.warns(PrecisionWarning, match="omit P0, or give one no wider"):
        recursive_least_squares(REPEATED[:200], Z[:200], 0.01, P0=1e30)
    assert_right(REPEATED[:200], 1e6)
    assert recursive_least_squares(REPEATED[:200], Z[:200], 0.01).rank[-1] == 2


def test_wind_up_without_a_ceiling_is_announced_and_a_ceiling_cures_it():
    z = REPEATED @ [1, 2, 3] + 0.1 * np.sin(1.7 * K * K)
    options = {"var": 0.01, "x0": [1, 2, 3], "P0": 1.0, "forgetting": 0.9}
    with pytest.warns(PrecisionWarning, match="give a ceiling"):
        recursive_least_squares(REPEATED, z, ceiling=None, **options)
    fit = recursive_least_squares(REPEATED, z, ceiling=1.0, **options)
    assert np.abs(fit.x - [1, 2, 3]).max() < 1
