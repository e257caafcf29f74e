"""Learning the noise covariances Q and R from the measurements."""

from estim.adaptive._pass import AdaptiveResult
from estim.adaptive.em import NoiseCovariances, fit_noise_covariances
from estim.adaptive.filters import (
    covariance_matching_filter,
    q_compensation_filter,
    sage_husa_filter,
)
from estim.adaptive.levels import NoiseLevels, fit_noise_levels
from estim.adaptive.steps import NoiseMoments, matching_step, q_compensation_step, sage_husa_step

__all__ = [
    "AdaptiveResult",
    "NoiseCovariances",
    "NoiseLevels",
    "NoiseMoments",
    "covariance_matching_filter",
    "fit_noise_covariances",
    "fit_noise_levels",
    "matching_step",
    "q_compensation_filter",
    "q_compensation_step",
    "sage_husa_filter",
    "sage_husa_step",
]
