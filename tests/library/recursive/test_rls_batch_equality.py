"""Every step of the recursion against the batch answer, found another way."""

import mpmath
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.linalg import block_diag

from estim.recursive import recursive_least_squares, rls_start, rls_step

FORMS = ["sqrt", "information", "joseph", "short"]


def stacked(H, z, R, k, forgetting, window):
    """The rows, values and covariance that count after step k, without the missing ones."""
    steps = range(max(0, k + 1 - (window or k + 1)), k + 1)
    A, b = np.concatenate(H[steps]), np.concatenate(z[steps])
    cov = block_diag(*(R[j] / forgetting ** (k - j) for j in steps))
    seen = ~np.isnan(b)
    return A[seen], b[seen], cov[np.ix_(seen, seen)]


def random_record(seed, N=24, m=2, n=3):
    rng = np.random.default_rng(seed)
    root = rng.normal(size=(N, m, m))
    return rng.normal(size=(N, m, n)), rng.normal(size=(N, m)), root @ root.mT + np.eye(m)


@pytest.mark.parametrize("seed", range(60))
def test_exact_start_with_repeats_zeros_and_gaps(seed):
    rng = np.random.default_rng(seed)
    N, m, n = 30, rng.integers(1, 4), rng.integers(1, 6)
    _, z, R = random_record(seed, N, m, n)
    pool = np.vstack([rng.normal(size=(n, n)), np.zeros(n)])
    H = pool[np.repeat(rng.integers(0, n + 1, (10, m)), 3, axis=0)] * rng.normal(size=(N, m, 1))
    z[rng.random(z.shape) < 0.2] = np.nan
    forgetting, window = [1, 0.8][seed % 2], [None, 1, 2, 5, 8, 11, 100][seed % 7]
    fit = recursive_least_squares(H, z, R, forgetting=forgetting, window=window)
    for k in range(N):
        A, b, cov = stacked(H, z, R, k, forgetting, window)
        root = np.linalg.cholesky(cov)
        inverse = np.linalg.pinv(np.linalg.solve(root, A), rtol=1e-11)
        x, P = inverse @ np.linalg.solve(root, b), inverse @ inverse.T
        assert fit.rank[k] == round(np.trace(inverse @ np.linalg.solve(root, A)))
        assert_allclose(fit.x[k], x, atol=1e-8 * (1 + abs(x).max()))
        assert_allclose(fit.P[k], P, atol=1e-8 * (1 + abs(P).max()))


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize(("forgetting", "window"), [(1, None), (1, 7), (0.9, None), (0.9, 7)])
@pytest.mark.parametrize("prior_rank", [3, 2, 0])
def test_prior_gives_the_conditional_gaussian(form, forgetting, window, prior_rank):
    H, z, R = random_record(1)
    z[[2, 5, 5], [0, 0, 1]] = np.nan
    root, x0 = np.random.default_rng(2).normal(size=(3, prior_rank)), np.array([1.0, -2, 3])
    options = {"forgetting": forgetting, "window": window, "form": form}
    if form == "information" and prior_rank < 3:
        with pytest.raises(ValueError, match="P0 must be invertible"):
            recursive_least_squares(H, z, R, x0, root @ root.T, **options)
        return
    fit = recursive_least_squares(H, z, R, x0, root @ root.T, **options)
    for k in range(len(H)):
        A, b, cov = stacked(H, z, R, k, forgetting, window)
        P0 = root @ root.T / forgetting ** (k + 1)
        K = P0 @ A.T @ np.linalg.inv(A @ P0 @ A.T + cov)
        assert_allclose(fit.x[k], x0 + K @ (b - A @ x0), atol=1e-9)
        assert_allclose(fit.P[k], P0 - K @ A @ P0, atol=1e-9)
        seen = ~np.isnan(z[k])
        assert_allclose(fit.gain[k][:, seen], K[:, len(b) - seen.sum() :], atol=1e-9)
        assert not fit.gain[k][:, ~seen].any()
    assert (fit.rank == 3).all()


def exact_answer(H, z, forgetting):
    with mpmath.workdps(150):
        W = mpmath.diag([mpmath.mpf(forgetting) ** j for j in range(len(H))][::-1])
        A, b = mpmath.matrix(H.tolist()), mpmath.matrix(z.tolist())
        if A.rows < A.cols:
            return np.array(list(A.T * mpmath.lu_solve(A * A.T, b)), float)
        return np.array(list(mpmath.lu_solve(A.T * W * A, A.T * W * b)), float)


