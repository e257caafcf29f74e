"""Running and grading a reader's code."""

import json
import re

import pytest

from estim_live.cells import run_cell
from estim_live.jobs import handle
from estim_live.output import OUTPUT_LIMIT, WARNINGS_LIMIT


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


def test_five_thousand_lines_are_kept_whole():
    lines = "".join(f"{i}\n" for i in range(5000))
    assert run_cell("for i in range(5000): print(i)", "en") == {"output": lines}


@pytest.mark.parametrize("count", [9000, 10**5])
def test_runaway_output_keeps_both_ends_and_counts_the_gap(count):
    answer = run_cell(f"for i in range({count}): print(i)", "en")
    head, missing, tail = re.split(r"\[… ([\d,]+) characters left out …\]\n", answer["output"])
    whole = "".join(f"{i}\n" for i in range(count))
    assert whole.startswith(head)
    assert whole.endswith("\n" + tail)
    assert len(head + tail) == len(whole) - int(missing.replace(",", "")) <= OUTPUT_LIMIT
    assert missing in answer["cut"]


@pytest.mark.parametrize(
    ("code", "part"), [("print({})", "output"), ("raise ValueError({})", "error")]
)
def test_one_huge_line_keeps_its_end(code, part):
    text = run_cell(code.format("'x' * 10**6 + 'end'"), "zh")[part]
    assert len(text) < OUTPUT_LIMIT + 100
    assert "此处略去" in text
    assert text.rstrip().endswith("xend")


def test_output_is_told_while_it_grows_and_admits_when_it_lags():
    news = []
    run_cell("print('a')\nprint('b')", "en", progress=news.append)
    assert json.loads(news[-1]) == {"output": "a\nb\n", "behind": False}
    run_cell("for i in range(10**4): print(i)", "en", progress=news.append)
    assert json.loads(news[-1])["behind"]
    assert len(news) < 2000


def test_a_warning_of_the_library_names_the_readers_line_on_every_run():
    code = "import estim\nfor _ in range(3):\n    estim.least_squares([[1, 1], [2, 2]], [1, 2])"
    for _ in range(2):
        answer = run_cell(code, "en")
        (warning,) = answer["warnings"]
        assert warning.startswith("RankDeficiencyWarning at line 3: ")
        assert answer["output"] == ""


def test_a_flood_of_warnings_is_counted():
    said = run_cell("import warnings\nfor i in range(50): warnings.warn(str(i))", "zh")["warnings"]
    assert said[0] == "第 2 行发出 UserWarning：0"
    assert said[WARNINGS_LIMIT:] == [f"另有 {50 - WARNINGS_LIMIT} 条警告未显示。"]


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
