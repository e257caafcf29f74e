import dataclasses
import tracemalloc
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose, assert_array_equal

from estim._numerics.exact import doubled_product
from estim.batch import least_squares

NOISES = ["unknown", "variances", "matrix"]


def problem(seed, noise, N=12, n=3):
    """Return H, z, the argument cov, and R as a matrix."""
    rng = np.random.default_rng(seed)
    H, z, root = rng.normal(size=(N, n)), rng.normal(size=N), rng.normal(size=(N, 2 * N))
    if noise == "unknown":
        return H, z, None, np.eye(N)
    if noise == "variances":
        variances = 10 ** rng.uniform(-2, 2, N)
        return H, z, variances, np.diag(variances)
    return H, z, root @ root.T, root @ root.T


def without(cov, rows):
    if cov is None:
        return None
    cov = np.delete(cov, rows, axis=0)
    return cov if cov.ndim == 1 else np.delete(cov, rows, axis=1)


@pytest.mark.parametrize("noise", NOISES)
@pytest.mark.parametrize("seed", range(3))
def test_agrees_with_statsmodels(seed, noise):
    H, z, cov, R = problem(seed, noise)
    fit, peer = least_squares(H, z, cov), sm.GLS(z, H, sigma=R).fit()
    P = peer.cov_params() if cov is None else peer.normalized_cov_params
    assert_allclose(fit.x, peer.params)
    assert_allclose(fit.cov, P)
    assert_allclose(fit.std_errors**2, np.diag(P))
    assert_allclose(fit.residuals, peer.resid)
    assert_allclose([fit.rss, fit.sigma2, fit.dof], [peer.ssr, peer.scale, peer.df_resid])
    hat = H @ peer.normalized_cov_params @ H.T @ np.linalg.inv(R)
    assert_allclose(fit.leverage, np.diag(hat))
    assert_allclose(fit.predict(H), peer.fittedvalues)
    assert_allclose(fit.predict_std(H) ** 2, np.diag(H @ P @ H.T))
    assert fit.predict_std(H[0]) == pytest.approx(fit.predict_std(H)[0])


@pytest.mark.parametrize("noise", NOISES)
@pytest.mark.parametrize("far", [1, 1e4, 1e8])
def test_leave_one_out_equals_refits(noise, far):
    H, z, cov, _ = problem(4, noise)
    H[5] *= far
    refits = [
        least_squares(np.delete(H, i, 0), np.delete(z, i), without(cov, i)) for i in range(12)
    ]
    errors = z - [refit.predict(h) for refit, h in zip(refits, H, strict=True)]
    fit = least_squares(H, z, cov)
    assert_allclose(fit.loo_residuals, errors, rtol=1e-6)
    assert fit.loo_rms == pytest.approx(np.sqrt(np.mean(errors**2)))


@pytest.mark.parametrize("noise", NOISES)
def test_a_row_that_alone_fixes_an_unknown_cannot_be_left_out(noise):
    H, z, cov, _ = problem(5, noise)
    H[1:, 0] = 0
    fit = least_squares(H @ np.tri(3).T, z, cov)
    assert_array_equal(np.isnan(fit.loo_residuals), np.arange(12) == 0)
    assert np.isnan(fit.loo_rms)


@pytest.mark.parametrize("noise", NOISES)
def test_nan_is_a_missing_measurement(noise):
    H, z, cov, _ = problem(6, noise)
    gaps = [0, 7]
    z[gaps] = np.nan
    fit = least_squares(H, z, cov)
    short = least_squares(np.delete(H, gaps, 0), np.delete(z, gaps), without(cov, gaps))
    for name in ("x", "cov", "rss", "dof", "sigma2", "loo_rms"):
        assert_allclose(getattr(fit, name), getattr(short, name))
    for name in ("residuals", "leverage", "loo_residuals"):
        assert np.isnan(getattr(fit, name)[gaps]).all()
        assert_allclose(np.delete(getattr(fit, name), gaps), getattr(short, name))


@pytest.mark.parametrize("noise", NOISES)
@pytest.mark.parametrize("seed", range(5))
def test_units_of_the_columns_do_not_matter(seed, noise):
    H, z, cov, _ = problem(seed, noise, n=5)
    units = np.random.default_rng(seed).permutation([1e-150, 3e-20, 1, 7e40, 1e150])
    fit, scaled = least_squares(H, z, cov), least_squares(H * units, z, cov)
    assert scaled.rank == 5
    assert_allclose(scaled.x * units, fit.x, rtol=1e-11)
    assert_allclose(scaled.cov * units * units[:, None], fit.cov, rtol=1e-10)
    assert_allclose(scaled.predict_std(H * units), fit.predict_std(H), rtol=1e-11)
    assert_allclose(scaled.loo_residuals, fit.loo_residuals, rtol=1e-10)


@pytest.mark.parametrize("unit", [1e-250, 1e250])
def test_standard_errors_survive_where_their_squares_do_not(unit):
    H, z, _, _ = problem(0, "unknown")
    fit, scaled = least_squares(H, z), least_squares(H, z * unit)
    assert_allclose(scaled.x / unit, fit.x)
    assert_allclose(scaled.std_errors / unit, fit.std_errors)
    assert scaled.loo_rms / unit == pytest.approx(fit.loo_rms)


