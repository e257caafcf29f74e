"""Estimation in NumPy alone, from least squares to Kalman filtering.

Every function is pure: inputs are never changed, results are frozen, time runs along the first
axis, and bad input raises a ``ValueError`` that names the argument. `LiveFilter` alone has a state.
"""

from estim.adaptive import *
from estim.batch import *
from estim.criteria import *
from estim.diagnostics import *
from estim.identification import *
from estim.kalman import *
from estim.live import *
from estim.multivariable import *
from estim.nonlinear import *
from estim.recursive import *
from estim.response import *
from estim.systems import *
from estim.tables import *
from estim.timeseries import *
