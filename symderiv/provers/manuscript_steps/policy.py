"""When a step is proved, when it is wrong, and when the prose may know better."""

from collections.abc import Iterator
from dataclasses import replace

from symderiv.algebra.context import Context, Sort
from symderiv.algebra.term import MOMENTS, Term, call, sym
from symderiv.derivation.manuscript_step import ManuscriptStep, Role
from symderiv.derivation.verdict import FAILURES, Finding, Verdict
from symderiv.provers.manuscript_steps.attempts import Attempt, as_written, in_full, rewritten, with_premises
from symderiv.provers.mend import mended

_STRICT = "to judge it on declarations alone, add a `symderiv:` comment"


def judge(step: ManuscriptStep, context: Context) -> Finding:
    if step.role is Role.DEFINITION:
        return _definition(step, context)
    full = in_full(step, context)
    plain = as_written(step, context)
    if plain is not None and plain.relation != full.relation and (proved := _proof(plain)):
        return proved
    attempt, finding = full, _finding(full, step)
    if finding.verdict is Verdict.PROVED:
        return finding
    premises = [premise for premise in (*step.cited, *step.above) if not _proof(in_full(step, context, premise))]
    if premises:
        if proved := next(filter(None, map(_proof, rewritten(step, context))), None):
            return proved
        using = "the cited equation" if premises[0] in step.cited else "the row before"
        leaning = with_premises(step, context, premises, using)
        if found := leaning.finding_if_satisfiable():
            attempt, finding = leaning, found
    if finding.verdict is Verdict.PROVED:
        return finding
    if step.role is Role.SOLUTION and not premises and not step.doubt:
        return _definition(step, context)
    finding = mended(attempt.relation, attempt.whole_context, finding)
    if step.role is Role.HYPOTHESIS or (step.strict and _opens_stack(step, context, attempt, finding)):
        return Finding(
            Verdict.ASSUMED, reason="it is no identity, so it is taken as the equation that the rest starts from"
        )
    if step.doubt:
        return _unknown(finding, step.doubt) if finding.verdict is not Verdict.TESTED else finding
    if step.strict or finding.verdict not in FAILURES:
        return finding
    if not step.leaning and not premises and _is_slip(attempt, finding):
        return finding
    failing = "has no value" if finding.verdict is Verdict.UNDEFINED else "fails"
    why = step.leaning or "it may lean on the prose"
    return _unknown(finding, f"it {failing} at some values of its symbols, but {why}; {_STRICT}")


def _finding(attempt: Attempt, step: ManuscriptStep) -> Finding:
    """Contradictory declarations are the author's error; contradictory presumptions are ours to drop."""
    if step.strict:
        return attempt.finding()
    found = attempt.finding_if_satisfiable() or replace(attempt, presumed=()).finding_if_satisfiable()
    return found or Finding(Verdict.UNKNOWN, reason="its side conditions contradict each other")


def _proof(attempt: Attempt) -> Finding | None:
    finding = attempt.finding_if_satisfiable()
    return finding if finding and finding.verdict is Verdict.PROVED else None


def _definition(step: ManuscriptStep, context: Context) -> Finding:
    body = step.relation.args[1]
    attempt = in_full(step, context, call("eq", body, body))
    finding = _finding(attempt, step)
    if finding.verdict is Verdict.PROVED:
        return Finding(Verdict.DEFINED, "has a value throughout", condition=finding.condition)
    if finding.verdict not in FAILURES:
        return finding
    finding = replace(mended(attempt.relation, attempt.whole_context, finding), mend=None)
    if step.strict and not step.doubt:
        return finding
    return _unknown(finding, step.doubt or f"it has no value at some values of its symbols; {_STRICT}")


def _unknown(finding: Finding, reason: str) -> Finding:
    return Finding(Verdict.UNKNOWN, reason=reason, condition=finding.condition, mend=finding.mend)


def _opens_stack(step: ManuscriptStep, context: Context, attempt: Attempt, finding: Finding) -> bool:
    """Is it an equation to be solved? Not if the next row stands on its own, or if it is one slip from an identity."""
    if step.below is None or finding.verdict is Verdict.UNDEFINED and not finding.condition and not finding.witness:
        return False
    if step.below.free.isdisjoint(step.relation.free) or _proof(in_full(step, context, step.below)):
        return False
    return not _is_slip(attempt, finding)


def _is_slip(attempt: Attempt, finding: Finding) -> bool:
    """Is it a rewriting that went wrong, which no substitution, model equation or sign would explain?

    Both sides must have the same symbols, a small edit must make it an identity, and it must fail for positive values.
    """
    relation, context = attempt.relation, attempt.whole_context
    if finding.verdict is not Verdict.REFUTED or relation.has(*MOMENTS):
        return False
    if not relation.free:
        return all(node.op in _ARITHMETIC and _is_whole(node) for side in relation.args for node in side.walk())
    if relation.op != "eq" or finding.mend is None or relation.args[0].free != relation.args[1].free:
        return False
    if finding.mend.has("abs") and not relation.has("abs") or _has_room(finding.condition):
        return False
    positive = replace(attempt, context=context.assuming(*_positive(relation, context))).finding_if_satisfiable()
    return positive is not None and positive.verdict is Verdict.REFUTED


_ARITHMETIC = ("num", "add", "neg", "mul", "div", "pow", "factorial", "binomial", "sqrt")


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
