"""A whole proof: the sides have values, and a method shows the relation, if need be case by case."""

from symderiv.algebra.operators import CALCULUS, RELATIONS
from symderiv.algebra.shapes import fits
from symderiv.algebra.term import Term
from symderiv.derivation.step import Step
from symderiv.evaluation import holds_at
from symderiv.provers.cases import restatements
from symderiv.provers.inequalities import impossible
from symderiv.provers.oracle import ByProof
from symderiv.provers.prover import Prover

_DEEPEST_SPLIT = 4


def quick_proof(relation: Term, prover: Prover, units: int) -> Step | None:
    with prover.budget.at_most(units):
        return prover.concluded(lambda: prover.quick_proof(relation) if prover.defined(relation) else None)
    return None


def proof(relation: Term, prover: Prover, units: int, depth: int = 0) -> Step | None:
    """A proof, found within about twice so many units of work."""
    if step := plain_proof(relation, prover, units):
        return step
    if not relation.free and relation.has(*CALCULUS):
        # Evaluation reaches what has no closed form, and shows as it goes that each part has a value.
        with prover.budget.at_most(units):
            if holds_at(relation, {}, ByProof(prover)):
                return prover.step("exact and ball arithmetic", relation)
    if depth < _DEEPEST_SPLIT:
        with prover.budget.at_most(units):
            return _by_cases(relation, prover, units, depth)
    return None


def plain_proof(relation: Term, prover: Prover, units: int) -> Step | None:
    """A proof without case splits."""
    with prover.budget.at_most(units):
        return prover.concluded(lambda: _if_defined(relation, prover))
    return None


def _if_defined(relation: Term, prover: Prover) -> Step | None:
    if not prover.defined(relation):
        return None
    if relation.op in RELATIONS and relation.args[0] == relation.args[1]:
        return prover.step("the sides are the same", relation) if relation.op in ("eq", "le", "ge") else None
    return prover.proves(relation)


def _by_cases(relation: Term, prover: Prover, units: int, depth: int) -> Step | None:
    for way, cases in restatements(relation, prover):
        if not all(fits(part, context) for part, context in cases):  # a value was put in for a size
            continue
        steps = []
        for part, context in cases:
            if len(cases) > 1 and context.givens and impossible([], prover.afresh(context)):
                continue
            if not (step := proof(part, prover.afresh(context), units // 2, depth + 1)):
                break
            steps.append(step)
        else:
            return prover.step(way or "a given put in", relation, *steps)
    return None
