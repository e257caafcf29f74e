"""Has the numbers in a page's prose and formulas computed."""

import re
from collections.abc import Callable, Iterator
from typing import Any

from estim_site.problems import Place, Problems
from estim_site.read.blocks import walk
from estim_site.read.book import Edition, Page, read_text

_IN_TEX = re.compile(r"\\calc\{([^{}]*)\}")

Compute = Callable[[str, list[str]], dict[str, Any]]


def compute_values(page: Page, compute: Compute, problems: Problems) -> None:
    uses = [use for edition in page.editions.values() for use in _fields(edition)]
    if not uses:
        return
    file = page.folder / "values.py"
    answer = compute(read_text(file) if file.is_file() else "", sorted({f for f, _ in uses}))
    if "error" in answer:
        problems.add(Place(file, answer["line"]), answer["error"])
        return
    for field, place in uses:
        if field in answer["errors"]:
            problems.add(place, f"cannot compute {field!r}: {answer['errors'][field]}")
    for edition in page.editions.values():
        edition.values = answer["texts"]


def with_values(tex: str, edition: Edition) -> str:
    """Put the computed numbers into a formula."""

    def number(match: re.Match[str]) -> str:
        text = edition.values.get(match[1], "0").replace("%", r"\%").replace(",", "{,}")
        return re.sub(r"e([-+]\d+)", lambda power: rf"\times 10^{{{int(power[1])}}}", text)

    return _IN_TEX.sub(number, tex)


def _fields(edition: Edition) -> Iterator[tuple[str, Place]]:
    for block in walk(edition.everything):
        yield from ((token.content, token.meta["place"]) for token in block.roles("calc"))
        formulas = [(token.content, token.meta["place"]) for token in block.inline("math_inline")]
        formulas += [(block.text, block.place)] if block.kind == "equation" else []
        yield from ((field, place) for tex, place in formulas for field in _IN_TEX.findall(tex))
