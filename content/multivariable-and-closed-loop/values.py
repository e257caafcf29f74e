"""The numbers quoted in the chapter on multivariable and closed-loop identification."""

from estim_demos import load

shakers, hankel, poles = load("two-shakers"), load("hankel-order"), load("subspace-poles")
loop, valley, routes = load("controller-inverse"), load("loop-valley"), load("three-routes")

sensor, equation = (load("four-models")(kind=kind) for kind in ("sensor", "equation"))
