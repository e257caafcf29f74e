"""Test signals, and how much they excite."""

from bisect import bisect_left

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike

from estim._checks import Array, as_array, as_count, as_number

# For each length of register, the delays whose sum modulo 2 is the next bit.
TAPS = {
    2: (2, 1), 3: (3, 2), 4: (4, 3), 5: (5, 3), 6: (6, 5), 7: (7, 6), 8: (8, 6, 5, 4), 9: (9, 5),
    10: (10, 7), 11: (11, 9), 12: (12, 11, 10, 4), 13: (13, 12, 11, 8), 14: (14, 13, 12, 2),
    15: (15, 14), 16: (16, 15, 13, 4), 17: (17, 14), 18: (18, 11), 19: (19, 18, 17, 14),
    20: (20, 17),
}  # fmt: skip
_ROWS_AT_ONCE = 4096


def maximum_length_sequence(bits: int) -> Array:
    """Return one period of the longest sequence that a shift register of `bits` cells can make.

    With the bit 0 written as +1 and the bit 1 as -1, addition modulo 2 is multiplication, so each
    value is a product of earlier ones. Over the period M = 2^bits - 1 the sum is -1, and the mean
    of u_t u_{t-k} is 1 at k = 0 and -1/M at every other lag. Use ``np.tile`` for more periods and
    ``np.repeat`` for a slower clock.

    Parameters
    ----------
    bits : int
        From 2 to 20.

    Returns
    -------
    (2**bits - 1,) array of +1 and -1

    Examples
    --------
    >>> maximum_length_sequence(3)
    array([-1., -1., -1.,  1.,  1., -1.,  1.])
    """
    bits = as_count("bits", bits, 2)
    if bits not in TAPS:
        raise ValueError(f"bits must be at most {max(TAPS)}, got {bits}")
    u = [-1.0] * bits
    for t in range(bits, 2**bits - 1):
        value = 1.0
        for delay in TAPS[bits]:
            value *= u[t - delay]
        u.append(value)
    return np.array(u)


def multisine(period: int, harmonics: ArrayLike) -> Array:
    """Return one period of a sum of equal cosines, with a mean square of one.

    The j-th of m cosines has Schroeder's phase, -pi j (j - 1) / m, which keeps the peak low when
    the harmonics are evenly spaced. The signal excites to order 2 m.

    Parameters
    ----------
    period : int
    harmonics : (m,) array
        Cycles in one period: different whole numbers between 0 and period / 2, ends excluded.

    Returns
    -------
    (period,) array

    Examples
    --------
    >>> u = multisine(128, range(1, 17))
    >>> round(float(np.mean(u**2)), 6), bool(np.abs(u).max() < 2)
    (1.0, True)
    """
    period, cycles = as_count("period", period, 3), as_array("harmonics", harmonics, (None,))
    whole = (cycles == cycles.round()) & (cycles > 0) & (cycles < period / 2)
    if not len(cycles) or not whole.all() or len(set(cycles)) < len(cycles):
        raise ValueError(
            f"harmonics must be different whole numbers from 1 to {(period - 1) // 2}, got {cycles}"
        )
    j = np.arange(1.0, len(cycles) + 1)
    spectrum = np.zeros(period // 2 + 1, dtype=complex)
    spectrum[np.sort(cycles).astype(int)] = np.exp(-1j * np.pi * j * (j - 1) / len(j))
    return np.fft.irfft(spectrum, period) * period / np.sqrt(2 * len(j))


def excitation_order(u: ArrayLike, max_order: int, tolerance: float = 1e-6) -> int:
    """Return the largest n, up to `max_order`, for which u is persistently exciting of order n.

    That is so when the rows (u_t, u_{t-1}, ..., u_{t-n+1}) that lie wholly within the record have
    full column rank: then n values of an impulse response can be told apart. A constant has order
    1, a sinusoid 2, and a signal of period M at most M.

    Parameters
    ----------
    u : (N,) or (N, m) array
        Several inputs are judged together, each in its own unit.
    max_order : int
    tolerance : float
        The smallest singular value must exceed this fraction of the largest. At least 1e-7.

    Returns
    -------
    int

    Examples
    --------
    >>> t = np.arange(100)
    >>> excitation_order(np.sin(t), 10), excitation_order(1 + np.sin(t) + np.sin(2 * t), 10)
    (2, 5)
    """
    u = as_array("u", u, (None,), (None, None))
    max_order, tolerance = as_count("max_order", max_order, 1), as_number("tolerance", tolerance)
    if not 1e-7 <= tolerance < 1:
        raise ValueError(f"tolerance must be at least 1e-7 and below 1, got {tolerance:g}")
    if u.size == 0 or not u.any(axis=0).all():
        return 0
    columns = (u / np.abs(u).max(axis=0)).reshape(len(u), -1)

    def falls_short(order: int) -> bool:
        windows = sliding_window_view(columns, order, axis=0)
        parts = np.array_split(windows, -(-len(windows) // _ROWS_AT_ONCE))
        rows = (part.reshape(len(part), -1).copy() for part in parts)
        powers = np.linalg.eigvalsh(sum(part.T @ part for part in rows))
        return bool(powers[0] <= tolerance**2 * powers[-1])

    most = min(max_order, (len(u) + 1) // (columns.shape[1] + 1))
    if most == 0 or not falls_short(most):
        return most
    return bisect_left(range(1, most), True, key=falls_short)
