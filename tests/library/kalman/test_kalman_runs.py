"""Many runs at once give what each gives alone."""

import numpy as np
import pytest

from estim import fixed_lag_smooth, fixed_point_smooth, kalman_filter, kalman_forecast, smooth
from library.kalman.joint_gaussian import FORMS, assert_close, random_case, sparse_case


def assert_same(many, run, one):
    for name, value in vars(one).items():
        if not name.startswith("_"):
            assert_close(getattr(many, name)[run], value)


def check_runs(model, form, shared, each):
    many = kalman_filter(model, **shared, **each, form=form)
    stages = [
        lambda f: f,
        smooth,
        lambda f: fixed_lag_smooth(f, 2),
        lambda f: fixed_point_smooth(f, 1),
    ]
    if model.n_steps is None and model.B is None:
        stages.append(lambda f: kalman_forecast(f, 3))
    together = [stage(many) for stage in stages]
    for run in range(len(each["z"])):
        one = kalman_filter(model, **shared, **{k: v[run] for k, v in each.items()}, form=form)
        for stage, result in zip(stages, together, strict=True):
            assert_same(result, run, stage(one))


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("diffuse", [False, True])
@pytest.mark.parametrize("gaps", ["none", "same", "different"])
@pytest.mark.parametrize(("runs", "N"), [(1, 5), (3, 3), (6, 8)])
def test_runs_with_their_own_data_inputs_and_starts(runs, N, gaps, diffuse, form):
    rng = np.random.default_rng(runs)
    model, data = random_case(rng, 3, 3, N, inputs=3)
    z = rng.normal(size=(runs, N, 3))
    if gaps != "none":
        z = np.where(rng.random((N, 3) if gaps == "same" else z.shape) < 0.5, np.nan, z)
    if diffuse:
        check_runs(model, form, {"u": data["u"]}, {"z": z})
    else:
        each = {"z": z, "u": rng.normal(size=(runs, N, 3)), "x0": rng.normal(size=(runs, 3))}
        check_runs(model, form, {"P0": data["P0"]}, each)


@pytest.mark.parametrize("seed", range(12))
def test_runs_that_leave_different_states_unknown(seed):
    rng = np.random.default_rng(seed)
    model, _ = sparse_case(rng, 3, 2, 6, changing=seed % 2)
    z = np.where(rng.random((8, 6, 2)) < 0.6, np.nan, rng.normal(size=(8, 6, 2)))
    z[0] = np.nan
    check_runs(model, "joseph", {}, {"z": z})


def test_runs_with_the_same_gaps_store_one_sequence_of_covariances():
    model, data = random_case(np.random.default_rng(0), 2, 1, 5, inputs=0)
    filtered = kalman_filter(model, np.tile(data["z"], (100, 1, 1)))
    assert filtered.P.shape == (100, 5, 2, 2)
    assert np.shares_memory(filtered.P[0], filtered.P[99])
