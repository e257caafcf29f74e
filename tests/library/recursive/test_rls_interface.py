"""Shapes, errors, immutability and cost."""

import dataclasses
import pickle
import sys

import numpy as np
import pytest
from numpy.testing import assert_allclose

from estim.recursive import covariance_recursion, recursive_least_squares, rls_start, rls_step

H3 = np.random.default_rng(0).normal(size=(5, 2, 3))


@pytest.mark.parametrize(
    ("var", "diagonals"),
    [
        (2.0, 2.0),
        ([1, 2, 3, 4, 5], [[1], [2], [3], [4], [5]]),
        ([1, 2], [1, 2]),
        (np.arange(1, 11).reshape(5, 2), np.arange(1, 11).reshape(5, 2)),
        ([[1, 0], [0, 2]], [1, 2]),
    ],
)
def test_every_way_to_give_the_variance(var, diagonals):
    weights = 1 / np.broadcast_to(diagonals, (5, 2))
    P = recursive_least_squares(H3, np.ones((5, 2)), var).P[-1]
    assert_allclose(np.linalg.inv(P), np.einsum("kmi,km,kmj->ij", H3, weights, H3))


@pytest.mark.parametrize("form", ["sqrt", "short"])
@pytest.mark.parametrize("N", [0, 1, 5])
@pytest.mark.parametrize(("m", "q"), [((), ()), ((), (1,)), ((1,), ()), ((2,), (4,))])
def test_shapes(form, N, m, q):
    fit = recursive_least_squares(np.ones((N, *m, 3)), np.ones((N, *m, *q)), form=form)
    state = rls_start(3, outputs=q[0] if q else None, form=form)
    state = rls_step(state, np.ones((*m, 3)), np.ones((*m, *q)))
    for name, shape in {"x": (3, *q), "P": (3, 3), "gain": (3, *m), "innovation": m + q}.items():
        assert getattr(fit, name).shape == (N, *shape)
        assert getattr(state, name).shape == shape


def test_a_number_for_the_prior_is_a_multiple_of_the_identity():
    assert_allclose(recursive_least_squares([[0, 0]], [0], P0=5).P[0], 5 * np.eye(2))


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("H", {"H": np.ones(3)}),
        ("H", {"H": np.ones((3, 0))}),
        ("H", {"H": np.full((3, 2), np.nan)}),
        ("H", {"H": np.full((3, 2), 1e300), "var": 1e-300}),
        ("z", {"z": np.ones(4)}),
        ("z", {"z": [1, np.inf, 1]}),
        ("z", {"z": [[1, np.nan]] * 3}),
        *[("var", {"var": bad}) for bad in (-1, 0, np.inf, [1, 1], np.eye(3))],
        *[
            ("var", {"H": np.ones((2, 2, 2)), "z": np.ones((2, 2)), "var": bad})
            for bad in ([1, 2], [[2, 1], [1, 2]], np.ones((2, 2, 2)))
        ],
        ("x0", {"x0": [0, 0]}),
        ("x0", {"x0": [0, 0, 0], "P0": 1}),
        *[("P0", {"P0": bad}) for bad in (-1, np.inf, [1, -1e-20], [[1, 2], [2, 1]], np.eye(3))],
        *[("forgetting", {"forgetting": bad}) for bad in (0, -0.5, 1.01, np.nan, "a")],
        *[("window", {"window": bad}) for bad in (0, 2.5, True)],
        ("form", {"form": "potter"}),
        *[("ceiling", {"ceiling": bad}) for bad in (0, np.inf, "on", [1, 2, 3])],
        ("ceiling", {"ceiling": 1, "form": "short"}),
        ("ceiling", {"ceiling": 1, "window": 3}),
    ],
)
def test_errors_name_the_argument(name, options):
    with pytest.raises(ValueError, match=rf"^(a )?{name} "):
        recursive_least_squares(**{"H": np.ones((3, 2)), "z": np.ones(3), **options})


@pytest.mark.parametrize(
    ("name", "call"),
    [
        ("n", lambda: rls_start(0)),
        ("outputs", lambda: rls_start(2, outputs=0)),
        ("state", lambda: rls_step(None, [1], 1)),
        ("H", lambda: rls_step(rls_start(2), [1], 1)),
        ("z", lambda: rls_step(rls_start(2), [1, 1], [1, 1])),
        ("var", lambda: rls_step(rls_start(2), [1, 1], 1, -1)),
        ("dtype", lambda: covariance_recursion([[1]], 1, 1, dtype=int)),
    ],
)
def test_errors_of_the_other_entries(name, call):
    with pytest.raises(ValueError, match=rf"^{name} "):
        call()


OPTIONS = [{}, {"forgetting": 0.9}, {"P0": 1.0}, {"window": 128}, {"form": "short", "P0": 1.0}]


def walk(state, steps):
    rng = np.random.default_rng(1)
    for _ in range(steps):
        state = rls_step(state, rng.normal(size=len(state.x)), rng.normal())
    return state


@pytest.mark.parametrize("options", OPTIONS)
def test_states_are_immutable_and_do_not_grow(options):
    state = walk(rls_start(2, **options), 257)
    saved = pickle.dumps(state)
    later = walk(state, 512)
    assert pickle.dumps(state) == saved
    assert len(pickle.dumps(later)) < 1.05 * len(saved)
    assert_allclose(walk(pickle.loads(saved), 512).x, later.x)
    with pytest.raises(dataclasses.FrozenInstanceError):
        state.x = None
    for array in (state.x, state.P):
        with pytest.raises(ValueError, match="read-only"):
            array[0] = 0


def lines_run(state, steps):
    count = 0

    def trace(frame, event, argument):
        nonlocal count
        count += 1
        return trace

    previous = sys.gettrace()
    sys.settrace(trace)
    try:
        walk(state, steps)
    finally:
        sys.settrace(previous)
    return count


@pytest.mark.parametrize("options", [{}, {"forgetting": 0.9}, {"window": 64}])
def test_a_step_is_quadratic_once_the_rank_is_full(options, monkeypatch):
    small, large = (walk(rls_start(n, **options), 65) for n in (16, 32))
    for name in ("svd", "qr", "solve", "inv", "pinv", "cholesky", "eigh", "lstsq"):
        monkeypatch.delattr(np.linalg, name)
    assert "P" not in vars(walk(large, 1))
    assert lines_run(large, 16) < 4.2 * lines_run(small, 16)


def test_a_window_costs_the_logarithm_of_its_width():
    narrow, wide = (walk(rls_start(4, window=width), 256) for width in (16, 256))
    assert lines_run(wide, 256) < 2 * lines_run(narrow, 256)
