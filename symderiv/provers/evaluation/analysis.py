"""Derivatives, limits, integrals and series at a point.

A value is certain when it comes from a rule whose conditions hold at the point, or from a reducer's proof there.
"""

from symderiv.algebra.context import Context
from symderiv.algebra.derivative import derivative, smoothness
from symderiv.algebra.term import Term
from symderiv.provers.evaluation.evaluator import Evaluator
from symderiv.provers.evaluation.instantiation import with_parameters
from symderiv.provers.evaluation.outcomes import Number, OutOfReach, Undecided
from symderiv.provers.reduction import is_analytic


def analytic_value(term: Term, at: Evaluator) -> Number:
    if term.op == "diff":
        return _slope(term, at)
    if not is_analytic(term):
        raise OutOfReach
    found = closed_form(term, at)
    if found is None:
        raise OutOfReach
    return at.value(found)


def closed_form(term: Term, at: Evaluator) -> Term | None:
    """What the reducers prove a limit, integral or series to be at this point."""
    prover = at.effort.prover
    if prover is None:
        return None
    moving = frozenset(node.args[1].value for node in term.walk() if node.op == "limit")
    try:
        constant = with_parameters(term, at)
        givens = [with_parameters(given, at, keep=moving) for given in prover.context.givens if given.free & moving]
    except Undecided:
        return None
    found = prover.afresh(Context(tuple(prover.context[name] for name in sorted(moving)), tuple(givens))).reduce(
        constant
    )
    return None if found.free or any(map(is_analytic, found.walk())) else found


def _slope(term: Term, at: Evaluator) -> Number:
    if term.args[1].op != "sym":
        raise OutOfReach
    body, name = at.point.with_functions(term.args[0]), term.args[1].value
    at.value(body)
    slope = derivative(body, name)
    if slope is None:
        raise OutOfReach
    smooth = at.truth(Term("and", smoothness(body, name)))
    if not smooth:
        raise Undecided if smooth is None else OutOfReach
    return at.value(slope)
