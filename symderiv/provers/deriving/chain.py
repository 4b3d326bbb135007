"""A worked chain from a formula to its value. Moves propose each line, and only a line that is proved is kept."""

from collections.abc import Callable, Iterator
from functools import partial

from symderiv.algebra.arithmetic import negative, over, power, times
from symderiv.algebra.operators import CALCULUS, MATRIX_OPERATIONS, MOMENTS, NONLOCAL, STATISTICAL
from symderiv.algebra.term import ZERO, Term, call
from symderiv.derivation.step import Line
from symderiv.provers.deriving import calculus_moves as calculus
from symderiv.provers.deriving import probability_moves as probability
from symderiv.provers.deriving.move import Move, Rule, about, applied, statements
from symderiv.provers.deriving.names import in_names
from symderiv.provers.deriving.textbook import length, textbook_forms
from symderiv.provers.identities import fraction
from symderiv.provers.proof import proof
from symderiv.provers.prover import Prover

MOST_LINES = 12
_WORK = 700  # on one line
_LONGEST = 260  # nodes in one line
_ALGEBRA = "algebra"
_REASONS = {
    "sum": "summing",
    "product": "multiplying out",
    "integral": "integrating",
    "limit": "taking the limit",
    "diff": "differentiating",
    "at": "substituting",
    "argmax": "the derivative vanishes at the one maximum",
    "argmin": "the derivative vanishes at the one minimum",
    "plim": "the law of large numbers",
    "avar": "the central limit theorem and the delta method",
    "P": "the rules of probability",
    **dict.fromkeys(MOMENTS, "the rules for moments"),
}


def worked(equation: Term, prover: Prover, most: int, is_meant: Callable[[Term], bool]) -> tuple[Line, ...]:
    """For an equation that is proved. Each side is worked as far as it goes, and the two ends are joined."""
    left, right = equation.args
    whole = (Line(left, right, _reason_for(left)),)
    down = descent(left, right, prover)
    end = down[-1].right if down else left
    up = descent(right, end, prover) if end != right else []
    start = up[-1].right if up else right
    if down and not up and end != right and down[-1].reason == _ALGEBRA:
        end = down.pop().left
    middle = [Line(end, start, _ALGEBRA if not call("eq", end, start).has(*CALCULUS) else _reason_for(end))]
    if end == start or (not down and not up and (halves := _through_a_fraction(left, right, prover))):
        middle = [] if end == start else halves
    elif not _holds(end, start, prover):
        return whole
    lines = [*down, *middle, *(Line(line.right, line.left, line.reason, line.givens) for line in reversed(up))]
    kept = _at_most(lines, most)
    return kept if all(is_meant(call("eq", line.left, line.right)) for line in kept) else whole


def descent(term: Term, goal: Term | None, prover: Prover) -> list[Line]:
    lines, seen = list[Line](), {term}
    with prover.budget.at_most(6 * _WORK):
        while term != goal and len(lines) < 2 * MOST_LINES:
            moves = (move for move in _moves(term, prover, first=not lines) if move.term not in seen)
            move = next((move for move in moves if _is_new(move, term) and _holds(term, move.term, prover)), None)
            if move is None:
                break
            lines.append(Line(term, move.term, move.reason, move.givens))
            seen.add(term := move.term)
    return lines


def _is_new(move: Move, term: Term) -> bool:
    """Does it do more than reorder?"""
    return length(move.term)[0] <= _LONGEST and sorted(str(move.term)) != sorted(str(term))


def _moves(term: Term, prover: Prover, *, first: bool) -> Iterator[Move]:
    if not term.has(*NONLOCAL, *MATRIX_OPERATIONS) and term.free.isdisjoint(prover.context.random_names):
        return
    rules: list[Rule] = [
        partial(_evaluated, only="zero"),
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
        probability.raw_moments,
        probability.bayes,
        probability.given_an_event,
        probability.independence,
        probability.standardising,
        partial(_evaluated, only="stated"),
        *([probability.definition_of_variance] if first else []),
        calculus.against_density,
        calculus.log_likelihood,
        calculus.rescaling,
        calculus.constants_out,
        calculus.limit_of_power,
        calculus.lhopital,
        partial(_evaluated, only="inner"),
        calculus.without_constants,
        partial(_evaluated, only=""),
        _matrix_algebra,
    ]
    for rule in rules:
        move = None
        with prover.budget.at_most(_WORK):
            move = prover.attempt(applied, rule, term, prover)
        if move is not None:
            yield Move(_tidied(move.term), move.reason, move.givens)


