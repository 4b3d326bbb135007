"""Connectives, and relations with parts that have a closed form.

Sound because each step replaces a relation by ones that imply it throughout the context.
"""

from symderiv.algebra.binders import opened
from symderiv.algebra.operators import NEGATED, RELATIONS
from symderiv.algebra.term import Term, call, conjuncts
from symderiv.derivation.step import Step
from symderiv.provers.prover import Prover


def negation(relation: Term) -> Term:
    """The relation that is true where this one has a value and is false."""
    if relation.op in NEGATED:
        return Term(NEGATED[relation.op], relation.args)
    if relation.op in ("and", "or"):
        return Term("or" if relation.op == "and" else "and", map(negation, relation.args))
    return relation.args[0] if relation.op == "not" else call("not", relation)


def any_instance(relation: Term, prover: Prover) -> tuple[Term, Prover]:
    """The body of a `forall`, at a new integer symbol."""
    body, _, inside = opened(relation, prover.context)
    return body, prover.afresh(inside)


def by_connectives(relation: Term, prover: Prover, *, thorough: bool) -> Step | None:
    """Prove an `and`, `not` or `forall`. Taking one apart is no deeper a step of reasoning."""
    prover = prover.deeper(-1)
    if relation.op == "not":
        opposite = negation(relation.args[0])
        if opposite.op == "not":
            return None
        parts = [(opposite, prover)]
    elif relation.op == "forall":
        parts = [any_instance(relation, prover)]
    else:
        parts = [(part, prover) for part in relation.args]
    steps = []
    for part, scope in parts:
        if not (step := _proof(part, scope, thorough)):
            return None
        steps.append(step)
    return prover.step("", relation, *steps)


def by_parts(relation: Term, prover: Prover, *, thorough: bool) -> Step | None:
    """Prove an `or` by its last case where the others fail, and a comparison by its closed form."""
    if relation.op == "or" and relation.args:
        first, *rest = relation.args
        step = _proof(first, prover, thorough and not rest)
        if step is None and rest:
            remainder = rest[0] if len(rest) == 1 else Term("or", rest)
            step = _proof(remainder, prover.under(*conjuncts(negation(first))), thorough)
        return step and prover.step("", relation, step)
    if relation.op in RELATIONS and thorough:
        reduced = prover.reduce(relation)
        if reduced != relation and (step := prover.proves(reduced)):
            return prover.step("closed form", relation, step)
    return None


def _proof(relation: Term, prover: Prover, thorough: bool) -> Step | None:
    return prover.proves(relation) if thorough else prover.quick_proof(relation)
