"""A few fixed points of a context. A term's signs at them show which proofs are hopeless, and prove nothing."""

import math
import random
from contextlib import suppress
from fractions import Fraction
from functools import lru_cache

from symderiv.algebra.context import Context
from symderiv.algebra.domain import Domain
from symderiv.algebra.term import Term
from symderiv.evaluation import NoValue, Point, Undecided
from symderiv.evaluation.effort import Effort
from symderiv.evaluation.evaluator import Evaluator
from symderiv.evaluation.operations import sign
from symderiv.functions.interval import INFINITY, Interval, point
from symderiv.provers.identities.writing import size
from symderiv.provers.inequalities.cells import Place, are_plain, is_bounded, whole_cell
from symderiv.provers.inequalities.enclosure import ball_of
from symderiv.provers.prover import Memo, Prover

_KEPT, _TRIED = 14, 60
_SHARES = tuple(map(Fraction, ("1/2", "1/7", "8/9", "1/50", "2/3", "49/50", "3/10", "1/900", "299/300", "4/5", "2/5")))
_NODES = 500
_NODES_A_UNIT = 150
_SIGNS: Memo[tuple[Term, Context], set[int]] = Memo()
_DRAWN: Memo[tuple[frozenset[str], Context], None] = Memo()


def sampled_signs(term: Term, prover: Prover) -> set[int]:
    """Those of -1, 0 and 1 that the term is seen to take."""
    key, answers = (term, prover.context), prover.memo(_SIGNS)
    if key not in answers:
        signs: set[int] = set()
        nodes = 0
        if (drawn := (term.free, prover.context)) not in prover.memo(_DRAWN):  # charged even if they are cached
            prover.memo(_DRAWN)[drawn] = None
            nodes = _TRIED * sum(map(size, prover.context.givens)) if len(term.free) > 1 else 0
        for place in _places(prover.context, term.free):
            evaluator = _evaluator(place)
            with suppress(NoValue, Undecided):
                signs.add(sign(evaluator.value(term)))
            nodes += _NODES - evaluator.effort.steps
            if signs >= {1, -1}:
                break
        answers[key] = signs
        prover.budget.spend(1 + nodes // _NODES_A_UNIT)
    return set(answers[key])


@lru_cache(maxsize=256)
def _places(context: Context, free: frozenset[str]) -> tuple[Place, ...]:
    names = free.union(*(given.free for given in context.givens))
    if not are_plain(names, context):
        return ()
    cell, draws, found = whole_cell(names, context), random.Random(0), []
    for count in range(_TRIED if len(names) > 1 else len(_SHARES)):
        shares = {name: draws.choice(_SHARES) if len(names) > 1 else _SHARES[count] for name in cell}
        place = {name: _at_share(side, shares[name], context[name].domain) for name, side in cell.items()}
        if place not in found and _is_inside(place, context):
            found.append(place)
            if len(found) == _KEPT:
                break
    return tuple(found)


def _at_share(side: Interval, share: Fraction, domain: Domain) -> Fraction:
    if is_bounded(side):
        value = side.low + (side.high - side.low) * share
    elif side.low != -INFINITY:
        value = side.low + share / (1 - share) * max(1, side.low, -side.low)
    elif side.high != INFINITY:
        value = side.high - share / (1 - share) * max(1, side.high, -side.high)
    else:
        value = (share - Fraction(4, 9)) / (share * (1 - share))
    return Fraction(math.floor(value) if domain.integer else value)


def _is_inside(place: Place, context: Context) -> bool:
    evaluator = _evaluator(place)
    try:
        return all(value in context[name].domain for name, value in place.items()) and all(
            map(evaluator.truth, context.givens)
        )
    except (NoValue, Undecided):
        return False


def _evaluator(place: Place) -> Evaluator:
    return Evaluator(Point(), Effort(_NODES)).binding({name: ball_of(point(value)) for name, value in place.items()})
