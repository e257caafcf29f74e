"""The book's dialect of Markdown: CommonMark, tables, mathematics, roles and directives."""

import re

from markdown_it import MarkdownIt
from markdown_it.rules_block import StateBlock
from mdit_py_plugins.colon_fence import colon_fence_plugin
from mdit_py_plugins.dollarmath import dollarmath_plugin
from mdit_py_plugins.myst_role import myst_role_plugin

_DISPLAY = re.compile(r"\$\$(?P<tex>.*?)\$\$(?P<trailer>[^\n]*)", re.DOTALL)


def parser() -> MarkdownIt:
    markdown = MarkdownIt("commonmark", {"html": False, "typographer": True})
    markdown.enable(["table", "smartquotes"])
    markdown.use(colon_fence_plugin).use(myst_role_plugin).use(dollarmath_plugin, allow_space=False)
    interrupts = ["paragraph", "reference", "blockquote", "list"]
    markdown.block.ruler.at("math_block", _display_math, {"alt": interrupts})
    return markdown


def _display_math(state: StateBlock, first: int, end: int, silent: bool) -> bool:
    """Read ``$$ ... $$`` and what follows on its line. Unlike the stock rule, it may follow a
    paragraph directly, and it reports a formula that is never closed instead of printing it.
    """
    if not state.src.startswith("$$", state.bMarks[first] + state.tShift[first]):
        return False
    if silent:
        return True
    last, found = first, None
    while found is None and last < end and not state.isEmpty(last):
        last += 1
        found = _DISPLAY.match(state.getLines(first, last, state.blkIndent, False).strip())
    token = state.push("math_block", "math", 0)
    token.map = [first, last]
    token.content, token.info = (found["tex"].strip(), found["trailer"]) if found else ("", "")
    state.line = last
    return True
