"""The numbers quoted in the chapter on estimation criteria."""

from estim_demos import load

van, price, peak = load("five-answers"), load("price-of-a-guess"), load("likelihood-peak")
rules, floor, pair = load("line-or-curve"), load("variance-floor"), load("prior-and-data")
wrong, box = load("wrong-prior"), load("learnt-prior")
