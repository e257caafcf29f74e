"""The phases of a build, in order."""

import os
from collections import Counter
from collections.abc import Collection
from contextlib import closing
from pathlib import Path
from typing import Any

from estim_demos.kit.data import FOLDER_SETTING
from estim_live.values import compute
from estim_site.bundle.assets import write_assets
from estim_site.bundle.interpreter import Interpreter, JobError
from estim_site.bundle.offline import write_service_worker
from estim_site.caching import Memo, sweep
from estim_site.check.derivations import check_derivations
from estim_site.check.editions import check_editions
from estim_site.check.live import Outputs, run_live
from estim_site.check.references import check_references
from estim_site.check.structure import check_structure
from estim_site.check.values import Compute, compute_values
from estim_site.output import check_destination, replacing
from estim_site.problems import Problems
from estim_site.progress import console, stage
from estim_site.read.book import Book, read_book
from estim_site.render.mathematics import Mathematics
from estim_site.render.pages import write_pages


def check(content: Path, draft: Collection[str] = ()) -> Book:
    """Check the text without the browser's Python; the host computes the quoted numbers."""
    os.environ[FOLDER_SETTING] = str(content / "data")
    problems = Problems()
    with closing(Memo()) as memo:
        book = _read_and_check(content, draft, memo, problems)
    _typeset(book, compute, problems)
    return book


def build(content: Path, out: Path, draft: Collection[str] = ()) -> None:
    """Build the site into `out`, which is left as it was if anything fails."""
    check_destination(out)
    problems = Problems()
    with closing(Memo()) as memo:
        book = _read_and_check(content, draft, memo, problems)
        problems.stop_if_any()
        with closing(Interpreter(content, memo)) as python:

            def in_pyodide(source: str, fields: list[str]) -> dict[str, Any]:
                try:
                    return python.ask("compute", source=source, fields=fields)
                except JobError as error:
                    return {"error": str(error), "line": 1}

            mathematics = _typeset(book, in_pyodide, problems)
            outputs: Outputs = {}
            with stage("Running the demos, cells and exercises"):
                for edition in book.editions():
                    outputs |= run_live(edition, python, problems)
            problems.stop_if_any()
            with stage("Writing the site"), replacing(out) as site:
                write_pages(site, book, mathematics, outputs, write_assets(site, python))
                write_service_worker(site)
    sweep()
    console.print(f"Built {len(list(book.editions()))} pages into {out}")


def _read_and_check(content: Path, draft: Collection[str], memo: Memo, problems: Problems) -> Book:
    with stage("Checking the text"):
        book = read_book(content, problems, draft)
        problems.stop_if_any()
        check_references(book, problems)
        steps: Counter[str] = Counter()
        for page in book.wanted:
            check_editions(page, problems)
            for edition in page.editions.values():
                check_structure(edition, problems)
                counts = check_derivations(edition, memo, problems)
            steps += counts
    console.print(
        f"Steps in each edition: {steps['checked']} checked, {steps['words']} argued in words"
    )
    return book


def _typeset(book: Book, compute: Compute, problems: Problems) -> Mathematics:
    with stage("Computing numbers and typesetting"):
        for page in book.wanted:
            compute_values(page, compute, problems)
        mathematics = Mathematics(book.editions(), problems)
    problems.stop_if_any()
    return mathematics
