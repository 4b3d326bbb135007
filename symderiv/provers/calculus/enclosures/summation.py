"""Series and infinite products as their first terms and a bound on the rest.

Sound because the rest is bounded by a geometric series, where the ratio of the terms is proved to stay below 1, or else
by the integral of a decreasing function that bounds them.
"""

from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from math import prod

from flint import arb

from symderiv.algebra.substitution import substitute
from symderiv.algebra.term import Term, call, infinity, num
from symderiv.evaluation import enclose
from symderiv.provers.calculus.cases import Beyond
from symderiv.provers.calculus.enclosures.tails import PRECISION, Tails, ball
from symderiv.provers.calculus.products import Product, Products
from symderiv.provers.calculus.sums.closed_forms import from_zero
from symderiv.provers.calculus.sums.term_ratio import recurrence
from symderiv.provers.identities.writing import written
from symderiv.provers.integrality import is_integer
from symderiv.provers.prover import Prover

_LENGTHS = (16, 64, 256, 700)
_TOLERANCE = arb(2) ** -80
_TERMS_A_UNIT = 20
_STEEP = ("gamma", "factorial", "binomial")


def series_ball(node: Term, prover: Prover) -> arb:
    """Raises `Beyond` where it finds none."""
    lower = node.args[2]
    if infinity(lower) or not (prover.defined(lower) and is_integer(lower, prover)):
        raise Beyond
    body, last, line = from_zero(node, prover)
    small, best = body if node.op == "sum" else body - 1, None
    for length in _LENGTHS if last is None and infinity(node.args[3]) > 0 else ():
        with suppress(Beyond):
            best = length, _rest(small, length, line)
            if best[1] < _TOLERANCE:
                break
    if best is None or not best[1].is_finite():
        raise Beyond
    prover.budget.spend(best[0] // _TERMS_A_UNIT)
    head = (_term(body, index, line) for index in range(best[0] + 1))
    if node.op == "sum":
        return sum(head, arb(0, best[1].upper()))
    # A product of factors 1 + u differs from 1 by at most exp(sum(|u|)) - 1.
    return prod(head, start=arb(1, best[1].upper().expm1().upper()))


def _term(body: Term, index: int, line: Products) -> arb:
    if (value := enclose(substitute(body, {line.variable.value: num(index)}), {}, PRECISION)) is None:
        raise Beyond
    return value


def _rest(body: Term, length: int, line: Products) -> arb:
    """A bound on the sum of the sizes of the terms after the index `length`."""
    try:
        return sum((_rest_of_product(product, length, line) for product in line.split(body)), arb(0))
    except Beyond:  # the parts may diverge where the whole does not
        return Tails(line, length).area(body)


def _rest_of_product(product: Product, length: int, line: Products) -> arb:
    tails = Tails(line, length)
    steep = [base for base in product.powers if base.op in _STEEP or not line.moves(base)]
    gentle = replace(product.without(*steep), growth=line.number(0))
    kernel = replace(product.without(*gentle.powers), factor=line.number(1))
    with suppress(Beyond):
        steps, tail = recurrence(kernel, line), tails.of(gentle.term)
        rise, fall = (written(line.product(side)) for side in (steps.rises, steps.falls))
        # The kernel times the tail's scale changes by at most this ratio from each index to the next.
        gain = ball(tail.rate).exp() * (1 + 1 / tails.start) ** ball(max(tail.power, Fraction(0)))
        if (ratio := (abs(tails.values(rise / fall)) * gain).upper()) < 1:
            scale = tails.start ** ball(tail.power) * (ball(tail.rate) * tails.start).exp()
            return abs(_term(kernel.term, length, line) * tail.ball) * scale * ratio / (1 - ratio)
    signs = [base for base in product.powers if base == num(-1)]
    return tails.area(call("abs", product.without(*signs).term))
