"""What is not understood, as some quantity that may depend on every symbol in it.

Equal text is the same quantity, and nothing else is known of it. So the algebra around it is checked, and can fail.
"""

from __future__ import annotations

from collections.abc import Sequence

from symderiv.algebra.term import Term
from symderiv.readers.manuscript.formula.parser import Parser
from symderiv.readers.manuscript.formula.symbols import read_symbol
from symderiv.readers.manuscript.tokens import Token, Unreadable, joined, spelling
from symderiv.readers.manuscript.vocabulary import ACCENTS, is_letter, upright

_LONGEST_QUOTE = 60


def opaque(parser: Parser, tokens: Sequence[Token], problem: Unreadable) -> Term:
    if not parser.reading.tolerant or not tokens or "ends too early" in problem.reason:
        raise problem
    text, symbols = template(parser, tokens)
    quoted = spelling(tokens)
    quoted = quoted if len(quoted) <= _LONGEST_QUOTE else quoted[:_LONGEST_QUOTE] + "..."
    parser.doubt(f"{quoted} is taken as an unknown quantity: {problem.reason}", problem.comment)
    return Term("opaque", symbols, text)


def template(parser: Parser, tokens: Sequence[Token]) -> tuple[str, list[Term]]:
    """The text with `#` for each symbol, and those symbols."""
    inner, texts, symbols = parser.within(tokens), [], []
    doubts = len(parser.reading.doubts)
    while inner:
        start, before = inner.at, inner.tokens
        try:
            if (is_letter(inner.peek()) and not upright(inner.peek())) or inner.peek() in ACCENTS:
                symbols.append(read_symbol(inner))
                texts.append("#")
                continue
        except Unreadable:
            inner.at, inner.tokens = start, before
        texts.append(inner.take().text.replace("#", ""))
    del parser.reading.doubts[doubts:]
    return joined(texts), symbols