@pytest.mark.parametrize("noise", ["variances", "matrix"])
def test_units_of_the_rows_do_not_matter(noise):
    H, z, cov, R = problem(1, noise)
    units = np.logspace(-100, 100, 12)
    scaled = least_squares(H * units[:, None], z * units, R * units * units[:, None])
    assert_allclose(scaled.x, least_squares(H, z, cov).x)


@pytest.mark.parametrize("condition", [1e2, 1e6, 1e10, 1e13])
def test_ill_conditioning_costs_no_digits_of_the_problem_as_given(condition):
    rng = np.random.default_rng(0)
    U, V = np.linalg.qr(rng.normal(size=(20, 4))).Q, np.linalg.qr(rng.normal(size=(4, 4))).Q
    H, z = U / np.geomspace(1, condition, 4) @ V, rng.normal(size=20)
    with mpmath.workdps(80):
        A = mpmath.matrix(H)
        P = (A.T * A) ** -1
        x = [float(value) for value in P * A.T * mpmath.matrix(z)]
    fit = least_squares(H, z, cov=1.0)
    assert_allclose(fit.x, x, rtol=1e-12)
    assert_allclose(fit.cov, np.array(P.tolist(), float), rtol=1e-12)


def test_a_nearly_exact_measurement_is_obeyed():
    fit = least_squares([[1, 0], [0, 1], [1, 1]], [1, 2, 5], cov=[1, 1, 1e-22])
    assert_allclose(fit.x, [2, 3], rtol=1e-12)
    assert_allclose(fit.std_errors**2, 0.5)


@pytest.mark.parametrize("inner", [1, 7, 3000])
def test_doubled_product_against_fractions(inner):
    rng = np.random.default_rng(inner)
    A, B = rng.uniform(0.5, 1, (2, inner)), rng.uniform(0.5, 1, (inner, 2)) * [1e-30, 1e30]
    exact = np.vectorize(Fraction, otypes=[object])
    high, low = doubled_product(A, B)
    assert np.abs((exact(high) + exact(low)) / (exact(A) @ exact(B)) - 1).max() < 1e-26


def test_as_many_measurements_as_unknowns():
    fit = least_squares([[2, 0], [1, 1]], [2, 4])
    assert_allclose(fit.x, [1, 3])
    assert (fit.dof, fit.rss) == (0, 0)
    assert np.isnan([fit.sigma2, fit.loo_rms, *fit.std_errors, *fit.cov.ravel()]).all()
    assert_allclose(least_squares([[2, 0], [1, 1]], [2, 4], 4).cov, [[1, -1], [-1, 5]])


def test_no_unknowns_at_all():
    fit = least_squares(np.zeros((2, 0)), [3, 4])
    assert (fit.x.shape, fit.cov.shape, fit.rank) == ((0,), (0, 0), 0)
    assert fit.sigma2 == pytest.approx(12.5)


def test_a_million_rows_take_linear_memory():
    t = np.linspace(0, 1, 10**6)
    H, z, variances = np.column_stack([np.ones_like(t), t]), 3 + 2 * t, 1 + t
    tracemalloc.start()
    try:
        fit = least_squares(H, z, variances)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert_allclose(fit.x, [3, 2], rtol=1e-14)
    assert peak < 25 * H.nbytes


def test_new_measurement_adds_the_noise_when_it_is_known():
    H, z, variances, _ = problem(2, "variances")
    for cov in (None, 3.0, np.full(12, 3.0), 3 * np.eye(12)):
        fit = least_squares(H, z, cov)
        extra = fit.predict_std(H, new_measurement=True) ** 2 - fit.predict_std(H) ** 2
        assert_allclose(extra, fit.sigma2 if cov is None else 3)
    with pytest.raises(ValueError, match=r"new_measurement .* unequal"):
        least_squares(H, z, variances).predict_std(H, new_measurement=True)


def test_inputs_are_untouched_and_the_result_is_frozen():
    H, z, cov, _ = problem(0, "matrix")
    for array in (H, z, cov):
        array.flags.writeable = False
    with pytest.raises(dataclasses.FrozenInstanceError):
        least_squares(H, z, cov).x = 0


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"H": [1, 2]}, "H must have shape"),
        ({"H": [[1], [np.nan]]}, "H must be finite"),
        ({"z": [[1], [2]]}, r"z must have shape \(2,\)"),
        ({"z": [1, np.inf]}, "z must be finite or NaN"),
        ({"z": [np.nan, np.nan]}, "z must hold at least one"),
        ({"H": np.zeros((0, 1)), "z": []}, "z must hold at least one"),
        ({"cov": [1, 2, 3]}, "cov must have shape"),
        ({"cov": [1, -1]}, "cov must hold positive"),
        ({"cov": 0}, "cov must hold positive"),
        ({"cov": [[1, 1], [1, 1]]}, "cov must be positive definite"),
        ({"cov": [[1, 0.5], [0, 1]]}, "cov must be symmetric"),
    ],
)
def test_bad_input_is_named(change, message):
    with pytest.raises(ValueError, match=message):
        least_squares(**{"H": [[1], [2]], "z": [1, 2]} | change)
