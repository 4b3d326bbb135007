"""A formula given case by case."""

from __future__ import annotations

from typing import TYPE_CHECKING

from symderiv.algebra.term import TRUE, Term
from symderiv.readers.manuscript.tokens import Unreadable, split, trimmed
from symderiv.readers.manuscript.vocabulary import is_prose

if TYPE_CHECKING:
    from symderiv.readers.manuscript.formula.grammar import Parser


def cases(parser: Parser) -> Term:
    name, *body = parser.bracketed()
    if "cases" not in name.text:
        raise Unreadable("a matrix or vector written entry by entry is not read")
    parts = []
    for row in filter(None, split(body, r"\\")):
        value, *rest = split(row, "&")
        words = " ".join(token.text[6:-1] for cell in rest for token in cell if is_prose(token.text))
        test = trimmed([token for cell in rest for token in cell if not is_prose(token.text)])
        if words.strip(" .,") not in (("", "if", "for", "when") if test else ("otherwise", "else")):
            raise Unreadable("a case is described in words")
        parts += [parser.read(trimmed(value)), parser.condition(test) if test else TRUE]
    if not parts:
        raise Unreadable("there are no cases")
    if parts[-1] != TRUE:
        parser.doubt("the cases may leave out values that the text excludes")
    return Term("piecewise", parts)
