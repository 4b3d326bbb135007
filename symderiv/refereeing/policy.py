"""When a step is proved, when it is wrong, and when the prose may know better."""

from dataclasses import replace

from symderiv.algebra.context import Context
from symderiv.algebra.term import Term, call
from symderiv.derivation.manuscript_step import ManuscriptStep, Role
from symderiv.derivation.verdict import FAILURES, Finding, Verdict
from symderiv.provers.mend import mended
from symderiv.refereeing.attempts import Attempt, as_written, in_full, rewritten, with_premises
from symderiv.refereeing.mends import abbreviated, with_mend
from symderiv.refereeing.reservations import RESERVATIONS
from symderiv.refereeing.slips import is_slip, may_be_slip

_STRICT = "to judge it on declarations alone, add a `symderiv:` comment"
_HAS_VALUE = "has a value throughout"
_STARTING_POINT = Finding(
    Verdict.ASSUMED, reason="it is no identity, so it is taken as the equation that the rest starts from"
)


def judge(step: ManuscriptStep, context: Context) -> Finding:
    finding = _as_read(step, context)
    for reservation in RESERVATIONS:
        finding = reservation(step, context, finding)
    return finding


def _as_read(step: ManuscriptStep, context: Context) -> Finding:
    if step.role is Role.DEFINITION:
        return _definition(step, context)
    attempt, plain = in_full(step, context), as_written(step, context)
    if plain is not None and plain.relation != attempt.relation and (proved := plain.proof()):
        return proved
    is_plainly_asked = step.strict and not (step.doubt or step.cited or step.above)  # a full inquiry follows anyway
    seen = None if is_plainly_asked and not step.rounded else attempt.short_inquiry()
    if seen and seen.verdict is Verdict.PROVED:
        return seen
    premises = [premise for premise in (*step.cited, *step.above) if not in_full(step, context, premise).proof()]
    if premises:
        if proved := next(filter(None, map(Attempt.proof, rewritten(step, context))), None):
            return proved
        using = "the cited equation" if premises[0] in step.cited else "the row before"
        attempt = with_premises(step, context, premises, using)
        if (seen := attempt.short_inquiry()) and seen.verdict is Verdict.PROVED:
            return seen
    elif step.role is Role.SOLUTION and not step.doubt:
        return _definition(step, context)
    if step.rounded and in_full(step, context, step.rounded).proof():
        return Finding(Verdict.UNKNOWN, reason=r"it holds to the digits printed; to have that proved, write \approx")
    # Without declarations, an earlier equation may not be the definition that it was taken for.
    is_bare = plain is not None and may_be_slip(plain.relation) and may_be_slip(attempt.relation)
    may_fail = not step.doubt and (step.strict or (is_bare and not step.context_needed and not premises))
    if not may_fail and (seen or step.doubt or not attempt.is_scalar):
        return _excused(step, attempt, seen)
    finding = (attempt.finding_if_satisfiable() if premises else None) or _finding(in_full(step, context), step)
    return _weighed(step, context, attempt, finding, may_fail) if finding.verdict in FAILURES else finding


def _weighed(step: ManuscriptStep, context: Context, attempt: Attempt, failure: Finding, may_fail: bool) -> Finding:
    """A failure stands unless the step is an equation to be solved, or may lean on the prose."""
    finding = with_mend(attempt, failure)
    may_be_solved = step.role is Role.HYPOTHESIS or _opens_stack(step, context)
    if may_fail and ((step.strict and not may_be_solved) or is_slip(attempt, finding)):
        return replace(finding, mend=finding.mend and abbreviated(finding.mend, step))
    if step.role is Role.HYPOTHESIS or (step.strict and may_be_solved):
        return _STARTING_POINT
    return _unknown(finding, _excuse(step, "has no value" if finding.verdict is Verdict.UNDEFINED else "fails"))


def _excused(step: ManuscriptStep, attempt: Attempt, seen: Finding | None) -> Finding:
    """A step that is not proved, and that no witness could show to be wrong."""
    if step.role is Role.HYPOTHESIS:
        return _STARTING_POINT
    finding = Finding(Verdict.UNKNOWN, reason=step.doubt or _excuse(step, seen.reason if seen else ""))
    return mended(attempt.relation, attempt.whole_context, finding)


def _excuse(step: ManuscriptStep, failing: str) -> str:
    state = f"it {failing} at some values of its symbols, but" if failing else "no method proves it, and"
    return f"{state} {step.context_needed or 'it may lean on the prose'}; {_STRICT}"


def _opens_stack(step: ManuscriptStep, context: Context) -> bool:
    """Might the next row solve it? Not if that stands on its own."""
    relation, below = step.relation, step.below
    if below is None or below.free.isdisjoint(relation.free):
        return False
    return not in_full(step, context, below).proof()


def _finding(attempt: Attempt, step: ManuscriptStep) -> Finding:
    """Contradictory declarations are the author's error; contradictory presumptions are ours to drop."""
    if step.strict:
        return attempt.finding()
    found = attempt.finding_if_satisfiable() or replace(attempt, presumed=()).finding_if_satisfiable()
    return found or Finding(Verdict.UNKNOWN, reason="its side conditions contradict each other")


def _definition(step: ManuscriptStep, context: Context) -> Finding:
    body = step.relation.args[1]
    attempt = in_full(step, context, call("eq", body, body))
    finding = attempt.proof() or _finding(attempt, step)
    if finding.verdict is Verdict.PROVED:
        return _within_range(step, attempt) or Finding(Verdict.DEFINED, _HAS_VALUE, condition=finding.condition)
    if finding.verdict not in FAILURES:
        return finding
    finding = replace(mended(attempt.relation, attempt.whole_context, finding), mend=None)
    if step.strict and not step.doubt:
        return finding
    return _unknown(finding, step.doubt or f"it has no value at some values of its symbols; {_STRICT}")


def _within_range(step: ManuscriptStep, attempt: Attempt) -> Finding | None:
    """Later steps use the range that is declared for a defined symbol, so say where its formula may leave that."""
    head, body = step.relation.args[0], attempt.relation.args[0]
    needs = attempt.context[head.value].domain.conditions(body) if head.op == "sym" else ()
    if head.op == "sym" and attempt.context[head.value].domain.integer:
        needs = (*needs, call("eq", call("floor", body), body))
    inside = needs[0] if len(needs) == 1 else Term("and", needs)
    if not needs or step.doubt or not attempt.is_scalar or replace(attempt, relation=inside).proof():
        return None
    if replace(attempt, context=attempt.context.assuming(*needs)).finding_if_satisfiable() is None:
        failure = replace(attempt, relation=inside).finding()
        return replace(failure, reason=f"its formula never lies in the range declared for {head}")
    return Finding(Verdict.DEFINED, _HAS_VALUE, f"the range of {head} restricts its formula", condition=inside)


def _unknown(finding: Finding, reason: str) -> Finding:
    return Finding(Verdict.UNKNOWN, reason=reason, condition=finding.condition, mend=finding.mend)
