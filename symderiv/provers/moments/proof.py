"""Proofs about moments, by reducing them and handing a relation among scalars to the other methods.

Sound because the reduced relation is equal to the claim, and all that it may assume is true of every distribution
that meets the givens. Where a residual variance may be 0, both cases are proved.
"""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import takewhile

from symderiv.algebra.arithmetic import times
from symderiv.algebra.operators import MOMENTS, MOVING, NONLOCAL, RELATIONS
from symderiv.algebra.term import ONE, ZERO, Term, call, conjuncts, is_series
from symderiv.derivation.step import Step
from symderiv.provers.identities import is_zero
from symderiv.provers.integrality import is_integer
from symderiv.provers.logic import negation
from symderiv.provers.moments.algebra import Algebra
from symderiv.provers.moments.constraints import constraints
from symderiv.provers.moments.expectations import Varies
from symderiv.provers.moments.scalars import Scalars
from symderiv.provers.outcomes import (
    certain_event,
    lasting_givens,
    of_distribution,
)
from symderiv.provers.prover import Prover
from symderiv.provers.randomness import (
    AVERAGES,
    Unsupported,
    as_moment,
    events_of,
    moment,
    speaks_of_chance,
    variables,
)

_MOST_CASES = 16
_WORK_OF_ONE_ATTEMPT = 700


def reduced_moment(node: Term, prover: Prover) -> Term | None:
    if node.op not in AVERAGES or events_of(node) or not prover.defined(node):
        return None
    with suppress(Unsupported):
        return Algebra(prover, _if_shown_positive).reduced(node).rewrite(_as_probability)
    return None


def by_moment_algebra(relation: Term, prover: Prover) -> Step | None:
    if not speaks_of_chance(relation, prover.context) and not relation.has(*AVERAGES):
        return None
    return _in_every_case(relation, prover, thorough=False)


def by_moment_inequalities(relation: Term, prover: Prover) -> Step | None:
    context = prover.context
    if not any(speaks_of_chance(part, context) and part.has(*AVERAGES) for part in (relation, *context.givens)):
        return None
    is_positivity = relation.op in ("gt", "ne") and relation.args[0].op == "P" and relation.args[1] == ZERO
    if is_positivity or any(node.op in AVERAGES and events_of(node) for node in relation.walk()):
        return None  # these belong to the methods for events
    if relation.has("P") and (step := _by_markov(relation, prover) or _at_each_outcome(relation, prover)):
        return step
    if relation.op == "eq" and variables(relation, context):
        gap = relation.args[0] - relation.args[1]
        if all(prover.proves(call("eq", moment(op, gap), 0)) for op in ("E", "Var")):
            return prover.step("the difference has mean and variance 0", relation)
    return _in_every_case(relation, prover, thorough=True) or _at_each_outcome(relation, prover)


def _as_probability(node: Term) -> Term:
    is_chance = node.op == "E" and node.args[0].op == "indicator" and node.args[-1].op != "projection"
    return call("P", *node.args[0].args, *node.args[1:]) if is_chance else node


def _if_shown_positive(spread: Term, prover: Prover) -> bool | None:
    return prover.quickly(call("gt", spread, 0)) or None


def _by_markov(relation: Term, prover: Prover) -> Step | None:
    """P(t >= c) <= b follows from E(t)/c <= b, for a term that is never negative. For a count this is Boole's bound."""
    chance, most = relation.args[:: 1 if relation.op == "le" else -1] if relation.op in ("le", "ge") else (ONE, ONE)
    if chance.op != "P" or len(chance.args) > 1 or chance.args[0].op not in ("ge", "gt"):
        return None
    (term, least), anywhere = chance.args[0].args, prover.afresh(of_distribution(prover.context))
    if chance.args[0].op == "gt" and least == ZERO and is_integer(term, anywhere):
        least = ONE
    needs = call("ge", term, 0), call("gt", least, 0)
    if (
        variables(least, prover.context)
        or not prover.defined(moment("E", term))
        or not all(map(anywhere.quickly, needs))
    ):
        return None
    step = prover.proves(call("le", moment("E", term), times(least, most)))
    return step and prover.step("Markov's inequality", relation, step)


def _at_each_outcome(relation: Term, prover: Prover) -> Step | None:
    """E(a) <= E(b) if a <= b at every outcome."""
    if relation.op not in RELATIONS or relation.op == "ne" or variables(relation, prover.context):
        return None
    pointwise = relation.with_args(_without_mean(side, prover) for side in relation.args)
    anywhere, event = prover.afresh(of_distribution(prover.context)), _first_event(pointwise)
    if pointwise == relation:
        return None
    if event is None:
        step = anywhere.proves(pointwise)
    else:
        cases = [(event, ONE), (negation(event), ZERO)]
        steps = (anywhere.under(*conjuncts(case)).proves(_put(pointwise, event, value)) for case, value in cases)
        found = list(takewhile(bool, steps))
        step = prover.step("by cases", pointwise, *filter(None, found)) if len(found) == len(cases) else None
    return step and prover.step("at each outcome", relation, step)


