"""The mean of a function of one normal variable, as an integral.

Sound because the variable is distributed as its mean plus its standard deviation times a standard normal one, and
because the integral is used only where the methods of calculus prove its value.
"""

from symderiv.algebra.arithmetic import folded
from symderiv.algebra.context import Variable
from symderiv.algebra.operators import NONLOCAL, STATISTICAL
from symderiv.algebra.term import ONE, OO, ZERO, Term, call, fresh
from symderiv.provers.moments.expectations import Expectations
from symderiv.provers.outcomes import of_constants
from symderiv.provers.randomness import variables

_WORK = 300


def integrated(term: Term, algebra: Expectations) -> Term | None:
    context = algebra.context
    members = variables(term, context)
    if len(members) != 1 or term.has(*NONLOCAL):
        return None
    # The first two moments are what the integral is written in.
    if term in (members[0], members[0] ** 2) or not algebra.premises.normal(members):
        return None
    mean, variance = algebra.mean(members[0]), algebra.covariance(members[0], members[0])
    if mean.has(*STATISTICAL) or variance.has(*STATISTICAL):
        return None
    t = fresh("t", context.names | term.free)
    deviation = variance if variance in (ZERO, ONE) else call("sqrt", variance)
    body = term.rewrite(lambda node: folded(mean + deviation * t) if node in members else node)
    prover = algebra.prover.afresh(of_constants(context).declaring(Variable(t.value)))
    with prover.budget.at_most(_WORK):
        value = prover.reduce(call("integral", body * call("phi", t), t, -OO, OO))
        return None if value.has("integral") else value
    return None
