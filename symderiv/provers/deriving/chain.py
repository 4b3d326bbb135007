"""A worked chain from a formula to its value. Moves propose each line, and only a line that is proved is kept."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

from symderiv.algebra.arithmetic import over
from symderiv.algebra.operators import CALCULUS, MATRIX_OPERATIONS, NONLOCAL, STATISTICAL
from symderiv.algebra.term import Term, call
from symderiv.derivation.step import MOST_LINES, Line
from symderiv.provers.deriving import calculus_moves as calculus
from symderiv.provers.deriving import evaluating_moves as evaluating
from symderiv.provers.deriving import probability_moves as probability
from symderiv.provers.deriving.evaluating_moves import ALGEBRA, reason_for
from symderiv.provers.deriving.layout import laid_out
from symderiv.provers.deriving.move import Move, Rule, applied
from symderiv.provers.deriving.textbook import length
from symderiv.provers.identities import fraction
from symderiv.provers.proof import proof
from symderiv.provers.prover import Prover

_WORK = 700  # on one line
_LONGEST = 260  # nodes in one line


def worked(equation: Term, prover: Prover, most: int, is_meant: Callable[[Term], bool]) -> tuple[Line, ...]:
    """For an equation that is proved. Each side is worked as far as it goes, and the two ends are joined."""
    left, right = equation.args
    down = descent(left, right, prover)
    up = descent(right, _end(down, left), prover)
    if down and not up and not _is_new(right, down[-1].right):
        down[-1] = replace(down[-1], right=right)
    while (down or up) and _end(down, left) != _end(up, right):
        if _holds(_end(down, left), _end(up, right), prover, 3 * _WORK):
            break
        (down or up).pop()
    end, start = _end(down, left), _end(up, right)
    middle = [] if end == start else [Line(end, start, reason_for(end) if end.has(*CALCULUS) else ALGEBRA)]
    if not down and not up:
        middle = _through_a_fraction(left, right, prover) or [Line(left, right, reason_for(left))]
    lines = _at_most([*down, *middle, *(replace(line, left=line.right, right=line.left) for line in up[::-1])], most)
    if all(is_meant(call("eq", line.left, line.right)) for line in lines):
        return lines
    return (Line(left, right, reason_for(left)),)


def descent(term: Term, goal: Term | None, prover: Prover) -> list[Line]:
    lines, seen = list[Line](), {term}
    with prover.budget.at_most(6 * _WORK):
        while term != goal and len(lines) < 2 * MOST_LINES:
            moves = (move for move in _moves(term, prover, first=not lines) if move.term not in seen)
            move = next((move for move in moves if _is_new(move.term, term) and _holds(term, move.term, prover)), None)
            if move is None:
                break
            lines.append(Line(term, move.term, move.reason, move.givens))
            seen.add(term := move.term)
    return lines


def _end(lines: list[Line], start: Term) -> Term:
    return lines[-1].right if lines else start


def _is_new(term: Term, before: Term) -> bool:
    """Is it more than a reordering, and short enough to read?"""
    new, old = (
        sorted(sorted(str(part)) for part in side.walk() if part is side or part.op in STATISTICAL)
        for side in (term, before)
    )
    return length(term)[0] <= _LONGEST and new != old


def _moves(term: Term, prover: Prover, *, first: bool) -> Iterator[Move]:
    if not term.has(*NONLOCAL, *MATRIX_OPERATIONS) and term.free.isdisjoint(prover.context.random_names):
        return
    rules: list[Rule] = [
        evaluating.vanishing,
        *([] if first else [partial(evaluating.cancelling, whole=term)]),
        evaluating.of_conditional_law,
        probability.model,
        calculus.large_sample,
        calculus.density,
        *([calculus.logarithms] if term.has("diff", "argmax") else []),
        calculus.differentiation,
        probability.partial_moment,
        probability.linearity,
        probability.iterated,
        probability.uncorrelated_sum,
        probability.moment_of_sum,
        probability.conditional_law,
        *([probability.raw_moments] if sum(node.op in ("Var", "Cov") for node in term.walk()) <= 2 else []),
        probability.bayes,
        probability.given_an_event,
        probability.independence,
        probability.standardising,
        probability.comparison,
        probability.over_cases,
        evaluating.stated,
        *([probability.definition_of_variance] if first else []),
        calculus.against_density,
        calculus.log_likelihood,
        calculus.rescaling,
        calculus.constants_out,
        calculus.limit_of_power,
        calculus.lhopital,
        *([evaluating.as_proved] if first else []),
        evaluating.innermost,
        calculus.without_constants,
        evaluating.evaluated,
    ]
    for rule in rules:
        move = None
        with prover.budget.at_most(_WORK):
            move = prover.attempt(applied, rule, term, prover)
        if move is not None:
            yield replace(move, term=laid_out(move.term))


def _through_a_fraction(left: Term, right: Term, prover: Prover) -> list[Line]:
    if call("eq", left, right).has(*NONLOCAL, *MATRIX_OPERATIONS):
        return []
    with prover.budget.at_most(_WORK):
        middle = over(*fraction(left, prover))
        if all(_is_new(middle, side) and _holds(side, middle, prover) for side in (left, right)):
            first = "over a common denominator" if middle.op == "div" else "expanding"
            return [Line(left, middle, first), Line(middle, right, "collecting terms")]
    return []


def _holds(left: Term, right: Term, prover: Prover, work: int = _WORK) -> bool:
    return prover.attempt(proof, call("eq", left, right), prover, work) is not None


def _at_most(lines: list[Line], most: int) -> tuple[Line, ...]:
    """Join neighbours that have one reason; and then, while there are too many, those around the longest formula."""
    while len(lines) > 1:
        alike = [place for place in range(1, len(lines)) if lines[place - 1].reason == lines[place].reason]
        if len(lines) <= most and (not alike or len(lines) == 2):
            break
        place = max(alike or range(1, len(lines)), key=lambda place: length(lines[place].left))
        first, second = lines[place - 1 : place + 1]
        reasons = dict.fromkeys(part for line in (first, second) for part in line.reason.split("; ") if part)
        joined = Line(first.left, second.right, "; ".join(reasons), tuple(dict.fromkeys(first.givens + second.givens)))
        lines = [*lines[: place - 1], joined, *lines[place + 1 :]]
    return tuple(lines)
