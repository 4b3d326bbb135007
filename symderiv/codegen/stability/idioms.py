"""Rewrites that never lose a digit, and so need no trial."""

from collections.abc import Iterator
from fractions import Fraction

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
    if node.op == "add" and len(parts := summands(node)) == 2:
        for signed, a, b in ((plus, parts[0], negative(parts[1])), (negative, negative(parts[0]), parts[1])):
            if a == ONE and b.op in _FROM_ONE:
                yield _FROM_ONE[b.op][0], signed(_FROM_ONE[b.op][1](b.args[0]))
            if b == ONE and a.op in _FROM_ONE:
                yield _FROM_ONE[a.op][0], signed(negative(_FROM_ONE[a.op][1](a.args[0])))
            if (u := _root(a)) and (v := _root(b)):
                yield "a factored difference of squares", signed((u - v) * (u + v))


def tail_idioms(node: Term) -> Iterator[tuple[str, Term, tuple[Term, ...]]]:
    """With their guards. Far out, a normal quantile's last digit matters more than its probability's does."""
    parts = summands(node.args[0] if node.op == "Phi" else node)
    if node.op == "Phi" and len(parts) > 1:
        for z in (part for part in parts if part.op == "Phi_inv"):
            shift, u = plus(*(part for part in parts if part is not z)), node.args[0]
            ratio = call("mills", -u) / call("mills", -z)
            new = z.args[0] * ratio * call("exp", -(shift * (z + shift / 2)))
            yield "a shifted normal tail", new, (call("lt", z, -2), call("lt", u, Fraction(-3, 2)))
    if node.op == "add" and len(parts) == 2:
        for a, b in ((parts[0], negative(parts[1])), (parts[1], negative(parts[0]))):
            if a.op == b.op == "Phi_inv":
                logarithm = call("log", a.args[0] / b.args[0] * (call("mills", -b) / call("mills", -a)))
                yield (
                    "a difference of normal quantiles",
                    -2 * logarithm / (a + b),
                    (call("lt", a, -1), call("lt", b, -1)),
                )


def _root(term: Term) -> Term | None:
    """What it is the square of, if that is exact in floating point."""
    if term.op == "pow" and term.args[0].op == "sym" and term.args[1] == num(2):
        return term.args[0]
    return ONE if term == ONE else None
