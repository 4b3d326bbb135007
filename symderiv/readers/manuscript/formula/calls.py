"""What starts with a letter: a symbol, a known function, a moment, a density, or a function of the author's."""

from __future__ import annotations

import re

from symderiv.algebra.context import Sort
from symderiv.algebra.term import Term, call
from symderiv.readers.manuscript.formula import moments
from symderiv.readers.manuscript.formula.arguments import density, separators, with_bars
from symderiv.readers.manuscript.formula.functions import extremum, known_function, special_function
from symderiv.readers.manuscript.formula.opaque import opaque
from symderiv.readers.manuscript.formula.parser import Parser
from symderiv.readers.manuscript.formula.symbols import constant, read_symbol
from symderiv.readers.manuscript.notation import Bars
from symderiv.readers.manuscript.syntax import CALLED, DUMMY, VARIANT, stem
from symderiv.readers.manuscript.tokens import Token, Unreadable, spelling, split, trimmed
from symderiv.readers.manuscript.vocabulary import (
    ACCENTS,
    BRACKETS,
    FUNCTIONS,
    RELATION_SIGNS,
    SIGNS,
    is_digit,
    is_letter,
    upright,
)

_PRIMES = re.compile(r"\^\{(\\prime)+\}$")
_CUSTOMARY = frozenset(r"f g h p q F G H L M P Q \ell \psi \phi \varphi \Psi \Lambda \Gamma".split())
_UNITS = frozenset("g kg mg ng m km cm mm nm s ms h hr d yr L l dL dl mL ml mol mmol K J kJ kcal W Hz Pa mmHg".split())
_OPERATORS = frozenset("rank rk dim ker span vec vech diag adj sgn med median mode mean supp card grad div".split())
_VARIATIONS = re.compile(r"\\delta \S+ / \\delta ")
_INDICATOR = re.compile(r"(\\math(bb|bf|rm)\{[1I]\}|I)")


def named(parser: Parser) -> Term:
    before, start = parser.peek(-1), parser.at
    if (found := extremum(parser) or moments.moment(parser)) is not None:
        return found
    if upright(parser.peek()) in FUNCTIONS and not parser.notation.is_own(parser.peek()):
        return known_function(parser, FUNCTIONS[upright(parser.take().text)])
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
        script = spelling(parser.argument())
        parser.doubt(f"the superscript on the function {name} is taken as a part of its name")
        return _applied(parser, Term(symbol.op, symbol.args, f"{name}^{{{script}}}"))
    if parser.peek() in BRACKETS and _is_applied(parser, symbol):
        return _applied(parser, symbol)
    if _is_bare_operator(parser, name):
        problem = Unreadable(f"{upright(name) or name} may be a number, or may act on what follows", f"let {name} real")
        parser.doubt(problem.reason, problem.comment, Bars.SUSPICION)
        while parser.at_factor():
            parser.factor()
        return opaque(parser, parser.tokens[start : parser.at], problem)
    if _is_increment(parser, name):
        parser.doubt(rf"{name} may be a number, or may act on the symbol after it", f"let {name} real", Bars.SUSPICION)
        return Term("apply", [read_symbol(parser)], name + CALLED)
    if not parser.notation.knows(name):
        _doubt_number(parser, name, before)
    if not (upright(name) and is_letter(parser.peek())):  # as in `rank A`
        parser.reading.numbers.add(name)
    return constant(parser, symbol) or symbol


def _may_act(parser: Parser, name: str) -> bool:
    """Is it before a letter, and not known as a number?"""
    notation = parser.notation
    is_number = notation.knows(name) or name in notation.stated or name in parser.reading.numbers
    return not is_number and is_letter(parser.peek()) and not upright(parser.peek())


def _is_bare_operator(parser: Parser, name: str) -> bool:
    """As in `E XY` and `rank AB`, whose letters are no factors."""
    is_mean = name == "E" and not parser.notation.may_be_matrix(name)
    return (is_mean or upright(name) in _OPERATORS) and _may_act(parser, name)


