"""One measurement update: the two gains, and four ways to the new covariance.

These are the book's equations and nothing more. They check no argument, repair no round-off and
keep the precision they are given, so that the forms can be seen to part in float32. P is (n, n),
H is (m, n), R is (m, m) and K is (n, m); any of them may be a stack of such matrices, except in
`sqrt_update`.
"""

import numpy as np

from estim._checks import Matrix


def prior_gain(P: Matrix, H: Matrix, R: Matrix) -> Matrix:
    """The gain from the covariance before the update: K = P H' S^-1."""
    S = H @ P @ H.mT + R
    return np.linalg.solve(S.mT, H @ P.mT).mT


def posterior_gain(P_new: Matrix, H: Matrix, R: Matrix) -> Matrix:
    """The same gain from the covariance after the update: K = P+ H' R^-1."""
    return np.linalg.solve(R, H @ P_new.mT).mT


def information_update(P: Matrix, H: Matrix, R: Matrix) -> Matrix:
    """Information adds: P+ = (P^-1 + H' R^-1 H)^-1. P and R must be invertible."""
    information = np.linalg.inv(P) + H.mT @ np.linalg.solve(R, H)
    return np.linalg.inv(information)


def joseph_update(P: Matrix, H: Matrix, R: Matrix, K: Matrix) -> Matrix:
    """The covariance for any gain: P+ = (I - K H) P (I - K H)' + K R K'."""
    A = np.eye(P.shape[-1], dtype=P.dtype) - K @ H
    return A @ P @ A.mT + K @ R @ K.mT


def short_update(P: Matrix, H: Matrix, K: Matrix) -> Matrix:
    """The covariance for the best gain only: P+ = P - K H P."""
    return P - K @ (H @ P)


def sqrt_update(L: Matrix, H: Matrix, R_root: Matrix) -> tuple[Matrix, Matrix, Matrix]:
    """Update a root of P = L L' by one QR; return the roots of P+ and S, and K.

    R = R_root R_root'. An orthogonal transformation from the right turns
    [[R_root, H L], [0, L]] into the triangle [[S_root, 0], [K S_root, L_new]].
    """
    m, n = H.shape
    before = np.block([[R_root, H @ L], [np.zeros((n, m), dtype=L.dtype), L]])
    after = np.asarray(np.linalg.qr(before.T, mode="r")).T
    S_root, L_new = after[:m, :m], after[m:, m:]
    K = np.linalg.solve(S_root.T, after[m:, :m].T).T
    return L_new, S_root, K
