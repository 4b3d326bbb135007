"""Declarations such as `"x[j]": "> 0"`, read into variables."""

import re
from collections.abc import Mapping

from symderiv.algebra.arithmetic import rational
from symderiv.algebra.context import Sort, Variable
from symderiv.algebra.domain import INTEGER, REAL, Domain
from symderiv.algebra.operators import LOGICAL
from symderiv.algebra.term import OO, Term, call, sym
from symderiv.errors import InputError
from symderiv.readers.text.builder import read_term

_SORT = re.compile(r"\s*(random|set|function)\b,?(.*)", re.S)
_MATRIX = re.compile(r"\s*(random\s+)?(?:matrix\s+(.+?)\s+by\s+(.+)|vector\s+(.+))")
_INTERVAL = re.compile(r"([\[(])([^,]+),([^,]+)([\])])")
_BOUND = re.compile(r"(<=|>=|!=|<|>)([^<>=]+)")


def read_declarations(symbols: Mapping[str, str]) -> tuple[dict[str, Variable], list[Term]]:
    """The variables, and a given for each bound that is no rational number, as in `(0, pi)`."""
    if not isinstance(symbols, Mapping):
        raise InputError(f'symbols maps names to domains, as in {{"x": "> 0"}}; got {symbols!r}')
    variables: dict[str, Variable] = {}
    givens: list[Term] = []
    for key, text in symbols.items():
        try:
            head = read_term(str(key), {})
            if head.op not in ("sym", "idx") or any(index.op != "sym" for index in head.args):
                raise InputError("declare a name, such as x, or a family, such as x[j]")
            if head.value in variables:
                raise InputError("it is declared twice")
            variables[head.value] = _variable(head, text, givens)
        except InputError as error:
            raise InputError(f"in the declaration of {key}: {error}") from None
    for variable in list(variables.values()):
        for size in variable.shape or ():
            variables |= {
                name: Variable(name, Domain.parse("integer >= 1")) for name in sorted(size.free - {*variables})
            }
    return variables, givens


def _variable(head: Term, text: str, givens: list[Term]) -> Variable:
    sort = Sort.SCALAR
    if isinstance(text, str) and (shape := _MATRIX.fullmatch(text)):
        sizes = _size(shape[2] or shape[4]), _size(shape[3] or "1")
        return Variable(head.value, sort=Sort.MATRIX, indices=len(head.args), shape=sizes, random=bool(shape[1]))
    if isinstance(text, str) and re.match(r"\s*(random\s+)?(matrix|vector)\b", text):
        raise InputError(f"{text!r} needs its sizes, as in `vector p` or `matrix n by p`")
    if isinstance(text, str) and (worded := _SORT.fullmatch(text)):
        sort, text = Sort(worded[1]), worded[2].strip() or "real"
    try:
        return Variable(head.value, Domain.parse(text), sort, len(head.args))
    except InputError as error:
        bounds = _bounds(sym(head.value), text) if head.op == "sym" and sort is Sort.SCALAR else []
        if "is empty" in str(error) or not bounds:
            raise
        givens.extend(bounds)
        return Variable(head.value, INTEGER if "integer" in text else REAL)


def _size(text: str) -> Term:
    size = read_term(text, {})
    count = rational(size)
    if size.op in LOGICAL or (count is not None and (count < 1 or count.denominator != 1)):
        raise InputError(f"a size is a positive integer or a symbol, not {size}")
    return size


def _bounds(symbol: Term, text: object) -> list[Term]:
    plain = re.sub(r"^\s*(integer|real)( in)?", "", text).strip() if isinstance(text, str) else ""
    if bound := _BOUND.fullmatch(plain):
        return [read_term(f"{symbol} {bound[0]}", {})]
    if not (interval := _INTERVAL.fullmatch(plain)):
        return []
    lower, upper = read_term(interval[2], {}), read_term(interval[3], {})
    ends = (("gt" if interval[1] == "(" else "ge", lower, -OO), ("lt" if interval[4] == ")" else "le", upper, OO))
    return [call(op, symbol, end) for op, end, unbounded in ends if end != unbounded]
