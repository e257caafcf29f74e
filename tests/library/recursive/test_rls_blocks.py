"""Long records, which go in blocks, against one step at a time."""

import numpy as np
import pytest

from estim import recursive_least_squares, rls_start, rls_step
from estim.recursive import blocks, square_root

N = 400


def check(H, z, **options):
    fit = recursive_least_squares(H, z, **options)
    state = rls_start(H.shape[-1], outputs=z.shape[-1] if z.ndim == H.ndim else None, **options)
    for k in range(len(H)):
        state = rls_step(state, H[k], z[k])
        assert fit.rank[k] == state.rank
        if k % 3 == 0:
            sizes = np.sqrt(np.diag(state.P))
            np.testing.assert_allclose(fit.x[k], state.x, rtol=1e-9)
            assert (np.abs(fit.P[k] - state.P) <= 1e-9 * np.outer(sizes, sizes)).all()
            assert (1e-9 * sizes >= np.abs(fit.gain[k] - state.gain).T).all()


def record(*shape):
    rng = np.random.default_rng(0)
    H = rng.normal(size=shape)
    return H, H.sum(axis=-1) + rng.normal(size=shape[:-1])


@pytest.mark.parametrize("forgetting", [1, 0.9])
def test_badly_scaled_columns_with_gaps_go_in_blocks(forgetting, monkeypatch):
    H, z = record(N, 3)
    H, z[::7] = H * [1e-8, 1, 1e8], np.nan
    check(H, z, forgetting=forgetting)
    steps, advance = [], square_root.advance
    monkeypatch.setattr(square_root, "advance", lambda *given: steps.append(1) or advance(*given))
    recursive_least_squares(H, z, forgetting=forgetting)
    assert len(steps) < 30


def test_vectors_with_many_outputs_and_a_singular_prior():
    H, z = record(N, 2, 3)
    check(H, np.stack([z, 1 - z], axis=-1), P0=[1, 0, 4], forgetting=0.98, ceiling=None)


@pytest.mark.parametrize("ceiling", ["auto", None, 50.0])
def test_a_regressor_that_falls_silent_and_returns(ceiling):
    H, z = record(2 * N, 3)
    H[150:350, -1] = 0
    check(H, z, forgetting=0.6, ceiling=ceiling)


def test_a_rank_that_fills_late():
    H, z = record(N, 3)
    H[:200, 2] = H[:200, 0]
    check(H, z)


def test_a_wrong_scan_is_not_believed(monkeypatch):
    running = blocks._running
    monkeypatch.setattr(
        blocks,
        "_running",
        lambda T, factor: running(T, factor) * (1 + 1e-7 * (np.arange(len(T)) > 0))[:, None, None],
    )
    check(*record(N, 3))
