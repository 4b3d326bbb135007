"""E, Var, Cov and their kin, and averages in angle brackets."""

from __future__ import annotations

import re

from symderiv.algebra.context import Sort
from symderiv.algebra.term import Term, call
from symderiv.readers.manuscript.formula.arguments import items, with_bars
from symderiv.readers.manuscript.formula.opaque import template
from symderiv.readers.manuscript.formula.parser import Parser
from symderiv.readers.manuscript.syntax import under_density
from symderiv.readers.manuscript.tokens import Token, Unreadable, split
from symderiv.readers.manuscript.vocabulary import BRACKETS, MOMENTS, is_letter, upright


def moment(parser: Parser) -> Term | None:
    """The moment that starts here, if one does."""
    start = parser.at
    word, label, power = _operator(parser), [], None
    while word and parser.peek() in ("_", "^"):
        if parser.take().text == "_":
            label = parser.argument()
        else:
            power = parser.argument()
    is_styled = len(word) > 1 or bool(word and upright(parser.tokens[start].text))
    if not word or (parser.peek() not in BRACKETS and not (is_styled and parser.at_factor())):
        if len(word) > 1 and not label:
            raise Unreadable(f"the argument of {word} needs brackets")
        parser.at = start
        return None
    op = MOMENTS[word]
    arguments, condition = _bracketed(parser, op) if parser.peek() in BRACKETS else ([_bare(parser, word)], [])
    op = "Var" if op == "Cov" and len(arguments) == 1 else op
    is_random = any(parser.notation.has_sort(name, Sort.RANDOM) for name in arguments[0].free)
    is_function = parser.tokens[start].text == "V" == word and not (is_random or condition)
    if is_function or len(arguments) != (2 if op in ("Cov", "Corr") else 1):
        parser.at = start
        return None
    if not label and parser.accept("_"):
        label = parser.script()
    value = _built(op, arguments, [*condition, *under(parser, label)])
    return value if power is None else value ** parser.read(power)


def under(parser: Parser, label: list[Token]) -> list[Term]:
    r"""The subscript of a moment. In `q(y | x)` and `y \sim q` it names its variable; else it may be a parameter."""
    if not label:
        return []
    doubts = len(parser.reading.doubts)
    law = parser.read(label) if parser.reading.tolerant and label[-1].text == ")" else None
    del parser.reading.doubts[doubts:]
    if law is not None and law.op == "density" and (found := under_density(law)):
        return [found]
    text, symbols = template(parser, label)
    own = re.match(r"#\(([^|;]*?)(?:\||\\mid|;|\)$)", text)
    first, count = (1, own[1].count("#")) if own else (0, 0)
    if not own and (drawn := re.match(r"([#,]+)(?:\\sim|\||\\mid)", text)):
        count = drawn[1].count("#")
    others = [*symbols[:first], *symbols[first + count :]]
    return [Term("under", [Term("group", symbols[first : first + count]), Term("group", others)], text)]


def _operator(parser: Parser) -> str:
    styled = upright(parser.peek()) or {r"\mathbf{E}": "E"}.get(parser.peek(), "")
    for word in sorted(MOMENTS, key=len, reverse=True) if styled or parser.peek() in "EVvCcSs" else ():
        tokens = parser.tokens[parser.at : parser.at + len(word)]
        bare = "".join(token.text for token in tokens) == word and not any(token.spaced for token in tokens[1:])
        length = 1 if styled == word else len(word)
        own = parser.peek() if length == 1 else rf"\mathrm{{{word}}}"
        is_spelled = styled == word or (bare and parser.peek(length) in (*BRACKETS, "_", "^"))
        if is_spelled and not parser.notation.is_own(own):
            parser.at += length
            return word
    return ""


def _bare(parser: Parser, word: str) -> Term:
    """An argument with no brackets."""
    start, first = parser.at, parser.factor()
    if not parser.at_factor() or (is_letter(parser.peek()) and upright(parser.peek()) in MOMENTS):
        return first
    if parser.other_way("moment", f"the argument of {word} needs brackets"):
        return first
    parser.at = start
    return parser.product()


def _bracketed(parser: Parser, op: str) -> tuple[list[Term], list[Term]]:
    start, is_round = parser.at, parser.peek() == "("
    parts = split(with_bars(parser.bracketed()), r"\mid")
    if len(parts) > 2:
        raise Unreadable("its arguments are not those of a moment")
    may_reach_on = op == "E" and is_round and len(parts) == 1 and len(split(parts[0], "+", "-")) > 1
    words = "in E(X - a)^2 the expectation may cover what follows, or not; add brackets"
    if may_reach_on and parser.peek() in ("^", "(") and not parser.other_way("moment", words):
        parser.at, factors = start, []
        while parser.peek() == "(":
            factors.append(parser.factor())
        return [Term("mul", factors) if len(factors) > 1 else factors[0]], []
    arguments = [parser.read(item) for item in split(parts[0], ",")]
    return arguments, [Term("condition", items(parser, part)) for part in parts[1:]]


def _built(op: str, arguments: list[Term], rest: list[Term]) -> Term:
    if op not in ("SD", "Corr"):
        return Term(op, [*arguments, *rest])
    spreads = [call("sqrt", Term("Var", [argument, *rest])) for argument in arguments]
    return spreads[0] if op == "SD" else Term("Cov", [*arguments, *rest]) / Term("mul", spreads)
