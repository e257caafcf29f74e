import copy
import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import estim
from library.live.exact_filter import run

FORMS = ["joseph", "sqrt"]
TRACK = estim.kinematic_model(1, 0.5, 0.3, 2.0)


def random_model(rng, n, m, steps=()):
    G, N = rng.normal(size=(*steps, n, max(n - 1, 1))), rng.normal(size=(*steps, m, m + 1))
    F = 0.9 * np.linalg.qr(rng.normal(size=(*steps, n, n)))[0]
    H, B, D = (rng.normal(size=(*steps, *shape)) for shape in [(m, n), (n, 2), (m, 2)])
    return estim.StateSpace(F, H, G @ G.mT, N @ N.mT, B, D)


def state(live):
    return [a.tobytes() for a in (live.x, live.P, live.innovation, live.S)], live.loglik


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("changing", [False, True])
@pytest.mark.parametrize(("n", "m"), [(1, 1), (4, 2), (2, 3), (5, 4)])
def test_it_equals_the_filter_of_a_record(form, changing, n, m):
    rng = np.random.default_rng(n)
    model = random_model(rng, n, m, (40,) * changing)
    z, u, x0 = rng.normal(size=(40, m)), rng.normal(size=(40, 2)), rng.normal(size=n)
    z[rng.random(z.shape) < 0.1], z[20:23] = np.nan, np.nan
    x, P, loglik, innovation, S = run(estim.LiveFilter(model, x0, 30.0, form=form), z, u)
    right = estim.kalman_filter(model, z, x0, 30.0, u)
    for found, expected in [
        (x, right.x),
        (P, right.P),
        (innovation, right.innovation),
        (S, right.S),
    ]:
        assert_allclose(found, expected, atol=1e-10)
    assert_allclose(loglik, right.step_loglik.cumsum(), rtol=1e-11, atol=1e-11)
    assert_array_equal(P, P.mT)


@pytest.mark.parametrize("growth", [1.0, 1.2])
def test_the_steady_state_is_left_and_found_again(growth):
    model = estim.StateSpace(growth * TRACK.F, TRACK.H, TRACK.Q, TRACK.R)
    z = np.random.default_rng(0).normal(size=900)
    z[400:405] = np.nan
    x, P, loglik, *_ = run(estim.LiveFilter(model, [0, 0], 1e8), z)
    right = estim.kalman_filter(model, z, [0, 0], 1e8, form="sqrt")
    assert_allclose(x[50:], right.x[50:], atol=1e-10)
    assert_allclose(P[50:], right.P[50:], rtol=1e-10)
    assert_allclose(loglik[-1], right.loglik, rtol=1e-9)


@pytest.mark.parametrize("form", FORMS)
def test_a_step_may_bring_its_own_matrices(form):
    rng = np.random.default_rng(0)
    model, z, u = random_model(rng, 3, 2, (9,)), rng.normal(size=(9, 2)), rng.normal(size=(9, 2))
    live = estim.LiveFilter(
        estim.StateSpace(np.eye(3), [[1, 0, 0]], np.eye(3), 1), [0] * 3, 1, form=form
    )
    for k in range(9):
        live.predict(u[k], F=model.F[k], Q=model.Q[k].tolist(), B=model.B[k])
        live.update(z[k], H=model.H[k], R=model.R[k], D=model.D[k])
    right = estim.kalman_filter(model, z, [0] * 3, 1, u)
    assert_allclose(live.x, right.x[-1])
    assert_allclose(live.loglik, right.loglik)
    live.predict(F=None)
    assert_allclose(live.P, right.P[-1] + np.eye(3))


def test_calls_may_come_several_times_in_a_row():
    both = estim.StateSpace(TRACK.F, np.eye(2), TRACK.Q, np.diag([2.0, 0.1]))
    right = estim.kalman_filter(both, [[None, None], [3, 1]], [0, 0], 1.0)
    live = estim.LiveFilter(TRACK, [0, 0], 1.0)
    live.predict()
    live.predict()
    live.update(3)
    live.update(1, H=[[0, 1]], R=0.1)
    assert_allclose(live.x, right.x[-1])
    assert_allclose(live.P, right.P[-1])
    assert_allclose(live.loglik, right.loglik)


def test_the_feedthrough_takes_the_latest_input_or_its_own():
    live = estim.LiveFilter(estim.StateSpace(1, 1, 0, 1, D=10), 0, 0)
    live.update(5, u=1)
    assert_array_equal(live.innovation, [-5])
    live.predict(2)
    live.update(5)
    assert_array_equal(live.innovation, [-15])
    live.update([5, 6], H=[[1], [1]], R=np.eye(2))
    assert_array_equal(live.innovation, [5, 6])


