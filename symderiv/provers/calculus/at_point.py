"""What the evaluator asks of a limit, integral or series without parameters that has no closed form."""

from flint import arb

from symderiv.algebra.term import Term
from symderiv.provers.calculus.limits import Missing, limit_cases
from symderiv.provers.prover import Prover


def why_no_value(node: Term, prover: Prover) -> str | None:
    """A cause, if the node is proved to have no value."""
    cases = limit_cases(node, prover) if node.op == "limit" else None
    ends = [end for _, end in cases or ()]
    return ends[0].cause if len(ends) == 1 and isinstance(ends[0], Missing) else None


def enclosure(node: Term, prover: Prover) -> arb | None:
    """A ball that holds the value of an integral or a series."""
    return None
