"""Rewrites that never lose a digit, and so need no trial."""

from collections.abc import Iterator

from symderiv.algebra.arithmetic import negative, plus
from symderiv.algebra.term import ONE, Term, call, num
from symderiv.codegen.stability.differences import less_one
from symderiv.codegen.stability.shapes import factored, summands

_FROM_ONE = {
    "exp": ("expm1", lambda u: -call("expm1", u)),
    "Phi": ("the other normal tail", lambda u: call("Phi", negative(u))),
}


def idioms(node: Term) -> Iterator[tuple[str, Term]]:
    """The name of a technique, and the node written with it."""
    if node.op in ("log", "Phi_inv") and len(parts := summands(node.args[0])) == 2 and ONE in parts:
        rest = less_one(node.args[0])
        if node.op == "log":
            yield "log1p", call("log1p", rest)
        elif factored(rest)[0] < 0:
            yield "the other normal tail", -call("Phi_inv", negative(rest))
    if node.op == "Phi" and len(parts := summands(node.args[0])) > 1:
        for z in (part for part in parts if part.op == "Phi_inv"):
            shift = plus(*(part for part in parts if part is not z))
            yield "shifted_probability(p, d) is Phi(Phi_inv(p) + d)", call("shifted_probability", z.args[0], shift)
    if node.op == "add" and len(parts := summands(node)) == 2:
        for a, b in ((parts[0], negative(parts[1])), (parts[1], negative(parts[0]))):
            if a.op == b.op == "Phi_inv":
                new = call("quantile_difference", *a.args, *b.args)
                yield "quantile_difference(p, q) is Phi_inv(p) - Phi_inv(q)", new
        for signed, a, b in ((plus, parts[0], negative(parts[1])), (negative, negative(parts[0]), parts[1])):
            if a == ONE and b.op in _FROM_ONE:
                yield _FROM_ONE[b.op][0], signed(_FROM_ONE[b.op][1](b.args[0]))
            if b == ONE and a.op in _FROM_ONE:
                yield _FROM_ONE[a.op][0], signed(negative(_FROM_ONE[a.op][1](a.args[0])))
            if (u := _root(a)) and (v := _root(b)):
                yield "a factored difference of squares", signed((u - v) * (u + v))


def _root(term: Term) -> Term | None:
    """What it is the square of, if that is exact in floating point."""
    if term.op == "pow" and term.args[0].op == "sym" and term.args[1] == num(2):
        return term.args[0]
    return ONE if term == ONE else None
