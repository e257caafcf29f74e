"""How the library's benchmarks measure and compare."""

import time
import tracemalloc
from collections.abc import Callable
from statistics import median
from typing import NamedTuple

import numpy as np

from estim._checks import Array


class Race(NamedTuple):
    """One job, done by the library and by a peer. Both return the answer, so that it is compared.

    `target` is how many times as fast the library should be, if anything is asked of it.
    """

    name: str
    peer: str
    ours: Callable[[], Array]
    theirs: Callable[[], Array]
    target: float | None = None


def milliseconds(jobs: list[Callable[[], object]], rounds: int) -> list[float]:
    """Return the median CPU time of each job, taking them in turn after one round of warming up."""

    def once(job: Callable[[], object]) -> float:
        start = time.process_time()
        job()
        return 1000 * (time.process_time() - start)

    trials = [[once(job) for job in jobs] for _ in range(rounds + 1)]
    return [median(column) for column in zip(*trials[1:], strict=True)]


def peak_megabytes(job: Callable[[], object]) -> float:
    tracemalloc.start()
    job()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def difference(found: Array, expected: Array) -> float:
    """Return the largest difference, as a share of the largest value of the same component."""
    sizes = np.abs(expected).max(axis=0)
    return float((np.abs(found - expected) / np.where(sizes > 0, sizes, 1)).max())
