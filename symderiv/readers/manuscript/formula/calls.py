"""What starts with a letter: a symbol, a known function, a moment, or a function of the author's."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING

from symderiv.algebra.context import Sort
from symderiv.algebra.term import FUNCTIONS as ARITY
from symderiv.algebra.term import Term, call, fresh, num
from symderiv.readers.manuscript.formula import moments
from symderiv.readers.manuscript.formula.symbols import EULER, constant, read_symbol
from symderiv.readers.manuscript.notation import CALLED
from symderiv.readers.manuscript.tokens import Token, Unreadable, spelling, split
from symderiv.readers.manuscript.vocabulary import (
    ACCENTS,
    FUNCTIONS,
    MOMENTS,
    RELATION_SIGNS,
    is_digit,
    is_letter,
    upright,
)

if TYPE_CHECKING:
    from symderiv.readers.manuscript.formula.grammar import Parser

BRACKETS = ("(", "[", r"\{")
_CUSTOMARY = frozenset(r"f g h p q F G H L M P Q \ell \psi \phi \varphi \Psi \Lambda".split())
_INVERSES = {"sin": "asin", "cos": "acos", "tan": "atan", "sinh": "asinh", "tanh": "atanh", "Phi": "Phi_inv"}
_COMPOSED = {
    "logit": lambda p: call("log", p / (1 - p)),
    "expit": lambda x: 1 / (1 + call("exp", -x)),
    "cot": lambda x: call("cos", x) / call("sin", x),
    "sec": lambda x: 1 / call("cos", x),
    "csc": lambda x: 1 / call("sin", x),
    "beta": lambda a, b: call("gamma", a) * call("gamma", b) / call("gamma", a + b),
}


def named(parser: Parser) -> Term:
    start = parser.at
    if upright(parser.peek()) in FUNCTIONS and not _is_own(parser, parser.peek()):
        return _known_function(parser, FUNCTIONS[upright(parser.take().text)])
    if (moment := moments.moment(parser)) is not None:
        return moment
    symbol = read_symbol(parser)
    name = symbol.value
    if upright(name) in FUNCTIONS and not _is_own(parser, name):
        return _known_function(parser, FUNCTIONS[upright(name)])
    if name == r"\mathrm{d}":
        raise Unreadable("a differential stands outside an integral or a derivative")
    if op := _special_function(parser, name):
        return _known_function(parser, op)
    if parser.peek() == "^" and not parser.notation.knows(name) and _power_of_function(parser, name):
        parser.take()
        parser.argument()
        parser.bracketed()
        return opaque(parser, start, f"a superscript on the function {name} may be a power or an inverse")
    if parser.peek() in BRACKETS[:2] and _is_applied(parser, symbol):
        return _applied(parser, symbol, start)
    if upright(name).startswith("arg") or upright(name) in ("sup", "inf"):
        raise Unreadable("optimisation over a set is not read")
    parser.reading.numbers.add(name)
    return constant(parser, symbol) or symbol


def angled(parser: Parser) -> Term:
    """An average or an inner product in angle brackets, or a norm."""
    start = parser.at
    if parser.accept(r"\|"):
        while parser.take().text != r"\|":
            pass
    else:
        is_angle, inner = parser.peek() == r"\langle", parser.bracketed()
        if is_angle and len(split(inner, ",", "|", r"\mid")) == 1:
            label = spelling(parser.script()) if parser.accept("_") else ""
            try:
                average = Term("E", [parser.read(inner)], label or None)
            except Unreadable:
                return opaque(parser, start, "what stands in the angle brackets is not read")
            parser.doubt("angle brackets are taken as an expectation")
            return average
    if parser.accept("_"):
        parser.script()
    return opaque(parser, start, "norms and inner products are not read")


def opaque(parser: Parser, start: int, reason: str) -> Term:
    """What was just passed over, as some quantity that may depend on every symbol in it."""
    tokens = parser.tokens[start : parser.at]
    inner, mentioned = parser.within(tokens[1:]), []
    doubts = len(parser.reading.doubts)
    while inner:
        if (is_letter(inner.peek()) and not upright(inner.peek())) or inner.peek() in ACCENTS:
            mentioned.append(read_symbol(inner))
        else:
            inner.take()
    del parser.reading.doubts[doubts:]
    parser.doubt(f"{spelling(tokens)} is taken as an unknown quantity: {reason}")
    return Term("opaque", dict.fromkeys(mentioned), spelling(tokens))


def has_sum(tokens: list[Token]) -> bool:
    return len(split(tokens, "+", "-")) > 1


def _is_own(parser: Parser, name: str) -> bool:
    return parser.notation.knows(name) or name in parser.notation.functions


def _coming_bracket(parser: Parser) -> list[Token]:
    start, inner = parser.at, parser.bracketed()
    parser.at = start
    return inner


def _special_function(parser: Parser, name: str) -> str:
    if _is_own(parser, name) or parser.peek() not in (*BRACKETS, "^"):
        return ""
    start = parser.at
    if parser.accept("^"):
        parser.argument()
    inner = _coming_bracket(parser) if parser.peek() in BRACKETS else []
    parser.at = start
    count = len(split(inner, ",", ";", r"\mid")) if inner else 0
    if name in ("B", r"\mathrm{B}") and count == 2 and len(split(inner, ",")) == 2:
        return "beta"
    is_density = name in (r"\phi", r"\varphi") and parser.notation.survey.has_normal_distribution
    return {r"\Gamma": "gamma", r"\Phi": "Phi"}.get(name, "phi" if is_density else "") if count == 1 else ""


def _power_of_function(parser: Parser, name: str) -> bool:
    r"""Is it like `f^{-1}(y)` or `\chi^2(k)`?"""
    start = parser.at
    parser.take()
    parser.argument()
    inner = _coming_bracket(parser) if parser.peek() == "(" and not parser.coming.gap else []
    parser.at = start
    is_function = name in parser.notation.functions or name in (r"\chi", *_CUSTOMARY - {"p", "q"})
    return bool(inner) and (is_function or len(inner) == 1) and name not in parser.reading.numbers


def _known_function(parser: Parser, op: str) -> Term:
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
    wanted = 2 if op == "beta" else ARITY.get(op, 1)
    if len(arguments) != wanted and not (wanted is None and len(arguments) > 1):
        raise Unreadable(f"{op} has {len(arguments)} arguments here")
    if op == "log" and arguments[0].op == "sym" and arguments[0].value == "e" and not parser.notation.knows("e"):
        arguments = [EULER]
    value = _COMPOSED[op](*arguments) if op in _COMPOSED else call(op, *arguments)  # type: ignore[operator]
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
    if op == "log" and len(arguments) == 1 and parser.accept("!"):
        return [call("factorial", *arguments)]
    if op in ("log", "sin", "cos", "tan", "trace") and parser.peek() == "^":
        raise Unreadable(f"in {op}(x)^n the power may be that of x or of the whole; add brackets")
    return arguments


def _bare_argument(parser: Parser, op: str) -> Term:
    r"""One factor, as in `\log x`; or a number and symbols, as in `\log 2\pi`."""
    is_number, is_group = is_digit(parser.peek()), parser.peek() == "{"
    factors = [parser.factor()]
    while not is_group and parser.at_factor() and not _starts_operation(parser):
        if not is_number or parser.coming.gap or not (is_letter(parser.peek()) or parser.peek() in ACCENTS):
            raise Unreadable(f"it is not clear where the argument of {op} ends; add brackets")
        factors.append(parser.factor())
    if parser.peek() == "/" and not is_group and not _starts_operation(parser, 1):
        raise Unreadable(f"in {op} a/b the b may be inside the {op} or outside; add brackets")
    return factors[0] if len(factors) == 1 else Term("mul", factors)


def _starts_operation(parser: Parser, ahead: int = 0) -> bool:
    text = parser.peek(ahead)
    return text in (r"\sum", r"\prod", r"\int") or upright(text) in FUNCTIONS or upright(text) in MOMENTS


def _is_applied(parser: Parser, symbol: Term) -> bool:
    """Is the coming bracket the argument of the symbol, rather than its factor?"""
    name, notation, inner = symbol.value, parser.notation, _coming_bracket(parser)
    if name.replace(r"^{\prime}", "").replace(r"^{\prime\prime}", "") in notation.functions:
        return parser.peek() == "(" and not (
            has_sum(inner) and (notation.knows(name) or name in parser.reading.numbers)
        )
    if len(split(inner, ",", ";", r"\mid", r"\|", *RELATION_SIGNS)) > 1 or len(split(inner, "|")) == 2:
        return True
    if parser.coming.gap or name in parser.bound:
        return False
    if len(inner) == 1 or (len(inner) > 2 and is_letter(inner[0].text) and inner[1].text == "_" and len(inner) == 3):
        return not notation.has_sort(name, Sort.MATRIX)  # nobody brackets a lone factor
    if notation.knows(name) or name in parser.reading.numbers:
        return False
    stem = re.split(r"[_^]", name)[0]
    usual = stem in notation.survey.applied or stem.startswith((r"\mathrm", r"\mathcal", r"\mathbb"))
    return usual or (parser.peek() == "(" and (stem in _CUSTOMARY or not has_sum(inner)))


def _applied(parser: Parser, symbol: Term, start: int) -> Term:
    inner = parser.bracketed()
    if len(split(inner, ";", r"\mid", r"\|", *RELATION_SIGNS)) > 1 or len(split(inner, "|")) == 2:
        if symbol.value not in parser.notation.functions or len(split(inner, *RELATION_SIGNS)) > 1:
            return opaque(parser, start, "probabilities and densities are not read")
    name = re.sub(r"\^\{(\\prime)+\}$", "", symbol.value)
    name = name if name in parser.notation.functions else symbol.value
    try:
        bars = ("|",) if len(split(inner, "|")) == 2 else ()
        arguments = [parser.read(part) for part in split(inner, ",", ";", r"\mid", *bars)]
    except Unreadable as problem:
        return opaque(parser, start, problem.reason)
    if name == "O" or name == r"\mathcal{O}":
        return Term("O", arguments)
    if name not in parser.notation.functions:
        spelled = name.replace("#", "i")
        parser.doubt(f"{spelled}(...) may be a function or a product", f"function {spelled}")
    primes = symbol.value.count(r"\prime") - name.count(r"\prime")
    if not primes:
        return Term("apply", [*symbol.args, *arguments], name + CALLED)
    if len(arguments) != 1:
        raise Unreadable("a prime on a function of several arguments does not say which varies")
    variable = arguments[0] if arguments[0].op == "sym" else fresh("t", {*arguments[0].free, *symbol.free})
    value = Term("apply", [*symbol.args, variable], name + CALLED)
    for _ in range(primes):
        value = call("diff", value, variable)
    return value if variable == arguments[0] else call("at", value, variable, arguments[0])
