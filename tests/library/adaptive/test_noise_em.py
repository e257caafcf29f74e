import numpy as np
import pytest
from scipy.linalg import block_diag

from estim import StateSpace, fit_noise_covariances, kalman_filter, kinematic_model, simulate
from estim_site.paths import CONTENT

NILE = np.loadtxt(CONTENT / "data" / "nile.csv", delimiter=",", skiprows=1)[:, 1]


def random_case(seed, N=12, n=2, m=3):
    rng = np.random.default_rng(seed)
    G, L = rng.normal(size=(n, n)), rng.normal(size=(m, m))
    F, H, B = rng.normal(size=(N, n, n)) / 1.5, rng.normal(size=(N, m, n)), rng.normal(size=(n, 1))
    z = rng.normal(size=(N, m))
    z[rng.random(z.shape) < 0.25] = z[[0, N // 2]] = np.nan
    return StateSpace(F, H, G @ G.T, L @ L.T, B), z, rng.normal(size=N)


@pytest.mark.parametrize("seed", range(4))
def test_one_iteration_is_the_mean_square_of_the_noises_in_the_joint_gaussian(seed):
    model, z, u = random_case(seed)
    (N, m), n, x0 = z.shape, 2, np.array([1.0, -2.0])
    # The sources are the error of x0, then w and v of each step.
    cov = block_diag(3 * np.eye(n), *[model.Q, model.R] * N)
    sources = np.eye(len(cov))
    w, v = np.split(sources[n:].reshape(N, n + m, -1), [n], axis=1)
    mix, mean, rows, surprise = sources[:n], x0, [], []
    for k in range(N):
        mix, mean = model.F[k] @ mix + w[k], model.F[k] @ mean + model.B[:, 0] * u[k]
        rows.append(model.H[k] @ mix + v[k])
        surprise.append(z[k] - model.H[k] @ mean)
    A, e = np.array(rows)[~np.isnan(z)], np.array(surprise)[~np.isnan(z)]
    gain = np.linalg.solve(A @ cov @ A.T, A @ cov).T
    square = cov - gain @ A @ cov + np.outer(gain @ e, gain @ e)

    fit = fit_noise_covariances(model, z, x0, 3.0, u, iterations=1)
    np.testing.assert_allclose(fit.model.Q, (w @ square @ w.mT).mean(axis=0), atol=1e-8)
    np.testing.assert_allclose(fit.model.R, (v @ square @ v.mT).mean(axis=0), atol=1e-8)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("P0", [None, 2.0])
@pytest.mark.parametrize("options", [{}, {"learn": "Q"}, {"learn": "R"}, {"diagonal": True}])
def test_the_likelihood_never_falls_with_vector_measurements_and_gaps(seed, P0, options):
    model, z, u = random_case(seed, N=20)
    if "diagonal" in options:
        model = StateSpace(model.F, model.H, np.eye(2), np.eye(3), model.B)
    fit = fit_noise_covariances(model, z, P0=P0, u=u, iterations=8, **options)
    assert np.diff(fit.history).min() > -1e-9
    assert fit.history[0] < fit.loglik == kalman_filter(fit.model, z, P0=P0, u=u).loglik
    for name in "QR":
        cov = getattr(fit.model, name)
        assert np.array_equal(cov, cov.T)
        assert np.linalg.eigvalsh(cov).min() > 0
        assert np.array_equal(cov, getattr(model, name)) == (name not in options.get("learn", "QR"))
        assert np.triu(cov, 1).any() == ("diagonal" not in options)


def test_em_finds_the_nile_variances():
    guess = StateSpace(1, 1, 3000, 10000)
    fit = fit_noise_covariances(guess, NILE, iterations=1000, tolerance=1e-8)
    assert fit.converged
    assert [fit.model.Q.item(), fit.model.R.item()] == pytest.approx([1469.1, 15099], rel=1e-3)


@pytest.mark.parametrize("Q", [np.diag([0, 1.0]), [[0.25, 0.5], [0.5, 1]], np.zeros((2, 2))])
def test_a_direction_without_noise_gets_none(Q):
    cart = kinematic_model(1, 1.0, q=1, r=1)
    z = simulate(cart, 30, seed=0).z
    fit = fit_noise_covariances(StateSpace(cart.F, cart.H, Q, 1), z, iterations=10)
    np.testing.assert_allclose(fit.model.Q, fit.model.Q[1, 1] * np.array(Q), rtol=1e-12)
    assert np.diff(fit.history).min() > -1e-9


def test_the_units_of_the_components_do_not_matter():
    model, z, u = random_case(0)
    a, b = np.array([1e-6, 1e5]), np.array([1e7, 1, 1e-7])
    other = StateSpace(
        a[:, None] * model.F / a,
        b[:, None] * model.H / a,
        model.Q * np.outer(a, a),
        model.R * np.outer(b, b),
        a[:, None] * model.B,
    )
    one = fit_noise_covariances(model, z, P0=1.0, u=u, iterations=3).model
    two = fit_noise_covariances(other, z * b, P0=np.diag(a**2), u=u, iterations=3).model
    np.testing.assert_allclose(two.Q / np.outer(a, a), one.Q, rtol=1e-7)
    np.testing.assert_allclose(two.R / np.outer(b, b), one.R, rtol=1e-7)


@pytest.mark.parametrize(
    ("model", "options", "message"),
    [
        (StateSpace(1, 1, 1, 1), {"learn": "F"}, "learn must name"),
        (StateSpace(1, 1, 1, 1), {"learn": ()}, "learn must name"),
        (StateSpace(1, 1, 1, 1), {"iterations": -1}, "iterations must"),
        (StateSpace(1, 1, 1, 1), {"tolerance": -1}, "tolerance must"),
        (StateSpace(1, 1, np.ones((3, 1, 1)), 1), {}, "one Q for all steps"),
        (StateSpace(np.eye(2), [[1, 0]], np.eye(2), 1), {}, "P0 is needed"),
        (kinematic_model(1, 1.0, 1, 1), {"diagonal": True}, "whose Q is diagonal"),
    ],
)
def test_bad_input_is_refused(model, options, message):
    with pytest.raises(ValueError, match=message):
        fit_noise_covariances(model, [1, 2, 4], **options)
