"""The library against its peers. Run as ``.venv/bin/python benchmarks/library.py``."""

import os

# One thread for every contestant, so that CPU time is the time that a caller waits.
os.environ["OPENBLAS_NUM_THREADS"] = os.environ["OMP_NUM_THREADS"] = "1"

import argparse
from functools import partial

import filterpy.kalman
import numpy as np
import simdkalman
from statsmodels.tsa.statespace.kalman_smoother import KalmanSmoother

import estim
from estim import StateSpace
from estim._checks import Array
from races import live, nonlinear, regression, timeseries
from timing import difference, milliseconds, peak_megabytes

Case = tuple[StateSpace, Array]
X0, P0 = np.zeros(4), 10 * np.eye(4)


def tracking(steps: int, *, changing: bool = False, runs: int | None = None) -> Case:
    """A target in the plane with its position measured; `changing` makes F differ at each step."""
    dt = np.random.default_rng(0).uniform(0.05, 0.15, (steps, 1, 1)) if changing else 0.1
    Q = np.kron([[0.1**3 / 3, 0.1**2 / 2], [0.1**2 / 2, 0.1]], np.eye(2))
    model = StateSpace(np.eye(4) + dt * np.eye(4, k=2), np.eye(2, 4), Q, [[1, 0.3], [0.3, 2]])
    return model, estim.simulate(model, steps, seed=1, P0=P0, runs=runs).z


def with_gaps(model: StateSpace, z: Array) -> Case:
    return model, np.where(np.random.default_rng(2).random(z.shape) < 0.1, np.nan, z)


def ours(model: StateSpace, z: Array, *, smooth: bool = False, diffuse: bool = False) -> Array:
    filtered = estim.kalman_filter(model, z, *(() if diffuse else (X0, P0)))
    return (estim.smooth(filtered) if smooth else filtered).x


def plain(model: StateSpace, z: Array) -> tuple[Array, Array]:
    x, P, steps = X0, P0, []
    for F, measured in zip(np.broadcast_to(model.F, (len(z), 4, 4)), z, strict=True):
        x, P = estim.kalman_predict(x, P, F, model.Q)
        x, P = estim.kalman_update(x, P, measured, model.H, model.R)
        steps.append((x, P))
    return np.array([x for x, _ in steps]), np.array([P for _, P in steps])


def by_statsmodels(model: StateSpace, z: Array, *, smooth: bool = False) -> Array:
    peer = KalmanSmoother(
        2, 4, design=model.H, obs_cov=model.R, selection=np.eye(4), state_cov=model.Q
    )
    peer.bind(z)
    peer["transition"] = model.F
    peer.initialize_known(model.F @ X0, model.F @ P0 @ model.F.T + model.Q)
    if smooth:
        peer.set_smoother_output(0, smoother_state=True, smoother_state_cov=True)
        return peer.smooth().smoothed_state.T
    return peer.filter().filtered_state.T


def by_filterpy(model: StateSpace, z: Array, *, smooth: bool = False) -> Array:
    peer = filterpy.kalman.KalmanFilter(4, 2)
    peer.x, peer.P, peer.H, peer.Q, peer.R = X0.copy(), P0.copy(), model.H, model.Q, model.R
    x, P, _, _ = peer.batch_filter(z, Fs=model.F)
    return peer.rts_smoother(x, P, Fs=model.F)[0] if smooth else x


def by_simdkalman(model: StateSpace, z: Array, *, smooth: bool = False) -> Array:
    found = simdkalman.KalmanFilter(model.F, model.Q, model.H, model.R).compute(
        z,
        0,
        initial_value=model.F @ X0,
        initial_covariance=model.F @ P0 @ model.F.T + model.Q,
        smoothed=smooth,
        filtered=not smooth,
        observations=False,
    )
    return (found.smoothed if smooth else found.filtered).states.mean


# The work, its maker at a given multiple of the size, the peer, and how many times as fast we aim.
WORK = [
    ("10,000 steps, constant", lambda c: tracking(10_000 * c), by_statsmodels, 2),
    ("10,000 steps, F changing", lambda c: tracking(10_000 * c, changing=True), by_filterpy, 3),
    ("1,000 runs of 200 steps", lambda c: tracking(200, runs=1000 * c), by_simdkalman, 5),
]


