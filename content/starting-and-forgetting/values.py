"""The numbers quoted in the chapter on starting and forgetting."""

from estim_demos import load

guess, decades = load("first-guess"), load("twenty-decades")
ranks, shared = load("rank-by-rank"), load("one-gain-for-all")
trade, wind = load("noise-or-lag"), load("covariance-wind-up")
