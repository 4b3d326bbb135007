"""The search where exact evaluation cannot reach: estimates point the way, and a certificate follows if it can."""

from itertools import islice

from symderiv.algebra.operators import RELATIONS
from symderiv.algebra.term import Term
from symderiv.derivation.verdict import Finding, Verdict
from symderiv.evaluation import Point
from symderiv.provers.definedness import conditions, inside_out
from symderiv.provers.logic import negation
from symderiv.provers.search.brackets import brackets
from symderiv.provers.search.counterexample import Search
from symderiv.provers.search.estimates import estimated, methods
from symderiv.provers.search.evidence import checked, witness
from symderiv.provers.search.meter import Outcome
from symderiv.provers.search.space import Space

_MOST_POINTS = 20
_WORK = 250_000
_ATTEMPTS = 3  # at a certificate


def by_estimates(written: Term, search: Search) -> Finding | None:
    """A certified failure if one can be had; else `contradicted`, or `tested`; None if nothing could be estimated."""
    relation, prover, meter = search.relation, search.prover, search.meter
    limit, held, unsure = meter.used + _WORK, 0, list[Point]()
    against: list[Finding] = []
    for point in islice(_moderate(search), _MOST_POINTS):
        outcome, sides = estimated(relation, point, prover, meter, limit - meter.used)
        if outcome in (Outcome.FAILS, Outcome.NO_VALUE):
            if certain := _certified(written, search, point):
                return certain
            reason = "it seems to fail" if outcome is Outcome.FAILS else "a side seems to have no value"
            against.append(
                Finding(Verdict.CONTRADICTED, methods(relation), reason, witness(point, search.space), sides)
            )
        elif outcome is Outcome.BEYOND or (outcome is Outcome.CLOSE and search.is_strict):
            unsure.append(point)
        else:
            held += 1
        if meter.used > limit or len(against) == _ATTEMPTS:
            break
    # An enclosure may be sharper than an estimate, and a claim about constants has only one point to try.
    doubtful = unsure[:_ATTEMPTS] if relation.free or against else _moderate(search)[:1]
    if certain := next(filter(None, (_certified(written, search, point) for point in doubtful)), None):
        return certain
    if against or held <= len(unsure) // 2:
        return against[0] if against else None
    return _tested(methods(relation), held)


def by_brackets(search: Search) -> Finding | None:
    """Evidence where the givens have no exact solution, so that no witness can be exact."""
    held = 0
    for bracket in islice(brackets(search.space), _MOST_POINTS):
        if bracket.truth(search.relation) is False:
            reason = f"it fails where the givens hold; {bracket.name} is rounded"
            return Finding(Verdict.CONTRADICTED, "bisection", reason, witness(bracket.near(), search.space))
        held += all(bracket.truth(Term("eq", (side, side))) for side in search.relation.args)
    return _tested("bisection", held) if held else None


def by_crossings(search: Search) -> Finding | None:
    """Evidence that a denominator, or a difference said not to vanish, does so at a point with no closed form."""
    relation = search.relation
    if relation.op not in RELATIONS or relation.has("piecewise"):
        return None
    nonzero = [condition for node in inside_out(relation) for condition in conditions(node) if condition.op == "ne"]
    for condition in dict.fromkeys([*nonzero, relation] if relation.op == "ne" else nonzero):
        space = Space(relation, search.prover.context.assuming(negation(condition)))
        if not search.prover.quickly(condition) and (bracket := next(brackets(space), None)):
            reason = f"{negation(condition)} near this point; {bracket.name} is rounded"
            return Finding(Verdict.CONTRADICTED, "bisection", reason, witness(bracket.near(), space))
    return None


def _tested(method: str, held: int) -> Finding:
    return Finding(Verdict.TESTED, method, f"no proof; it seems to hold at {held} point{'s' * (held > 1)}")


def _certified(written: Term, search: Search, point: Point) -> Finding | None:
    return None if written.op == "order" else checked(written, search.relation, point, search.space, search.prover)


def _moderate(search: Search) -> list[Point]:
    """The examples so far that differ in what the relation reads, but for those with extreme values."""
    relation = search.relation
    names = relation.free - (relation.args[2].free if relation.op == "order" else frozenset())
    distinct: dict[object, Point] = {}
    for point in search.examples:
        values = tuple(value for (name, _), value in point.values.items() if name in names)
        if all(value.op != "num" or max(abs(value.value), value.value.denominator) <= 1000 for value in values):
            distinct.setdefault((values, *point.rules.values()), point)
    return list(distinct.values())
