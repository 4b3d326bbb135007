"""The tail of an integral that oscillates without end: one turn of the wave at a time, and then Levin's u-transform."""

from collections.abc import Callable
from itertools import accumulate, pairwise

from flint import arb

from symderiv.algebra.term import PI, Term
from symderiv.evaluation import Point, value_at
from symderiv.evaluation.effort import Place
from symderiv.evaluation.instantiation import with_parameters
from symderiv.evaluation.operations import fraction_near
from symderiv.evaluation.outcomes import OutOfReach
from symderiv.provers.search.estimates.series import levin
from symderiv.provers.search.roots import roots

_TURNS = 22
_NODES = 32
_TOLERANCE = 1e-9


def phase_of(body: Term, name: str) -> Term | None:
    """The argument of the first wave that moves with the variable."""
    return next((node.args[0] for node in body.walk() if node.op in ("sin", "cos") and name in node.free), None)


def tail(integrand: Callable[[arb], arb], phase: Term, name: str, start: arb, side: int, at: Place) -> tuple[arb, arb]:
    """A point beyond `start` on one side, and the integral over all that lies beyond it."""
    ends = _turns(with_parameters(phase, at, keep=frozenset([name])), name, start, side)
    rule = [arb.legendre_p_root(_NODES, k, weight=True) for k in range(_NODES)]
    areas, sizes = [], []
    for near, far in pairwise(ends):
        centre, radius = (near + far) / 2, abs(far - near) / 2
        terms = [integrand(centre + radius * node) * weight * radius for node, weight in rule]
        areas.append(sum(terms, arb(0)))
        sizes.append(sum(map(abs, terms), arb(0)))
    # Acceleration gives a divergent integral a value too. So the waves must fade, and the areas faster than 1/k.
    half = _TURNS // 2
    if not (sizes[-1] < 0.95 * sizes[half] and abs(areas[-1]) * 1.8 < abs(areas[half])):
        raise OutOfReach
    totals = list(accumulate(areas, initial=arb(0)))
    rough, best = levin(totals[:-4]), levin(totals)
    allowed = _TOLERANCE * sizes[0]
    if not abs(rough - best) < allowed:
        raise OutOfReach
    return ends[0], best + arb(0, (20 * allowed).upper())


def _turns(phase: Term, name: str, start: arb, side: int) -> list[arb]:
    """Successive points on one side of `start` at which the phase is a multiple of 2 pi."""
    here, later = (fraction_near(value_at(phase / (2 * PI), {name: fraction_near(start + k * side)})) for k in (1, 2))
    sense, ends = 1 if later > here else -1, [start]
    for turn in range(1, _TURNS + 2):
        found = roots(phase - 2 * (round(here) + sense * turn) * PI, (name, ()), Point())
        beyond = [x for root in found if ((x := arb(value_at(root, {}, precision=384))) - ends[-1]) * side > 0]
        if len(beyond) != 1:
            raise OutOfReach
        ends += beyond
    return ends[1:]
