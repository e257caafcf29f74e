"""Recursive least squares for the unknown start, in square-root information form.

After each step the rows so far are one triangle [T | t], with T' T the information. Nothing here
squares a condition number, and T is inverted only to report: an early T that is singular to
working precision costs the later steps nothing.
"""

from typing import NamedTuple

import numpy as np

from estim._checks import Array, Mask
from estim._numerics.linalg import diagonal, reciprocal
from estim._numerics.roots import triangular_root
from estim.kalman._engine.scan import running
from estim.kalman._engine.subspaces import Index

# Singular values of T, with each column in units of the terms that made it up. Below the first,
# round-off is a visible share of one. A record that has such a one fixes no direction below the
# second either, unless they are all below the third, which is what is left of a zero.
_TRUSTED, _CLEAR, _ZERO = 1e-12, 1e-6, 1e-13


class Rows(NamedTuple):
    """Some steps' rows as a triangle, their columns' squared terms, and how much they fade T."""

    triangle: Array
    terms: Array
    fading: Array

    def then(self, later: "Rows") -> "Rows":
        """Return these steps followed by later ones."""
        both = np.concatenate([later.fading * self.triangle, later.triangle], axis=-2)
        triangle = triangular_root(both.mT).mT[..., : self.terms.shape[-1], :]
        terms = later.fading**2 * self.terms + later.terms
        return Rows(triangle, terms, self.fading * later.fading)


class Moments(NamedTuple):
    """A mean, the root that the start adds to its covariance, and the components left open."""

    mean: Array
    root: Array
    undetermined: Mask


class Regression:
    """The estimate of d unknowns before the first step and after each, for rows ``E d = w``.

    `terms` (steps, G, d) is the sum of the squares of what was added up to give each column of E.
    Only the first `counts` (steps + 1, G) unknowns have entered. `incomplete` marks the steps at
    which a further direction may have been measured too faintly to be noticed.

    `root` is T^-1 over the directions that are determined, and `open` spans the others.
    """

    def __init__(
        self, E: Array, w: Array, terms: Array, fading: Array, counts: Index, incomplete: Mask
    ) -> None:
        N, G, m, d = E.shape
        rows = np.zeros((N + 1, G, max(m, d), d + w.shape[-1]))
        rows[1:, :, :m] = np.concatenate([E, w], axis=-1)
        if m > d:
            rows = triangular_root(rows.mT).mT[..., :d, :]
        terms = np.concatenate([np.zeros((1, G, d)), terms])[..., None, :]
        found = running(Rows(rows, terms, np.r_[1.0, fading][:, None, None, None]), Rows.then)

        entered = (np.arange(d) < counts[..., None])[..., None]
        self.scale = np.where(entered.mT & (found.terms > 0), np.sqrt(found.terms), 1.0)
        self.T = np.where(entered, found.triangle[..., :d] / self.scale, np.eye(d))
        both = np.concatenate(
            [np.broadcast_to(np.eye(d), self.T.shape), found.triangle[..., d:]], -1
        )
        both *= entered
        doubtful = np.asarray((np.abs(diagonal(self.T)) < _TRUSTED).any(axis=-1))
        with np.errstate(all="ignore"):
            solved = np.linalg.solve(np.where(doubtful[..., None, None], np.eye(d), self.T), both)
            condition = np.sqrt((solved[..., :d] ** 2).sum(axis=(-2, -1)))
        self.condition = condition
        doubtful |= ~(condition < 1 / np.where(incomplete, _CLEAR, _TRUSTED))
        self.open, self.faint = np.zeros(self.T.shape), np.zeros((N + 1, G), dtype=bool)
        if doubtful.any():
            U, sizes, Vt = np.linalg.svd(self.T[doubtful])
            inverse = reciprocal(np.where(sizes > _CLEAR, sizes, 0.0))
            solved[doubtful] = Vt.mT @ (inverse[..., None] * (U.mT @ both[doubtful]))
            self.open[doubtful] = Vt.mT * (sizes <= _CLEAR)[..., None, :]
            self.faint[doubtful] = ((sizes > _ZERO) & (sizes <= _CLEAR)).any(axis=-1)
        # What later rows determine was never a zero, and may reach any component by round-off.
        left = self.open.any(axis=-2).sum(axis=-1)
        self._passing = self.faint | (left > left[-1])
        solved, self.open = solved / self.scale.mT, self.open / self.scale.mT
        self.root, self.estimate = solved[..., :d], solved[..., d:]

    def apply(self, columns: Array, sizes: Array, at: int | slice) -> Moments:
        """Return the moments of ``a + A d`` for `columns` [a | A], given the steps before `at`.

        `sizes` are the standard deviations that the components have for a known start.
        """
        d = self.root.shape[-1]
        a, A = columns[..., :-d], columns[..., -d:]
        root, undetermined = A @ self.root[at], np.zeros(a.shape[:-1], dtype=bool)
        if self.open[at].any():
            reach = np.linalg.norm(A @ self.open[at], axis=-1)
            undetermined = reach > _ZERO * (np.linalg.norm(root, axis=-1) + sizes)
            undetermined |= self._passing[at][..., None] & A.any(axis=-1)
        return Moments(a + A @ self.estimate[at], root, undetermined)
