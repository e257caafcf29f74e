"""Declarations, completion of steps, trials, tolerances and the numerical helpers."""

import re
from pathlib import Path
from string import Formatter

import numpy as np
import pytest
from scipy import linalg

from estim_formula import FormulaError, Symbols, check, complete, numerics, trial
from estim_formula.wording import MESSAGES

LEMMA = ["A: invertible(n)", "B: matrix(n, m)", "C: invertible(m)", "D: matrix(m, n)"]


def refusal(declarations, tex):
    with pytest.raises(FormulaError) as caught:
        check(Symbols.parse(declarations), tex)
    return caught.value


def test_declarations_are_typeset_and_described():
    entries = Symbols.parse(
        [
            "H: matrix(N, n + 1)",
            "z, v: vector(N)",
            "R: positive(N)",
            r"\lambda: scalar(0.5, 1)",
            r"J(x) = \|z - Hx\|^2",
            "N >= n + 2",
            "h_i: vector(n) for i = 1..N",
            r"G = stack(\lambda^{N-i} h_i^\T for i = 1..N)",
            "Q, T = qr(H)",
        ]
    ).entries
    assert [entry.tex for entry in entries] == [
        r"H \in \mathbb{R}^{N \times (n + 1)}",
        r"z, v \in \mathbb{R}^{N}",
        r"R \in \mathbb{R}^{N \times N}",
        r"\lambda \in (0.5, 1)",
        r"J(x) = \|z - Hx\|^2",
        r"N \ge n + 2",
        r"h_i \in \mathbb{R}^{n}, \quad i = 1, \dots, N",
        r"G = \begin{bmatrix} \lambda^{N-1} h_{1}^\T \\ \vdots \\ \lambda^{N-N} h_{N}^\T "
        r"\end{bmatrix}",
        "H = Q T",
    ]
    assert entries[1].names == ("z", "v")
    assert [entries[at].describe("en") for at in (0, 2, 4)] == [
        "any matrix",
        "positive definite",
        "",
    ]
    assert entries[2].describe("zh") == "正定"


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("B: matrx(n, n)", "kind"),
        ("B: matrix(n)", "kind"),
        ("c: scalar(2, 1)", "kind"),
        ("A: vector(n)", "duplicate"),
        ("n: scalar", "duplicate"),
        ("B", "declaration"),
        ("A + B: vector(n)", "name"),
        (r"A^{-1} = A^\T", "name"),
        ("A^2: matrix(n, m)", "name"),
        ("B = A C", "undeclared"),
        ("B = B", "too_early"),
        ("B = A A", "product"),
        (r"B = (A^\T A)^{-1}", "singular"),
        (r"f(y) = y^\T y", "parameter"),
        ("Q = qr(A)", "kind"),
        ("B, C = columns(A, 1, 1)", "mismatch"),
        ("n > m > n", "impossible"),
        ("B: matrix(5000, n)", "too_large"),
    ],
)
def test_a_bad_declaration_is_named_by_position(text, code):
    with pytest.raises(FormulaError) as caught:
        Symbols.parse(["A: matrix(n, m)", text, "w: vector(n)"])
    assert (caught.value.code, caught.value.index) == (code, 1)


@pytest.mark.parametrize(
    ("before", "step", "completed"),
    [
        ("a = b", "= c", "b = c"),
        ("a = b", "c = d", "c = d"),
        (r"a \leq b + 0.5.", r" \le c", r"b + 0.5 \le c"),
        ("a + b", "= c", "a + b = c"),
        (r"\E[x \mid y = 1] \approx \sum_{i=1}^N x_i,", "= c", r"\sum_{i=1}^N x_i = c"),
        (r"a = b, \quad c = f(x, y)", "&= d", "f(x, y) = d"),
        (r"\boxed{a = \est{b}}", "= c", r"\est{b} = c"),
        (r"a = \left. b \right|_{x=0}", "= c", r"\left. b \right|_{x=0} = c"),
        (r"\begin{aligned} a &= b \\ &= c \\ &\quad + d \end{aligned}", "= e", "c + d = e"),
        (
            r"a = \begin{bmatrix} b & c \\ d & e \end{bmatrix}",
            r"\begin{aligned} &= f \\ &= g \end{aligned}",
            r"\begin{aligned} \begin{bmatrix} b & c \\ d & e \end{bmatrix} &= f \\ &= g "
            r"\end{aligned}",
        ),
    ],
)
def test_a_step_that_starts_with_a_relation_continues(before, step, completed):
    assert complete([before, step]) == [before, completed]


def test_completion_carries_through_a_chain():
    assert complete(["= a", "= b", "< c"]) == ["= a", "a = b", "b < c"]


