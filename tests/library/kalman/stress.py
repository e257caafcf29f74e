"""Holds the filter, the smoother and the likelihood of hard models against the oracle.

    PYTHONPATH=tests .venv/bin/python -m library.kalman.stress [FIRST] COUNT

Each model is run in each form. A run is right, warned, refused, or silently wrong.
"""

import sys
import warnings
from collections import Counter

import numpy as np

import estim
from library.kalman.hard_models import exact_sines, hard_case
from library.kalman.joint_gaussian import FORMS
from library.kalman.oracle import UNKNOWN, oracle

# Of a standard deviation for a mean, of itself for a variance, and absolute for a log-density.
TOLERANCE = 1e-3
VERDICTS = ["right", "warned", "refused", "silently wrong"]


def truth_of(case):
    diffuse = np.isinf(case.variances)
    P0 = np.diag(np.where(diffuse, 0, case.variances))
    meant = exact_sines() if case.family == "seasonal" else None
    return oracle(case.model, case.z, P0=P0, diffuse=diffuse / case.units, meant=meant)


def variances(P):
    return np.diagonal(P, axis1=-2, axis2=-1)


def error(x, P, x_right, P_right, floor):
    """The largest error; inf for a number where there is none, or NaN where all is well fixed."""
    # A state that is known exactly must be right to 1e-5 of the largest value that it takes.
    certain, known = variances(P_right) < 1e-100, variances(P_right) < 1e6
    floor = floor + certain * (1e-2 * np.abs(x_right * known).max(axis=0)) ** 2
    sizes = np.sqrt(np.abs(variances(P_right)) + floor)
    scale, shown = sizes[:, :, None] * sizes[:, None], np.isfinite(variances(P))
    if (variances(P) < 0).any() or (shown & (sizes**2 > 1e90)).any():
        return np.inf
    # Below that, a state depends on an unknown by less than the last digit of F.
    counted = shown & (sizes**2 < UNKNOWN)
    for k in np.flatnonzero((~shown & (sizes**2 < UNKNOWN)).any(axis=1)):
        known = np.ix_(*[sizes[k] ** 2 < UNKNOWN] * 2)
        well_fixed = np.linalg.cond((P_right[k] / scale[k])[known]) < 1e8
        if well_fixed and (sizes[k] ** 2 < UNKNOWN).all() and sizes[k].max() < 1e6:
            return np.inf
    both = counted[:, :, None] & counted[:, None]
    mean = np.abs(x - x_right) / (sizes + 1e-7 * np.abs(x_right))
    return max(mean[counted].max(initial=0), (np.abs(P - P_right) / scale)[both].max(initial=0))


def errors(case, truth, filtered, smoothed):
    """Return the largest error of each result."""
    # Exact sensors make variances zero, or nearly; they count beside the noise or the prior.
    noise = variances(case.model.Q).max() or 1.0
    floor = 1e-9 * noise if np.linalg.matrix_rank(case.model.R) < case.z.shape[1] else 1e-250
    found, square = {}, np.outer(case.units, case.units)
    for name, x, P in [
        ("", filtered.x, filtered.P),
        ("_pred", filtered.x_pred, filtered.P_pred),
        ("_smooth", smoothed.x, smoothed.P),
    ]:
        right = getattr(truth, f"x{name}"), getattr(truth, f"P{name}")
        found[f"state{name}"] = error(x / case.units, P / square, *right, floor)
    S, S_right = variances(filtered.S), variances(truth.S)
    found["S"] = (np.abs(S - S_right) / (S_right + floor))[np.isfinite(S)].max(initial=0)
    shown = ~np.isnan(filtered.step_loglik)
    gaps = np.abs(filtered.step_loglik - truth.step_loglik) / (1 + np.abs(truth.step_loglik))
    found["step_loglik"] = np.nan_to_num(gaps, nan=np.inf)[shown].max(initial=0)
    found["loglik"] = abs(filtered.loglik - truth.loglik) / (1 + 1e-2 * abs(truth.loglik))
    return found


def judge(case, truth, form):
    """Return the verdict on one run, and the errors or the message behind it."""
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always", estim.PrecisionWarning)
        try:
            filtered = estim.kalman_filter(**case.arguments(), form=form)
            smoothed = estim.smooth(filtered)
        except ValueError as refusal:
            if type(refusal) is np.linalg.LinAlgError or (
                "form=" not in str(refusal) and "step" not in str(refusal)
            ):
                raise
            return "refused", str(refusal)
    if messages := [str(w.message) for w in said if w.category is estim.PrecisionWarning]:
        return "warned", messages[0]
    found = errors(case, truth, filtered, smoothed)
    right = all(e <= TOLERANCE + grain(case, truth) for e in found.values())
    return "right" if right else "silently wrong", found


def grain(case, truth):
    """What the last digits of the measurements are worth, in their standard deviations."""
    S = variances(truth.S)
    informative = (S > 1e-100) & ~np.isnan(case.z)
    return 1e-14 * (np.abs(case.z[informative]) / np.sqrt(S[informative])).max(initial=0)


def main(*span):
    counts = Counter()
    for seed in range(*span) if len(span) == 1 else range(span[0], sum(span)):
        case = hard_case(seed)
        truth = truth_of(case)
        for form in FORMS:
            verdict, details = judge(case, truth, form)
            counts[form, verdict] += 1
            if verdict == "silently wrong":
                print(seed, case.family, form, details, flush=True)
    for form in FORMS:
        print(f"{form}:", ", ".join(f"{counts[form, verdict]} {verdict}" for verdict in VERDICTS))
    return any(counts[form, "silently wrong"] for form in FORMS)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