def racing(rounds: int) -> None:
    for name, make, peer, target in WORK:
        model, z = make(1)
        jobs = [
            partial(peer, model, z),
            partial(ours, model, z),
            partial(ours, model, z, diffuse=True),
            partial(peer, model, z, smooth=True),
            partial(ours, model, z, smooth=True),
        ]
        theirs, known, diffuse, their_smoother, smoother = milliseconds(jobs, rounds)
        verdict = "met" if theirs / max(known, diffuse) >= target else "MISSED"
        filtered, run = estim.kalman_filter(model, z, X0, P0), (-1,) * (z.ndim - 2)
        x, P = plain(model, z[run])
        print(f"{name}: {peer.__name__[3:]} {theirs:.1f} ms; target {target} times, {verdict}")
        print(f"  known start:   {known:.1f} ms = {theirs / known:.1f} times as fast")
        print(f"  diffuse start: {diffuse:.1f} ms = {theirs / diffuse:.1f} times as fast")
        print(
            f"  with smoother: {smoother:.1f} ms against {their_smoother:.1f} ms "
            f"= {their_smoother / smoother:.1f} times as fast"
        )
        print(
            f"  differs from the plain steps by {difference(filtered.x[run], x):.0e} in x and "
            f"{difference(filtered.P[run], P):.0e} in P, from the peer by "
            f"{difference(jobs[1](), jobs[0]()):.0e}, smoothed "
            f"{difference(jobs[4](), jobs[3]()):.0e}"
        )


def rivalling(rounds: int) -> None:
    """Run the races of everything but the whole-record linear filter."""
    for race in (r for topic in (live, nonlinear, regression, timeseries) for r in topic.races()):
        theirs, own = milliseconds([race.theirs, race.ours], rounds)
        verdict = ""
        if race.target:
            verdict = (
                f"; target {race.target:g}, {'met' if theirs / own >= race.target else 'MISSED'}"
            )
        print(
            f"{race.name}: {own:.1f} ms against {race.peer}'s {theirs:.1f} ms = "
            f"{theirs / own:.2f} times as fast{verdict}; "
            f"differs by {difference(race.ours(), race.theirs()):.0e}"
        )


def scaling(rounds: int) -> None:
    for name, make, _, _ in WORK:
        cases = make(1), make(10)
        for smooth in (False, True):
            jobs = [partial(ours, *case, smooth=smooth) for case in cases]
            (short, long), (small, large) = milliseconds(jobs, rounds), map(peak_megabytes, jobs)
            print(
                f"Ten times {name}{', smoothed' * smooth}: {long:.0f} ms = {long / short:.1f} "
                f"times, {large:.0f} MB = {large / small:.1f} times"
            )


def waiting(rounds: int) -> None:
    """Report the other work that demos, fits and the lab wait for."""
    cases = {
        "100 steps": tracking(100),
        "1,000 steps": tracking(1000),
        "100 steps with gaps": with_gaps(*tracking(100)),
        "1,000 steps with gaps": with_gaps(*tracking(1000)),
        "1,000 runs of 200 steps, own gaps": with_gaps(*tracking(200, runs=1000)),
        "1,000,000 uneven steps with gaps": with_gaps(*tracking(1_000_000, changing=True)),
    }
    for name, (model, z) in cases.items():
        jobs = [partial(ours, model, z, diffuse=True, smooth=smooth) for smooth in (False, True)]
        alone, both = milliseconds(jobs, rounds if z.size < 1e6 else 1)
        print(f"{name}: {alone:.1f} ms, with smoother {both:.1f} ms")


def recursing(rounds: int) -> None:
    rng = np.random.default_rng(0)
    H = rng.normal(size=(100_000, 4))
    z = H.sum(axis=1) + rng.normal(size=len(H))
    for forgetting in (1.0, 0.98):
        jobs = [
            partial(estim.recursive_least_squares, H[:N], z[:N], forgetting=forgetting)
            for N in (1000, 10_000, 100_000)
        ]
        times = ", ".join(f"{time:.1f}" for time in milliseconds(jobs, rounds))
        print(f"Least squares, forgetting {forgetting:g}, 1,000 to 100,000 rows: {times} ms")


def main() -> None:
    parts = {part.__name__: part for part in (racing, rivalling, scaling, waiting, recursing)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=7, help="of each measurement")
    parser.add_argument("--only", choices=list(parts))
    options = parser.parse_args()
    for name, part in parts.items():
        if options.only in (None, name):
            part(options.runs)


if __name__ == "__main__":
    main()
