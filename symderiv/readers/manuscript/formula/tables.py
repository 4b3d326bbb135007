"""A formula given case by case, and a matrix given entry by entry."""

from __future__ import annotations

from symderiv.algebra.term import TRUE, Term, call
from symderiv.readers.manuscript.formula.opaque import opaque
from symderiv.readers.manuscript.formula.parser import Parser
from symderiv.readers.manuscript.notation import Bars
from symderiv.readers.manuscript.tokens import Token, Unreadable, split, trimmed
from symderiv.readers.manuscript.vocabulary import is_prose

_DOTTED = Unreadable("a matrix or vector with dots is not read entry by entry")


def table(parser: Parser) -> Term:
    name, *body = parser.bracketed()
    rows = [row for row in split(body, r"\\") if trimmed(row)]
    if "cases" in name.text:
        return _cases(parser, rows)
    if not any(word in name.text for word in ("matrix", "array")) or not rows:
        raise Unreadable(f"the environment {name.text[6:-1]} is not read")
    value = matrix(parser, [split(row, "&") for row in rows], body)
    return call("det", value) if "vmatrix" in name.text else value


def matrix(parser: Parser, rows: list[list[list[Token]]], written: list[Token]) -> Term:
    cells = [[trimmed(cell) for cell in row] for row in rows]
    is_dotted = any(not cell or cell[0].text == r"\dots" for row in cells for cell in row)
    if is_dotted or len(set(map(len, cells))) > 1:
        return opaque(parser, [written[0].spelled(r"\matrix"), *written], _DOTTED)
    return Term("matrix", [Term("row", map(parser.read, row)) for row in cells])


def _cases(parser: Parser, rows: list[list[Token]]) -> Term:
    parts = []
    for row in rows:
        value, *rest = split(row, "&")
        words = " ".join(token.text[6:-1] for cell in rest for token in cell if is_prose(token.text))
        test = trimmed([token for cell in rest for token in cell if not is_prose(token.text)])
        if words.strip(" .,") not in (("", "if", "for", "when") if test else ("otherwise", "else")):
            raise Unreadable("a case is described in words")
        parts += [parser.read(trimmed(value)), parser.condition(test) if test else TRUE]
    if not parts:
        raise Unreadable("there are no cases")
    if parts[-1] != TRUE:
        parser.doubt("the cases may leave out values that the text excludes", bars=Bars.SUSPICION)
    return Term("piecewise", parts)