def _first_event(term: Term) -> Term | None:
    """That of an indicator which stands outside every sum, moment and case."""
    if term.op == "indicator":
        return term.args[0]
    is_guarded = term.op in (*NONLOCAL, "piecewise")
    return None if is_guarded else next(filter(None, map(_first_event, term.args)), None)


def _put(term: Term, event: Term, value: Term) -> Term:
    if term == call("indicator", event):
        return value
    return term if term.op in NONLOCAL else term.with_args(_put(arg, event, value) for arg in term.args)


def _without_mean(term: Term, prover: Prover) -> Term:
    """A random term of which this constant is the mean."""
    if term.op in ("E", "P") and len(term.args) == 1:
        return as_moment(term).args[0]
    if term.op == "sum" and not is_series(term) and not variables(Term("add", term.args[2:]), prover.context):
        return term.with_args([_without_mean(term.args[0], prover), *term.args[1:]])
    places = [place for place, arg in enumerate(term.args) if arg.has(*AVERAGES)]
    if term.op in ("add", "neg") or (term.op == "mul" and len(places) == 1) or (term.op, places) == ("div", [0]):
        return term.with_args(_without_mean(arg, prover) for arg in term.args)
    return term


def _in_every_case(relation: Term, prover: Prover, *, thorough: bool) -> Step | None:
    if relation.op not in (*RELATIONS, "or") or relation.has(*MOVING):
        return None
    adjusts = any(part.has("projection", "condition") for part in (relation, *prover.context.givens))
    # Minors are dear, so every case is first tried without them.
    has_events = any(part.has("P", "group") for part in (relation, *lasting_givens(prover.context)))
    for minors in [(3,) if has_events else (2, 4)] if thorough else [(0,), (0, 2)]:
        step = _in_one_case(relation, Algebra(prover), {}, minors if thorough else minors[-1:])
        if step := step or (_case_by_case(relation, prover, minors) if adjusts else None):
            return step
    return None


def _case_by_case(relation: Term, prover: Prover, minors: tuple[int, ...]) -> Step | None:
    step, pending = None, [dict[Term, bool]()]
    for _ in range(_MOST_CASES):
        signs = pending.pop()
        settled = len(signs)
        found = _in_one_case(relation, Algebra(prover, _supposing(signs, prover), explains=False), signs, minors)
        if not found:
            return None
        step, supposed = step or found, list(signs.items())
        pending += [dict(supposed[:place]) | {supposed[place][0]: False} for place in range(settled, len(supposed))]
        if not pending:
            return step
    return None


def _supposing(signs: dict[Term, bool], root: Prover) -> Varies:
    """Take each new residual variance to be positive, and record that."""

    def varies(spread: Term, _: Prover) -> bool | None:
        if spread not in signs:
            if not spread.free <= root.context.names:
                return None
            case = root.under(*_as_relations(signs))
            if not case.defined(spread):
                return None
            if not spread.has(*MOMENTS) and case.quickly(call("gt", spread, 0)) and not signs:
                return True
        return signs.setdefault(spread, True)

    return varies


def _as_relations(signs: dict[Term, bool]) -> list[Term]:
    return [call("gt" if positive else "eq", spread, 0) for spread, positive in signs.items()]


def _in_one_case(relation: Term, algebra: Algebra, signs: dict[Term, bool], minors: tuple[int, ...]) -> Step | None:
    """Try with the facts on covariance matrices up to each size in turn. Those beyond 2 get thorough methods."""
    prover, scalars, thorough = algebra.prover, Scalars(algebra.context), max(minors) > 2
    with suppress(Unsupported), prover.budget.at_most(_WORK_OF_ONE_ATTEMPT * (3 if thorough else 1)):
        reduced = algebra.reduced(relation)
        if reduced.op in ("eq", "le", "ge") and is_zero(reduced.args[0] - reduced.args[1], prover):
            return prover.step("moment algebra", relation)
        goal = scalars.of(reduced)
        stated = [given for given in algebra.context.givens if certain_event(given) is None]
        algebra.explains = False
        givens = list(_translated(stated, algebra, scalars))
        for largest_minor in minors:
            facts = list(constraints([relation, *stated], algebra, largest_minor)) if largest_minor else []
            known = frozenset().union(*(part.free for part in (goal, *givens)), algebra.context.names)
            facts = [fact for fact in _translated(facts, algebra, scalars) if largest_minor > 2 or fact.free <= known]
            cases = [scalars.of(sign) for sign in _as_relations(signs)]
            scalar = prover.afresh(scalars.context([*givens, *cases, *facts]))
            if step := scalar.proves(goal) if thorough else scalar.quick_proof(goal):
                return prover.step(f"moment {'inequalities' if facts else 'algebra'}", relation, step)
    return None


def _translated(relations: Iterable[Term], algebra: Algebra, scalars: Scalars) -> Iterator[Term]:
    """Leaving out those that have become trivial, and those that have no translation."""
    for relation in relations:
        with suppress(Unsupported):
            reduced = scalars.of(algebra.reduced(relation))
            if not (reduced.op in ("eq", "le", "ge") and reduced.args[0] == reduced.args[1]):
                yield reduced