def _tidied(term: Term) -> Term:
    """With zeros and ones gone, and constants left where they stand."""

    def tidy(node: Term) -> Term:
        if node.op == "add":
            parts = [part for arg in node.args for part in (arg.args if arg.op == "add" else [arg]) if part != ZERO]
            return Term("add", parts) if len(parts) > 1 else parts[0] if parts else ZERO
        if node.op == "sum" and node.args[0] == ZERO:
            return ZERO
        holes = [arg if arg.op != "add" else Term("sym", (), str(place)) for place, arg in enumerate(node.args)]
        if node.op not in ("mul", "neg", "div", "pow") or not any(arg.op in ("num", "neg", "mul") for arg in holes):
            return node
        return {"mul": times, "neg": negative, "div": over, "pow": power}[node.op](*node.args)

    return term.rewrite(tidy)


def _evaluated(node: Term, prover: Prover, *, only: str) -> Move | None:
    """The value of an innermost part that has one: any, or only a vanishing covariance, a stated or an inner one."""
    context = prover.context
    if node.op not in NONLOCAL or (only == "inner" and node.op in ("argmax", "argmin")):
        return None
    stated = probability.stating(node, context)
    if (only == "zero" and (node.op != "Cov" or any(arg.op not in ("sym", "idx", "projection", "condition") for arg in node.args))) or (only == "stated" and not stated):
        return None
    if only and not stated and any(part.op in NONLOCAL and prover.reduce(part) != part for arg in node.args for part in arg.walk() if part.free <= node.free):
        return None
    value = in_names(prover.reduce(node), prover)
    if value == node or value.has(node.op) and node.op in CALCULUS and node.op != "sum" or (only == "zero" and value != ZERO):
        return None
    value = textbook_forms(value, prover)[0]
    if stated:
        return Move(value, "", (stated,))
    if node.op not in STATISTICAL or node.op in CALCULUS:
        return Move(value, _REASONS.get(node.op, _ALGEBRA))
    if laws := about(node.args[0].free, context, "distributed"):
        what = "moments" if node.op in MOMENTS else "probabilities"
        return Move(value, f"{what} of the {laws[0][1].args[1].value} law", tuple(given for given, _ in laws))
    for op, reason in (("independent", "independence"), ("normal", "moments of normal variables")):
        if givens := tuple(given for given, body in statements(context, op) if node.free & context.random_names <= body.free):
            return Move(value, reason, givens)
    related = (given for given in context.givens if given.has(*STATISTICAL) and given.free & context.random_names <= node.free)
    return Move(value, _REASONS.get(node.op, _ALGEBRA), tuple(related))


def _matrix_algebra(node: Term, prover: Prover) -> Move | None:
    value = prover.reduce(node) if node.op in MATRIX_OPERATIONS else node
    return None if value == node else Move(value, "matrix algebra")


def _reason_for(term: Term) -> str:
    return next((_REASONS[node.op] for node in term.walk() if node.op in _REASONS), _ALGEBRA)


def _through_a_fraction(left: Term, right: Term, prover: Prover) -> list[Line]:
    if call("eq", left, right).has(*NONLOCAL, *MATRIX_OPERATIONS):
        return []
    with prover.budget.at_most(_WORK):
        middle = over(*fraction(left, prover))
        if all(_is_new(Move(middle, ""), side) and _holds(side, middle, prover) for side in (left, right)):
            first = "over a common denominator" if middle.op == "div" else "expanding"
            return [Line(left, middle, first), Line(middle, right, "collecting terms")]
    return []


def _holds(left: Term, right: Term, prover: Prover) -> bool:
    return prover.attempt(proof, call("eq", left, right), prover, _WORK) is not None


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
