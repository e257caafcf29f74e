"""Linear systems around the filter: stability, steady state, continuous time, coloured noise."""

from estim.systems.bucy import (
    kalman_bucy_covariance,
    kalman_bucy_filter,
    kalman_bucy_rates,
    kalman_bucy_steady_covariance,
)
from estim.systems.colour import (
    IgnoredColour,
    augment_measurement_noise,
    augment_process_noise,
    gauss_markov,
    ignored_colour,
)
from estim.systems.differencing import (
    differencing_filter,
    differencing_step,
    extended_differencing_filter,
)
from estim.systems.exponential import matrix_exponential
from estim.systems.gains import constant_gain_filter, error_covariance
from estim.systems.gramians import (
    CovarianceBounds,
    controllability_gramian,
    covariance_bounds,
    gramian_bounds,
    observability_gramian,
    solve_lyapunov,
)
from estim.systems.riccati import SteadyState, closed_loop_poles, steady_state
from estim.systems.sampling import Discretisation, discretise, kinematic_model, sampled_model
from estim.systems.structure import (
    controllability_matrix,
    is_detectable,
    is_stabilisable,
    observability_matrix,
    uncontrollable_directions,
    unobservable_directions,
)

__all__ = [
    "CovarianceBounds",
    "Discretisation",
    "IgnoredColour",
    "SteadyState",
    "augment_measurement_noise",
    "augment_process_noise",
    "closed_loop_poles",
    "constant_gain_filter",
    "controllability_gramian",
    "controllability_matrix",
    "covariance_bounds",
    "differencing_filter",
    "differencing_step",
    "discretise",
    "error_covariance",
    "extended_differencing_filter",
    "gauss_markov",
    "gramian_bounds",
    "ignored_colour",
    "is_detectable",
    "is_stabilisable",
    "kalman_bucy_covariance",
    "kalman_bucy_filter",
    "kalman_bucy_rates",
    "kalman_bucy_steady_covariance",
    "kinematic_model",
    "matrix_exponential",
    "observability_gramian",
    "observability_matrix",
    "sampled_model",
    "solve_lyapunov",
    "steady_state",
    "uncontrollable_directions",
    "unobservable_directions",
]