def _is_increment(parser: Parser, name: str) -> bool:
    r"""Undeclared, `\Delta x` or `dx` is one quantity, which no other `\Delta`, `d` or `x` cancels."""
    is_variation = name == r"\delta" and _VARIATIONS.search(" ".join(token.text for token in parser.tokens))
    return bool(name in (r"\Delta", "d") or is_variation) and _may_act(parser, name)


def _doubt_number(parser: Parser, name: str, before: str) -> None:
    if name in ("E", "d", r"\Delta") and (is_letter(parser.peek()) or parser.peek() in ACCENTS):
        parser.doubt(f"{name} may be a number, or may act on the symbol after it", f"let {name} real", Bars.SUSPICION)
    elif upright(name).lower().startswith("const"):
        parser.doubt("the constant may stand for a different number on each side", bars=Bars.SUSPICION)
    elif upright(name) in _UNITS or (upright(name).islower() and upright(name) != "e" and is_digit(before)):
        parser.doubt(f"{upright(name)} may be a unit or a number", f"let {name} real", Bars.SUSPICION)


def angled(parser: Parser) -> Term:
    """An average or an inner product."""
    start, inner = parser.at, with_bars(parser.bracketed())
    label = parser.script() if parser.accept("_") else []
    if separators(inner):
        return opaque(parser, parser.tokens[start : parser.at], Unreadable("inner products are not read"))
    parser.doubt("angle brackets are taken as an expectation")
    return Term("E", [parser.read(inner), *moments.under(parser, label)])


def norm(parser: Parser) -> Term | None:
    """What stands in double bars, however they are typed."""
    start, texts = parser.at, [token.text for token in parser.tokens[parser.at :]]
    if texts[0] == r"\lVert":
        inner = parser.bracketed()
    else:
        width = 2 if texts[0] == "|" else 1
        end = texts.index(texts[0], width) if texts[0] in texts[width:] else 0
        if end <= width or texts[end : end + width] != texts[:width] or len(set(texts[:width])) > 1:
            return None
        inner, parser.at = list(parser.tokens[start + width : start + end]), start + end + width
    exponent = [parser.take(), *_braced(parser.argument())] if parser.peek() == "^" else []
    kind = parser.script() if parser.accept("_") else []
    parser.tokens = [*parser.tokens[: parser.at], *exponent, *parser.tokens[parser.at :]]
    if spelling(kind) in ("", "2", "F", r"\mathrm{F}"):
        if not kind:
            parser.doubt("the norm is taken as the Euclidean one")
        return Term("norm", [parser.read(inner)])
    bar = inner[0].spelled(r"\|") if inner else parser.tokens[start]
    return opaque(parser, [bar, *inner, bar, bar.spelled("_"), *_braced(kind)], Unreadable("this norm is not read"))


def _braced(tokens: list[Token]) -> list[Token]:
    return [tokens[0].spelled("{"), *tokens, tokens[0].spelled("}")] if tokens else []


def has_sum(tokens: list[Token]) -> bool:
    return len(split(tokens, "+", "-")) > 1


def _power_of_function(parser: Parser, name: str) -> bool:
    r"""Is it like `f^{-1}(y)` or `\chi^2(k)`?"""
    start = parser.at
    parser.take()
    script = spelling(parser.argument())
    inner = parser.coming_bracket() if parser.peek() == "(" and not parser.coming.gap else []
    parser.at = start
    notation = parser.notation
    if not inner or name in parser.reading.numbers or not re.fullmatch(r"-?\d", script):
        return False
    is_matrix = name in notation.seem_matrices or notation.has_sort(name, Sort.MATRIX) or r"\mathbf" in name
    is_function = name in notation.functions or (stem(name) in (r"\chi", *_CUSTOMARY - {"p", "q"}) and not is_matrix)
    return is_function or len(inner) == 1 or (script == "-1" and name.startswith(r"\mathrm")) or bool(separators(inner))


