"""The numbers quoted in the chapter on shrinkage."""

import estim
from estim_demos import load
from estim_demos.shrinkage.longley_trace import PENALTIES, H, Z

trace, twins, factor = load("longley-trace"), load("twin-columns"), load("crossing-risks")
bargain, contour = load("ridge-bargain"), load("touching-contour")
worst, stein = load("worst-case"), load("stein-risk")

longley = estim.collinearity(H)
gnp_with_year = H[:, 0] @ H[:, 1]
left_out = estim.ridge_leave_one_out(H, Z, PENALTIES, intercept=True)
best_penalty = PENALTIES[left_out.argmin()]
