"""`argmax` and `argmin`: the one point of the domain at which a term is greatest, or least.

Sound because the domain is cut into points, and open stretches on which the term is proved strictly monotone or
constant. Its least upper bound is then a value at one of those points, or a limit at the high end of a stretch, and
all of these are compared.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import pairwise

from flint import arb

from symderiv.algebra.arithmetic import negative
from symderiv.algebra.context import Context
from symderiv.algebra.substitution import substitute
from symderiv.algebra.term import Term, infinity
from symderiv.derivation.verdict import Finding
from symderiv.evaluation import truth_at
from symderiv.functions.special_values import put_in
from symderiv.provers.calculus.cases import Beyond, Cases, by_cases, joined, sign_of
from symderiv.provers.calculus.divergence import only_fault
from symderiv.provers.calculus.integrals.closed_forms import order, pieces
from symderiv.provers.calculus.integrals.substitutions import Integral
from symderiv.provers.calculus.limits import Missing, Outcome
from symderiv.provers.identities import simplified
from symderiv.provers.likelihood.integers import best_integer
from symderiv.provers.likelihood.region import (
    NOT_ATTAINED,
    SEVERAL,
    End,
    Region,
    listed_values,
    parameters_of,
    region_of,
)
from symderiv.provers.likelihood.scores import score
from symderiv.provers.likelihood.sign_chart import Unsolved, is_continuous_at, limit_at, sign_chart
from symderiv.provers.logic import negation
from symderiv.provers.prover import Prover
from symderiv.provers.search.counterexample import Search
from symderiv.provers.search.evidence import checked
from symderiv.provers.search.proposals import solver_points

OPTIMA = ("argmax", "argmin")
_MOST_LISTED = 60
_MOST_POINTS = 6
_WORK = 1500


@dataclass(frozen=True)
class _Stretch:
    region: Region
    piece: Integral  # the objective's formula, and how far it is smooth
    direction: int


@dataclass(frozen=True)
class _Candidate:
    """A value at a point; or else a limit, or the level of a flat stretch."""

    height: Term
    outcome: Outcome


def reduce_optimum(node: Term, prover: Prover) -> Term | None:
    """The value of an `argmax` or `argmin` node."""
    cases = _cases(node, prover) or []
    points = [(where, point) for where, point in cases if isinstance(point, Term)]
    return joined(points, prover) if cases and len(points) == len(cases) else None


def why_no_optimum(node: Term, prover: Prover) -> str | None:
    fault = only_fault(_cases(node, prover))
    return None if fault is None else fault.cause


def refute_optimum(relation: Term, prover: Prover) -> Finding | None:
    """Try points of each case in which an optimum has no value; or any points, where it has no closed form."""
    for node in (node for node in relation.walk() if node.op in OPTIMA and node.free <= relation.free):
        cases = _cases(node, prover)
        for where in [()] if cases is None else [where for where, point in cases if isinstance(point, Missing)]:
            search = Search(relation, prover.under(*where))
            search.in_order(40, 10_000)
            if not search.examples and search.space.is_scalar:
                search.among(solver_points([], search), 10_000)
            for point in search.examples[:_MOST_POINTS]:
                if found := checked(relation, relation, point, search.space, prover):
                    return found
    return None


def objective_of(node: Term, prover: Prover) -> Term | None:
    """What is to be greatest, in closed form, if it has a value throughout the domain."""
    if node.op not in OPTIMA or not prover.defined(node.args[0]):
        return None
    body = prover.reduce(node.args[0])
    return body if node.op == "argmax" else negative(body)


def _cases(node: Term, prover: Prover) -> Cases[Outcome] | None:
    def all_cases(deeper: Prover) -> Cases[Outcome] | None:
        with deeper.budget.at_most(_WORK):
            if (objective := objective_of(node, prover)) is not None:
                name = node.args[1].value
                parameters = parameters_of(name, prover)
                cases = by_cases(lambda there: _best(objective, name, prover.context, there), parameters)
                return cases and [
                    case for case in cases if isinstance(case[1], Term) or _may_arise(case[0], parameters)
                ]
        return None

    return prover.remembered(("optimum", node), all_cases) if node.op in OPTIMA else None


def _may_arise(where: tuple[Term, ...], parameters: Prover) -> bool:
    """A case in which there is no optimum is worth a longer look."""
    with parameters.budget.at_most(_WORK // 4):
        return not (where and parameters.under(*where[:-1]).proves(negation(where[-1])))
    return True


def _best(objective: Term, name: str, context: Context, parameters: Prover) -> Outcome:
    if (values := listed_values(context[name].domain, _MOST_LISTED)) is not None:
        givens = [given for given in context.givens if name in given.free]
        points = [x for x in values if all(_is_met(substitute(given, {name: x}), parameters) for given in givens)]
        return _highest([_Candidate(put_in(objective, name, x), x) for x in points], parameters)
    region = region_of(name, context, parameters)
    if not order(region.lower.place, region.upper.place, region.prover):
        return region.lower.place
    if region.integer:
        return best_integer(objective, region)
    stretches = list(_stretches(objective, region))
    peaks = list(_peaks(objective, region, stretches))
    if len(peaks) == 1:
        return peaks[0][0]
    return _highest([_Candidate(height(), outcome) for outcome, height in peaks], region.prover)


def _is_met(given: Term, parameters: Prover) -> bool:
    if given.free or (holds := truth_at(given, {})) is None:
        if parameters.defined(given) and parameters.quickly(given):
            return True
        raise Beyond
    return holds


def _stretches(objective: Term, region: Region) -> Iterator[_Stretch]:
    whole = Integral(objective, region.lower.place, region.upper.place)
    for piece, line in pieces(whole, region.x, region.prover):
        part = Region(region.x, End(piece.lower), End(piece.upper), region.prover)
        for stretch, direction in sign_chart(score(piece.body, region.name, line.inside), part):
            yield _Stretch(stretch, piece, direction)


def _peaks(objective: Term, region: Region, stretches: list[_Stretch]) -> Iterator[tuple[Outcome, Callable[[], Term]]]:
    """Each place from which no way leads up, with the means to find its height."""
    name, prover = region.name, region.prover
    for left, right in pairwise([None, *stretches, None]):
        sides = [(stretch, side) for stretch, side in ((left, 1), (right, -1)) if stretch is not None]
        end = region.lower if left is None else region.upper if right is None else End(left.region.upper.place, True)
        is_smooth = left is not None and right is not None and left.piece == right.piece
        is_joined = end.closed and (is_smooth or is_continuous_at(objective, name, end.place, prover))
        if end.closed and not (is_joined and any(stretch.direction == -side for stretch, side in sides)):
            yield end.place, partial(_value_at, objective, region, end.place)
        for stretch, side in sides if not is_joined else ():
            if stretch.direction == side:
                yield NOT_ATTAINED, partial(limit_at, stretch.piece.body, stretch.region, side)
    for stretch in stretches:
        if not stretch.direction:
            yield SEVERAL, partial(limit_at, stretch.piece.body, stretch.region, 1)


def _value_at(objective: Term, region: Region, point: Term) -> Term:
    return region.prover.reduce(put_in(objective, region.name, point))


def _highest(candidates: list[_Candidate], prover: Prover) -> Outcome:
    if not candidates:
        raise Beyond
    best = candidates[:1]
    for candidate in candidates[1:]:
        top, height = best[0].height, candidate.height
        gain = order(top, height, prover) if infinity(top) or infinity(height) else _sign(height - top, prover)
        best = [candidate] if gain > 0 else [*best, candidate] if gain == 0 else best
    reached = [candidate.outcome for candidate in best if candidate.outcome is not NOT_ATTAINED]
    return reached[0] if len(reached) == 1 else SEVERAL if reached else NOT_ATTAINED


def _sign(term: Term, prover: Prover) -> int:
    return sign_of(simplified(term, prover), prover)


def enclosure(node: Term, prover: Prover) -> arb | None:
    """A ball around the one stationary point of a term without parameters, where that has no closed form."""
    if node.free or (objective := objective_of(node, prover)) is None:
        return None
    name = node.args[1].value

    def by_bisection(there: Prover) -> arb:
        region = region_of(name, prover.context, there)
        ends = [end.place for end in (region.lower, region.upper) if end.closed]
        if region.integer or not all(is_continuous_at(objective, name, end, there) for end in ends):
            raise Beyond
        try:
            sign_chart(score(objective, name, region.inside), region)
        except Unsolved as crossing:
            if crossing.before > 0:
                return crossing.enclosure()
        raise Beyond

    cases = by_cases(by_bisection, parameters_of(name, prover))
    return cases[0][1] if cases and len(cases) == 1 else None
