"""Estimation in NumPy alone, from least squares to Kalman filtering.

Every function is pure: inputs are never changed, results are frozen, time runs along the first
axis, and bad input raises a ``ValueError`` that names the argument.
"""

from estim.batch import *
from estim.criteria import *
from estim.kalman import *
from estim.recursive import *
from estim.systems import *
