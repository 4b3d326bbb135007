"""A certified bound on an approximation's relative error over a box, and the converse.

The claim is about the points of the context that lie in the box. If the error is 0/0 at `small = 0`, that point is
left out. A refutation is a point at which the claim as written was evaluated again.
"""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from fractions import Fraction

from symderiv.algebra.context import Context
from symderiv.algebra.term import Term, call, num, sym
from symderiv.derivation.questions import ErrorBound
from symderiv.derivation.verdict import Finding, Verdict
from symderiv.errors import InputError
from symderiv.evaluation import NoValue, Undecided, holds_at, truth_at, value_at
from symderiv.functions.interval import INFINITY
from symderiv.provers.inequalities.cells import Cell, Place, are_plain, centre, on_cell, whole_cell
from symderiv.provers.inequalities.decimals import rounded_up
from symderiv.provers.inequalities.reach import Reach
from symderiv.provers.inequalities.real_arithmetic import impossible
from symderiv.provers.inequalities.worst_error import ErrorRange, RelativeError
from symderiv.provers.methods import prover_for
from symderiv.provers.prover import Prover

_METHOD = "ball arithmetic with subdivision"
_LEVELS = {"1% up to": Fraction(1, 100), "5% up to": Fraction(1, 20), "10% up to": Fraction(1, 10)}
_DIGITS = 3
_NEGLIGIBLE = Fraction(1, 10**15)
_FARTHEST = 1000  # the converse looks this many times as far as the box goes
_WORK = 8000
_CELLS_FOR_DIGITS = 250


def answer_error_bound(question: ErrorBound, context: Context) -> Finding:
    prover = prover_for(context, 4 * _WORK)
    error = prover.reduce(question.approximate / question.exact - 1)
    names = _linked(error.free | {name for name, _, _ in question.box}, context)
    if question.small is not None and question.small not in {name for name, _, _ in question.box}:
        raise InputError(f"the small parameter {question.small} needs a range in the box")
    if not are_plain(names, context):
        return Finding(Verdict.UNKNOWN, reason="a bound on a box needs a formula in plain scalar symbols")
    box = _box(question, names, prover)
    finding, peak = Finding(Verdict.UNKNOWN, reason="the work ran out before the error was bounded"), None
    with prover.budget.at_most(2 * _WORK):
        finding, peak = _on_box(question, RelativeError(error, box, question.small, prover), prover)
    if question.small is not None and finding.verdict is not Verdict.UNDEFINED:
        with prover.budget.at_most(2 * _WORK):
            wide = RelativeError(error, _widened(question, box, question.small, context), question.small, prover)
            reach = Reach(wide, question.small, [peak] if peak else [])
            distances = {label: found for label, level in _LEVELS.items() if (found := reach.within(level))}
            finding = replace(finding, derived=(*finding.derived, *((k, num(v)) for k, v in distances.items())))
            shown = Fraction(box[question.small].magnitude().high)
            finding = replace(finding, curve=reach.curve(min(max([shown, *distances.values()]), 10 * shown)))
    return finding


def _linked(names: frozenset[str], context: Context) -> frozenset[str]:
    """These names, and the plain symbols of the givens, for which a witness needs values too."""
    return names.union(*(given.free for given in context.givens if are_plain(given.free, context)))


def _sides_of(box: Iterable[tuple[str, Fraction, Fraction]]) -> list[Term]:
    return [call(op, sym(name), end) for name, *ends in box for op, end in zip(("ge", "le"), ends, strict=True)]


def _box(question: ErrorBound, names: frozenset[str], prover: Prover) -> Cell:
    sides = _sides_of(question.box)
    if impossible(sides, prover):
        raise InputError("no point of the box meets the domains and the givens")
    return whole_cell(names, prover.context.assuming(*sides))


def _widened(question: ErrorBound, box: Cell, small: str, context: Context) -> Cell:
    """The box, with the small symbol going from 0 as far as its domain lets it, in the directions that the box has."""
    side = box[small]
    far = rounded_up(Fraction(side.magnitude().high), 1) * _FARTHEST
    stretch = (small, -far if side.low < 0 else Fraction(0), far if side.high > 0 else Fraction(0))
    # Drawn afresh, because a given may have narrowed another side by way of the small symbol's.
    return whole_cell(box, context.assuming(*_sides_of([stretch, *(own for own in question.box if own[0] != small)])))


