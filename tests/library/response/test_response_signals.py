"""Maximum-length sequences and the order of excitation."""

import numpy as np
import pytest

from estim import excitation_order, maximum_length_sequence


@pytest.mark.parametrize("bits", range(2, 21))
def test_the_register_passes_through_every_state_but_zero(bits):
    ones = (maximum_length_sequence(bits) < 0).astype(np.int64)
    states = sum(np.roll(ones, k) << k for k in range(bits))
    assert np.array_equal(np.sort(states), np.arange(1, 2**bits))


@pytest.mark.parametrize("bits", [2, 5, 8])
def test_the_autocorrelation_has_two_values(bits):
    u = maximum_length_sequence(bits)
    assert [u @ np.roll(u, k) for k in range(len(u))] == [len(u)] + [-1] * (len(u) - 1)
    assert u.sum() == -1


def test_orders_of_excitation():
    t, noise = np.arange(400), np.random.default_rng(0).standard_normal((400, 2))
    orders = [
        (0 * t, 0),
        (1e-200 + 0 * t, 1),
        ((-1.0) ** t, 1),
        (np.sin(t) + np.cos(0.4 * t) + np.sin(2 * t), 6),
        (np.tile(maximum_length_sequence(4), 10), 15),
        (noise[:, 0], 20),
        (noise[:9, 0], 5),
        (noise * [1e-9, 1e9], 20),
        (np.c_[noise[3:, 0], noise[:-3, 0]], 3),
    ]
    assert [excitation_order(u, 20) for u, _ in orders] == [order for _, order in orders]


def test_bad_arguments_are_named():
    for bits in (1, 21, 3.0):
        with pytest.raises(ValueError, match=r"^bits must"):
            maximum_length_sequence(bits)
    with pytest.raises(ValueError, match=r"^max_order must"):
        excitation_order([1, 2], 0)
    with pytest.raises(ValueError, match=r"^tolerance must"):
        excitation_order([1, 2], 1, 0)
