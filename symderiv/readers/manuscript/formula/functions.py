"""The functions that every author knows, and how far their arguments reach."""

from __future__ import annotations

from collections.abc import Callable

from symderiv.algebra.term import Term, call, num
from symderiv.functions import record_of
from symderiv.readers.manuscript.formula.parser import Parser
from symderiv.readers.manuscript.formula.symbols import EULER, read_symbol
from symderiv.readers.manuscript.notation import Bars
from symderiv.readers.manuscript.tokens import Unreadable, split
from symderiv.readers.manuscript.vocabulary import ACCENTS, BRACKETS, FUNCTIONS, MOMENTS, is_digit, is_letter, upright

_INVERSES = {"sin": "asin", "cos": "acos", "tan": "atan", "sinh": "asinh", "tanh": "atanh", "Phi": "Phi_inv"}
_COMPOSED: dict[str, Callable[..., Term]] = {
    "logit": lambda p: call("log", p / (1 - p)),
    "expit": lambda x: 1 / (1 + call("exp", -x)),
    "cot": lambda x: call("cos", x) / call("sin", x),
    "sec": lambda x: 1 / call("cos", x),
    "csc": lambda x: 1 / call("sin", x),
    "digamma": lambda x: call("polygamma", 0, x),
    "beta": lambda a, b: call("gamma", a) * call("gamma", b) / call("gamma", a + b),
}


def special_function(parser: Parser, name: str) -> str:
    if parser.notation.is_own(name) or parser.peek() not in (*BRACKETS, "^"):
        return ""
    start = parser.at
    if parser.accept("^"):
        parser.argument()
    inner = parser.coming_bracket() if parser.peek() in BRACKETS else []
    parser.at = start
    count = len(split(inner, ",", ";", r"\mid")) if inner else 0
    if name in ("B", r"\mathrm{B}") and count == 2 and len(split(inner, ",")) == 2:
        return "beta"
    is_density = name in (r"\phi", r"\varphi") and parser.notation.survey.has_normal_distribution
    if name == r"\psi" and count == 1 and parser.notation.survey.has_digamma:
        return "digamma"
    return {r"\Gamma": "gamma", r"\Phi": "Phi"}.get(name, "phi" if is_density else "") if count == 1 else ""


def extremum(parser: Parser) -> Term | None:
    """`argmax` over one variable. Any other optimisation is not read."""
    start = parser.at
    word = "arg" * (parser.accept(r"\arg") or parser.accept(r"\mathrm{arg}"))
    word += upright(parser.peek()) or parser.peek().removeprefix("\\")
    is_bounded = parser.peek(1) == "_"
    if word not in ("argmax", "argmin", "sup", "inf") and not (word in ("max", "min") and is_bounded):
        parser.at = start
        return None
    parser.take()
    below = parser.within(parser.argument() if parser.accept("_") else [])
    variable = read_symbol(below) if below and word.startswith("arg") else None
    if variable is None or below:
        raise Unreadable("optimisation over a set is not read")
    parser.doubt(f"{word} is taken over all the values that {variable.value} may have", bars=Bars.SUSPICION)
    return call(word, parser.expression(), variable)


def known_function(parser: Parser, op: str) -> Term:
    base = power = None
    while parser.peek() in ("_", "^"):
        if parser.take().text == "^":
            power = parser.read(parser.script())
        elif op == "log":
            base = parser.read(parser.script())
        else:
            raise Unreadable(f"{op} with a subscript is not read")
    if power == -num(1):
        if op not in _INVERSES and op != "logit":
            raise Unreadable(f"{op}^{{-1}} may be an inverse or a reciprocal")
        op, power = _INVERSES.get(op, "expit"), None
    arguments = _arguments(parser, op)
    wanted = record_of(op).arity
    if len(arguments) != wanted and not (wanted is None and len(arguments) > 1):
        raise Unreadable(f"{op} has {len(arguments)} arguments here")
    if op == "log" and arguments[0].op == "sym" and arguments[0].value == "e" and not parser.notation.knows("e"):
        arguments = [EULER]
    value = _COMPOSED[op](*arguments) if op in _COMPOSED else call(op, *arguments)
    value = value if base is None else value / call("log", base)
    return value if power is None else value**power


def _arguments(parser: Parser, op: str) -> list[Term]:
    if parser.peek() == "{" and parser.peek(1) in BRACKETS:
        start = parser.at
        group = parser.within(parser.bracketed())
        inner = group.bracketed()
        if not group:
            return [parser.read(part) for part in split(inner, ",")]
        parser.at = start
    if parser.peek() not in BRACKETS:
        return [_bare_argument(parser, op)]
    arguments = [parser.read(part) for part in split(parser.bracketed(), ",")]
    if op == "log" and len(arguments) == 1 and parser.peek() == "(" and parser.flips("function log"):
        return [arguments[0] * parser.factor()]
    if op == "log" and len(arguments) == 1 and parser.accept("!"):
        return [call("factorial", *arguments)]
    if op in ("log", "sin", "cos", "tan", "trace") and parser.peek() == "^" and len(arguments) == 1:
        is_inside = op == "log" and arguments[0].op not in ("sym", "idx")
        if is_inside != parser.other_way("power", f"in {op}(x)^n the power may be that of x or of the whole"):
            return [parser.raised(arguments[0])]
    return arguments


def _bare_argument(parser: Parser, op: str) -> Term:
    r"""One factor, as in `\log x`; or a number and symbols, as in `\log 2\pi`. More may or may not belong to it."""
    is_number, is_group = is_digit(parser.peek()), parser.peek() == "{"
    factors = [parser.factor()]
    while not is_group and parser.at_factor() and not _starts_operation(parser):
        is_symbol = is_letter(parser.peek()) or parser.peek() in ACCENTS
        if not is_number or parser.coming.gap or not is_symbol:
            is_apart = parser.coming.gap or not is_symbol
            if is_apart != parser.other_way("argument", f"it is not clear where the argument of {op} ends"):
                break
        factors.append(parser.factor())
    argument = factors[0] if len(factors) == 1 else Term("mul", factors)
    is_divided = parser.peek() == "/" and not is_group and not _starts_operation(parser, 1)
    if is_divided and not parser.other_way("argument", f"in {op} a/b the b may be inside the {op} or outside"):
        parser.take()
        return argument / parser.factor()
    return argument


def _starts_operation(parser: Parser, ahead: int = 0) -> bool:
    text = parser.peek(ahead)
    return text in (r"\sum", r"\prod", r"\int") or upright(text) in FUNCTIONS or upright(text) in MOMENTS
