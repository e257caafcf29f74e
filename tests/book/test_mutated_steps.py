"""The book's own steps, each made wrong in every small way, do not get past the checker."""

from collections import Counter
from contextlib import closing

import pytest

from built_site import slugs
from estim_formula import Symbols
from estim_site.caching import Memo
from estim_site.check.derivations import check_derivations
from estim_site.paths import CONTENT
from estim_site.problems import Problems
from estim_site.read.blocks import walk
from estim_site.read.book import read_book
from formula_mutations import assert_mutations_caught

pytestmark = pytest.mark.tour


@pytest.fixture(scope="module")
def book():
    return read_book(CONTENT, Problems())


@pytest.mark.parametrize("slug", slugs(CONTENT))
def test_each_mutation_that_changes_the_value_is_caught(book, slug, record_property):
    edition, problems = book.pages[slug].editions["en"], Problems()
    edition.labels |= {block.label: block for block in walk(edition.blocks, "derivation")}
    with closing(Memo()) as memo:
        check_derivations(edition, memo, problems)
    problems.stop_if_any()
    claims = {step.claim for step in walk(edition.blocks, "equation") if step.claim}
    outcomes = Counter()
    for claim in claims:
        outcomes += assert_mutations_caught(Symbols.parse(claim.declarations), claim.tex)
    record_property("mutations", dict(outcomes))
    assert outcomes["caught"] + outcomes["refused"] >= len(claims)
