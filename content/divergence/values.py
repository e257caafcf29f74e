"""The numbers quoted in the chapter on divergence."""

import estim
from estim_demos import load

turn = load("missed-turn")
many = load("many-runs")
panel = load("three-tests")
gate = load("outlier-gate")
slope = load("hidden-slope")
cures = load("three-cures")
rounded = load("single-precision")

one_run = estim.chi_square_bounds(2, 1)
fifty_runs = estim.chi_square_bounds(2, 50)
hundred = estim.chi_square_bounds(1, 100)
gates = [estim.chi_square_quantile(0.999, m) for m in (1, 3)]
needed = 2 * estim.chi_square_quantile(0.95, 1) / 0.1**2
