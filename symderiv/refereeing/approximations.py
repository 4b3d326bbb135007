"""What the verdict on a limit says of the approximation that it stands for."""

from dataclasses import replace

from symderiv.algebra.context import Context
from symderiv.algebra.term import ONE, ZERO, Term, call
from symderiv.derivation.verdict import FAILURES, Finding, Verdict
from symderiv.provers.methods import root_prover
from symderiv.provers.reduction import reduce_analytic
from symderiv.readers.manuscript.questions import ManuscriptStep
from symderiv.readers.manuscript.syntax import expand_definitions
from symderiv.refereeing.attempts import Attempt, in_full

_WORK = 2000


def weigh_approximation(step: ManuscriptStep, context: Context, finding: Finding) -> Finding:
    if step.approximation is None or finding.verdict not in (Verdict.PROVED, *FAILURES):
        return finding
    attempt, sides = in_full(step, context), expand_definitions(step.approximation, step.definitions)
    limit, value = attempt.relation.args
    finding = replace(finding, mend=None)  # it would give the limit another value, which mends no approximation
    if finding.verdict is Verdict.PROVED and value == ONE:
        return _of_ratio(attempt, sides, finding)
    may_ask_less = finding.verdict in FAILURES and _is_factored(step.approximation.args[1], limit.args[1])
    if may_ask_less and _leading_change(attempt, sides, _level(attempt, sides) or ZERO).holds():
        words = "the sides agree in their leading change, but not to the highest power in the product"
        return Finding(Verdict.UNKNOWN, reason=f"{words}; add an `order` to its `approx` comment")
    if finding.verdict is Verdict.UNDEFINED and _vanishing(attempt, ONE / limit.args[0]).holds():
        return replace(finding, verdict=Verdict.REFUTED, reason=f"checked as {step.relation}, which has no bound")
    return _noted(finding, f"checked as {step.relation}")


def _of_ratio(attempt: Attempt, sides: Term, proved: Finding) -> Finding:
    """A ratio that tends to 1 says little where both sides tend to one number."""
    variable, point = attempt.relation.args[0].args[1:3]
    level = _level(attempt, sides)
    change = None if level is None else _leading_change(attempt, sides, level).finding_if_satisfiable()
    if change and change.verdict in FAILURES:
        words = f"both sides tend to {level}, but their leading changes are not shown to agree"
        return Finding(Verdict.UNKNOWN, reason=f"{words}; to claim less, add `order 1` to its `approx` comment")
    if change and change.verdict is Verdict.PROVED:
        return _noted(proved, f"as {variable} -> {point}, the sides agree in their limit and in their leading change")
    return _noted(proved, f"only the ratio of the sides is checked: it tends to 1 as {variable} -> {point}")


def _level(attempt: Attempt, sides: Term) -> Term | None:
    """The limit of the right side, if that is found and is neither 0 nor infinite."""
    prover, level = root_prover(attempt.context, _WORK), _limit(attempt, sides.args[1])
    with prover.budget.at_most(_WORK):
        level = reduce_analytic(level, prover)
    return None if level == ZERO or level.has("limit", "oo") else level


def _leading_change(attempt: Attempt, sides: Term, level: Term) -> Attempt:
    """That the error is small beside the right side's distance from its limit."""
    exact, approximate = sides.args
    return _vanishing(attempt, (exact - approximate) / (approximate - level))


def _vanishing(attempt: Attempt, term: Term) -> Attempt:
    return replace(attempt, relation=call("eq", _limit(attempt, term), ZERO))


def _limit(attempt: Attempt, term: Term) -> Term:
    return call("limit", term, *attempt.relation.args[0].args[1:])


def _is_factored(term: Term, variable: Term) -> bool:
    """Does it multiply sums, as (1 + x/2)^2 does, so that its highest power may not be one that was kept?"""

    def is_sum(part: Term) -> bool:
        return any(node.op == "add" and variable.free <= node.free for node in part.walk())

    return any(sum(map(is_sum, node.args)) > (node.op == "mul") for node in term.walk() if node.op in ("mul", "pow"))


def _noted(finding: Finding, note: str) -> Finding:
    return replace(finding, reason="; ".join(filter(None, [note, finding.reason])))
