"""Assumptions that a failed claim about conditioning may have dropped. These are guesses, which the caller proves."""

from collections.abc import Iterator
from itertools import combinations, islice

from symderiv.algebra.operators import LOGICAL
from symderiv.algebra.term import Term, call
from symderiv.provers.events.consequences import needs, written_term_by_term
from symderiv.provers.events.proof import speaks_of_events
from symderiv.provers.moments.premises import Premises
from symderiv.provers.outcomes import almost_surely
from symderiv.provers.prover import Prover
from symderiv.provers.randomness import variables

_MOST_NEEDS, _MOST_TRIED, _MOST_OFFERED = 3, 40, 2
_EACH = 25


def missing_assumptions(relation: Term, prover: Prover) -> Iterator[Term]:
    """Positivity where a part may lack a value; otherwise independences, the weakest first."""
    if not speaks_of_events(relation, prover) and not relation.has("condition"):
        return
    if relation.op == "independent":
        return
    if not prover.defined(relation):
        yield from _positivity(relation, prover)
        return
    likely = (
        guess for guess in islice(_independences(relation, prover), _MOST_TRIED) if _helps(guess, relation, prover)
    )
    yield from islice(likely, _MOST_OFFERED)


def _helps(guess: Term, relation: Term, prover: Prover) -> bool:
    with prover.budget.at_most(_EACH):
        return prover.under(guess).quickly(relation)
    return False


def _positivity(relation: Term, prover: Prover) -> Iterator[Term]:
    missing: list[Term] = []
    for need in dict.fromkeys(needs(written_term_by_term(relation))):
        if not prover.afresh(almost_surely(prover.context.assuming(*missing))).quickly(need):
            is_chance = need.op == "ne" and need.args[0].op == "P"
            missing.append(call("gt", *need.args) if is_chance else need)
    if 0 < len(missing) <= _MOST_NEEDS:
        yield missing[0] if len(missing) == 1 else Term("and", missing)


def _independences(relation: Term, prover: Prover) -> Iterator[Term]:
    context, premises = prover.context, Premises(prover.context)
    claim = premises.with_definitions(written_term_by_term(relation))
    bars = [node.args for part in (claim, *premises.givens) for node in part.walk() if node.op == "condition"]
    whole = Term("and", (claim, *(part for bar in bars for part in bar)))
    members = sorted({node for node in whole.walk() if variables(node, context) == (node,)}, key=str)
    known = [tuple(sorted((part for part in bar if part.op not in LOGICAL), key=str)) for bar in bars]
    observed = [tuple(sorted(variables(Term("add", bar), context), key=str)) for bar in bars]
    fewer = [bar[:place] + bar[place + 1 :] for bar in observed for place in range(len(bar))]
    conditions = sorted(dict.fromkeys([*known, *observed, *fewer, ()]), key=len, reverse=True)
    conditioned = {member for bar in observed for member in bar}
    listed = {member for member in members if context[member.value].domain.values}
    outcomes = [member for member in members if member not in conditioned]
    sides: list[Term] = [*members, *(Term("group", pair) for pair in combinations(outcomes, 2))]
    seen: set[frozenset[object]] = set()
    for left in sorted(sides, key=lambda side: (side.op == "group", side in conditioned, side in listed)):
        for given in conditions:
            for right in members:
                own = left.args if left.op == "group" else (left,)
                is_new = not premises.independent(own, [right], given)
                is_repeat = frozenset([left, right, given]) in seen
                if {*own, right}.isdisjoint(given) and right not in own and is_new and not is_repeat:
                    seen.add(frozenset([left, right, given]))
                    yield call("independent", left, right, *([Term("condition", given)] if given else []))
