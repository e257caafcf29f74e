"""How names and operations are spelt in NumPy code."""

import re

from .atoms import ACCENTS, FONTS, Atoms, scan

IMPORTS = {
    "functools": {"cache", "reduce"},
    "math": {"factorial", "prod"},
    "numpy.linalg": {
        *("cholesky", "cond", "det", "eigh", "eigvals", "eigvalsh", "inv", "matrix_power"),
        *("matrix_rank", "norm", "pinv", "qr", "svd", "svdvals"),
    },
    "estim_formula.numerics": {
        *("binomial", "block_diagonal", "derivative", "expm", "integral", "is_symmetric", "sqrtm")
    },
}

# The fields are the term's arguments, followed by its sizes.
TEMPLATES = {
    "abs": "abs({0})",
    "pi": "np.pi",
    "item": "{0}.item()",
    "lift": "np.atleast_2d({0})",
    "transpose": "{0}.T",
    "pinv": "pinv({0}, rcond=1e-9)",
    "kron": "np.kron({0}, {1})",
    "vec": '{0}.reshape(-1, 1, order="F")',
    "diag": "np.diagflat({0})",
    "eye": "np.eye({0})",
    "zeros": "np.zeros(({0}, {1}))",
    "ones": "np.ones(({0}, {1}))",
    "tr": "np.trace({0})",
    "rank": "matrix_rank({0}, tol=1e-8).item()",
    "eigmin": "eigvals({0}).real.min()",
    "eigmax": "eigvals({0}).real.max()",
    "svmin": "svdvals({0}).min()",
    "svmax": "svdvals({0}).max()",
    "spectral": "norm({0}, 2)",
    "frobenius": "norm({0})",
    "norm1": "norm({0}, 1)",
    "norminf": "norm({0}, np.inf)",
    "ln": "np.log({0})",
    "factorial": "factorial(round({0}))",
    "binomial": "binomial({0}, {1})",
    "slice": "{0}[{1}:{2}, {3}:{4}]",
    "qr_q": 'qr({0}, mode="complete").Q',
    "qr_r": 'qr({0}, mode="complete").R',
    "svd_u": "svd({0}).U",
    "svd_s": "np.diag(svd({0}).S)",
    "svd_v": "svd({0}).Vh.T",
    "eig_v": "eigh({0}).eigenvectors",
    "eig_d": "np.diag(eigh({0}).eigenvalues)",
    "chol": "cholesky({0})",
    **{name: name + "({0})" for name in ("inv", "det", "cond", "sqrtm", "expm")},
    **{name: f"np.{name}({{0}})" for name in ("sqrt", "exp", "sin", "cos", "tan")},
}

_WORDS = {"'": "_prime", "*": "star", "+": "plus", "-": "minus", r"\lambda": "lam"}


def _words(atoms: Atoms) -> str:
    text = ""
    for position, atom in enumerate(atoms):
        if atom.args:
            inside = _words(atom.args[0])
            decorated = atom.text in ACCENTS | FONTS and atom.text != r"\mathrm"
            text += "_" * (atom.text in "_^") + inside
            text += "_" + atom.text[1:].removeprefix("math") if decorated else ""
        elif atom.text in "+-" and position + 1 < len(atoms):
            text += "p" if atom.text == "+" else "m"
        else:
            text += _WORDS.get(atom.text, atom.text) + "_" * (len(atom.text) > 1)
    return text


def identifier(key: str) -> str:
    """A Python name for a TeX name: x_hat_k_km1 for \\hat{x}_{k|k-1}."""
    words = _words(scan(key.removesuffix("_").replace(" of", "_{of}")))
    name = re.sub(r"[^A-Za-z0-9]+", "_", words).strip("_")
    return name if name[:1].isalpha() else "v" + name
