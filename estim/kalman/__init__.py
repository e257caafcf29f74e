"""The Kalman filter, its smoothers, and the filters that lead up to it."""

from estim.kalman.filtering import KalmanForecast, KalmanResult, kalman_filter, kalman_forecast
from estim.kalman.model import StateSpace, process_noise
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
    smooth_step,
    state_matrix_step,
)

__all__ = [
    "KalmanForecast",
    "KalmanResult",
    "SmoothResult",
    "StateEstimates",
    "StateSpace",
    "correlated_update",
    "fixed_lag_smooth",
    "fixed_point_smooth",
    "fixed_point_step",
    "kalman_filter",
    "kalman_forecast",
    "kalman_predict",
    "kalman_update",
    "process_noise",
    "smooth",
    "smooth_step",
    "state_matrix_step",
]