def _is_applied(parser: Parser, symbol: Term) -> bool:
    """Is the coming bracket the argument of the symbol, rather than its factor?"""
    name, notation, inner = symbol.value, parser.notation, with_bars(parser.coming_bracket())
    if separators(inner):
        return parser.peek() != "[" or set(separators(inner)) != {","} or name.startswith(r"\math")
    if parser.peek() == r"\{":
        return False
    if _PRIMES.sub("", name) in notation.functions:
        is_number = notation.knows(name) or name in parser.reading.numbers
        return parser.peek() == "(" and not (has_sum(inner) and is_number)
    is_word = name.startswith((r"\mathrm", r"\mathcal", r"\mathbb"))
    if (parser.coming.gap and not is_word) or name in parser.bound:
        return False
    if len(inner) == 1 or (len(inner) == 3 and is_letter(inner[0].text) and inner[1].text == "_"):
        return not notation.has_sort(name, Sort.MATRIX)  # nobody brackets a lone factor
    if notation.knows(name) or name in parser.reading.numbers or _is_factor(parser, name):
        return False
    usual = stem(name) in notation.survey.applied or is_word
    natural = usual or (parser.peek() == "(" and (stem(name) in _CUSTOMARY or not has_sum(inner)))
    return natural != parser.flips(f"function {name}")


def _is_factor(parser: Parser, name: str) -> bool:
    """A matrix is no function, and nor is what stands before a transposed bracket."""
    start = parser.at
    parser.bracketed()
    script = spelling(parser.argument()) if parser.accept("^") and parser else ""
    parser.at = start
    notation = parser.notation
    is_matrix = notation.has_sort(name, Sort.MATRIX) or name in notation.seem_matrices
    return (
        (is_matrix or script == "-1") and not name.startswith(r"\mathrm") and stem(name) not in notation.survey.applied
    )


def _applied(parser: Parser, symbol: Term) -> Term:
    inner = with_bars(parser.bracketed())
    if (found := density(parser, symbol, inner)) is not None:
        return found
    marks = separators(inner)
    if _INDICATOR.fullmatch(symbol.value) and marks and set(marks) <= set(SIGNS):
        return call("indicator", parser.condition(inner))
    name = _PRIMES.sub("", symbol.value)
    name = name if name in parser.notation.functions else symbol.value
    arguments = [parser.read(trimmed(part)) for part in split(inner, *marks)]
    if name in ("O", r"\mathcal{O}"):
        return Term("O", arguments)
    if stem(name) in ("o", "O", r"\mathcal{O}"):
        reason = f"the order {spelling(inner)} may stand for a different quantity each time"
        earlier = sum(doubt.reason == reason for doubt in parser.reading.doubts)
        parser.doubt(reason, bars=Bars.SUSPICION)
        name += f"{VARIANT}{earlier}" if earlier else ""  # so that two on one side do not cancel
    if name not in parser.notation.functions:
        spelled = name.replace("#", "i")
        parser.doubt(f"{spelled}(...) may be a function or a product", f"function {spelled}")
    primes = symbol.value.count(r"\prime") - name.count(r"\prime")
    if not set(marks) <= {",", ";"}:
        parser.doubt(f"{symbol.value} with a bar and without may be one function or two")
        name += VARIANT + "".join("|" if mark in (r"\mid", r"\|") else mark for mark in marks)
    if primes and len(arguments) != 1:
        raise Unreadable("a prime on a function of several arguments does not say which varies")
    if not set(marks).isdisjoint(RELATION_SIGNS):
        parser.doubt(f"the relation within {symbol.value}(...) is not read", bars=Bars.SUSPICION)
    value = Term("apply", [*symbol.args, *arguments], name + CALLED)
    return _derived(value, primes) if primes else value


def _derived(value: Term, primes: int) -> Term:
    """The derivative with respect to the last argument, taken before the point goes in."""
    *indices, point = value.args
    value = value.with_args([*indices, DUMMY])
    for _ in range(primes):
        value = call("diff", value, DUMMY)
    return call("at", value, DUMMY, point)
