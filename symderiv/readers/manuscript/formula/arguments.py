"""What stands in the brackets of an author's function, of a probability or of a density."""

from __future__ import annotations

import re

from symderiv.algebra.term import Term
from symderiv.readers.manuscript.formula.opaque import opaque
from symderiv.readers.manuscript.formula.parser import Parser
from symderiv.readers.manuscript.tokens import Token, Unreadable, split, trimmed, with_depths
from symderiv.readers.manuscript.vocabulary import RELATION_SIGNS

SEPARATORS = (",", ";", ":", r"\mid", r"\|", *RELATION_SIGNS)
_MEASURE = re.compile(r"(?:\\(?:hat|bar|tilde)\{)?(?:\\math(?:rm|bb|bf)\{)?(p|P|Pr|Prob|pr|q|\\pi)\}*(?:[_^].*)?")


def with_bars(tokens: list[Token]) -> list[Token]:
    """A bar, or a double one, that has no partner parts the arguments."""
    bars = [place for place, (token, depth) in enumerate(with_depths(tokens)) if token.text == "|" and not depth]
    if len(bars) == 1 or (len(bars) == 2 and bars[1] == bars[0] + 1):
        return [*tokens[: bars[0]], tokens[0].spelled(r"\mid" if len(bars) == 1 else r"\|"), *tokens[bars[-1] + 1 :]]
    return tokens


def separators(tokens: list[Token]) -> list[str]:
    found = [token.text for token, depth in with_depths(tokens) if not depth and token.text in SEPARATORS]
    return found if found.count(r"\|") % 2 else [text for text in found if text != r"\|"]


def items(parser: Parser, tokens: list[Token]) -> list[Term]:
    """The terms and events of a list."""
    return [_item(parser, trimmed(part)) for part in split(tokens, ",", ";", r"\cap", r"\wedge", r"\land")]


def density(parser: Parser, symbol: Term, inner: list[Token]) -> Term | None:
    """`p(y | x)`, `p(y; a)` or `P(X < 1)`, if the letter is one that denotes these."""
    found = _MEASURE.fullmatch(symbol.value)
    if not found or symbol.value + "()" in parser.notation.declared or r"\|" in separators(inner):
        return None
    outcome, *rest = split(inner, r"\mid", ";")
    start = len(parser.reading.doubts)
    parts = items(parser, outcome), [item for part in rest for item in items(parser, part)]
    is_listed = all(item.op in ("sym", "idx", "opaque") for item in parts[0])
    if len(parts[0]) == 2 and all(item.op == "sym" and item.value in "ijk" for item in parts[0]):
        is_listed = False  # P(i, j) may be an entry of a transition matrix
    is_event = len(split(outcome, *RELATION_SIGNS)) > 1
    if not (rest or is_event or (is_listed and found[1] != r"\pi" and symbol.value not in parser.notation.functions)):
        del parser.reading.doubts[start:]
        return None
    parser.doubt("probabilities and densities are known only through the rules of conditioning")
    name = "P" if found[1] in ("P", "Pr", "Prob", "pr") and not re.search(r"[_^]|hat|bar|tilde", found[0]) else found[0]
    return Term("density", [Term("group", parts[0]), Term("group", parts[1]), *symbol.args], name)


def _item(parser: Parser, tokens: list[Token]) -> Term:
    try:
        return parser.condition(tokens) if len(split(tokens, *RELATION_SIGNS)) > 1 else parser.read(tokens)
    except Unreadable as problem:
        return opaque(parser, tokens, problem)
