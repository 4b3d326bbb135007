"""Distributions that meet the givens, and at which a relation fails.

Sound because a point of a family's parameters is a distribution, and the scalar search checks its points exactly.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from itertools import islice, product

from symderiv.algebra.context import Context, Sort
from symderiv.algebra.domain import REAL
from symderiv.algebra.operators import MOMENTS, MOVING, RELATIONS, STATISTICAL
from symderiv.algebra.term import ZERO, Term, call, num, sym
from symderiv.derivation.verdict import Finding, Verdict, Witness
from symderiv.laws import law
from symderiv.provers.definedness import inside_out
from symderiv.provers.moments.family import Design
from symderiv.provers.moments.family_search import FamilySearch
from symderiv.provers.moments.finiteness import may_be_finite
from symderiv.provers.moments.premises import Premises
from symderiv.provers.outcomes import (
    almost_surely,
    certain_event,
)
from symderiv.provers.prover import Prover
from symderiv.provers.randomness import (
    DECLARATIONS,
    Unsupported,
    speaks_of_chance,
    variables,
)
from symderiv.provers.search.values import usual

_NOWHERE = call("ne", 0, 0)
_MOST_LENGTHS = 4
_FEWEST_TESTS = 5
_LINEAR = {"add", "neg", "sum", "eq", "and", "forall", "projection", *MOMENTS, *DECLARATIONS}


def by_distribution(relation: Term, prover: Prover) -> Finding | None:
    if relation.has(*MOVING) and speaks_of_chance(relation, prover.context):
        relation = prover.reduce(relation)
    if found := _infinite_moment(relation, prover):
        return found
    held = 0
    for search in _searches(relation, prover):
        if found := search.failure():
            return found
        held += len(search.points.held)
    if held < _FEWEST_TESTS:
        return None
    return Finding(Verdict.TESTED, "search among distributions", f"no method proves it; no failure at {held} of them")


def _infinite_moment(relation: Term, prover: Prover) -> Finding | None:
    """A jointly normal example of the givens, under which the law of one variable leaves a moment with no value."""
    if relation.op not in RELATIONS or not any(given.has("normal") for given in prover.context.givens):
        return None
    means = [arg for part in inside_out(relation) for arg in part.args if arg.op == "E" and len(arg.args) == 1]
    doubtful = [node for node in means if len(node.free) == 1 and not may_be_finite(node, prover.context)]
    searches = islice(_searches(_NOWHERE, prover), 1) if doubtful else ()
    example = next((search.failure(small=False) for search in searches), None)
    if example is None or example.method != "a normal distribution":
        return None
    for node in doubtful:
        x = sym(min(node.free))
        values = {call("E", x): ZERO} | dict(example.witness)
        if (spread := values.get(call("Var", x))) is not None:
            declared = call("distributed", x, law("Normal", values[call("E", x)], spread))
            there, claim = prover.afresh(Context((prover.context[x.value],), (declared,))), call("eq", node, node)
            for refuter in (refuter for toolkit in there.toolkits(claim) for refuter in toolkit.refuters):
                if (found := refuter(claim, there)) and found.verdict is Verdict.UNDEFINED:
                    return replace(found, method=example.method, witness=tuple(values.items()))
    return None


def a_distribution(prover: Prover) -> Witness | None:
    return next(
        (found.witness for search in _searches(_NOWHERE, prover) if (found := search.failure(small=False))), None
    )


def _searches(relation: Term, prover: Prover) -> Iterator[FamilySearch]:
    context = almost_surely(prover.context)
    whole = Term("and", (relation, *(certain_event(given) or given for given in context.givens)))
    if not (speaks_of_chance(whole, context) or whole.has(*MOMENTS)):
        return
    if whole.has(*(STATISTICAL - MOMENTS - {"normal", "independent"})):
        return
    for design in _designs(whole, context):
        for lengths in _lengths(whole, context):
            with suppress(Unsupported):
                yield FamilySearch(relation, lengths, design, prover.afresh(context))


def _lengths(whole: Term, context: Context) -> list[dict[str, Term]]:
    """A few small values for the symbols that count terms or pick members."""
    counts = [node.args[2:] for node in whole.walk() if node.op in ("sum", "product")]
    counts += [node.args for node in whole.walk() if node.op == "idx" or _compares_index(node, whole)]
    names = {name for terms in counts for term in terms for name in term.free} & whole.free
    names = {name for name in names if context[name].sort is Sort.SCALAR and not context[name].indices}
    pools = [sorted(usual(replace(context[name].domain, integer=True)), key=_preference)[:4] for name in sorted(names)]
    ranks = sorted(islice(product(*(range(len(pool)) for pool in pools)), 1000), key=sum)
    chosen = ranks[: _MOST_LENGTHS * len(names) or 1]
    return [{name: num(pool[r]) for name, pool, r in zip(sorted(names), pools, rank, strict=True)} for rank in chosen]


def _compares_index(node: Term, whole: Term) -> bool:
    return node.op in ("lt", "gt", "le", "ge") and node.args[0].op == "sym" and node.args[0].value not in whole.free


def _preference(length: Fraction) -> tuple[Fraction, Fraction]:
    # Two terms are the fewest that show a covariance.
    return abs(length - 2), length


def _designs(whole: Term, context: Context) -> Iterator[Design]:
    defined = {name for name in Premises(context).definitions if context[name].domain == REAL}
    random = whole.free & context.random_names

    def named_in(*ops: str) -> frozenset[str]:
        return random.intersection(name for node in whole.walk() if node.op in ops for name in node.free) - defined

    general = any(node.op == "forall" and speaks_of_chance(node, context) for node in whole.walk())
    symmetries = (True, False) if general else (False,)
    if all(context[name].domain == REAL for name in random):
        emptiness = (True, False) if any(context[name].sort is Sort.SET for name in random) else (False,)
        yield from (
            Design(random, exchangeable=exchangeable, empty_sets=empty)
            for empty in emptiness
            for exchangeable in symmetries
        )
        # Normal distributions have every mean and covariance that there is.
        if random - defined <= named_in("normal") or _is_second_order(whole, context):
            return
    own_coin = tuple(sorted(named_in("independent", "condition")))
    tables = [(2, True), (3, True), (2, False)] if named_in("condition") else [(2, False), (3, False)]
    if not own_coin and len(random) > 2:
        tables[1:] = [(4, False)]
    yield from (
        Design(named_in("normal"), own_coin, *table, exchangeable) for table in tables for exchangeable in symmetries
    )
    if len(named_in("condition") - named_in("independent")) > 1:
        yield Design(named_in("normal"), tuple(sorted(named_in("independent"))), 4)


def _is_second_order(whole: Term, context: Context) -> bool:
    """Is every random term linear in the variables, and every relation between such terms an equation?"""
    for node in whole.walk():
        random = [arg for arg in node.args if variables(arg, context)]
        scaled = node.op == "mul" or (node.op == "div" and node.args[1] not in random)
        if random and node.op not in _LINEAR and not (scaled and len(random) == 1):
            return False
    return True