HARD = {
    "warming room": np.vander(np.arange(30) * 0.01, 2, increasing=True),
    "quintic": np.vander(np.arange(30) * 0.01, 6, increasing=True),
    "years": np.vander(1946.0 + np.arange(30), 3, increasing=True),
    "clock": np.vander(1e6 + np.arange(30) * 0.25, 2, increasing=True),
    "units": np.random.default_rng(3).normal(size=(30, 4)) * [1e-12, 1, 1e12, 1e-5],
}


@pytest.mark.parametrize("name", HARD)
@pytest.mark.parametrize(("forgetting", "window"), [(1, None), (0.8, None), (1, 9), (0.8, 9)])
def test_ill_conditioned_rows_against_150_digits(name, forgetting, window):
    H = HARD[name]
    z = 20 + np.random.default_rng(4).normal(size=len(H))
    fit = recursive_least_squares(H, z, forgetting=forgetting, window=window)
    assert_array_equal(fit.rank, np.minimum(np.arange(1, 31), H.shape[1]))
    for k in [*range(8), 15, 29]:
        rows = slice(max(0, k + 1 - (window or 99)), k + 1)
        x = exact_answer(H[rows], z[rows], forgetting)
        size = abs(H[rows]).max(axis=0)
        assert_allclose(fit.x[k], x, atol=1e-7 * abs(x).max())
        assert_allclose(fit.x[k] * size, x * size, atol=1e-7 * abs(x * size).max())


@pytest.mark.parametrize("forgetting", [1, 0.999, 0.5])
def test_round_off_in_a_long_dependent_record_is_not_taken_for_rank(forgetting):
    rng = np.random.default_rng(5)
    plane = rng.normal(size=(2, 4))
    for H in (rng.normal(size=(5000, 2)) @ plane, np.tile(plane, (2500, 1))):
        fit = recursive_least_squares(H, rng.normal(size=5000), forgetting=forgetting)
        assert (fit.rank[1:] == 2).all()


def test_an_outlier_leaves_no_trace_once_out_of_the_window():
    H, z, _ = random_record(6, N=60, m=1)
    clean = recursive_least_squares(H, z, window=10)
    H[20], z[20] = 1e9 * H[20], 1e18
    assert_allclose(recursive_least_squares(H, z, window=10).x[30:], clean.x[30:], rtol=1e-12)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("window", [None, 6])
@pytest.mark.parametrize("P0", [None, 2.0])
def test_steps_outputs_and_forms_all_agree(form, window, P0):
    H, _, R = random_record(7)
    z = np.random.default_rng(8).normal(size=(24, 2, 4))
    z[3, 1] = np.nan
    options = {"P0": P0, "forgetting": 0.9, "window": window}
    fit = recursive_least_squares(H, z, R, form=form, **options)
    for j in range(4):
        alone = recursive_least_squares(H, z[..., j], R, **options)
        assert_allclose(fit.x[..., j], alone.x, atol=1e-9)
        assert_allclose(fit.innovation[..., j], alone.innovation, atol=1e-9)
        assert_allclose(fit.P, alone.P, atol=1e-9)
        assert_allclose(fit.gain, alone.gain, atol=1e-9)
    state = rls_start(3, outputs=4, form=form, **options)
    for k in range(24):
        state = rls_step(state, H[k], z[k], R[k])
        for name in ("x", "P", "gain", "innovation", "rank"):
            assert_allclose(getattr(state, name), getattr(fit, name)[k], atol=1e-12, strict=False)


@pytest.mark.parametrize("P0", [None, 1e20])
def test_gain_times_innovation_is_the_change_from_the_first_step(P0):
    H, z, _ = random_record(9, m=1, n=4)
    fit = recursive_least_squares(H[:, 0], z[:, 0], 2.0, P0=P0, forgetting=0.9)
    change = np.diff(fit.x, axis=0, prepend=0)
    assert_allclose(change, fit.gain * fit.innovation[:, None], atol=1e-11)


def test_unbiased_with_the_covariance_it_claims():
    rng = np.random.default_rng(10)
    H, var, x = rng.normal(size=(12, 2)), rng.uniform(0.5, 4, 12), np.array([20.0, 2])
    z = (H @ x)[:, None] + np.sqrt(var)[:, None] * rng.normal(size=(12, 20_000))
    fit = recursive_least_squares(H, z, var)
    for k in (1, 5, 11):
        white = np.linalg.solve(np.linalg.cholesky(fit.P[k]), fit.x[k] - x[:, None])
        assert_allclose(white.mean(axis=1), 0, atol=0.03)
        assert_allclose(np.cov(white), np.eye(2), atol=0.04)
