"""The substitution u = g(x), for a part g of the integrand.

Sound because g is proved smooth and strictly monotone, the new ends are its limits, and the integrand over g' is
proved to be a function of g alone.
"""

from collections.abc import Iterator
from contextlib import suppress

from symderiv.algebra.substitution import substitute
from symderiv.algebra.term import Term, call
from symderiv.functions import FUNCTIONS
from symderiv.provers.calculus.cases import Beyond
from symderiv.provers.calculus.convergence import ends_of
from symderiv.provers.calculus.derivatives import slope
from symderiv.provers.calculus.integrals.substitutions import Integral
from symderiv.provers.calculus.limits import Missing, tendency
from symderiv.provers.calculus.products import Products
from symderiv.provers.identities import simplified
from symderiv.provers.identities.writing import size
from symderiv.provers.inequalities.replacement import replaced_pointwise
from symderiv.provers.scopes import between, unused
from symderiv.provers.solving import solutions

_MOST_PARTS = 5


def by_inner_functions(integral: Integral, line: Products) -> Iterator[Integral]:
    for inner in _inner_parts(integral.body, line)[:_MOST_PARTS]:
        with suppress(Beyond):
            yield _in_terms_of(inner, integral, line)


def _inner_parts(body: Term, line: Products) -> list[Term]:
    """Arguments of functions and bases of powers, and then those functions and powers. The longest come first."""
    outer = [
        node
        for node in body.walk()
        if line.moves(node) and node.free <= body.free and not line.is_rational(node)
        if node.op == "pow" or node.op in FUNCTIONS
    ]
    inner = [arg for node in outer for arg in node.args if line.moves(arg) and arg != line.variable]
    inner = [arg.args[0] if arg.op == "neg" else arg for arg in inner]
    ranked = (*sorted(inner, key=size, reverse=True), *sorted(outer, key=size))
    return [part for part in dict.fromkeys(ranked) if part not in (body, line.variable)]


def _in_terms_of(inner: Term, integral: Integral, line: Products) -> Integral:
    x, inside = line.variable, line.inside
    if (speed := slope(inner, x.value, inside)) is None:
        raise Beyond
    speed, u = simplified(speed, inside), unused("u", inside, integral.body)
    side = next((side for side, op in ((1, "gt"), (-1, "lt")) if inside.quickly(call(op, speed, 0))), 0)
    if not side:
        raise Beyond
    ends = [tendency(inner, end, line.prover) for end in ends_of(integral, x)][::-side]
    if isinstance(ends[0], Missing) or isinstance(ends[1], Missing):
        raise Beyond
    rest = side * replaced_pointwise(integral.body, {inner: u}) / speed
    # What is left of x is written in u, by an inverse that is checked.
    body = simplified(rest, between(inside, u, ends[0], ends[1], strict=True))
    if line.moves(body):
        inverses = solutions(inner - u, x.value, inside)
        back = next((h for h in inverses if _gives_back(substitute(h, {u.value: inner}), line)), None)
        if back is None:
            raise Beyond
        there = between(line.prover, u, ends[0], ends[1], strict=True)
        body = simplified(substitute(rest, {x.value: back}), there)
    if size(body) > 2 * size(integral.body):
        raise Beyond
    return Integral(substitute(body, {u.value: x}), ends[0], ends[1])


def _gives_back(term: Term, line: Products) -> bool:
    return line.inside.defined(term) and line.inside.quickly(call("eq", term, line.variable))
