r"""`x_1 + \dots + x_n` as a sum, and likewise a product.

The terms on either side of the dots must differ only by a count that starts at a number. Any that are written out
before or after them must continue it in steps of 1.
"""

from collections.abc import Iterator

from symderiv.algebra.arithmetic import rational
from symderiv.algebra.term import Term, fresh, num
from symderiv.readers.manuscript.indices import in_order
from symderiv.readers.manuscript.syntax import names_in
from symderiv.readers.manuscript.tokens import Unreadable

DOTS = Term("dots")
UNCLEAR = r"dots leave terms to the reader; write the sum with \sum"


def filled(op: str, parts: list[Term]) -> list[Term]:
    """The summands or factors, with a sum or product for each run of dots and the terms at its ends."""
    if DOTS not in parts or len(parts) == 1:
        return parts
    place = parts.index(DOTS)
    if not 0 < place < len(parts) - 1:
        raise Unreadable(UNCLEAR)
    first, last = parts[place - 1], parts[place + 1]
    pairs = list(_differences(first, last))
    lower, upper = next(((a, b) for a, b in pairs if a.op == "num" and a.value.denominator == 1), (None, None))
    if lower is None or upper is None or (rational(upper) is not None and rational(upper) <= lower.value):
        raise Unreadable(UNCLEAR)
    index = fresh("r", names_in(Term("and", parts)))
    body = _general(first, last, index, lower, in_order(upper - lower))
    for outer, end, step in ((place - 2, lower, -1), (place + 2, upper, 1)):
        if 0 <= outer < len(parts) and parts[outer] != DOTS and _is_alike(body, parts[outer], index):
            expected = body.rewrite(lambda node, at=end + step: at if node == index else node)  # type: ignore[misc]
            if any(in_order(a) != in_order(b) for a, b in _differences(expected, parts[outer])):
                raise Unreadable(UNCLEAR)
    return filled(op, [*parts[: place - 1], Term(op, [body, index, lower, upper]), *parts[place + 2 :]])


def _is_parallel(one: Term, other: Term) -> bool:
    return bool(one.args) and (one.op, one.value, len(one.args)) == (other.op, other.value, len(other.args))


def _differences(one: Term, other: Term) -> Iterator[tuple[Term, Term]]:
    if one != other and _is_parallel(one, other):
        for pair in zip(one.args, other.args, strict=True):
            yield from _differences(*pair)
    elif one != other:
        yield one, other


def _general(first: Term, last: Term, index: Term, lower: Term, length: Term) -> Term:
    if first == last:
        return first
    if _is_parallel(first, last):
        return first.with_args(_general(a, b, index, lower, length) for a, b in zip(first.args, last.args, strict=True))
    if in_order(last - first) == length:
        return in_order(index - lower + first)
    if in_order(first - last) == length:
        return in_order(first + lower - index)
    raise Unreadable(UNCLEAR)


def _is_alike(body: Term, part: Term, index: Term) -> bool:
    """Is it the general term at some count?"""
    pairs = list(_differences(body, part))
    return all(index.value in own.free and not own.has("idx", "pow") and other != num(0) for own, other in pairs)
