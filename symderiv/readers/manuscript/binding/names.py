"""Names in the text syntax, with the author's spelling kept beside them."""

import re
from dataclasses import replace

from symderiv.algebra.operators import MATRIX_OPERATIONS, MOMENTS
from symderiv.algebra.substitution import rename
from symderiv.functions import FUNCTIONS
from symderiv.readers.manuscript.binding.scope import Scope
from symderiv.readers.manuscript.syntax import CALLED, VARIANT

_RESERVED = ("pi", "oo", "and", "or")
_RESERVED_FUNCTIONS = {*FUNCTIONS, *MOMENTS, *MATRIX_OPERATIONS, "O", "sum", "product", "integral", "limit", "diff"}
_MARKS = {"*": "star", "+": "plus", "-": "minus", "|": "given", "/": "over", "=": "is", "<": "lt", ">": "gt"}
_COMMANDS = {"mid": "given", "mathbf": "bold", "cdot": "dot", "bullet": "dot"}
_ACCENTED = re.compile(r"\\(hat|bar|tilde|dot|ddot|check|breve|vec|underline|mathbf)\{([^{}]*)\}")
_LONGEST = 40


def renamed(scope: Scope) -> None:
    """Plain symbols choose first, so that n and the family n_i become n and n_."""
    names: dict[str, str] = {}
    for key in sorted(scope.variables, key=lambda key: (scope.variables[key].indices, len(key), key)):
        name = identifier(key)
        while name in names.values() or name in _RESERVED or (key.endswith(CALLED) and name in _RESERVED_FUNCTIONS):
            name += "_"
        names[key] = name
    scope.change(lambda term: rename(term, names))
    scope.variables = {
        names[key]: replace(
            variable,
            name=names[key],
            latex=latex(key),
            shape=variable.shape and (rename(variable.shape[0], names), rename(variable.shape[1], names)),
        )
        for key, variable in sorted(scope.variables.items(), key=lambda item: names[item[0]])
    }


def identifier(key: str) -> str:
    r"""`\hat{\beta}_{0}` is beta_hat_0."""
    text = re.sub(r"\\(?:mathrm|text|mathit|mathcal)(?![a-z])", "", key)
    while _ACCENTED.search(text):
        text = _ACCENTED.sub(r"\2 \\\1 ", text)
    pieces = re.findall(r"\\[a-zA-Z]+|[a-zA-Z0-9]+|[-+*|/=<>]", text.replace("'}", " prime"))
    words = [_COMMANDS.get(piece[1:], piece[1:]) if piece[0] == "\\" else _MARKS.get(piece, piece) for piece in pieces]
    name = "_".join(words)[:_LONGEST] or "x"
    return name if name[0].isalpha() else f"ones{name[1:]}" if name[0] == "1" else f"x{name}"


def latex(key: str) -> str:
    """The spelling of a family or function is that which stands before its indices or arguments."""
    text = re.sub(r"[_^]\{[(#),]*\}", "", key.removesuffix(CALLED).partition(VARIANT)[0])
    text = re.sub(r",#|#,|\(#\)", "", text).replace("#", "")
    return f"{{{text}}}" if "#" in key and re.search(r"_\{", text) else text
