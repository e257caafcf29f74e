"""The numbers quoted in the appendix on matrices."""

from estim_demos import load

mapping = load("matrix-as-map")()
form = load("definite-or-not")
spring = load("exponential-or-euler")
