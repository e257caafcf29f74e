"""The limits that the page quotes."""

from estim.tables import problems

limits = problems
