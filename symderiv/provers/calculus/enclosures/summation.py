"""Series as a partial sum and a bound on the rest.

Sound because the rest is bounded by a geometric series, where the ratio of the terms is proved to stay below 1, or else
by the integral of a decreasing function that bounds them.
"""

from contextlib import suppress

from flint import arb

from symderiv.algebra.substitution import substitute
from symderiv.algebra.term import Term, call, num
from symderiv.provers.calculus.cases import Beyond
from symderiv.provers.calculus.enclosures.tails import PRECISION, Tails
from symderiv.provers.calculus.products import Product, Products
from symderiv.provers.calculus.sums.closed_forms import from_zero
from symderiv.provers.calculus.sums.term_ratio import recurrence
from symderiv.provers.evaluation import enclose
from symderiv.provers.evaluation.evaluator import infinity
from symderiv.provers.identities.writing import written
from symderiv.provers.integrality import is_integer
from symderiv.provers.prover import Prover

_LENGTHS = (16, 64, 256, 700)
_TOLERANCE = arb(2) ** -80
_TERMS_A_UNIT = 20


def series_ball(node: Term, prover: Prover) -> arb:
    """Raises `Beyond` where it finds none."""
    lower = node.args[2]
    if node.op != "sum" or infinity(lower) or not (prover.defined(lower) and is_integer(lower, prover)):
        raise Beyond
    body, last, line = from_zero(node, prover)
    products, best = line.split(body), None
    for length in _LENGTHS if last is None and infinity(node.args[3]) > 0 else ():
        with suppress(Beyond):
            best = length, sum((_rest(product, length, line) for product in products), arb(0))
            if best[1] < _TOLERANCE:
                break
    if best is None or not best[1].is_finite():
        raise Beyond
    prover.budget.spend(best[0] // _TERMS_A_UNIT)
    return sum((_term(body, index, line) for index in range(best[0] + 1)), arb(0, best[1].upper()))


def _term(body: Term, index: int, line: Products) -> arb:
    if (value := enclose(substitute(body, {line.variable.value: num(index)}), {}, PRECISION)) is None:
        raise Beyond
    return value


def _rest(product: Product, length: int, line: Products) -> arb:
    """A bound on the sum of the sizes of the terms after the index `length`."""
    tails = Tails(line, length)
    with suppress(Beyond):
        steps = recurrence(product, line)
        rise, fall = (written(line.product(side)) for side in (steps.rises, steps.falls))
        gain = written(line.at(product.factor, line.x + 1)) / written(product.factor)
        if (ratio := abs(tails.values(gain * rise / fall)).upper()) < 1:
            return abs(_term(product.term, length, line)) * ratio / (1 - ratio)
    signs = [base for base in product.powers if base == num(-1)]
    return tails.area(call("abs", product.without(*signs).term))
