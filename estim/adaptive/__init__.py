"""Learning the noise covariances Q and R from the measurements."""

from estim.adaptive.levels import NoiseLevels, fit_noise_levels

__all__ = ["NoiseLevels", "fit_noise_levels"]
