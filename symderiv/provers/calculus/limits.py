"""Limits, read off asymptotic expansions.

Sound because a value is given only where every way in leads to it, and a limit is said not to exist only where two
ways in are shown to lead to different ends.
"""

from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction

from symderiv.algebra.arithmetic import times
from symderiv.algebra.term import ONE, OO, PI, ZERO, Term, infinity, num
from symderiv.provers.calculus.approaches import LONG, SHORT, Approach, approaches, closed_near
from symderiv.provers.calculus.cases import Beyond, Cases, by_cases, is_nonzero, joined, sign_of
from symderiv.provers.calculus.expansions.expander import Expander
from symderiv.provers.calculus.expansions.series import TooShort, Valueless
from symderiv.provers.identities import simplified
from symderiv.provers.identities.writing import written
from symderiv.provers.inequalities.cells import sizes_a_matrix
from symderiv.provers.prover import Prover

_WORK_ON_GRUNTZ = 1500
# The period and phases of subsequences that tell an oscillation from a limit.
_PARITIES = (num(2), (ZERO, ONE))
_OSCILLATIONS = ((2 * PI, (ZERO, PI / 2, ONE)), (num(2), (ZERO, ONE, num(Fraction(1, 2)))))


@dataclass(frozen=True)
class Missing:
    """Why a limit, series or integral certainly has no value."""

    cause: str


Outcome = Term | Missing


def reduce_limit(node: Term, prover: Prover) -> Term | None:
    """The value of a `limit` node, which may be `oo` or `-oo`."""
    return proved_outcome(limit_cases(node, prover), prover) if node.op == "limit" else None


def proved_outcome(cases: Cases[Outcome] | None, prover: Prover) -> Term | None:
    """One term for all the cases, if they are all finite or all the same infinity."""
    values = [(where, value) for where, value in cases or () if isinstance(value, Term)]
    if not cases or len(values) < len(cases) or len({infinity(value) for _, value in values}) > 1:
        return None
    return joined(values, prover)


def limit_cases(node: Term, prover: Prover) -> Cases[Outcome] | None:
    body, variable, point = node.args
    point = prover.reduce(point)
    body, prover = closed_near(body, variable.value, point, prover)
    steering = [given for given in prover.context.givens if variable.value in given.free]
    if sizes_a_matrix(variable.value, Term("and", (body, *steering)), prover.context):
        return None
    return by_cases(lambda there: _limit(body, variable.value, point, there), prover)


def tendency(body: Term, approach: Approach, prover: Prover) -> Outcome:
    """Where the term goes along one way in."""
    try:
        return _end(body, approach, prover)
    except TooShort:
        if not body.has("sin", "cos", "floor", "ceil", "pow"):
            raise
    if approach.stepwise:
        period, phases = _PARITIES
        return _common([_end(body, approach.along(period, phase), prover) for phase in phases], "oscillates", prover)
    for period, rounds in _OSCILLATIONS if body.has("sin", "cos", "floor", "ceil") else ():
        try:
            ends = [_end(body, approach.along(period, phase), prover) for phase in rounds]
        except Beyond:
            continue
        if isinstance(outcome := _common(ends, "oscillates", prover), Missing):
            return outcome
    raise Beyond


def _limit(body: Term, name: str, point: Term, prover: Prover) -> Outcome:
    ends: list[Outcome] = []
    ways = approaches(name, point, prover)
    for approach in ways:
        try:
            ends.append(tendency(body, approach, prover))
        except Valueless:
            continue
    if not ends:
        return Missing("is the limit of a term that has no value near the point")
    if len(ends) < len(ways):  # many would read this as a one-sided limit, so it is neither proved nor faulted
        raise Beyond
    return _common(ends, "has different values from the left and from the right", prover)


def _end(body: Term, approach: Approach, prover: Prover) -> Term:
    def read(expander: Expander) -> Term:
        series = expander.series(approach.placed(body))
        if side := expander.calc.divergence(series):
            return times(side, OO)
        return written(expander.calc.parts(series)[1])

    with suppress(TooShort):
        return approach.expanding(read, prover, SHORT)
    with suppress(Beyond), prover.budget.at_most(_WORK_ON_GRUNTZ):
        if body.has("exp", "gamma", "pow", "log"):
            lead, growth = approach.asymptote(body, prover)
            return ZERO if growth < 0 else times(sign_of(lead, prover), OO) if growth else lead
    return approach.expanding(read, prover, LONG)


def _common(ends: list[Term] | list[Outcome], cause: str, prover: Prover) -> Outcome:
    values = [end for end in ends if isinstance(end, Term)]
    if len(values) < len(ends):
        return next(end for end in ends if isinstance(end, Missing))
    first = values[0]
    for other in values[1:]:
        if other != first and (
            infinity(first) or infinity(other) or is_nonzero(simplified(first - other, prover), prover)
        ):
            return Missing(cause)
    return first
