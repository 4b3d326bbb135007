"""Whether a failed step is a rewriting that went wrong, which no substitution, model equation or sign would explain."""

from collections.abc import Iterator
from dataclasses import replace

from symderiv.algebra.context import Context, Sort
from symderiv.algebra.operators import MOMENTS
from symderiv.algebra.term import Term, call, sym
from symderiv.derivation.verdict import Finding, Verdict
from symderiv.refereeing.attempts import Attempt

_ARITHMETIC = ("num", "add", "neg", "mul", "div", "pow", "factorial", "binomial", "sqrt")


def may_be_slip(relation: Term, *, unshared: bool = False) -> bool:
    """Is it plain arithmetic, or an equation with the same symbols on both sides?"""
    if not relation.free:
        return all(node.op in _ARITHMETIC and _is_whole(node) for side in relation.args for node in side.walk())
    counts = {name for node in relation.walk() if node.op in ("sum", "product") for name in node.args[3].free}
    if any(name[0].isupper() for name in relation.free - counts):  # it may be a matrix, with P P = P
        return False
    is_shared = unshared or relation.args[0].free == relation.args[1].free
    return relation.op == "eq" and is_shared and not relation.has(*MOMENTS)


def is_slip(attempt: Attempt, finding: Finding) -> bool:
    """A small edit of its right side must make it an identity, and it must fail for positive values too."""
    relation, context = attempt.relation, attempt.context
    if finding.verdict is not Verdict.REFUTED or not may_be_slip(relation):
        return False
    if not relation.free:
        return True
    if finding.mend is None or finding.mend.args[0] != relation.args[0]:
        return False
    if (finding.mend.has("abs") and not relation.has("abs")) or _has_room(finding.condition):
        return False
    positive = replace(attempt, context=context.assuming(*_positive(relation, context))).finding_if_satisfiable()
    return positive is not None and positive.verdict is Verdict.REFUTED


def _is_whole(node: Term) -> bool:
    """A decimal may have been rounded."""
    return node.op != "num" or node.value.denominator == 1


def _has_room(condition: Term | None) -> bool:
    """Does the step hold under a condition that is a mere inequality?"""
    return condition is not None and not condition.has("eq")


def _positive(relation: Term, context: Context) -> Iterator[Term]:
    for name in sorted(relation.free):
        variable = context[name]
        if variable.sort is Sort.SCALAR and not variable.indices:
            yield call("gt", sym(name), 0)
