"""The book's own steps, each made wrong in every small way, do not get past the checker."""

from collections import Counter

import pytest

from built_site import slugs
from estim_formula import Symbols
from estim_site import pipeline
from estim_site.paths import CONTENT
from estim_site.read.blocks import walk
from formula_mutations import assert_mutations_caught


@pytest.mark.parametrize("slug", slugs(CONTENT))
def test_each_mutation_that_changes_the_value_is_caught(slug, record_property):
    edition = pipeline.check(CONTENT, draft=[slug]).pages[slug].editions["en"]
    claims = {step.claim for step in walk(edition.blocks, "equation") if step.claim}
    outcomes = Counter()
    for claim in claims:
        outcomes += assert_mutations_caught(Symbols.parse(claim.declarations), claim.tex)
    record_property("mutations", dict(outcomes))
    assert outcomes["caught"] >= len(claims)
