"""Run the NumPy code of a trial, apart from the checker's own evaluator and tolerance."""

import ast

import numpy as np


def _prepare(result):
    names = {"np": np, **result["sizes"]}
    for item in result["inputs"]:
        value = item["value"]
        names[item["name"]] = np.array(value) if isinstance(value, list) else value
    *setup, verdict = result["numpy"].split("\n")
    exec("\n".join(setup), names)
    return verdict, names


def run_verdict(result):
    """What the last line of the code comes to."""
    return bool(eval(*_prepare(result)))


def run_sides(result):
    """For each relation, its two sides as the code computes them, larger first in an inequality."""
    verdict, names = _prepare(result)

    def value(node):
        return eval(compile(ast.Expression(node), "<step>", "eval"), names)

    tree = ast.parse(verdict, mode="eval").body
    sides = []
    for test in tree.values if isinstance(tree, ast.BoolOp) else [tree]:
        if isinstance(test, ast.Call):
            if ast.unparse(test.func) == "np.allclose":
                sides.append((value(test.args[0]), value(test.args[1])))
        elif isinstance(test.comparators[0], ast.BinOp):
            pair = value(test.left), value(test.comparators[0].left)
            sides.append(pair if isinstance(test.ops[0], ast.Gt | ast.GtE) else pair[::-1])
        else:
            difference = test.left.func.value.args[0]
            if isinstance(difference, ast.BinOp):
                sides.append((value(difference.left), value(difference.right)))
            else:
                sides.append((value(difference), 0))
    assert len(sides) == len(result["relations"])
    return sides
