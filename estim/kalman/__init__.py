"""The Kalman filter, its smoothers, and the filters that lead up to it."""

from estim._numerics.precision import PrecisionWarning
from estim.kalman.correlated import decorrelate_noise
from estim.kalman.diffuse import diffuse_update
from estim.kalman.filtering import KalmanForecast, KalmanResult, kalman_filter, kalman_forecast
from estim.kalman.fixed_lag import fixed_lag_step
from estim.kalman.ladder import (
    InitialStateFit,
    LeastSquaresFilterResult,
    fit_initial_state,
    least_squares_filter,
    state_matrix_filter,
)
from estim.kalman.model import StateSpace, process_noise
from estim.kalman.simulation import Simulation, simulate
from estim.kalman.smoothing import (
    SmoothResult,
    StateEstimates,
    fixed_lag_smooth,
    fixed_point_smooth,
    smooth,
)
from estim.kalman.steps import (
    correlated_update,
    fixed_point_step,
    kalman_predict,
    kalman_update,
    least_squares_step,
    smooth_step,
    state_matrix_step,
)

__all__ = [
    "InitialStateFit",
    "KalmanForecast",
    "KalmanResult",
    "LeastSquaresFilterResult",
    "PrecisionWarning",
    "Simulation",
    "SmoothResult",
    "StateEstimates",
    "StateSpace",
    "correlated_update",
    "decorrelate_noise",
    "diffuse_update",
    "fit_initial_state",
    "fixed_lag_smooth",
    "fixed_lag_step",
    "fixed_point_smooth",
    "fixed_point_step",
    "kalman_filter",
    "kalman_forecast",
    "kalman_predict",
    "kalman_update",
    "least_squares_filter",
    "least_squares_step",
    "process_noise",
    "simulate",
    "smooth",
    "smooth_step",
    "state_matrix_filter",
    "state_matrix_step",
]
