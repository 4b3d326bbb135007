"""A whole proof: the sides have values, and a method shows the relation, if need be case by case."""

from symderiv.algebra.term import RELATIONS, Term
from symderiv.provers.cases import restatements
from symderiv.provers.evaluation import holds_at
from symderiv.provers.inequalities import impossible
from symderiv.provers.prover import Prover
from symderiv.provers.scopes import CALCULUS

_DEEPEST_SPLIT = 4


def quick_proof(relation: Term, prover: Prover, units: int) -> str | None:
    with prover.budget.at_most(units):
        return prover.quick_method(relation) if prover.defined(relation) else None
    return None


def proof(relation: Term, prover: Prover, units: int, depth: int = 0) -> str | None:
    """The name of the method, found within about twice so many units of work."""
    if name := plain_proof(relation, prover, units):
        return name
    if not relation.free and relation.has(*CALCULUS):
        # Evaluation reaches what has no closed form, and shows as it goes that each part has a value.
        with prover.budget.at_most(units):
            if holds_at(relation, {}, prover):
                return "exact and ball arithmetic"
    if depth < _DEEPEST_SPLIT:
        with prover.budget.at_most(units):
            return _by_cases(relation, prover, units, depth)
    return None


def plain_proof(relation: Term, prover: Prover, units: int) -> str | None:
    """A proof without case splits."""
    with prover.budget.at_most(units):
        if not prover.defined(relation):
            return None
        if relation.op in RELATIONS and relation.args[0] == relation.args[1]:
            return "the sides are the same" if relation.op in ("eq", "le", "ge") else None
        return prover.proves(relation)
    return None


def _by_cases(relation: Term, prover: Prover, units: int, depth: int) -> str | None:
    for way, cases in restatements(relation, prover):
        names = []
        for part, context in cases:
            if len(cases) > 1 and context.givens and impossible([], context):
                continue
            if not (name := proof(part, prover.afresh(context), units // 2, depth + 1)):
                break
            names.append(name)
        else:
            methods = "; ".join(dict.fromkeys(part for name in names for part in name.split("; ")))
            return f"{way or 'a given put in'}, then {methods or 'nothing to show'}" if not depth else methods or way
    return None
