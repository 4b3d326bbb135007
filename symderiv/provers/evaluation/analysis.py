"""Derivatives, limits, integrals and series at a point.

A value is certain when it comes from a rule whose conditions hold at the point, or from a proof about that point.
"""

from symderiv.algebra.context import Context, Variable
from symderiv.algebra.derivative import derivative, smoothness
from symderiv.algebra.substitution import substitute
from symderiv.algebra.term import Term, call
from symderiv.provers.evaluation.evaluator import Evaluator, infinity
from symderiv.provers.evaluation.instantiation import with_parameters
from symderiv.provers.evaluation.outcomes import NoValue, Number, OutOfReach, Undecided
from symderiv.provers.prover import Prover
from symderiv.provers.reduction import is_analytic


def analytic_value(term: Term, at: Evaluator) -> Number:
    if term.op == "diff":
        return _slope(term, at)
    if not is_analytic(term):
        raise OutOfReach
    if at.effort.estimate is not None:
        return at.effort.estimate(term, at)
    constant, prover = _at_point(term, at)
    if (found := _reduced(constant, prover)) is not None:
        return at.value(found)
    from symderiv.provers.calculus import at_point

    if cause := prover.remembered(("no value", constant), lambda deeper: at_point.why_no_value(constant, deeper)):
        raise NoValue(cause, term)
    ball = prover.remembered(("enclosure", constant), lambda deeper: at_point.enclosure(constant, deeper))
    if ball is None:
        raise OutOfReach
    return ball


def closed_form(term: Term, at: Evaluator) -> Term | None:
    """What the reducers prove a limit, integral or series to be at this point."""
    return _reduced(*_at_point(term, at))


def _at_point(term: Term, at: Evaluator) -> tuple[Term, Prover]:
    """The term with its parameters put in, and a prover that knows only how its limits are approached."""
    prover = at.effort.prover
    if prover is None:
        raise OutOfReach
    moving = frozenset(node.args[1].value for node in term.walk() if node.op == "limit")
    givens = [with_parameters(given, at, keep=moving) for given in prover.context.givens if given.free & moving]
    variables = tuple(prover.context[name] for name in sorted(moving))
    return with_parameters(term, at), prover.afresh(Context(variables, tuple(givens)))


def _reduced(constant: Term, prover: Prover) -> Term | None:
    found = prover.reduce(constant)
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
    if smooth:
        return at.value(slope)
    if smooth is None or at.effort.prover is None:
        raise Undecided
    return _slope_at_kink(term, body, at, at.effort.prover)


def _slope_at_kink(term: Term, body: Term, at: Evaluator, prover: Prover) -> Number:
    """The limit of the difference quotient, within the variable's domain."""
    from symderiv.provers.calculus import at_point

    variable = term.args[1]
    domain, place = prover.context[variable.value].domain, at.symbol(variable.value)
    if domain.integer or domain.values is not None or body.has("limit"):
        raise OutOfReach
    body = with_parameters(body, at, keep=variable.free)
    rise = body - substitute(body, {variable.value: place})
    quotient = call("limit", rise / (variable - place), variable, place)
    prover = prover.afresh(Context((Variable(variable.value, domain),)))
    found = _reduced(quotient, prover)
    if infinity(found) if found is not None else at_point.why_no_value(quotient, prover):
        raise NoValue("does not exist at a kink", term)
    if found is None:
        raise OutOfReach
    return at.value(found)
