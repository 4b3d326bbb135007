"""What a step says beyond its one relation, and which may take back the verdict on that."""

from collections.abc import Iterator
from dataclasses import replace

from symderiv.algebra.context import Context
from symderiv.algebra.term import TRUE, Term, call
from symderiv.derivation.verdict import FAILURES, Finding, Verdict
from symderiv.readers.manuscript.questions import ManuscriptStep
from symderiv.readers.manuscript.syntax import expand_definitions
from symderiv.refereeing.approximations import weigh_approximation
from symderiv.refereeing.attempts import Attempt, in_full, with_premises

_PASSED = (Verdict.PROVED, Verdict.DEFINED)


def _reasons(step: ManuscriptStep, context: Context, finding: Finding) -> Finding:
    """A reason that does not follow from the declarations proves nothing, but the prose may supply it."""
    for reason in step.asserted if finding.verdict in FAILURES else ():
        if not in_full(step, context, reason).holds():
            words = f"it rests on {reason}, which the declarations do not show; to grant it, add `symderiv: assume ...`"
            return Finding(Verdict.UNKNOWN, reason=words, condition=finding.condition)
    return finding


def _whole_numbers(step: ManuscriptStep, context: Context, finding: Finding) -> Finding:
    """An integer whose formula need not be one: a proof may not use that, and a witness may not have kept to it."""
    if finding.verdict not in (Verdict.PROVED, *FAILURES):
        return finding
    for head, body in (definition.args for definition in step.definitions):
        if head.op != "sym" or not context[head.value].domain.integer:
            continue
        if in_full(step, context, call("eq", call("floor", body), body)).proof():
            continue
        if finding.verdict in FAILURES or not _with_all_premises(step, context).holds():
            words = f"{head} is an integer, but its formula {body} need not be one"
            return Finding(Verdict.UNKNOWN, reason=f"{words}; to grant it, add `symderiv: assume` above that equation")
    return finding


def _cases(step: ManuscriptStep, context: Context, finding: Finding) -> Finding:
    """The provers take the first case that applies, but each case speaks of all that its condition admits."""
    if finding.verdict not in _PASSED or not any(term.has("piecewise") for term in (step.relation, *step.definitions)):
        return finding
    if finding.verdict is Verdict.DEFINED:
        body = expand_definitions(step.relation.args[1], step.definitions)
        attempts = [in_full(step, context, call("eq", body, other)) for other in reordered(body)]
    else:
        attempt = _with_all_premises(step, context)
        attempts = [replace(attempt, relation=other) for other in reordered(attempt.relation)]
    if all(map(Attempt.holds, attempts)):
        return finding
    return Finding(
        Verdict.UNKNOWN, reason="its cases may overlap and disagree; give them conditions that are exclusive"
    )


def reordered(term: Term) -> Iterator[Term]:
    """The term with each later case put first in turn."""
    for cases in (node for node in term.walk() if node.op == "piecewise"):
        for place in range(2, len(cases.args), 2):
            if cases.args[place + 1] != TRUE:
                moved = cases.with_args([*cases.args[place : place + 2], *cases.args[:place], *cases.args[place + 2 :]])
                yield term.rewrite(lambda node, old=cases, new=moved: new if node == old else node)  # type: ignore[misc]


def _converse(step: ManuscriptStep, context: Context, finding: Finding) -> Finding:
    """The row may go on, or have a condition, that the way back needs. So a failure there is no alarm."""
    for earlier in step.converse if finding.verdict is Verdict.PROVED else ():
        back = replace(step, relation=earlier)
        if not (
            in_full(back, context).proof() or with_premises(back, context, [step.relation, *step.cited], "").holds()
        ):
            words = "it follows from the row before, but that row is not shown to follow from it"
            return Finding(
                Verdict.UNKNOWN, reason=rf"{words}; declare the ranges that this needs, or write \Rightarrow"
            )
    return finding


def _with_all_premises(step: ManuscriptStep, context: Context) -> Attempt:
    return with_premises(step, context, [*step.cited, *step.above], "")


RESERVATIONS = (weigh_approximation, _reasons, _whole_numbers, _cases, _converse)
