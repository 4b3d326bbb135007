"""Finite sums of symbolic length, as combinations of sums of monomials.

Sound because a finite sum is linear, and a factor leaves it only if it is free of the index and has a value even where
the sum is empty.
"""

from fractions import Fraction

from flint import fmpq_poly

from symderiv.algebra.term import Term
from symderiv.provers.identities.form import Form
from symderiv.provers.identities.index_ranges import IndexRange, index_range, short_terms
from symderiv.provers.identities.nested_sums import order_free_key, rearranged_triangle
from symderiv.provers.identities.ratio import Ratio
from symderiv.provers.identities.signs import largest, shows
from symderiv.provers.identities.writing import written

_HIGHEST_POWER = 30


def finite_sum(form: Form, node: Term) -> Ratio | None:
    if any(bound.has("oo") for bound in node.args[2:]):
        return None
    if (terms := short_terms(form, node)) is not None:
        return form.total(terms)
    span = index_range(form, node)
    parts = []
    for coefficient, piece in separated(span, span.body(node)):
        weight = span.outside(written(coefficient))
        parts.append(span.atom("sum", piece * coefficient) if weight is None else weight * _of_piece(span, piece))
    return form.total(parts)


def separated(span: IndexRange, body: Ratio) -> list[tuple[Ratio, Ratio]]:
    """The summands of a body, each as a factor that is free of the index and one that is not."""
    ring, (constant, factors) = span.inner.ring, body.denominator.factors()
    divisor = span.inner.product(factor**count for factor, count in factors if span.moves(factor))
    fixed = span.inner.product(factor**count for factor, count in factors if not span.moves(factor)) * constant
    pairs = [
        (part / fixed, ring.bare(monomial) / divisor) for monomial, part in body.collected(span.moves(body)).items()
    ]
    return [(ring.number(1), weight * piece) if span.moves(weight) else (weight, piece) for weight, piece in pairs]


def _of_piece(span: IndexRange, piece: Ratio) -> Ratio:
    form, term = span.outer, written(piece)
    if (constant := piece.constant) is not None:
        return largest(form, span.length, form.ring.number(0)) * constant
    if (total := _of_power(span, piece)) is not None:
        return total
    if parts := span.realigned("sum", term):
        return form.total(map(form.read, parts))
    if not term.has("sum"):
        return span.atom("sum", piece)
    node = span.node("sum", term)
    if (turned := rearranged_triangle(form, node)) is not None:
        return form.read(turned)
    known, key = form.part(_by_key), order_free_key(form, node)
    if key not in known:
        known[key] = span.atom("sum", piece)
    return known[key].current()


def _of_power(span: IndexRange, piece: Ratio) -> Ratio | None:
    """A power of the index telescopes, by Bernoulli's polynomials."""
    form, degree = span.outer, int(piece.top.total_degree())
    if degree > _HIGHEST_POWER or not piece.same(span.inner.read(span.index) ** degree):
        return None
    if not shows(form, "ge", span.length):
        form.doubt(span.length)
        return None
    coefficients = enumerate(fmpq_poly.bernoulli_poly(degree + 1).coeffs())
    steps = (((span.upper + 1) ** k - span.lower**k) * Fraction(int(c.p), int(c.q)) for k, c in coefficients)
    return form.total(steps) / (degree + 1)


def _by_key(form: Form) -> dict[object, Ratio]:
    return {}
