"""The best of a range of integers, such as the mode of a discrete law.

Sound because the step from one integer to the next is proved to have the sign of a linear term.
"""

from dataclasses import replace

from symderiv.algebra.arithmetic import times
from symderiv.algebra.substitution import substitute
from symderiv.algebra.term import ZERO, Term, call, infinity
from symderiv.functions.derivative import derivative
from symderiv.functions.special_values import put_in, with_special_values
from symderiv.provers.calculus.cases import Beyond, is_nonzero, sign_of
from symderiv.provers.calculus.integrals.closed_forms import order
from symderiv.provers.calculus.limits import Outcome
from symderiv.provers.identities import simplified
from symderiv.provers.integrality import is_integer
from symderiv.provers.likelihood.region import NOT_ATTAINED, SEVERAL, End, Region
from symderiv.provers.likelihood.scores import separated_factors
from symderiv.provers.likelihood.sign_chart import kept_sign
from symderiv.provers.prover import Prover


def best_integer(objective: Term, region: Region) -> Outcome:
    name, prover = region.name, region.prover
    first, last = _whole(region.lower, 1, prover), _whole(region.upper, -1, prover)
    if not order(first, last, prover):
        return first
    stepping = replace(region, lower=End(first, True), upper=End(last)).throughout
    line = _step(objective, region, stepping)
    slope = derivative(line, name)
    if slope is None or name in (slope := simplified(slope, prover)).free or line.has("abs", "sign", "floor", "ceil"):
        raise Beyond
    if not (bend := sign_of(slope, prover)):
        direction = sign_of(put_in(line, name, ZERO), prover)
        end = last if direction > 0 else first
        return SEVERAL if not direction else NOT_ATTAINED if infinity(end) else end
    if bend > 0:
        raise Beyond
    # It rises from each integer below the turn, and falls from each one above.
    turn = simplified(-put_in(line, name, ZERO) / slope, prover)
    if order(first, turn, prover) < 0:
        return first
    if not infinity(last) and order(last - 1, turn, prover) > 0:
        return last
    if is_integer(turn, prover) or not is_nonzero(with_special_values(call("floor", turn + 1) - turn - 1), prover):
        return SEVERAL
    return with_special_values(call("floor", turn + 1))


def _whole(end: End, inward: int, prover: Prover) -> Term:
    """The outermost integer."""
    if infinity(end.place):
        return end.place
    rounding = "ceil" if (inward > 0) == end.closed else "floor"
    place = end.place if is_integer(end.place, prover) else call(rounding, end.place)
    return with_special_values(place + (0 if end.closed else inward))


def _step(objective: Term, region: Region, stepping: Prover) -> Term:
    """The one factor of the step that is not shown to keep its sign, with the signs of the others."""
    name = region.name
    following = substitute(objective, {name: region.x + 1})
    is_positive = stepping.quickly(call("gt", objective, 0))
    for constant, parts in separated_factors(
        following / objective - 1 if is_positive else following - objective, name, stepping
    ):
        sign, changing = (constant > 0) - (constant < 0), []
        for part, count in parts:
            kept = kept_sign(part, stepping) if name in part.free else sign_of(part, region.prover)
            if kept is None:
                changing += [part] * abs(count)
            else:
                sign *= kept ** abs(count)
        if len(changing) < 2:
            return times(sign, *changing)
    raise Beyond
