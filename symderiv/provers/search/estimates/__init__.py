"""Uncertified values of integrals, series and limits. Each method refuses, by `OutOfReach`, when it is in any doubt."""

from flint import ctx

from symderiv.algebra.term import Term
from symderiv.evaluation import NoValue, Number, Point, Undecided
from symderiv.evaluation.effort import Effort, Place
from symderiv.evaluation.evaluator import Evaluator
from symderiv.provers.prover import Prover
from symderiv.provers.search.estimates.limits import is_of_order, limit_estimate
from symderiv.provers.search.estimates.quadrature import integral_estimate
from symderiv.provers.search.estimates.series import series_estimate
from symderiv.provers.search.evidence import shown
from symderiv.provers.search.glance import Meter, Outcome

_BITS = 320
_METHODS = {"integral": "quadrature", "limit": "numerical limit", "order": "numerical limit"}


def methods(relation: Term) -> str:
    """The names of the numerical methods that the relation needs."""
    ops = (
        node.op for node in relation.walk() if node.op in _METHODS or node.op in ("sum", "product") and node.has("oo")
    )
    return " and ".join(dict.fromkeys(_METHODS.get(op, "numerical summation") for op in ops))


def estimated(
    relation: Term, point: Point, prover: Prover, meter: Meter, steps: int
) -> tuple[Outcome, tuple[str, ...]]:
    """What the relation seems to do at the point, and its sides if it seems to fail."""

    def estimate(node: Term, at: Place) -> Number:
        if node.op == "limit":
            return limit_estimate(node, at, prover.context)
        return integral_estimate(node, at) if node.op == "integral" else series_estimate(node, at)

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
