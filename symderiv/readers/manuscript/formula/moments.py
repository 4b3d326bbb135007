"""E, Var, Cov and their kin. A subscript on the operator is kept as the node's value."""

from __future__ import annotations

from typing import TYPE_CHECKING

from symderiv.algebra.context import Sort
from symderiv.algebra.term import Term, call
from symderiv.readers.manuscript.formula import calls
from symderiv.readers.manuscript.tokens import Token, Unreadable, spelling, split
from symderiv.readers.manuscript.vocabulary import BRACKETS, MOMENTS, is_letter, upright

if TYPE_CHECKING:
    from symderiv.readers.manuscript.formula.grammar import Parser


def moment(parser: Parser) -> Term | None:
    """The moment that starts here, if one does."""
    start = parser.at
    word = _operator(parser)
    label, power = "", None
    while word and parser.peek() in ("_", "^"):
        if parser.take().text == "_":
            label = spelling(parser.argument())
        else:
            power = parser.argument()
    if not word or parser.peek() not in BRACKETS:
        if len(word) > 1 or (word and upright(parser.tokens[start].text) and parser.at_factor()):
            argument = parser.factor() if is_letter(parser.peek()) and MOMENTS[word] not in ("Cov", "Corr") else None
            if argument is None or power or parser.peek() not in ("", "+", "-"):
                raise Unreadable(f"the argument of {word} needs brackets")
            return _built(MOMENTS[word], [argument], [], label or None)
        parser.at = start
        return None
    is_round, inner = parser.peek() == "(", parser.bracketed()
    if word == "E" and is_round and calls.has_sum(inner) and parser.peek() in ("^", "("):
        raise Unreadable("in E(X - a)^2 the expectation may cover what follows, or not; add brackets")
    try:
        arguments, condition = _arguments(parser, inner, 2 if MOMENTS[word] in ("Cov", "Corr") else 1)
    except Unreadable as problem:
        return calls.opaque(parser, start, problem.reason)
    is_random = any(parser.notation.has_sort(name, Sort.RANDOM) for name in arguments[0].free)
    if parser.tokens[start].text == "V" == word and not (is_random or condition):
        parser.at = start
        return None
    value = _built(MOMENTS[word], arguments, condition, label or None)
    return value if power is None else value ** parser.read(power)


def _operator(parser: Parser) -> str:
    styled = upright(parser.peek()) or {r"\mathbf{E}": "E"}.get(parser.peek(), "")
    for word in sorted(MOMENTS, key=len, reverse=True):
        tokens = parser.tokens[parser.at : parser.at + len(word)]
        bare = "".join(token.text for token in tokens) == word and not any(token.spaced for token in tokens[1:])
        length = 1 if styled == word else len(word)
        own = parser.peek() if length == 1 else rf"\mathrm{{{word}}}"
        is_spelled = styled == word or (bare and parser.peek(length) in (*BRACKETS, "_", "^"))
        if is_spelled and not parser.notation.is_own(own):
            parser.at += length
            return word
    return ""


def _arguments(parser: Parser, inner: list[Token], count: int) -> tuple[list[Term], list[Term]]:
    parts = split(inner, r"\mid")
    if len(parts) == 1 and len(split(inner, "|")) == 2:
        parts = split(inner, "|")
    arguments, *conditions = ([parser.read(item) for item in split(part, ",")] for part in parts)
    if len(arguments) != count or len(conditions) > 1:
        raise Unreadable("its arguments are not those of a moment of numbers")
    return arguments, [Term("condition", variables) for variables in conditions]


def _built(op: str, arguments: list[Term], condition: list[Term], label: str | None) -> Term:
    if op not in ("SD", "Corr"):
        return Term(op, [*arguments, *condition], label)
    spreads = [call("sqrt", Term("Var", [argument, *condition], label)) for argument in arguments]
    return spreads[0] if op == "SD" else Term("Cov", [*arguments, *condition], label) / Term("mul", spreads)
