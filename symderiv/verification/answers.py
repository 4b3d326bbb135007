"""Which prover answers which question. This runs inside a worker."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial

from symderiv.algebra.context import Context
from symderiv.algebra.term import Term
from symderiv.derivation import questions as ask
from symderiv.derivation.verdict import Finding, Verdict
from symderiv.readers.resolution import settle
from symderiv.verification.approximations import by_approximations


@dataclass(frozen=True)
class Task:
    question: ask.Question
    context: Context
    mend: bool = False  # look for a mend if the claim fails
    lines: int = 0  # work a proved equation in at most so many


def findings(task: Task) -> Iterator[Finding]:
    """The verdict as soon as it is known; then perhaps again, with a mend or a curve."""
    enrich = partial(_enriched, mend=task.mend)
    question, context = task.question, task.context
    is_indirect = isinstance(question, ask.Derive) or (isinstance(question, ask.Holds) and question.approximations)
    for finding in (
        [answer(question, context)] if is_indirect else settle(question, context, _as_resolved, _closed_form, enrich)
    ):
        if isinstance(question, ask.Holds) and question.value and finding.verdict is Verdict.PROVED:
            finding = replace(finding, derived=(("value", question.value),))
        yield (finding := replace(finding, proof=None))
    if task.lines and finding.verdict is Verdict.PROVED and (equation := _equation(question, finding)):
        from symderiv.verification.deriving import with_lines

        yield with_lines(finding, equation, context, task.lines, answer)


def _equation(question: ask.Question, finding: Finding) -> Term | None:
    if isinstance(question, ask.Derive) and not question.unknown:
        return Term("eq", (question.term, dict(finding.derived)["value"].unnamed()))
    return question.relation if isinstance(question, ask.Holds) and question.relation.op == "eq" else None


def answer(question: ask.Question, context: Context) -> Finding:
    """The verdict on which the natural readings of the question agree."""
    if isinstance(question, ask.Derive):
        from symderiv.verification.deriving import derived

        return derived(question, context, answer)
    if isinstance(question, ask.Holds) and question.approximations:
        return by_approximations(question, context, answer)
    return next(settle(question, context, _as_resolved, _closed_form))


def _closed_form(term: Term, context: Context) -> Term:
    from symderiv.provers.questions.closed_form import closed_form

    return closed_form(term, context)


def _enriched(question: ask.Question, context: Context, finding: Finding, *, mend: bool) -> Finding:
    if mend and isinstance(question, ask.Holds) and finding.verdict in (Verdict.REFUTED, Verdict.UNDEFINED):
        from symderiv.provers.mend import mended

        return mended(question.relation, context, finding)
    if isinstance(question, ask.ErrorOrder | ask.ErrorBound) and (finding.curve is None or finding.witness):
        from symderiv.provers.questions.error_curve import error_curve

        return replace(finding, curve=error_curve(question, context, finding.witness))
    return finding


def unnamed(question: ask.Question, context: Context) -> tuple[ask.Question, Context]:
    """The same with no defined quantity left by name: provers do not need names, and the cache should not see them."""
    terms = {
        name: value.unnamed() for name, value in vars(question).items() if isinstance(value, Term) and name != "value"
    }
    if isinstance(question, ask.Limit):
        question = replace(question, steps=tuple((name, point.unnamed()) for name, point in question.steps))
    plain = Context(context.variables, tuple(given.unnamed() for given in context.givens))
    return replace(question, **terms), plain  # type: ignore[type-var]


def _as_resolved(question: ask.Question, context: Context) -> Finding:
    """Provers are imported on first use, since most runs need few of them."""
    if isinstance(question, ask.Simulated):
        from symderiv.verification.simulation import compare

        return compare(question)
    from symderiv.provers import strategy

    match question:
        case ask.Holds(relation, example):
            return strategy.decide(relation, context, example)
        case ask.HasValue(term):
            return strategy.has_value(term, context)
        case ask.Premise(approximate=True):
            return Finding(Verdict.ASSUMED)
        case ask.Premise(relation):
            return strategy.premise(relation, context)
        case ask.Attainable(relation):
            return strategy.attainable(relation, context)
        case ask.Limit():
            from symderiv.provers.questions.quantity_limits import answer_quantity_limit

            return answer_quantity_limit(question, context)
        case ask.ErrorOrder():
            from symderiv.provers.questions.asymptotics import answer_error_order

            return answer_error_order(question, context)
        case ask.ErrorBound():
            from symderiv.provers.questions.error_bound import answer_error_bound

            return answer_error_bound(question, context)
        case ask.Altered(original):
            from symderiv.verification.alteration import first_breaking

            return first_breaking(original, context, answer)
    from symderiv.readers.manuscript.questions import ManuscriptStep, PageStep
    from symderiv.refereeing import judge

    assert isinstance(question, ManuscriptStep | PageStep)
    return judge(question, context)
