"""Seeded random sizes and values."""

import random
import zlib
from dataclasses import dataclass, field
from itertools import permutations
from typing import Any

import numpy as np

from .numerics import Array
from .table import Symbol, Table

LARGEST_SIZE = 24
Sizes = dict[str, int]


def size_choices(table: Table, *, small: bool) -> list[Sizes]:
    """Different sizes that meet the constraints: at least 2, and unequal where that is possible."""
    names = table.sizes
    rng = random.Random(0)
    enough = 1 if small else 4 if len(names) > 1 else 1
    for distinct in (True, False) if len(names) <= 3 or not small else (False,):
        found: dict[tuple[int, ...], Sizes] = {}
        for top in range(4 if small else max(5, len(names) + 2), LARGEST_SIZE + 1):
            pool = range(2, top + 1)
            for _ in range(40 * len(names) ** 2 + 1):
                values = (rng.sample if distinct else rng.choices)(pool, k=len(names))
                sizes = dict(zip(names, values, strict=True))
                if all(size.at(sizes) >= 0 for size, _ in table.constraints):
                    found[tuple(values)] = sizes
                    if len(found) == 24:
                        break
            if len(found) >= enough:
                break
        if found:
            return list(found.values())
    return []


def covering(choices: list[Sizes], count: int) -> list[Sizes]:
    """At least `count` choices, among which each size is larger than each other that it can be."""

    def orders(sizes: Sizes) -> set[tuple[str, object]]:
        larger = {(a, b) for a, b in permutations(sizes, 2) if sizes[a] > sizes[b]}
        return {*larger, *((name, value % 2) for name, value in sizes.items())}

    left = [(sizes, orders(sizes)) for sizes in choices]
    chosen: list[Sizes] = []
    seen: set[tuple[str, object]] = set()
    while left:
        best = max(left, key=lambda choice: len(choice[1] - seen))
        if len(chosen) >= count and best[1] <= seen:
            break
        left.remove(best)
        chosen.append(best[0])
        seen |= best[1]
    return [chosen[number % len(chosen)] for number in range(max(count, len(chosen)))]


@dataclass
class Draw:
    """One set of sizes and values. Each value is made when first asked for.

    In a plain draw singular values lie between 1/2 and 2. A `wild` one spreads them and scales
    each symbol, to look for the corner in which an inequality fails.
    """

    sizes: Sizes
    seed: int
    wild: bool = False
    definitions: dict[Any, Any] = field(default_factory=dict)
    _values: dict[tuple[Symbol, int], Any] = field(default_factory=dict)

    def value(self, symbol: Symbol, index: int = 0) -> Any:
        """The value of a drawn symbol, or of one member of a drawn family."""
        if (symbol, index) not in self._values:
            label = zlib.crc32(f"{symbol.name.key} {index}".encode())
            rng = np.random.default_rng([self.seed % 2**32, label])
            value = self._make(symbol, rng)
            scalar = symbol.shape and not any(size.names for size in symbol.shape)
            self._values[symbol, index] = value.item() if scalar and value.size == 1 else value
        return self._values[symbol, index]

    def _make(self, symbol: Symbol, rng: np.random.Generator) -> Array:
        kind = symbol.kind
        if symbol.limits:
            share = rng.beta(0.3, 0.3) if self.wild else rng.uniform()
            low, high = symbol.limits
            return np.array(low + (high - low) * (0.001 + 0.998 * share))
        rows, columns = (size.at(self.sizes) for size in symbol.shape or ())
        rank = symbol.rank.at(self.sizes) if symbol.rank else min(rows, columns)
        if kind == "semidefinite":
            rank = int(rng.integers(1, rows)) if self.wild and rows > 1 else rows - 1
        s = (rng.choice([1.2, 3.0, 10.0]) if self.wild else 2.0) ** rng.uniform(-1, 1, rank)
        if kind == "stable":
            s *= rng.uniform(0.5, 0.95) / s.max()
        elif self.wild:
            s *= 10 ** (rng.uniform(-1, 1) * rng.choice([0.5, 2.0]))
        if kind == "diagonal":
            return np.diag(s)
        if kind in ("upper", "lower"):
            T = np.linalg.qr(s[:, None] * _orthonormal(rng, rows, rows))[1]
            T *= rng.choice([-1.0, 1.0], (rows, 1))
            return np.triu(T) if kind == "upper" else np.tril(T.T)
        U = _orthonormal(rng, rows, rank)
        if kind in ("orthogonal", "orthonormal"):
            return U
        if kind == "symmetric":
            s *= (
                rng.choice([-1.0, 1.0], rank)
                if self.wild
                else (-1.0) ** (np.arange(rank) + self.seed % 2)
            )
        if kind in ("positive", "semidefinite", "symmetric"):
            A = U * s @ U.T
            return (A + A.T) / 2
        if kind == "scalar" and not self.wild:
            # Both signs must turn up within a few draws, and for every pair of scalars.
            pattern = 1 + zlib.crc32(symbol.name.key.encode()) % 3
            if not symbol.span:
                return s * (-1.0) ** (pattern & self.seed).bit_count()
        return U * s @ _orthonormal(rng, columns, rank).T


def _orthonormal(rng: np.random.Generator, rows: int, columns: int) -> Array:
    G = rng.standard_normal((rows, columns))
    if columns <= 1:
        return G / np.sqrt((G * G).sum(axis=0))
    Q, R = np.linalg.qr(G)
    return Q * np.sign(R.diagonal())
