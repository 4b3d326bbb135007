"""Sums and products over an index. Each reaches to the end of the product that follows it."""

from __future__ import annotations

from collections.abc import Sequence

from symderiv.algebra.term import ONE, Term, sym
from symderiv.readers.manuscript.formula.parser import Parser
from symderiv.readers.manuscript.formula.symbols import read_symbol
from symderiv.readers.manuscript.notation import Bars
from symderiv.readers.manuscript.syntax import letter, names_in, spelled
from symderiv.readers.manuscript.tokens import Token, Unreadable, spelling, split, with_depths
from symderiv.readers.manuscript.vocabulary import TIMES, is_letter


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
            parser.doubt("the last factor may stand inside the product or after it", bars=Bars.SUSPICION)
        for index in reversed(indices):
            body = parser.notation.ranges[index] = Term(op, [body, sym(index), lower, upper])
        return body
    if op == "sum" and len(below) == 3 and below[1].text in (r"\ne", "<", ">"):
        return _over_pairs(parser, below, above)
    described = [token for token in below if token.text not in (r"\substack", "{", "}")]
    is_described = any(token.text in (":", r"\ne", r"\le", "<", ">", r"\ge", r"\\") for token in below) and not above
    if is_described and is_letter(described[0].text) and not any(token.text in parser.bound for token in below):
        parser.doubt(f"the range {spelling(below)} is taken as any finite one")
        index = described[0].text
        where = [token.spelled(".") if token.text == index else token for token in described]
        return over_set(parser, op, _body(parser, op, [index]), sym(index), where)
    if len(below) == 1 and above:  # an index and its last value
        return Term(op, [_body(parser, op, [_index(below)]), sym(below[0].text), ONE, parser.read(above)])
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


def summand(tokens: Sequence[Token]) -> list[Token]:
    """The tokens up to the first + or - that is no script."""
    for place, (token, depth) in enumerate(with_depths(tokens)):
        if place and not depth and token.text in ("+", "-") and tokens[place - 1].text not in ("_", "^", *TIMES):
            return list(tokens[:place])
    return list(tokens)


def with_strays(parser: Parser, summands: list[Term]) -> list[Term]:
    r"""In `\sum_i a_i + b_i` the sum takes in what still has its index."""
    for place, first in enumerate(summands[:-1]):
        last, series = first, None
        while series is None and last.op in ("neg", "mul", "sum", "product"):
            series, last = (last, last) if last.op in ("sum", "product") else (None, last.args[-1])
        if series is None or series.args[1].op != "sym" or (index := series.args[1].value) in parser.bound:
            continue
        ends = [end for end in range(place + 1, len(summands)) if index in summands[end].free]
        reason = f"the index {index} occurs after its sum, which ends at + or -; add brackets"
        if ends and (series.op != "sum" or (first != series and first.op != "mul")):
            raise Unreadable(reason)
        if ends and not parser.other_way("sum", reason):
            body = Term("add", [series.args[0], *with_strays(parser, summands[place + 1 : ends[-1] + 1])])
            wider = series.with_args([body, *series.args[1:]])
            whole = wider if first == series else first.rewrite(lambda node: wider if node == series else node)  # noqa: B023
            return [*summands[:place], whole, *with_strays(parser, summands[ends[-1] + 1 :])]
    return summands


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
    is_unclear = op == "product" and before and not any(token.text in indices for token in last)
    if is_unclear and not parser.other_way("product", f"{spelling(last)} may stand inside the product or after it"):
        parser.at -= len(last) + 1
        parser.bound += tuple(indices)
        body, parser.bound = parser.read(parser.tokens[start : parser.at]), outer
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
        total = Term("sum", [body, sym(first), lower, upper]) - Term("at", [body, sym(first), other])
    else:
        total = Term("sum", [body, sym(first), *((lower, other - 1) if sign == "<" else (other + 1, upper))])
    return total if is_inner else Term("sum", [total, other, lower, upper])


def _over_set(parser: Parser, op: str, below: list[Token]) -> Term:
    """A range that is not spelled out is the one last given for the variable, or else any finite list."""
    names, *members = split(below, r"\in")
    if not below:
        body = _body(parser, op, [""])
        letters = {index for node in body.walk() if node.op == "idx" for arg in node.args for index in arg.free}
        letters = (letters & body.free) - set(parser.bound)
        if len(letters) != 1:
            raise Unreadable(f"the {op} names no index")
        variables = [sym(*letters)]
    else:
        heads = [parser.within(name) for name in split(names, ",")]
        variables = [read_symbol(head) for head in heads]
        if any(heads) or len(members) > 1:
            raise Unreadable(f"the range {spelling(below)} is not read")
        if members and any(token.text in parser.bound for token in members[0]):
            raise Unreadable(f"the range {spelling(below)} changes with an outer index")
        body = _body(parser, op, [variable.value for variable in variables])
    parser.doubt(f"the range of the {op} is not spelled out, and is taken as any finite one")
    for variable in reversed(variables):
        body = over_set(parser, op, body, variable, members[0] if members else [])
    return body


def over_set(parser: Parser, op: str, body: Term, variable: Term, members: list[Token]) -> Term:
    name = spelled(variable)
    earlier = None if members else parser.notation.ranges.get(name)
    is_alike = earlier is not None and (earlier.op == "integral") == (op == "integral")
    is_inherited = earlier is not None and (earlier.value or not parser.notation.strict)
    if earlier and is_alike and is_inherited and _is_in_scope(parser, earlier):
        return Term(op, [body, variable, *earlier.args[2:]], earlier.value)
    where = spelling(members) or name
    if op != "integral" and not members and variable.op == "sym" and letter(name) in "ijklt":
        return Term(op, [body, variable, ONE, sym(f"N_{{{letter(name)}}}")])
    node = parser.notation.ranges[name] = Term(op, [body, variable, ONE, sym(f"N_{{{where}}}")], where)
    return node


def _is_in_scope(parser: Parser, series: Term) -> bool:
    """Do its bounds use no index that has since ended?"""
    return all(
        name in parser.bound or name not in parser.notation.ranges for name in names_in(Term("and", series.args[2:]))
    )
