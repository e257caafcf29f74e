"""The steps in derivations.txt: checked, tried, run as NumPy, mutated and garbled."""

import json
import random
from collections import Counter
from functools import cache
from pathlib import Path

import pytest

import formula_mutations
from estim_formula import FormulaError, Symbols, check, complete, trial
from estim_formula.atoms import pieces
from formula_listing import run_verdict
from formula_mutations import assert_mutations_caught, mutations

DECLARATIONS, STEPS = {}, []
for block in Path(__file__).with_name("derivations.txt").read_text("utf-8").split("\n== ")[1:]:
    title, *lines = block.strip().split("\n")
    rows = [line.split(" ", 1) for line in lines]
    DECLARATIONS[title] = [text for word, text in rows if word == "let"]
    STEPS += [(title, word, text) for word, text in rows if word != "let"]


@cache
def symbols_of(title):
    return Symbols.parse(DECLARATIONS[title])


def steps(*verdicts):
    return [(title, tex) for title, verdict, tex in STEPS if verdict in verdicts]


@pytest.mark.parametrize(("title", "tex"), steps("ok"))
def test_true_steps_hold_on_every_draw_and_as_numpy(title, tex):
    check(symbols_of(title), tex)
    for seed in range(6):
        result = trial(symbols_of(title), tex, seed)
        assert json.loads(json.dumps(result, allow_nan=False)) == result
        assert result["holds"]
        assert run_verdict(result), result["numpy"]


@pytest.mark.parametrize(("title", "code", "tex"), [step for step in STEPS if step[1] != "ok"])
def test_wrong_steps_raise_their_own_error(title, code, tex):
    with pytest.raises(FormulaError) as caught:
        check(symbols_of(title), tex)
    assert caught.value.code == code
    assert str(caught.value) == caught.value.message("en") != caught.value.message("zh")


@pytest.mark.parametrize(("title", "tex"), steps("false", "asymmetric"))
def test_numpy_code_gives_the_verdict_of_the_trial_on_false_steps(title, tex):
    for seed in range(4):
        result = trial(symbols_of(title), tex, seed)
        assert run_verdict(result) == result["holds"], result["numpy"]


@pytest.mark.parametrize("title", DECLARATIONS)
def test_mutations_are_caught(title):
    outcomes = Counter()
    for tex in (tex for own, tex in steps("ok") if own == title):
        outcomes += assert_mutations_caught(symbols_of(title), tex)
    assert outcomes["caught"] > 0


def test_each_kind_of_mutation_is_made_and_names_are_spared():
    made = [
        (kind, "".join(tex.split())) for kind, tex in mutations(r"A^{-1} B^\T = P_{k-1}^{-} + C")
    ]
    assert made == [
        ("sign", r"A^{-1}B^\T=P_{k-1}^{-}-C"),
        ("inverse", r"AB^\T=P_{k-1}^{-}+C"),
        ("transpose", r"A^{-1}B=P_{k-1}^{-}+C"),
        ("swap", r"B^\TA^{-1}=P_{k-1}^{-}+C"),
    ]


@pytest.mark.parametrize("tex", [r"(A^{-1})^\T A^\T = I", r"A^\T A \succeq 0"])
def test_a_checker_that_passes_everything_is_exposed(monkeypatch, tex):
    monkeypatch.setattr(formula_mutations, "check", lambda symbols, tex: None)
    with pytest.raises(AssertionError, match="mutation"):
        assert_mutations_caught(Symbols.parse(["A: invertible(n)"]), tex)


def garble(rng, tex, stock):
    parts = [tex[piece.start : piece.end] for piece in pieces(tex)]
    for _ in range(rng.choice([1, 1, 2, 3])):
        at = rng.randrange(len(parts) + 1)
        parts[at : at + rng.randrange(3)] = rng.choices(stock, k=rng.randrange(2))
    return " ".join(parts)


def test_garbled_steps_give_a_verdict_or_a_formula_error():
    rng, count = random.Random(0), 2500
    stock = [piece.text for _, _, tex in STEPS for piece in pieces(tex)]
    readable = 0
    for title, tex in rng.choices(steps("ok", "false"), k=count):
        garbled = garble(rng, tex, stock)
        assert len(complete([garbled, "= 0", garbled])) == 3
        try:
            result = trial(symbols_of(title), garbled, 1)
        except FormulaError as error:
            error.message("en"), error.message("zh")
            continue
        readable += 1
        json.dumps(result, allow_nan=False)
        assert run_verdict(result) == result["holds"], garbled
    assert readable > count / 20


def test_garbled_declarations_parse_or_name_their_position():
    rng, count = random.Random(0), 300
    stock = [*"(),:=_^{}<>+-01nNxk", r"\T", " for i = 1..N", "rank=", ".."]
    positions = []
    for title in rng.choices(list(DECLARATIONS), k=count):
        texts = list(DECLARATIONS[title])
        which = rng.randrange(len(texts))
        at = rng.randrange(len(texts[which]))
        texts[which] = texts[which][:at] + rng.choice(stock) + texts[which][at + rng.randrange(3) :]
        try:
            Symbols.parse(texts)
        except FormulaError as error:
            error.message("en"), error.message("zh")
            positions.append(error.index in range(len(texts)))
    assert positions
    assert all(positions)
