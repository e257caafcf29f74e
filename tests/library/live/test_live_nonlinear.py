import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import estim
from library.live.exact_filter import exact_filter, run

FILTERS = {"extended": estim.extended_filter, "unscented": estim.unscented_filter}
every_kind = pytest.mark.parametrize(
    ("method", "form"), [(method, form) for method in FILTERS for form in ("joseph", "sqrt")]
)


def drive(x, u):
    return np.array([x[0] + u[0] * np.cos(x[2]), x[1] + u[0] * np.sin(x[2]), x[2] + u[1]])


def sight(x, u):
    return np.array([np.hypot(x[0] - 9, x[1] - 9), np.arctan2(9 - x[1], 9 - x[0]) - x[2]])


def robot(R):
    return estim.NonlinearModel(
        drive, sight, 1e-3 * np.eye(3), R, state_angles=[2], measurement_angles=[1]
    )


def as_nonlinear(model):
    F, H = model.F, model.H
    jacobians = {"f_jacobian": lambda x: F, "h_jacobian": lambda x: H}
    return estim.NonlinearModel(lambda x: x @ F.T, lambda x: x @ H.T, model.Q, model.R, **jacobians)


@every_kind
def test_it_equals_the_filter_of_a_record(method, form):
    model = robot(np.linspace(1, 2, 25)[:, None, None] * np.diag([0.1, 0.01]))
    u, P0 = np.tile([1, 0.4], (25, 1)), np.diag([1, 0.5, 0.1]) + 0.05
    z = estim.simulate_nonlinear(model, 25, x0=[0, 0, 0], u=u, seed=0).z.copy()
    z[3, 0], z[7] = np.nan, np.nan
    settings = {"form": form} | ({"alpha": 0.8, "beta": 2} if method == "unscented" else {})
    live = estim.LiveFilter(model, [0, 0, 0], P0, method=method, **settings)
    first = run(live, z[:10], u[:10])
    rest = run(pickle.loads(pickle.dumps(live)), z[10:], u[10:])
    x, P, loglik, innovation, S = map(np.concatenate, zip(first, rest, strict=True))
    right = FILTERS[method](model, z, [0, 0, 0], P0, u, **settings)
    for name, found in {"x": x, "P": P, "innovation": innovation, "S": S}.items():
        assert_allclose(found, getattr(right, name), atol=1e-8)
    assert_allclose(loglik[-1], right.loglik)


@every_kind
def test_a_step_may_bring_its_own_functions(method, form):
    track = estim.kinematic_model(1, 1.0, 0.1, 1.0)
    linear = estim.LiveFilter(track, [0, 1], 1.0)
    live = estim.LiveFilter(as_nonlinear(track), [0, 1], 1.0, method=method, form=form)
    for dt in (0.5, 2.0, 3.0):
        linear.predict(F=[[1, dt], [0, 1]], Q=dt * track.Q)
        live.predict(f=lambda x, dt=dt: np.array([x[0] + dt * x[1], x[1]]), Q=dt * track.Q)
        linear.update([1, 2], H=np.eye(2), R=dt * np.eye(2))
        live.update([1, 2], h=np.positive, R=dt * np.eye(2))
        linear.update(3, R=4), live.update(3, R=4)
    assert_allclose(live.x, linear.x)
    assert_allclose(live.P, linear.P)
    assert_allclose(live.loglik, linear.loglik)


def test_another_sensor_has_angles_of_its_own():
    live = estim.LiveFilter(robot(np.eye(2)), [0, 0, 3], 1.0)
    live.update(-3, h=lambda x: x[2], R=1, measurement_angles=[0])
    assert_allclose(live.innovation, [2 * np.pi - 6])
    live.update([0, 10], h=lambda x: x[:2])
    assert_allclose(live.innovation, [0, 10])


@every_kind
def test_an_exact_constraint(method, form):
    fractions = estim.StateSpace(np.eye(2), [[1, 0], [1, 1]], [[1, -1], [-1, 1]], np.diag([1, 0]))
    live = estim.LiveFilter(as_nonlinear(fractions), [0, 0], 1.0, method=method, form=form)
    x = run(live, [[0.3, 1], [0.5, 1], [0.4, 1]])[0]
    assert_allclose(x[:, 0], [19 / 50, 59 / 130, 143 / 340])
    with pytest.raises(ValueError, match="contradict"):
        live.update([0.4, 1.01])
    assert_array_equal(live.x, x[-1])


@pytest.mark.parametrize("method", FILTERS)
def test_lost_digits_are_announced_and_the_cure_works(method):
    clock, z = estim.kinematic_model(1, 1.0, 1e-22, 1e-18), 1e-9 * np.sin(np.arange(8) ** 2)
    with pytest.warns(estim.PrecisionWarning, match='at step 1: .*form="sqrt"'):
        run(estim.LiveFilter(as_nonlinear(clock), [0, 0], 1.0, method=method), z)
    P = run(estim.LiveFilter(as_nonlinear(clock), [0, 0], 1.0, method=method, form="sqrt"), z)[1]
    assert_allclose(P[1:], exact_filter(clock, z, [0, 0], np.eye(2))[1][1:], rtol=1e-4)
    with pytest.warns(estim.PrecisionWarning, match="smaller P0"):
        run(estim.LiveFilter(as_nonlinear(clock), [0, 0], 1e16, method=method, form="sqrt"), z)


@every_kind
def test_a_function_can_spoil_neither_the_state_nor_what_was_handed_out(method, form):
    kept = np.zeros(1)

    def careless(x):
        x += 1
        kept[...] = x.ravel()[0]
        return kept if x.shape == (1,) else x

    model = estim.NonlinearModel(careless, np.sqrt, 1e-4, 1, vectorised=False)
    live = estim.LiveFilter(model, -5, 1e-4, method=method, form=form)
    start = live.x
    live.predict()
    ahead = live.x
    live.predict()
    assert_allclose([start, ahead, live.x], [[-5], [-4], [-3]])
    with pytest.raises(ValueError, match="not finite"), np.errstate(all="ignore"):
        live.update(1)
    assert_allclose(live.x, [-3])


def test_refusals():
    with pytest.raises(ValueError, match="alpha must be positive"):
        estim.LiveFilter(robot(np.eye(2)), [0, 0, 0], 1, method="unscented", alpha=0)
    with pytest.raises(ValueError, match="predict takes f, f_jacobian, Q; got F"):
        estim.LiveFilter(robot(np.eye(2)), [0, 0, 0], 1).predict(F=np.eye(3))
