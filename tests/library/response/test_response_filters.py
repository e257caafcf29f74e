"""The block filter against SciPy's recursion."""

import numpy as np
import pytest
from scipy import signal

from estim import transfer

FILTERS = {
    "moving average": ([1, -2, 0, 3], [2]),
    "delayed": ([0, 0, 1, 0.5], [1, -1.5, 0.7]),
    "lightly damped": ([1], [1, -2 * 0.9999 * np.cos(0.05), 0.9999**2]),
    "double integrator": ([1], [1, -2, 1]),
    "unstable": ([1, 1], [1, -0.5, -0.6]),
    "seasonal": ([1], [1, *[0] * 51, -0.9]),
    "not monic": ([1, 2], [-4, 1, 0, 0]),
}


@pytest.mark.parametrize("name", FILTERS)
@pytest.mark.parametrize("shape", [(1,), (2,), (7, 7), (3000,), (500, 2, 3)])
def test_it_is_the_recursion(name, shape):
    u = np.random.default_rng(0).standard_normal(shape)
    expected = signal.lfilter(*FILTERS[name], u, axis=0)
    size = np.maximum.accumulate(np.abs(expected))
    assert (np.abs(transfer(*FILTERS[name], u) - expected) <= 1e-9 * size).all()


@pytest.mark.parametrize(("order", "cut"), [(4, 0.01), (6, 0.02), (8, 0.05), (8, 0.02)])
def test_clustered_poles_cost_no_more_digits_than_in_the_recursion(order, cut):
    b, a = signal.butter(order, cut)
    u = np.random.default_rng(1).standard_normal(5000)
    exact = signal.lfilter(*(np.asarray(x, np.longdouble) for x in (b, a, u)))
    plain = np.abs(signal.lfilter(b, a, u) - exact).max()
    assert np.abs(transfer(b, a, u) - exact).max() < 30 * plain


def test_an_unstable_filter_rests_until_it_is_driven():
    u = np.r_[np.zeros(20000), 1, 0, 0]
    assert transfer(1, [1, -1000], u)[-4:].tolist() == [0, 1, 1e3, 1e6]
    assert transfer(1, [1, -2], u)[-4:].tolist() == [0, 1, 2, 4]


def test_overflow_spoils_only_what_follows_it():
    y = transfer(1, [1, -2], np.eye(3000, 2, k=0) * [1, 0])
    assert y[:1024, 0].tolist() == (2.0 ** np.arange(1024)).tolist()
    assert not np.isfinite(y[1024:, 0]).any()
    assert not y[:, 1].any()


@pytest.mark.parametrize(
    ("b", "a", "u", "name"),
    [([], 1, [1], "b"), (1, [0, 1], [1], "a"), (1, 1, 3, "u"), (1, 1, [np.nan], "u")],
)
def test_bad_arguments_are_named(b, a, u, name):
    with pytest.raises(ValueError, match=f"^{name} must"):
        transfer(b, a, u)
