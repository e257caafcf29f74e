"""Decide by which variable, and at which point, a derivative is taken."""

from collections.abc import Sequence

from .names import Name
from .scope import Scope
from .terms import Term

# For each order of a derivative: its variable, if one is written, and whether that is transposed.
Variables = Sequence[tuple[Name | None, bool]]


def _parameters(term: Term) -> tuple[str, ...]:
    return term.data.parameters if term.op == "symbol" else ()


def differentiate(scope: Scope, body: Term, variables: Variables) -> Term:
    """The derivative of `body`. A function of one argument needs no variable written."""
    implied = [scope.table.symbols[key].name for key in _parameters(body)]
    for written, transposed in variables:
        name = written or (implied[0] if len(implied) == 1 else None)
        row = transposed and body.scalar
        body = scope.algebra.derivative(body, scope.variable(name), name.key if name else "")
        body = scope.algebra.transpose(body) if row else body
    return body


def gradient_at(scope: Scope, call: Term, variables: Variables) -> Term:
    """The gradient of a called function. By its own parameter, it is taken at the argument."""
    algebra, name = scope.algebra, variables[0][0]
    parameters = _parameters(algebra.scalar(call))
    key = name.key if name else parameters[0] if len(parameters) == 1 else ""
    if key not in parameters:
        return differentiate(scope, call, variables)
    slot = parameters.index(key)
    before, point, after = call.args[:slot], call.args[slot], call.args[slot + 1 :]
    variable = scope.variable(scope.table.symbols[key].name)
    # In f(x, g(x)) the gradient by x could be the partial or the total one.
    if variable.data in scope.table.reach(before + after)[0]:
        raise algebra.error("ambiguous")
    call.args = (*before, variable, *after)
    for _ in variables[1:]:
        call = algebra.derivative(call, variable, key)
    return algebra.derivative(call, point, key)