def test_a_trial_shows_numbers_that_give_its_sides():
    symbols = Symbols.parse([*LEMMA, "S = C^{-1} + D A^{-1} B"])
    tex = "(A + BCD)^{-1} = A^{-1} + A^{-1} B S^{-1} D A^{-1}"
    result = trial(symbols, tex, 5)
    A, B, C, D = (np.array(item["value"]) for item in result["inputs"])
    (relation,) = result["relations"]
    assert B.shape == (result["sizes"]["n"], result["sizes"]["m"])
    assert max(B.shape) <= 4
    np.testing.assert_allclose(relation["left"], linalg.inv(A + B @ C @ D))
    assert relation["gap"] == np.abs(np.subtract(relation["left"], relation["right"])).max()
    assert not result["holds"]
    assert result["numpy"].split("\n") == [
        "from numpy.linalg import inv",
        "S = inv(C) + D @ inv(A) @ B",
        "np.allclose(inv(A + B @ C @ D), inv(A) + inv(A) @ B @ inv(S) @ D @ inv(A))",
    ]
    assert trial(symbols, tex, 5) == result != trial(symbols, tex, 6)


def test_the_gap_of_the_matrix_order_is_the_smallest_eigenvalue():
    (relation,) = trial(Symbols.parse(["P, Q: positive(n)"]), r"P \preceq Q", 0)["relations"]
    difference = np.subtract(relation["right"], relation["left"])
    assert relation["gap"] == pytest.approx(linalg.eigvalsh(difference)[0])


def test_a_false_step_shows_sizes_values_and_gap():
    error = refusal(["x: vector(n)"], "n = n + 2")
    n = int(error.details["sizes"].removeprefix("n = "))
    assert str(error) == (
        f"“n = n + 2” is false (sizes: n = {n}).\nLeft:\n{n}.\nRight:\n{n + 2}.\nGap: 2"
    )


def test_an_unreadable_step_quotes_the_place():
    assert r"“\approx A”" in str(refusal(LEMMA, r"A \approx A"))


def test_the_tolerance_follows_the_size_of_the_terms():
    symbols = Symbols.parse(LEMMA)
    check(symbols, "10^{6} A A^{-1} A - 10^{6} A = 0")
    assert refusal(LEMMA, "A A^{-1} A + 10^{-9} A = A").code == "false"
    assert refusal(LEMMA, "10^{-20} A = 0").code == "false"
    assert refusal(LEMMA, r"10^{-20} A \succeq 10^{-20} A").code == "asymmetric"


def test_inverting_round_off_proves_nothing():
    assert refusal(LEMMA, "(A A^{-1} - I)^{-1} = A").code in ("false", "singular")


def test_a_true_step_survives_many_draws():
    symbols = Symbols.parse(LEMMA)
    tex = "(A + BCD)(A^{-1} - A^{-1} B (C^{-1} + D A^{-1} B)^{-1} D A^{-1}) - I = 0"
    assert all(trial(symbols, tex, seed)["holds"] for seed in range(400))


def test_a_plain_name_cannot_pose_as_a_family():
    assert refusal(["x_k: vector(n)"], r"\sum_{k=1}^{n} x_k = n x_k").code == "not_family"


@pytest.mark.parametrize(
    "tex",
    [
        "(" * 1000 + "A" + ")" * 1000 + " = A",
        "{" * 1000 + "A" + "}" * 1000 + " = A",
        "A" * 3000 + " = A",
        "A" + r"^\T" * 1000 + " = A",
        r"\tr " * 900 + "A = 1",
        "A" + "=A" * 1000,
        "A + " * 5000 + "A = A",
        r" \otimes ".join("A" * 8) + " = 0",
        r"\sum_{i=1}^{900} \sum_{j=1}^{900} \sum_{k=1}^{900} 1 = 0",
        r"\nabla_A \tr " * 9 + "A = A",
    ],
    ids=range(10),
)
def test_work_is_bounded(tex):
    with pytest.raises(FormulaError) as caught:
        trial(Symbols.parse(LEMMA), tex, 0)
    assert caught.value.code == "too_large"


def test_both_languages_use_the_same_details():
    for texts in MESSAGES.values():
        english, chinese = (
            {part[1] for part in Formatter().parse(text)} - {None} for text in texts
        )
        assert english == chinese


def test_numerical_helpers_agree_with_scipy():
    rng = np.random.default_rng(0)
    A, x = 2 * rng.standard_normal((4, 4)), rng.standard_normal((4, 1))
    E = linalg.expm(A)
    np.testing.assert_allclose(numerics.expm(A), E, rtol=1e-10)
    np.testing.assert_allclose(numerics.sqrtm(A @ A.T), linalg.sqrtm(A @ A.T), rtol=1e-9)
    area = numerics.integral(lambda t: linalg.expm(A * t), 0, 1)
    np.testing.assert_allclose(A @ area, E - np.eye(4), rtol=1e-10)
    jacobian = numerics.derivative(lambda x: A @ np.sin(x), x)
    np.testing.assert_allclose(jacobian, A * np.cos(x).T, rtol=1e-9)


def test_the_examples_in_the_manual_hold(capsys):
    manual = (Path(__file__).parents[2] / "docs" / "formulas.md").read_text("utf-8")
    symbols = Symbols.parse(re.findall(r"^let (.*)", manual, re.MULTILINE))
    for step in complete(re.findall(r"\$\$(.*?)\$\$", manual)):
        check(symbols, step)
    exec(re.search(r"```python\n(.*?)```", manual, re.DOTALL)[1], {})
    assert capsys.readouterr().out.count("np.allclose") == 2