def _on_box(question: ErrorBound, error: RelativeError, prover: Prover) -> tuple[Finding, Place | None]:
    inside = on_cell(error.box, prover.context)
    places = [place for place in error.grid(error.box) if _is_point(place, question, prover.context, error.box)]
    for place in places:
        if (failure := _failure(question, place)) and failure.verdict is Verdict.UNDEFINED:
            return failure, None
    found = _narrowed(error, question.within)
    derived = () if found.upper == INFINITY else (("largest relative error", num(_shown(found, question.within))),)
    near = _nudged(found.place, centre(error.box, inside), places) if found.place else ()
    places = [*(place for place in near if _is_point(place, question, prover.context, error.box)), *places]
    if not places:
        return Finding(Verdict.UNKNOWN, reason="no point of the box was found to meet the givens"), None
    if found.upper <= question.within:
        return Finding(Verdict.PROVED, _METHOD, derived=derived), found.place
    if failure := next(filter(None, (_failure(question, place) for place in places)), None):
        return replace(failure, derived=derived), found.place
    if step := error.proof(question.within):
        return Finding(Verdict.PROVED, step.method, proof=step), found.place
    reason = (
        f"the largest error is at least {float(min(found.lower, 10**99)):.3g}, and could not be bounded closely enough"
    )
    return Finding(Verdict.UNKNOWN, reason=reason, derived=derived), found.place


def _narrowed(error: RelativeError, within: Fraction) -> ErrorRange:
    """A bracket that decides the claim, and gives the largest error to three digits if that comes at a fair price."""
    bracket = ErrorRange()
    with error.budget.at_most(_WORK):
        for count, bracket in enumerate(error.brackets(error.box)):
            lower, upper, _ = bracket
            close = upper <= max(_NEGLIGIBLE, rounded_up(Fraction(lower) * Fraction(1001, 1000), _DIGITS))
            if not lower <= within < upper and (close or count > _CELLS_FOR_DIGITS):
                break
    return bracket


def _shown(bracket: ErrorRange, within: Fraction) -> Fraction:
    """The upper bound as a short decimal, which does not pass a bound that was proved."""
    short = rounded_up(Fraction(bracket.upper), _DIGITS)
    return min(short, within) if bracket.upper <= within else short


def _nudged(place: Place, middle: Place, points: list[Place]) -> Iterator[Place]:
    """The place with short values, then exactly, then moved ever less toward a point that is well inside."""
    for digits in (2, 3, 5):
        yield {name: rounded_up(abs(value), digits) * (1 if value > 0 else -1) for name, value in place.items()}
    yield place
    for target in [middle, *points[:2]]:
        for share in (Fraction(1, 10**k) for k in (1, 2, 4, 8, 16)):
            yield {name: value + (target[name] - value) * share for name, value in place.items()}


def _is_point(place: Place, question: ErrorBound, context: Context, box: Cell) -> bool:
    return (
        all(low <= place[name] <= high for name, low, high in question.box)
        and all(place[name] in context[name].domain for name in box)
        and all(given.free <= place.keys() and holds_at(given, place) for given in context.givens)
    )


def _failure(question: ErrorBound, place: Place) -> Finding | None:
    size = call("abs", question.approximate / question.exact - 1)
    witness = tuple((sym(name), num(value)) for name, value in place.items())
    try:
        if truth_at(call("le", size, question.within), place) is False:
            return Finding(Verdict.REFUTED, _METHOD, witness=witness, sides=_sides(size, question.within, place))
    except NoValue as fault:
        if question.small is None or place[question.small]:
            return Finding(Verdict.UNDEFINED, _METHOD, str(fault), witness)
    return None


def _sides(size: Term, within: Fraction, place: Place) -> tuple[str, ...]:
    from flint import arb

    try:
        return arb(value_at(size, place)).str(6, radius=False), str(within)
    except Undecided:
        return ()
