"""Givens about all indices, at the indices that matter. Sound because each is put in only if it is an integer."""

from collections.abc import Iterator
from itertools import islice, product

from symderiv.algebra.arithmetic import minus, rational
from symderiv.algebra.context import Sort
from symderiv.algebra.operators import STATISTICAL
from symderiv.algebra.substitution import substitute
from symderiv.algebra.term import Term
from symderiv.provers.integrality import is_integer
from symderiv.provers.logic import negation
from symderiv.provers.prover import Prover

_MOST_INSTANCES = 24


def bearing_on(term: Term, givens: list[Term], prover: Prover) -> list[Term]:
    """The plain relations, implied by the givens, that are linked to the term by shared names."""
    found: dict[Term, None] = {}
    for _ in givens:
        known, whole = len(found), Term("and", (term, *found))
        for given in givens:
            if given.free & whole.free:
                found |= dict.fromkeys(_instances(given, whole, prover))
        if len(found) == known or len(found) > _MOST_INSTANCES:
            break
    return list(found)


def _instances(given: Term, term: Term, prover: Prover) -> Iterator[Term]:
    """The plain relations that a given implies, at the indices that stand in the term."""
    if given.op == "and":
        for part in given.args:
            yield from _instances(part, term, prover)
    elif given.op == "or" and given.args:
        *guards, last = sorted(given.args, key=lambda part: part.has("eq", "det", "positive_definite"))
        # Only a guard that has a value everywhere may be put to the prover.
        if all(prover.defined(guard) and prover.quickly(negation(guard)) for guard in guards):
            yield from _instances(last, term, prover)
    elif given.op == "forall":
        body, index = given.args
        for value in islice(dict.fromkeys(_matches(body, index, term)), _MOST_INSTANCES):
            # A moment at each fixed index says nothing of the moment at a random one: the winner's curse.
            is_random = any(prover.context[name].sort is Sort.RANDOM for name in value.free)
            if is_integer(value, prover) and prover.defined(value) and not (is_random and body.has(*STATISTICAL)):
                yield from _instances(substitute(body, {index.value: value}), term, prover)
    else:
        yield given


def _matches(body: Term, index: Term, term: Term) -> Iterator[Term]:
    patterns, members = ([node for node in whole.walk() if node.op == "idx"] for whole in (body, term))
    for pattern, member in product(patterns, members):
        if pattern.value == member.value:
            for slot, value in zip(pattern.args, member.args, strict=False):
                if slot == index:
                    yield value
                elif slot.op == "add" and slot.args[0] == index and (step := rational(Term("add", slot.args[1:]))):
                    yield minus(value, step)
