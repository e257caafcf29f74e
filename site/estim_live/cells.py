"""Runs a reader's code, and grades it."""

import ast
import contextlib
import io
import linecache
import traceback
import warnings
from typing import Any

from estim_demos.kit.plot import shown

CELL, GRADER = "<cell>", "<grader>"
OUTPUT_LIMIT = 20_000
_FRAMES_SHOWN = 3


class _Output(io.StringIO):
    """Keeps the start of what is printed, so that a runaway loop cannot fill the memory."""

    def write(self, text: str) -> int:
        room = OUTPUT_LIMIT - self.tell()
        if room >= 0:
            super().write(text if len(text) <= room else text[:room] + "\n…")
        return len(text)


def run_cell(code: str, lang: str, grader: str | None = None) -> dict[str, Any]:
    """Run `code` in a namespace of its own, then `grader` in the same one.

    The answer has `output`, and where they apply `error` with its `line`, `figure`, and `passed`
    with the grader's `feedback`.
    """
    answer: dict[str, Any] = {}
    namespace: dict[str, Any] = {"__name__": "__main__"}
    output = _Output()
    shown.clear()
    with (
        contextlib.redirect_stdout(output),
        contextlib.redirect_stderr(output),
        warnings.catch_warnings(),
    ):
        warnings.simplefilter("default")
        try:
            _execute(code, namespace)
            if shown:
                from estim_live.app import still

                answer["figure"] = still(shown, lang)
        except BaseException as error:
            answer |= _failure(error)
        if grader is not None:
            answer |= {"passed": False} if "error" in answer else _grade(grader, namespace)
    return answer | {"output": output.getvalue()}


def _execute(code: str, namespace: dict[str, Any]) -> None:
    """Run code as a notebook would: the value of a final expression is printed."""
    linecache.cache[CELL] = (len(code), None, code.splitlines(keepends=True), CELL)
    module = ast.parse(code, CELL)
    last = module.body[-1] if module.body else None
    if isinstance(last, ast.Expr):
        module.body.pop()
    exec(compile(module, CELL, "exec"), namespace)
    if isinstance(last, ast.Expr):
        value = eval(compile(ast.Expression(last.value), CELL, "eval"), namespace)
        if value is not None:
            print(repr(value))


def _grade(grader: str, namespace: dict[str, Any]) -> dict[str, Any]:
    try:
        exec(compile(grader, GRADER, "exec"), namespace)
    except AssertionError as error:
        return {"passed": False, "feedback": str(error).strip()}
    except BaseException as error:
        return {"passed": False} | _failure(error)
    return {"passed": True}


def _failure(error: BaseException) -> dict[str, Any]:
    """Describe an error by the last few frames that lie in the reader's own code."""
    frames = [f for f in traceback.extract_tb(error.__traceback__) if f.filename == CELL]
    lines = traceback.format_list(frames[-_FRAMES_SHOWN:])
    lines += traceback.TracebackException.from_exception(error).format_exception_only()
    line = error.lineno if isinstance(error, SyntaxError) else frames[-1].lineno if frames else None
    return {"error": "".join(lines).rstrip()[:OUTPUT_LIMIT], "line": line}
