"""Running and grading a reader's code."""

import json

import pytest

from estim_live.cells import OUTPUT_LIMIT, run_cell
from estim_live.jobs import handle


def test_a_final_expression_is_printed_after_the_output():
    assert run_cell("print('a')\n1 + 1", "en") == {"output": "a\n2\n"}


def test_cells_share_no_names():
    run_cell("secret = 1", "en")
    assert "NameError" in run_cell("secret", "en")["error"]


def test_a_traceback_shows_the_readers_lines_alone():
    answer = run_cell("import estim\nprint('so far')\nestim.least_squares([[1]], [1, 2])", "en")
    assert (answer["line"], answer["output"]) == (3, "so far\n")
    assert answer["error"].count("File") == 1
    assert "estim.least_squares([[1]], [1, 2])" in answer["error"]
    assert "ValueError: z must" in answer["error"]


@pytest.mark.parametrize("code", ["def f(): f()\nf()", "raise SystemExit(3)", "x = (", "\0"])
def test_any_mistake_gives_a_short_message(code):
    assert 0 < len(run_cell(code, "en")["error"].splitlines()) < 12


def test_runaway_output_is_cut():
    assert len(run_cell("for i in range(10**5): print(i)", "en")["output"]) <= OUTPUT_LIMIT + 2


@pytest.mark.parametrize(
    ("code", "verdict"),
    [
        ("x = 4", {"passed": True}),
        ("x = 5", {"passed": False, "feedback": "x is 5"}),
        ("y = 4", {"passed": False, "error": "NameError: name 'x' is not defined"}),
        ("x = 4\nraise SystemExit", {"passed": False}),
    ],
)
def test_grading(code, verdict):
    assert run_cell(code, "en", "assert x == 4, f'x is {x}'").items() >= verdict.items()


def test_a_failing_job_is_an_answer():
    assert "KeyError" in json.loads(handle('{"job": "no such"}'))["failure"]
