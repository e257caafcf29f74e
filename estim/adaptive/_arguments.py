"""Checks that the methods for learning noises share."""

from collections.abc import Collection

from estim.kalman import StateSpace


def as_names(learn: str | Collection[str], allowed: tuple[str, ...]) -> frozenset[str]:
    """Return the names of what is to be learnt."""
    names = [learn] if isinstance(learn, str) else learn
    if not (isinstance(names, Collection) and len(names) and all(n in allowed for n in names)):
        raise ValueError(f"learn must name one or more of {', '.join(allowed)}, got {learn!r}")
    return frozenset(names)


def check_constant(model: StateSpace, names: Collection[str]) -> None:
    """Check that each covariance to be learnt starts from a single guess."""
    for name, guess in (("Q", model.Q), ("R", model.R)):
        if name in names and guess.ndim == 3:
            raise ValueError(
                f"model must have one {name} for all steps if it is to be learnt, got "
                f"{len(guess)}; fit_noise_levels can scale one that changes"
            )
