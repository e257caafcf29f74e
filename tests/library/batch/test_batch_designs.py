import numpy as np
import pytest
from numpy.testing import assert_allclose

from estim.batch import (
    basis_design,
    harmonic_design,
    initial_state_design,
    least_squares,
    moving_sum_design,
    polynomial_design,
)


def test_any_basis_recovers_its_coefficients():
    t = np.linspace(0, 5, 20)
    H = basis_design(t, [lambda t: 1, np.sin, lambda t: np.exp(-t)])
    assert_allclose(least_squares(H, 2 - np.sin(t) + 3 * np.exp(-t)).x, [2, -1, 3])


def test_powers_of_integers_do_not_overflow():
    assert polynomial_design(np.array([2000], np.int32), 8)[0, -1] == pytest.approx(2000**8)


def test_harmonics_agree_with_the_fourier_transform():
    z = np.random.default_rng(0).normal(size=12)
    x = least_squares(harmonic_design(np.arange(12) + 1.2e12, 12, 5), z).x
    assert_allclose(x[0::2] - 1j * x[1::2], np.fft.rfft(z)[1:6] / 6)


@pytest.mark.parametrize("step", [1, 1 / 12])
def test_the_sine_at_half_the_sampling_rate_is_exactly_zero(step):
    assert not harmonic_design(np.arange(600) * step, 12 * step, 6)[:, -1].any()


@pytest.mark.parametrize("varying", [False, True])
def test_initial_state_design_reproduces_a_simulation(varying):
    rng = np.random.default_rng(1)
    F, H, x0 = rng.normal(size=(4, 3, 3)), rng.normal(size=(4, 2, 3)), rng.normal(size=3)
    x, z = x0, []
    for k in range(4):
        x = F[k * varying] @ x
        z.extend(H[k * varying] @ x)
    design = initial_state_design(F, H, 4) if varying else initial_state_design(F[0], H[0], 4)
    assert_allclose(design @ x0, z)


def test_moving_sum_is_a_convolution():
    u, weights = np.random.default_rng(2).normal(size=9), [3, -1, 2]
    assert_allclose(moving_sum_design(u, 3) @ weights, np.convolve(u, weights, "valid"))
    assert_allclose(moving_sum_design(u, 3, at_rest=True) @ weights, np.convolve(u, weights)[:9])


@pytest.mark.parametrize(
    ("function", "arguments", "message"),
    [
        (basis_design, ([1, 2], np.sin), "functions must be a list"),
        (basis_design, ([1, 2], [np.sin, 1]), r"functions\[1\] must be callable"),
        (basis_design, ([1, 2], [np.diff]), r"functions\[0\]\(t\) must have shape"),
        (harmonic_design, ([1, 2], 0, 1), "period must be positive"),
        (initial_state_design, (np.eye(3), [[1, 0]], 2), "F must have shape"),
        (moving_sum_design, ([1, 2], 3), "length must not exceed"),
    ],
)
def test_bad_input_is_named(function, arguments, message):
    with pytest.raises(ValueError, match=message):
        function(*arguments)