@pytest.mark.parametrize("gap", [None, np.nan, [None], np.ma.masked, pd.NA, np.ma.masked_all(1)])
def test_a_missing_measurement_changes_nothing_but_the_innovation(gap):
    live = estim.LiveFilter(TRACK, [1, 2], 3.0)
    live.update(gap)
    assert_array_equal(live.x, [1, 2])
    assert_array_equal(live.S, [[5]])
    assert np.isnan(live.innovation).all()
    assert live.loglik == 0


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda live: live.update([1, 2]), "z must have shape"),
        (lambda live: live.update(np.inf), "z must be finite"),
        (lambda live: live.update("1"), "z must be an array of real numbers"),
        (lambda live: live.update([1, 2], H=np.eye(2)), "pass R= too"),
        (lambda live: live.update(1, H=[[1, 2, 3]]), "H must have shape"),
        (lambda live: live.update(1, R=-1), "R must be positive"),
        (lambda live: live.update(1, R=np.nan), "R must be finite"),
        (lambda live: live.update(1, D=1), r"u of shape \(1,\) is needed"),
        (lambda live: live.update(1, 2), "u was given"),
        (lambda live: live.update(1, h=np.sin), "update takes H, R, D; got h"),
        (
            lambda live: live.update([1, 2], H=[[1, 0]] * 2, R=np.zeros((2, 2))),
            r"z\[1\] contradicts",
        ),
        (lambda live: live.predict(1), "u was given"),
        (lambda live: live.predict([1, 2], B=[[1], [1]]), "u must have shape"),
        (lambda live: live.predict(np.nan, B=[[1], [1]]), "u must be finite"),
        (lambda live: live.predict(Q=1), "Q must have shape"),
        (lambda live: live.predict(Q=[[1, 2], [2, 1]]), "negative eigenvalue"),
        (lambda live: live.predict(Q=[[1, 0.5], [0, 1]]), "Q must be symmetric"),
        (lambda live: live.predict(F=[[1, np.nan], [0, 1]]), "F must be finite"),
        (lambda live: live.predict(F=1e170 * np.eye(2)), "overflowed"),
    ],
)
def test_a_failed_call_leaves_the_filter_as_it_was(call, message):
    live, twin = (estim.LiveFilter(TRACK, [0, 0], 1.0) for _ in range(2))
    run(live, [1, 2]), run(twin, [1, 2])
    with pytest.raises(ValueError, match=message), np.errstate(all="ignore"):
        call(live)
    assert state(live) == state(twin)
    run(live, [3]), run(twin, [3])
    assert state(live) == state(twin)


def test_a_changing_model_covers_only_its_own_steps():
    live = estim.LiveFilter(estim.StateSpace([[[2]]], [[[1]]], 0, 1), 1, 0)
    with pytest.raises(ValueError, match="call predict first"):
        live.update(1)
    run(live, [1])
    with pytest.raises(ValueError, match="step 1 is beyond them, or pass this step's F="):
        live.predict()
    live.predict(F=3)
    assert_array_equal(live.x, [6])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"model": np.eye(2)}, "model must be"),
        ({"x0": [0]}, "x0 must have shape"),
        ({"P0": [[1, 2], [2, 1]]}, "P0 must be positive"),
        ({"form": "short"}, "form must be"),
        ({"method": "particle"}, "method must be"),
        ({"alpha": 0.1}, "need method"),
    ],
)
def test_a_bad_start_is_refused(arguments, message):
    with pytest.raises(ValueError, match=message):
        estim.LiveFilter(**{"model": TRACK, "x0": [0, 0], "P0": 1} | arguments)


@pytest.mark.parametrize("P0", [None, np.diag([np.inf, np.inf])])
def test_the_advice_for_a_start_without_knowledge_works(P0):
    with pytest.raises(ValueError, match="run kalman_filter on the first"):
        estim.LiveFilter(TRACK, [0, 0], P0)
    z = [1.0, 3.0, 4.0, 7.0]
    first = estim.kalman_filter(TRACK, z[:2])
    x = run(estim.LiveFilter(TRACK, first.x[-1], first.P[-1]), z[2:])[0]
    assert_allclose(x, estim.kalman_filter(TRACK, z).x[2:])


def test_no_array_is_shared_with_the_caller():
    x0, P0, Q, z, u = np.ones(2), np.eye(2), np.eye(2), np.ones(1), np.ones(1)
    model = estim.StateSpace(TRACK.F, TRACK.H, TRACK.Q, TRACK.R, D=1)
    live, twin = estim.LiveFilter(model, x0, P0), estim.LiveFilter(model, x0, P0)
    twin.predict(1, Q=np.eye(2))
    live.predict(u, Q=Q)
    for array in (x0, P0, Q, u):
        array[...] = 99
    live.update(z), twin.update(1)
    z[...] = 99
    assert state(live) == state(twin)
    handed = [live.x, live.P, live.innovation, live.S]
    kept = copy.deepcopy(handed)
    run(live, np.arange(200.0), np.ones(200))
    for array, before in zip(handed, kept, strict=True):
        assert_array_equal(array, before)
        assert not array.flags.writeable


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize(
    "clone", [copy.copy, copy.deepcopy, lambda a: pickle.loads(pickle.dumps(a))]
)
def test_a_copy_goes_on_alone(form, clone):
    live = estim.LiveFilter(TRACK, [0, 0], 1.0, form=form)
    run(live, range(10))
    before, other = state(live), clone(live)
    run(other, [5, 6])
    assert state(live) == before
    run(live, [5, 6])
    assert state(live) == state(other)
