"""The page that a host shows for an address that leads nowhere."""

import re
from pathlib import Path

from estim_site.bundle.assets import Assets
from estim_site.output import NOT_FOUND
from estim_site.paths import WEB
from estim_site.read.book import Book
from estim_site.render.pages import environment
from estim_site.render.strings import STRINGS


def write_not_found(site: Path, book: Book, assets: Assets) -> None:
    """No relative address holds at every depth, so the page holds its styles and its script."""
    styles = re.sub(r"@font-face\s*\{[^}]*\}", "", (site / assets.style).read_text("utf-8"))
    script = (WEB / "js/not-found.js").read_text("utf-8")
    template = environment().get_template(NOT_FOUND)
    page = template.render(book=book, assets=assets, strings=STRINGS, styles=styles, script=script)
    (site / NOT_FOUND).write_bytes(page.encode())
