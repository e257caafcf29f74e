"""What a cell prints and warns of. It is bounded, and says what it leaves out."""

import io
import time
import traceback
from collections.abc import Callable
from typing import Any

from estim_demos.kit.text import T, say

CELL = "<cell>"
OUTPUT_LIMIT = 40_000  # characters
WARNINGS_LIMIT = 5
_MESSAGE_LIMIT = 2_000
# The page hears of every write in a burst, and of a few each second in a flood.
_BURST, _PER_SECOND = 100, 4

_GAP = T("[… {:,} characters left out …]", "[……此处略去 {:,} 个字符……]")
_CUT = T(
    "The output is long: {:,} characters from its middle are left out.",
    "输出过长，已略去中间的 {:,} 个字符。",
)
_AT_LINE = T("{category} at line {line}: {text}", "第 {line} 行发出 {category}：{text}")
_ANYWHERE = T("{category}: {text}", "{category}：{text}")
_MORE = T("Further warnings, not shown: {:,}.", "另有 {:,} 条警告未显示。")


def shortened(text: str, lang: str, limit: int = _MESSAGE_LIMIT) -> str:
    """Return the start and the end of a long text, and between them a word on what is missing."""
    half = limit // 2
    return text if len(text) <= limit else _joined(text[:half], text[-half:], len(text), lang)[0]


def _joined(head: str, tail: str, total: int, lang: str) -> tuple[str, int]:
    """Mark the gap, and count it. A line that the gap would cut goes too, unless it is long."""
    if "\n" in head[-200:]:
        head = head[: head.rindex("\n") + 1]
    if "\n" in tail[:200].rstrip("\n"):
        tail = tail[tail.index("\n") + 1 :]
    missing = total - len(head) - len(tail)
    return "\n".join([head.removesuffix("\n"), say(_GAP, lang).format(missing), tail]), missing


class Output(io.TextIOBase):
    """Keeps the start and the end of what is printed, so that a loop cannot fill the memory.

    Python is stopped by being thrown away, so `tell` is given the output while it grows, together
    with whether later writes may go untold.
    """

    def __init__(self, lang: str, tell: Callable[[dict[str, Any]], None]) -> None:
        self._lang, self._tell = lang, tell
        self._head, self._rest = "", io.StringIO()
        self._total = 0
        self._warnings: list[str] = []
        self._unshown = 0
        self._allowance, self._last = float(_BURST), time.monotonic()

    def writable(self) -> bool:
        return True

    def write(self, text: str) -> int:
        self._total += self._rest.write(text)
        if self._rest.tell() > 2 * OUTPUT_LIMIT:
            head, tail = self._ends()
            self._head, self._rest = head, io.StringIO()
            self._rest.write(tail)
        self._grown()
        return len(text)

    def warn(self, message: Warning | str, category: type[Warning], *where: object) -> None:
        """Stand in for `warnings.showwarning`. The line is the reader's own that led to it."""
        if len(self._warnings) < WARNINGS_LIMIT:
            stack = traceback.walk_stack(None)
            lines = (line for frame, line in stack if frame.f_code.co_filename == CELL)
            line = where[1] if where[0] == CELL else next(lines, None)
            text = shortened(str(message), self._lang)
            phrase = say(_ANYWHERE if line is None else _AT_LINE, self._lang)
            self._warnings.append(phrase.format(category=category.__name__, line=line, text=text))
        else:
            self._unshown += 1
        self._grown()

    def shown(self) -> dict[str, Any]:
        """Return the `output`, and where they apply `cut`, a sentence, and `warnings`."""
        shown: dict[str, Any] = {"output": self._rest.getvalue()}
        if self._total > OUTPUT_LIMIT:
            text, missing = _joined(*self._ends(), self._total, self._lang)
            shown = {"output": text, "cut": say(_CUT, self._lang).format(missing)}
        if self._warnings:
            more = [say(_MORE, self._lang).format(self._unshown)] if self._unshown else []
            shown["warnings"] = self._warnings + more
        return shown

    def _ends(self) -> tuple[str, str]:
        rest, half = self._rest.getvalue(), OUTPUT_LIMIT // 2
        return self._head or rest[:half], rest[-half:]

    def _grown(self) -> None:
        now = time.monotonic()
        self._allowance = min(self._allowance + _PER_SECOND * (now - self._last), _BURST)
        self._last = now
        if self._allowance >= 1:
            self._allowance -= 1
            self._tell(self.shown() | {"behind": self._allowance < 1})
