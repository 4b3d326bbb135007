"""When a step that is judged on the declarations is proved, and when it is wrong."""

from dataclasses import replace

from symderiv.algebra.context import Context
from symderiv.algebra.term import Term, call
from symderiv.derivation.verdict import FAILURES, Finding, Verdict
from symderiv.provers.mend import mended
from symderiv.readers.manuscript.causes import cause_of
from symderiv.readers.manuscript.notation import Doubt
from symderiv.readers.manuscript.questions import ManuscriptStep, PageStep, Role
from symderiv.refereeing.attempts import Attempt, as_written, in_full, rewritten, with_premises
from symderiv.refereeing.mends import abbreviated, with_mend
from symderiv.refereeing.page.findings import to_the_digits
from symderiv.refereeing.page.policy import judge_on_page, suspicion_of
from symderiv.refereeing.page.suspects import suspected
from symderiv.refereeing.reservations import RESERVATIONS
from symderiv.refereeing.slips import is_slip

_HAS_VALUE = "has a value throughout"
_STARTING_POINT = Finding(
    Verdict.ASSUMED, reason="it is no identity, so it is taken as the equation that the rest starts from"
)


def judge(step: ManuscriptStep | PageStep, context: Context) -> Finding:
    if isinstance(step, PageStep):
        return judge_on_page(step)
    finding = _as_read(step, context)
    for reservation in RESERVATIONS:
        finding = reservation(step, context, finding)
    if finding.verdict is Verdict.UNKNOWN and step.page and step.doubt and (found := suspicion_of(step.page)):
        return replace(suspected(step.page, found, []), remedy=step.doubt.comment)
    return finding


def _as_read(step: ManuscriptStep, context: Context) -> Finding:
    if step.role is Role.DEFINITION:
        return _definition(step, context)
    attempt, plain = in_full(step, context), as_written(step, context)
    if plain is not None and plain.relation != attempt.relation and (proved := plain.proof()):
        return proved
    is_plainly_asked = not (step.doubt or step.cited or step.above)  # a full inquiry follows anyway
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
        return to_the_digits()
    if step.doubt:
        return _STARTING_POINT if step.role is Role.HYPOTHESIS else _excused(attempt, step.doubt)
    finding = (attempt.finding_if_satisfiable() if premises else None) or in_full(step, context).finding()
    return _weighed(step, context, attempt, finding) if finding.verdict in FAILURES else finding


def _weighed(step: ManuscriptStep, context: Context, attempt: Attempt, failure: Finding) -> Finding:
    """A failure stands unless the step is an equation to be solved."""
    finding = with_mend(attempt, failure, step)
    if (step.role is Role.HYPOTHESIS or _opens_stack(step, context)) and not is_slip(attempt, finding):
        return _STARTING_POINT
    return replace(finding, mend=finding.mend and abbreviated(finding.mend, step))


def _excused(attempt: Attempt, doubt: Doubt) -> Finding:
    """A step that is not proved, and that no witness could show to be wrong."""
    finding = Finding(Verdict.UNKNOWN, reason=doubt.reason, cause=cause_of(doubt), remedy=doubt.comment)
    return mended(attempt.relation, attempt.context, finding)


def _opens_stack(step: ManuscriptStep, context: Context) -> bool:
    """Might the next row solve it? Not if that stands on its own."""
    relation, below = step.relation, step.below
    if below is None or below.free.isdisjoint(relation.free):
        return False
    return not in_full(step, context, below).proof()


def _definition(step: ManuscriptStep, context: Context) -> Finding:
    body = step.relation.args[1]
    attempt = in_full(step, context, call("eq", body, body))
    finding = attempt.proof() or attempt.finding()
    if finding.verdict is Verdict.PROVED:
        return _within_range(step, attempt) or Finding(Verdict.DEFINED, _HAS_VALUE)
    if finding.verdict not in FAILURES:
        return finding
    if step.doubt:
        return _excused(attempt, step.doubt)
    return replace(mended(attempt.relation, attempt.context, finding), mend=None)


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
