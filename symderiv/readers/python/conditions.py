"""What a claim takes on when it cites another."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from symderiv.algebra.term import Term
from symderiv.derivation.claim import Claim, Kind
from symderiv.derivation.hypothesis import Hypothesis, Status
from symderiv.derivation.questions import HasValue, Holds, Premise

# A result follows from its conditions, so those that it cited in turn add nothing but help. A few of them come along.
_MOST_RESULTS_PASSED_ON = 6


@dataclass(frozen=True)
class Condition:
    """One entry of `given`: the id of the claim cited, if any, and the relation, unless it is in words alone."""

    id: str | None
    relation: Term | None
    is_result: bool = False  # it is claimed, and not assumed
    approximate: bool = False  # its sides are only near each other
    stated_in: str = ""  # the id of the claim that wrote it out


def brought_by(claim: Claim, own: Sequence[Condition], approximate: bool) -> list[Condition]:
    """The claim, and the conditions under which alone it was stated."""
    results = [condition for condition in own if condition.is_result and not condition.approximate]
    inherited = [condition for condition in own if condition not in results[_MOST_RESULTS_PASSED_ON:]]
    question = claim.question
    if isinstance(question, Premise):
        return [Condition(claim.id, claim.statement, approximate=question.approximate), *inherited]
    if isinstance(question, Holds) or (claim.kind is Kind.CHAIN and claim.statement):
        return [Condition(claim.id, claim.statement, is_result=True, approximate=approximate), *inherited]
    # A limit or an error bound is not an equation, so citing it records the debt and assumes nothing.
    is_premise = claim.kind is Kind.ASSUMPTION or isinstance(question, HasValue)
    return [Condition(claim.id, None), *(inherited if is_premise else ())]


def exact_relations(conditions: Iterable[Condition]) -> list[Term]:
    return [condition.relation for condition in conditions if condition.relation and not condition.approximate]


def hypothesis(condition: Condition, source: Claim) -> Hypothesis:
    """`source` is the claim that is cited, or that in which the given was written."""
    status = Status.UNPROVED if condition.is_result else Status.DECLARED
    words = "" if condition.relation else source.title
    id = condition.id or ""
    return Hypothesis(condition.relation, status, id, "claim", source.file, source.line, words, condition.approximate)
