"""Bad input is refused with its cause, and good input is left as it was."""

import numpy as np
import pytest

import estim


def model(**changes):
    given = dict(f=lambda x: x, h=lambda x: x, Q=np.eye(2), R=np.eye(2))
    return estim.NonlinearModel(**given | changes)


def run(method=estim.extended_filter, of=None, **changes):
    return method(of or model(), **dict(z=np.ones((4, 2)), x0=[1, 2], P0=1) | changes)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: model(f=np.eye(2)), "f must be a function"),
        (lambda: model(Q=-np.eye(2)), "Q must be positive"),
        (lambda: model(Q=[np.eye(2)] * 2, R=[np.eye(2)] * 3), "same steps"),
        (lambda: model(state_angles=[2]), "indices below 2"),
        (lambda: model(state_angles=1), "list of indices"),
        (lambda: model(measurement_angles=[True, False]), "whole number"),
        (lambda: model(scale=[1, 0]), "scale must be positive"),
        (lambda: run(of=estim.StateSpace(1, 1, 1, 1)), "must be a NonlinearModel"),
        (lambda: run(z=np.ones(4)), "z must have shape"),
        (lambda: run(x0=None), "x0 must be"),
        (lambda: run(P0=None), "P0 must be"),
        (lambda: run(u=np.ones(3)), "u must have shape"),
        (lambda: run(u=np.ones(4)), "called with x and u"),
        (lambda: run(nominal=np.ones((4, 2))), r"nominal must have shape \(5, 2\)"),
        (lambda: run(of=model(h=lambda x: x[..., 0])), "h must return shape"),
        (lambda: run(of=model(h=lambda x: x[:, 0])), "h must return shape"),
        (lambda: run(of=model(h=lambda x: x[0])), r"h must return shape \(2,\) for one state"),
        (lambda: run(of=model(f=lambda x: x.sort())), "f must return its result"),
        (lambda: run(of=model(f=lambda x: [x[0], x[2]])), "f failed .* out of bounds"),
        (lambda: run(of=model(h=lambda x: [1, sum(x[:2, 0])])), "a row and a column"),
        (lambda: run(form="short"), "form must be"),
        (lambda: run(of=model(h_jacobian=lambda x: np.eye(3))), "Jacobian of h must return"),
        (lambda: run(of=model(f=lambda x: np.where(x > 5, np.inf, 4 * x)), z=[[9, 9]] * 2), "1, f"),
        (lambda: run(of=model(Q=np.zeros((2, 2)), R=np.zeros((2, 2))), P0=0), "S is singular"),
        (lambda: run(estim.iterated_filter, iterations=0), "iterations must be"),
        (lambda: run(estim.unscented_filter, kappa=-2), "kappa must exceed"),
        (lambda: run(estim.unscented_filter, kappa=-1), "beta must be at least"),
        (lambda: run(estim.unscented_filter, alpha=0), "alpha must be positive"),
        (lambda: estim.nonlinear_smooth(None), "result of a nonlinear filter"),
        (lambda: estim.runge_kutta(np.sin, 1, substeps=0), "substeps must be"),
        (lambda: estim.extended_step(model(), np.ones(3), np.eye(2), np.ones(2)), "x must have"),
        (lambda: estim.unscented_transform(np.sin, [1, 2], 1), "P must have shape"),
    ],
)
def test_refusal(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_a_function_may_write_into_its_argument():
    def f(x):
        x[..., 0] += x[..., 1]
        return x

    want = run(of=model(f=lambda x: x @ np.array([[1, 0], [1, 1]])))
    np.testing.assert_allclose(run(of=model(f=f)).x, want.x)
    assert not want.x.flags.writeable
