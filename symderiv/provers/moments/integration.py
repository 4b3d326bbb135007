"""The mean of a function of one normal variable, as an integral.

Sound because the variable is distributed as its mean plus its standard deviation times a standard normal one, and
because the integral is used only where the methods of calculus prove its value.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from symderiv.algebra.arithmetic import folded
from symderiv.algebra.context import Context, Variable
from symderiv.algebra.operators import BINDERS, MOMENTS
from symderiv.algebra.term import ONE, OO, ZERO, Term, call, fresh
from symderiv.provers.moments.randomness import speaks_of_chance, variables

if TYPE_CHECKING:
    from symderiv.provers.moments.algebra import Algebra

_WORK = 300


def integrated(term: Term, algebra: Algebra) -> Term | None:
    context = algebra.context
    members = variables(term, context)
    if len(members) != 1 or term.has(*MOMENTS, *BINDERS, "at", "diff"):
        return None
    # The first two moments are what the integral is written in.
    if term in (members[0], members[0] ** 2) or not algebra.premises.normal(members):
        return None
    mean, variance = algebra.mean(members[0]), algebra.covariance(members[0], members[0])
    if mean.has(*MOMENTS) or variance.has(*MOMENTS):
        return None
    t = fresh("t", context.names | term.free)
    deviation = variance if variance in (ZERO, ONE) else call("sqrt", variance)
    body = term.rewrite(lambda node: folded(mean + deviation * t) if node in members else node)
    constants = Context(context.variables, tuple(g for g in context.givens if not speaks_of_chance(g, context)))
    prover = algebra.prover.afresh(constants.declaring(Variable(t.value)))
    with prover.budget.at_most(_WORK):
        value = prover.reduce(call("integral", body * call("phi", t), t, -OO, OO))
        return None if value.has("integral") else value
    return None
