"""Finite products of symbolic length.

Sound because a finite product is multiplicative, and is written as the exponential of a sum only over factors that are
proved positive.
"""

from symderiv.algebra.term import Term, call
from symderiv.provers.identities.exponentials import exp
from symderiv.provers.identities.form import Form
from symderiv.provers.identities.gamma import gamma
from symderiv.provers.identities.index_ranges import IndexRange, index_range, short_terms
from symderiv.provers.identities.powers import parity, power
from symderiv.provers.identities.ratio import Ratio
from symderiv.provers.identities.signs import direction, largest, shows
from symderiv.provers.identities.writing import POWER_KINDS, written


def finite_product(form: Form, node: Term) -> Ratio | None:
    if any(bound.has("oo") for bound in node.args[2:]):
        return None
    if (terms := short_terms(form, node)) is not None:
        return form.product(terms)
    span = index_range(form, node)
    body = span.body(node)
    if body.is_zero:
        return _of_factor(span, body)
    constant, factors = body.factors()
    factors.append((span.inner.ring.number(constant), 1))
    return form.product(_of_factor(span, factor) ** count for factor, count in factors)


def _of_factor(span: IndexRange, factor: Ratio) -> Ratio:
    form = span.outer
    count = largest(form, span.length, form.ring.number(0))
    if not span.moves(factor):
        value = span.outside(written(factor))
        return span.atom("product", factor) if value is None else power(form, value, count)
    if (found := _of_power(span, factor)) is not None:
        return found
    if direction(span.inner, factor) < 0 < direction(span.inner, -factor):
        return parity(form, count) * _of_factor(span, -factor)
    if shows(span.inner, "gt", factor):
        found = _of_progression(span, factor)
        return exp(form, form.read(span.node("sum", call("log", written(factor))))) if found is None else found
    if parts := span.realigned("product", written(factor)):
        return form.product(map(form.read, parts))
    return span.atom("product", factor)


def _of_power(span: IndexRange, factor: Ratio) -> Ratio | None:
    """Powers of one base add their exponents, and powers with one exponent multiply their bases."""
    form, atom = span.outer, factor.atom
    if atom is None or atom.kind not in POWER_KINDS:
        return None
    base, exponent = atom.parts
    if not span.moves(base) and (fixed := span.outside(written(base))) is not None:
        return power(form, fixed, form.read(span.node("sum", written(exponent))))
    if not span.moves(exponent) and (fixed := span.outside(written(exponent))) is not None:
        return power(form, form.read(span.node("product", written(base))), fixed)
    return None


def _of_progression(span: IndexRange, factor: Ratio) -> Ratio | None:
    """Positive factors in arithmetic progression make a quotient of gammas."""
    form, index = span.outer, span.inner.read(span.index)
    if not index.atom or span.moves(factor) != set(index.atoms()):
        return None
    powers = factor.collected(set(index.atoms()))
    slope = powers[max(powers)].constant if max(powers)[0][1] == 1 else None
    offset = span.outside(written(factor / slope - index)) if slope else None
    if slope is None or offset is None:
        return None
    if not shows(form, "ge", span.length):
        form.doubt(span.length)
        return None
    least = span.lower + offset if slope > 0 else -span.upper - offset
    if not shows(form, "gt", least):
        return None
    return (
        power(form, form.ring.number(abs(slope)), span.length) * gamma(form, least + span.length) / gamma(form, least)
    )
