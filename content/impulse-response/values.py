"""The numbers quoted in the chapter on impulse responses."""

from estim_demos import load

buried = load("buried-response")
step = load("two-point-step")
ratio = load("pulse-to-ratio")
design = load("sequence-design")
power = load("equal-power")
hum = load("folded-hum")

loud = 10**-1.5
strong = {"size": 2.0, "periods": 16}
