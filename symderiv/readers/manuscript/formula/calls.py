"""What starts with a letter: a symbol, a known function, a moment, or a function of the author's."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING

from symderiv.algebra.context import Sort
from symderiv.algebra.term import Term, call, fresh
from symderiv.readers.manuscript.formula import moments
from symderiv.readers.manuscript.formula.functions import known_function, special_function
from symderiv.readers.manuscript.formula.symbols import constant, read_symbol
from symderiv.readers.manuscript.notation import CALLED
from symderiv.readers.manuscript.tokens import Token, Unreadable, spelling, split
from symderiv.readers.manuscript.vocabulary import (
    ACCENTS,
    BRACKETS,
    FUNCTIONS,
    RELATION_SIGNS,
    is_digit,
    is_letter,
    upright,
)

if TYPE_CHECKING:
    from symderiv.readers.manuscript.formula.grammar import Parser

_PRIMES = re.compile(r"\^\{(\\prime)+\}$")
_CUSTOMARY = frozenset(r"f g h p q F G H L M P Q \ell \psi \phi \varphi \Psi \Lambda".split())
_UNITS = frozenset("g kg mg ng m km cm mm nm s ms h hr d yr L l dL dl mL ml mol mmol K J kJ kcal W Hz Pa mmHg".split())


def named(parser: Parser) -> Term:
    start, before = parser.at, parser.peek(-1)
    if upright(parser.peek()) in FUNCTIONS and not parser.notation.is_own(parser.peek()):
        return known_function(parser, FUNCTIONS[upright(parser.take().text)])
    if (moment := moments.moment(parser)) is not None:
        return moment
    symbol = read_symbol(parser)
    name = symbol.value
    if upright(name) in FUNCTIONS and not parser.notation.is_own(name):
        return known_function(parser, FUNCTIONS[upright(name)])
    if name == r"\mathrm{d}":
        raise Unreadable("a differential stands outside an integral or a derivative")
    if op := special_function(parser, name):
        return known_function(parser, op)
    if parser.peek() == "(" and (op := special_function(parser, _PRIMES.sub("", name))) and op != "beta":
        return _derived(known_function(parser, op), name.count(r"\prime"))
    if parser.peek() == "^" and not parser.notation.knows(name) and _power_of_function(parser, name):
        parser.take()
        parser.argument()
        parser.bracketed()
        return opaque(parser, start, f"a superscript on the function {name} may be a power or an inverse")
    if parser.peek() in BRACKETS[:2] and _is_applied(parser, symbol):
        return _applied(parser, symbol, start)
    if upright(name).startswith("arg") or upright(name) in ("sup", "inf"):
        raise Unreadable("optimisation over a set is not read")
    if not parser.notation.knows(name):
        _doubt_number(parser, name, before)
    parser.reading.numbers.add(name)
    return constant(parser, symbol) or symbol


def _doubt_number(parser: Parser, name: str, before: str) -> None:
    if name in ("E", "d", r"\Delta") and (is_letter(parser.peek()) or parser.peek() in ACCENTS):
        parser.doubt(f"{name} may be a number, or may act on the symbol after it", f"let {name} real")
    elif upright(name).startswith("const"):
        parser.doubt("the constant may stand for a different number on each side")
    elif upright(name) in _UNITS or (upright(name) not in ("", "e") and is_digit(before)):
        parser.doubt(f"{upright(name)} may be a unit or a number", f"let {name} real")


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


def _power_of_function(parser: Parser, name: str) -> bool:
    r"""Is it like `f^{-1}(y)` or `\chi^2(k)`?"""
    start = parser.at
    parser.take()
    is_inverse = spelling(parser.argument()) == "-1"
    inner = parser.coming_bracket() if parser.peek() == "(" and not parser.coming.gap else []
    parser.at = start
    is_function = name in parser.notation.functions or name in (r"\chi", *_CUSTOMARY - {"p", "q"})
    is_function |= is_inverse and name.startswith(r"\mathrm")
    return bool(inner) and (is_function or len(inner) == 1) and name not in parser.reading.numbers


def _is_applied(parser: Parser, symbol: Term) -> bool:
    """Is the coming bracket the argument of the symbol, rather than its factor?"""
    name, notation, inner = symbol.value, parser.notation, parser.coming_bracket()
    if _PRIMES.sub("", name) in notation.functions:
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
    has_bar = len(split(inner, r"\mid", r"\|")) > 1 or len(split(inner, "|")) == 2
    # In p(x | y) and p(y | x) one letter names two functions, and in P(X = x) the argument is no number.
    is_density = has_bar and re.fullmatch(r"(\\mathrm\{)?(p|P|Pr|q|\\pi)\}?", symbol.value)
    is_strange = (has_bar or len(split(inner, ";")) > 1) and symbol.value not in parser.notation.functions
    if is_density or is_strange or len(split(inner, *RELATION_SIGNS)) > 1:
        return opaque(parser, start, "probabilities and densities are not read")
    name = _PRIMES.sub("", symbol.value)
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
    if has_bar:
        name += "|" * len(split(split(inner, r"\mid", r"\|", "|")[0], ","))
    if name not in parser.notation.functions if has_bar else name + "|" in parser.notation.functions:
        parser.doubt(f"{symbol.value} with a bar and without may be one function or two")
    if not primes:
        return Term("apply", [*symbol.args, *arguments], name + CALLED)
    if len(arguments) != 1:
        raise Unreadable("a prime on a function of several arguments does not say which varies")
    return _derived(Term("apply", [*symbol.args, *arguments], name + CALLED), primes)


def _derived(value: Term, primes: int) -> Term:
    """The derivative of a function with respect to its last argument."""
    *indices, point = value.args
    variable = point if point.op == "sym" else fresh("t", value.free)
    value = value.with_args([*indices, variable])
    for _ in range(primes):
        value = call("diff", value, variable)
    return value if variable == point else call("at", value, variable, point)
