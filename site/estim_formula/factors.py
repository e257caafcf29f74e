"""Definitions that take a matrix apart or gather a family into one."""

from collections.abc import Callable

from .algebra import Algebra
from .declarations import with_index
from .errors import FormulaError
from .sizes import ONE, ZERO, Size
from .table import Span, bound
from .terms import Shape, Term

FORMS = {
    "qr": "Q, R = qr(H); Q_1, Q_2, R = qr(H)",
    "fullqr": "Q, R = fullqr(H)",
    "svd": r"U, \Sigma, V = svd(H); U, \Sigma, V = svd(H, rank=r)",
    "fullsvd": r"U, \Sigma, V = fullsvd(H)",
    "eig": r"V, \Lambda = eig(S)",
    "chol": "L = chol(P)",
    "columns": "A, B = columns(H, n, m)",
    "rows": "A, B = rows(H, n, m)",
}
GATHERERS = {"stack": "stack", "join": "join", "diag": "block_diagonal"}


def _row(names: list[str], separator: str = " & ") -> str:
    return rf"\begin{{bmatrix}} {separator.join(names)} \end{{bmatrix}}"


def _transposed(name: str) -> str:
    return f"({name})^\\T" if "^" in name or "'" in name else f"{name}^\\T"


def take_apart(
    algebra: Algebra,
    word: str,
    names: list[str],
    A: Term,
    sizes: list[Size],
    rank: Size | None,
    require: Callable[[Size], None],
) -> tuple[list[Term], str]:
    """The terms for the parts `names` of `A`, and the TeX that puts them together again.

    `require` is told each size that must not be negative.
    """
    N, n = A.shape

    def factor(op: str, shape: Shape) -> Term:
        return algebra.make(op, A, shape=shape)

    def part(whole: Term, rows: Size, columns: Size, top: Size = ZERO, left: Size = ZERO) -> Term:
        if (rows, columns) == whole.shape:
            return whole
        require(rows - ONE)
        require(columns - ONE)
        corners = (top, top + rows, left, left + columns)
        return algebra.array("slice", whole, shape=(rows, columns), sizes=corners)

    blocks = word in ("columns", "rows")
    misused = A.scalar or len(sizes) != blocks * len(names) or (rank and word != "svd")
    match "" if misused else word, names:
        case "columns" | "rows", _:
            if sum(sizes, ZERO) != A.shape[word == "columns"]:
                total = Size.joined(sizes)
                shape = (N, total) if word == "columns" else (total, n)
                raise algebra.error("mismatch", A, algebra.make("zeros", shape=shape))
            starts = [(size, sum(sizes[:place], ZERO)) for place, size in enumerate(sizes)]
            if word == "columns":
                return [part(A, N, size, left=start) for size, start in starts], _row(names)
            return [part(A, size, n, top=start) for size, start in starts], _row(names, r" \\ ")
        case "fullqr", [_, _]:
            return [factor("qr_q", (N, N)), factor("qr_r", (N, n))], " ".join(names)
        case "qr", [_, _] | [_, _, _]:
            require(N - n)
            Q, R = (
                factor("qr_q", (N, N)),
                algebra.array(
                    "slice", factor("qr_r", (N, n)), shape=(n, n), sizes=(ZERO, n, ZERO, n)
                ),
            )
            if len(names) == 2:
                return [part(Q, N, n), R], " ".join(names)
            tex = _row(names[:2]) + " " + _row([names[2], "0"], r" \\ ")
            return [part(Q, N, n), part(Q, N, N - n, left=n), R], tex
        case "svd" | "fullsvd", [u, s, v] if ONE not in A.shape:
            U, V, r = factor("svd_u", (N, N)), factor("svd_v", (n, n)), rank or n
            require(N - r)
            require(n - r)
            S = factor("svd_s", (r, r))
            S = algebra.array("slice", S, shape=(r, r), sizes=(ZERO, r, ZERO, r)) if rank else S
            tex = f"{u} {s} {_transposed(v)}"
            if word == "svd":
                return [part(U, N, r), S, part(V, n, r)], tex
            if n != N:
                require(N - n - ONE)
                S = algebra.block([[S], [algebra.filled("zeros", (N - n, n))]])
            return [U, S, V], tex
        case "eig", [v, d]:
            shape = algebra.square(A).shape
            return [factor("eig_v", shape), factor("eig_d", shape)], f"{v} {d} {_transposed(v)}"
        case "chol", [lower]:
            return [factor("chol", algebra.square(A).shape)], f"{lower} {_transposed(lower)}"
    raise FormulaError("kind", place=algebra.place, forms=FORMS[word])


def gather(algebra: Algebra, word: str, member: Term, span: Span) -> Term:
    """The members of a family one above another, side by side, or along a diagonal."""
    count = span.last - span.first + ONE
    rows, columns = member.shape
    shape = (
        rows if word == "join" else rows * count,
        columns if word == "stack" else columns * count,
    )
    limits = (span.first, span.last)
    return algebra.array(GATHERERS[word], member, shape=shape, data=bound(span.index), sizes=limits)


def gathered_tex(word: str, member: str, span: tuple[str, str, str]) -> str:
    """The printed form of `gather`."""
    first, last = (with_index(member, span[0], value) for value in span[1:])
    if word == "diag":
        return rf"\operatorname{{diag}}({first}, \dots, {last})"
    return (
        _row([first, r"\cdots", last])
        if word == "join"
        else _row([first, r"\vdots", last], r" \\ ")
    )
