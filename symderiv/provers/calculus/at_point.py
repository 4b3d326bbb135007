"""What the evaluator asks of a limit, integral or series without parameters that has no closed form."""

from flint import arb, ctx

from symderiv.algebra.operators import RANGES
from symderiv.algebra.term import Term
from symderiv.provers.calculus.cases import by_cases
from symderiv.provers.calculus.divergence import integral_fault, only_fault, series_fault
from symderiv.provers.calculus.enclosures.quadrature import integral_ball
from symderiv.provers.calculus.enclosures.summation import series_ball
from symderiv.provers.calculus.enclosures.tails import PRECISION
from symderiv.provers.calculus.limits import limit_cases
from symderiv.provers.prover import Prover


def why_no_value(node: Term, prover: Prover) -> str | None:
    """A cause, if the node is proved to have no value."""
    if node.op not in ("limit", *RANGES):
        return None
    if node.op == "limit":
        fault = only_fault(limit_cases(node, prover))
    else:
        fault = (integral_fault if node.op == "integral" else series_fault)(node, prover)
    return None if fault is None else fault.cause


def enclosure(node: Term, prover: Prover) -> arb | None:
    """A ball that holds the value of an integral or a series, which shows that it has one."""
    if node.op not in RANGES or node.free:
        return None
    method = integral_ball if node.op == "integral" else series_ball
    with ctx.workprec(PRECISION):
        cases = by_cases(lambda there: method(node, there), prover)
    return cases[0][1] if cases and len(cases) == 1 else None
