"""Proof by covering the context with cells, on each of which the term is enclosed.

Sound by ball arithmetic. Beside a point of equality Taylor's theorem gives the sign, and a cell at the far end of
a range is handed back to the other rules.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from fractions import Fraction
from functools import cache

from symderiv.algebra.arithmetic import negative
from symderiv.algebra.context import Context
from symderiv.algebra.operators import BINDERS
from symderiv.algebra.substitution import substitute
from symderiv.algebra.term import PI, ZERO, Term, call, fresh, num, sym
from symderiv.derivation.step import Step
from symderiv.evaluation import enclose
from symderiv.functions.derivative import smoothness
from symderiv.functions.interval import INFINITY, LINE, Interval
from symderiv.provers.inequalities.cells import Cell, cell_at, centre, halves, is_bounded, on_cell, whole_cell, widest
from symderiv.provers.inequalities.enclosure import Enclosure
from symderiv.provers.inequalities.goal import Goal, by_quick_methods
from symderiv.provers.inequalities.regions import Section
from symderiv.provers.inequalities.removable import Expansion
from symderiv.provers.logic import negation
from symderiv.provers.prover import Memo
from symderiv.provers.ranges.bounds import Ranges
from symderiv.provers.ranges.reading import plain_relations

_METHOD = "ball arithmetic with subdivision"
_MOST_SYMBOLS = 4
_MOST_CELLS = {True: 1500, False: 120}  # for one symbol, and for several
_TRIED: Memo[tuple[Term, Context], None] = Memo()
_DEEPEST = 45
_LEVELS_HANDED_BACK = (2, 5, 8)
_LIKELY_ZEROS = (ZERO, num(1), num(-1), num(Fraction(1, 2)), num(2), PI / 2, -PI / 2, PI)


def by_subdivision(goal: Goal) -> Step | None:
    context, names = goal.prover.context, goal.gap.free
    whole, single = whole_cell(names, context), len(names) == 1
    if not 0 < len(names) <= _MOST_SYMBOLS or goal.gap.has(*BINDERS) or goal.is_product:
        return None
    # With several symbols nothing is handed back, so a second try would fare no better.
    if not single and (not all(map(is_bounded, whole.values())) or not _is_first_try(goal)):
        return None
    if goal.wants_logarithms and not all(map(is_bounded, whole.values())):
        return None
    shortfall = Enclosure(negative(goal.gap), names, goal.prover, context)
    beside_zeros = cache(lambda: list(_zero_tests(goal, whole)))
    pending, ends = [(whole, 0)], list[Step]()
    for _ in range(_MOST_CELLS[single]):
        if not pending:
            return goal.by(_METHOD, *ends)
        cell, level = pending.pop()
        upper, face, steepest, attained = shortfall.greatest(cell)
        if upper < 0 or (upper == 0 and not (goal.strict and attained)) or _is_outside(cell, goal):
            continue
        if single and is_bounded(*cell.values()) and any(test(cell) for test in beside_zeros()):
            continue
        if single and _is_far_end(cell, whole, upper, level) and (far := _handed_back(goal, cell)):
            ends.append(far)
            continue
        name = steepest or widest(cell, whole, names)
        if name is None:
            if not _at_point(goal, cell):
                return None
        elif level > (_DEEPEST if is_bounded(cell[name]) else max(_LEVELS_HANDED_BACK)) or _fails(
            shortfall, face, goal
        ):
            return None
        else:
            pending.extend((half, level + 1) for half in _outermost_last(halves(cell, name, context), name))
    return None


def _is_first_try(goal: Goal) -> bool:
    key, answers = (goal.relation, goal.prover.context), goal.prover.memo(_TRIED)
    first = key not in answers
    answers[key] = None
    return first


def _outermost_last(pair: tuple[Cell, Cell], name: str) -> list[Cell]:
    """So that an unbounded half, the likeliest to fail, is taken first."""
    return sorted(pair, key=lambda half: not is_bounded(half[name]))


def _is_outside(cell: Cell, goal: Goal) -> bool:
    givens = [given for given in plain_relations(*goal.prover.context.givens) if given.free <= cell.keys()]
    ranges = Ranges(on_cell(cell, Context()))
    return any(ranges.shows(negation(given)) for given in givens)


def _fails(shortfall: Enclosure, cell: Cell, goal: Goal) -> bool:
    middle = cell_at(centre(cell, goal.prover.context))
    return shortfall.values(middle).low > 0 and not _is_outside(middle, goal)


def _at_point(goal: Goal, cell: Cell) -> bool:
    """A cell that is one point: equality there may need an identity."""
    if any(Fraction(side.low) not in goal.prover.context[name].domain for name, side in cell.items()):
        return True
    values = {name: num(Fraction(side.low)) for name, side in cell.items()}
    there = substitute(goal.relation, values)
    return goal.prover.afresh().defined(there) and goal.prover.afresh().quickly(there)


def _is_far_end(cell: Cell, whole: Cell, upper: Fraction | float, level: int) -> bool:
    ((name, side),) = cell.items()
    at_an_end = side.low == whole[name].low or side.high == whole[name].high
    return level in _LEVELS_HANDED_BACK and (not is_bounded(side) or (at_an_end and (upper == INFINITY or level > 6)))


def _handed_back(goal: Goal, cell: Cell) -> Step | None:
    narrowed = goal.prover.afresh(on_cell(cell, goal.prover.context))
    rules = tuple(rule for rule in goal.rules if rule is not by_subdivision) if goal.steps else (by_quick_methods,)
    return replace(goal, prover=narrowed, rules=rules).proof()


def _zero_tests(goal: Goal, whole: Cell) -> Iterator[Callable[[Cell], bool]]:
    ((name, side),) = whole.items()
    axis = Section.of(name, goal.prover.context)
    for zero in dict.fromkeys([*axis.lowers, *axis.uppers, *_LIKELY_ZEROS]):
        where = LINE if zero.free else Ranges.within(axis.rest).of(zero)
        if is_bounded(where) and where.low <= side.high and side.low <= where.high:
            value = enclose(substitute(goal.gap, {name: zero}), {})
            if value is not None and value.contains(0) and (test := _zero_test(goal, name, zero, where)):
                yield test


def _zero_test(goal: Goal, name: str, zero: Term, where: Interval) -> Callable[[Cell], bool] | None:
    """Tells whether the goal holds on a cell because of the first derivative that does not vanish at the zero."""
    prover, x = goal.prover, sym(name)
    expansion, between = Expansion(goal.gap, name, zero, prover), fresh("between", [name])
    if not (order := expansion.order()) or (goal.strict and not prover.quickly(call("ne", x, zero))):
        return None
    smooth = Enclosure(goal.gap, (), prover, provided=smoothness(goal.gap, name))
    quotient = Enclosure(expansion.deflated(order, between), (), prover)
    right, left = (order % 2 and prover.quickly(call(op, x, zero)) for op in ("ge", "le"))

    def test(cell: Cell) -> bool:
        side, stretch = cell[name], cell[name].hull(where)
        if not is_bounded(stretch) or stretch.high - stretch.low > 2 or smooth.values({name: stretch}) == LINE:
            return False
        values = quotient.values({name: side, between.value: stretch})
        if values.low > 0:
            return bool(order % 2 == 0 or right or side.low >= where.high)
        return bool(values.high < 0 and order % 2 and (left or side.high <= where.low))

    return test
