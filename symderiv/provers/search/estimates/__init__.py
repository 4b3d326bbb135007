"""Uncertified values of integrals, series and limits. Each method refuses, by `OutOfReach`, when it is in any doubt."""

from flint import arb, ctx

from symderiv.algebra.operators import RANGES
from symderiv.algebra.term import Term, is_series
from symderiv.evaluation import NoValue, Number, Point, Undecided
from symderiv.evaluation.effort import Effort, Place
from symderiv.evaluation.evaluator import Evaluator
from symderiv.evaluation.outcomes import OutOfReach
from symderiv.provers.prover import Prover
from symderiv.provers.search.estimates.limits import is_of_order, limit_estimate
from symderiv.provers.search.estimates.mixtures import components
from symderiv.provers.search.estimates.quadrature import integral_estimate
from symderiv.provers.search.estimates.series import series_estimate
from symderiv.provers.search.evidence import shown
from symderiv.provers.search.meter import Meter, Outcome

_BITS = 320
_METHODS = {"integral": "quadrature", "limit": "numerical limit", "order": "numerical limit"}


def methods(relation: Term) -> str:
    """The names of the numerical methods that the relation needs."""
    ops = (node.op for node in relation.walk() if node.op in _METHODS or is_series(node))
    return " and ".join(dict.fromkeys(_METHODS.get(op, "numerical summation") for op in ops))


def estimated(
    relation: Term, point: Point, prover: Prover, meter: Meter, steps: int
) -> tuple[Outcome, tuple[str, ...]]:
    """What the relation seems to do at the point, and its sides if it seems to fail."""

    def estimate(node: Term, at: Place) -> Number:
        if node.op == "limit":
            return limit_estimate(node, at, prover.context)
        if node.op not in RANGES:
            raise OutOfReach
        method = integral_estimate if node.op == "integral" else series_estimate
        return sum((method(part, at) for part in components(node, at)), arb(0))

    at = Evaluator(point, Effort(steps, estimate=estimate))
    try:
        with ctx.workprec(_BITS):
            if relation.op == "order":
                return Outcome.HOLDS if is_of_order(relation, at, prover.context) else Outcome.FAILS, ()
            if (holds := at.truth(relation)) is not False:
                return Outcome.HOLDS if holds else Outcome.CLOSE, ()
            return Outcome.FAILS, () if relation.op in ("and", "or", "not") else shown(*map(at.side, relation.args))
    except NoValue:
        return Outcome.NO_VALUE, ()
    except Undecided:
        return Outcome.BEYOND, ()
    finally:
        meter.used += steps - at.effort.steps + 10
