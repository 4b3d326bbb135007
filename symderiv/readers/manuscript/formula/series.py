"""Sums and products over an index. Each reaches to the end of the product that follows it."""

from __future__ import annotations

from typing import TYPE_CHECKING

from symderiv.algebra.substitution import substitute
from symderiv.algebra.term import ONE, Term, fresh, sym
from symderiv.readers.manuscript.formula.symbols import read_symbol
from symderiv.readers.manuscript.notation import CALLED
from symderiv.readers.manuscript.tokens import Token, Unreadable, spelling, split
from symderiv.readers.manuscript.vocabulary import TIMES, is_letter

if TYPE_CHECKING:
    from symderiv.readers.manuscript.formula.grammar import Parser


def series(parser: Parser) -> Term:
    op = "sum" if parser.take().text == r"\sum" else "product"
    below, above = bounds(parser)
    if len(parts := split(below, r"\le")) == 3 and not above:
        below, above = [*parts[1], below[0].spelled("="), *parts[0]], parts[2]
    names, *start = split(below, "=")
    if len(start) == 1 and above:
        indices = [_index(name) for name in split(names, ",")]
        lower, upper = parser.reading.counted = parser.read(start[0]), parser.read(above)
        body = _body(parser, op, indices)
        last = body.args[-1] if body.op == "mul" and op == "product" else None
        if last and last.free.isdisjoint(indices) and (last.op in ("sum", "product") or last.free & upper.free):
            parser.doubt("the last factor may stand inside the product or after it")
        for index in reversed(indices):
            body = Term(op, [body, sym(index), lower, upper])
        return body
    if op == "sum" and len(below) == 3 and below[1].text in (r"\ne", "<", ">"):
        return _over_pairs(parser, below, above)
    if above or start:
        raise Unreadable(f"the range of the {op} is incomplete")
    return _over_set(parser, op, below)


def bounds(parser: Parser) -> tuple[list[Token], list[Token]]:
    """The subscript and the superscript of an operator, in either order."""
    scripts: dict[str, list[Token]] = {}
    while parser.peek() in ("_", "^") and parser.peek() not in scripts:
        mark = parser.take().text
        scripts[mark] = parser.argument()
    return scripts.get("_", []), scripts.get("^", [])


def starts_afresh(parser: Parser) -> bool:
    """Does another sum or product over an index that is in use come next? Then the one before has ended."""
    ahead = int(parser.peek() in (*TIMES, "/"))
    if parser.peek(ahead) not in (r"\sum", r"\prod"):
        return False
    in_use = parser.bound[parser.outermost :]
    if parser.peek(ahead + 1) != "_":
        return bool(in_use)
    return parser.peek(ahead + 2 + (parser.peek(ahead + 2) == "{")) in in_use


def check_scope(summands: list[Term], bound: tuple[str, ...]) -> None:
    r"""Refuse `\sum_i a_i + b_i`."""
    ended: set[str] = set()
    for summand in summands:
        if strays := sorted((ended & summand.free) - set(bound)):
            raise Unreadable(f"the index {strays[0]} occurs after its sum, which ends at + or -; add brackets")
        while summand.op in ("neg", "mul", "sum", "product"):
            is_series = summand.op in ("sum", "product")
            ended.update([summand.args[1].value] if is_series else [])
            summand = summand.args[0 if is_series else -1]


def _index(tokens: list[Token]) -> str:
    if len(tokens) != 1 or not is_letter(tokens[0].text):
        raise Unreadable(f"the index {spelling(tokens)} is not a single letter")
    return tokens[0].text


def _body(parser: Parser, op: str, indices: list[str]) -> Term:
    outer, start = parser.bound, parser.at
    parser.bound += tuple(indices)
    body = parser.signed()
    parser.bound = outer
    *before, last = split(parser.tokens[start : parser.at], *TIMES, "/")
    if op == "product" and before and not any(token.text in indices for token in last):
        raise Unreadable(f"{spelling(last)} may stand inside the product or after it; add brackets")
    return body


def _over_pairs(parser: Parser, below: list[Token], above: list[Token]) -> Term:
    r"""`\sum_{i < j}`, or `\sum_{j \ne i}` within a sum over i. The range is that of the latest sum that has one."""
    first, sign, second = _index(below[:1]), below[1].text, _index(below[2:])
    lower, upper = (ONE, parser.read(above)) if above else parser.reading.counted or (ONE, None)
    if upper is None or first in parser.bound or first == second:
        raise Unreadable(f"the range {spelling(below)} is not read")
    parser.doubt(f"the indices of the sum over {spelling(below)} are taken to run from {lower} to {upper}")
    is_inner = second in parser.bound
    body, other = _body(parser, "sum", [first] if is_inner else [first, second]), sym(second)
    if sign == r"\ne":
        total = Term("sum", [body, sym(first), lower, upper]) - substitute(body, {first: other})
    else:
        total = Term("sum", [body, sym(first), *((lower, other - 1) if sign == "<" else (other + 1, upper))])
    return total if is_inner else Term("sum", [total, other, lower, upper])


def _over_set(parser: Parser, op: str, below: list[Token]) -> Term:
    """A range that is not spelled out is taken as any finite list."""
    name, *members = split(below, r"\in")
    if not below:
        body = _body(parser, op, [""])
        letters = {index for node in body.walk() if node.op == "idx" for arg in node.args for index in arg.free}
        letters = (letters & body.free) - set(parser.bound)
        if len(letters) != 1:
            raise Unreadable(f"the {op} names no index")
        variable = sym(*letters)
    else:
        head = parser.within(name)
        variable = read_symbol(head)
        if head or len(members) > 1:
            raise Unreadable(f"the range {spelling(below)} is not read")
        body = _body(parser, op, [variable.value])
    where = spelling(members[0]) if members else variable.value
    if members and any(token.text in parser.bound for token in members[0]):
        raise Unreadable(f"the range {spelling(below)} changes with an outer index")
    parser.doubt(f"the range of the {op} is not spelled out, and is taken as any finite one")
    size = sym(rf"N_{{{where.replace('#', '')}}}")
    if variable.op == "sym" and not members and variable.value in "ijklt":
        return Term(op, [body, variable, ONE, size])
    index = fresh("r", {node.value for node in body.walk() if node.op == "sym"} | set(parser.bound))
    member = Term("idx", [index], rf"{{{where.replace('#', '')}}}_{{#}}")

    def listed(node: Term) -> Term:
        if node.op == "idx" and any(member in arg.walk() for arg in node.args):
            return Term("apply", node.args, node.value + CALLED)  # the members need not be integers
        return member if node == variable else node

    return Term(op, [body.rewrite(listed), index, ONE, size])
