"""Checks on the checks: can a proved claim fail at all, and did its proof need each assumption?"""

from dataclasses import dataclass, replace

from symderiv.algebra.term import Term
from symderiv.derivation.claim import Claim
from symderiv.derivation.document import is_premise
from symderiv.derivation.questions import Altered, Limit, Parts, Question, relation_of
from symderiv.derivation.result import Results
from symderiv.derivation.verdict import Finding, Verdict
from symderiv.verification.answers import Task, unnamed
from symderiv.verification.run import Settings, answer_all


@dataclass(frozen=True)
class Mutation:
    """What altering one proved claim showed."""

    broken_by: Term | None  # an alteration that fails; None if there was none
    unneeded: tuple[str, ...]  # assumptions, each of which the claim is proved without


def mutate(results: Results, settings: Settings) -> dict[str, Mutation]:
    """By the id of each proved claim that states a relation."""
    tasks: dict[tuple[str, str | None], Task] = {}
    for result in results:
        claim = result._claim
        if result.verdict is not Verdict.PROVED or (question := _alterable(claim, result._finding)) is None:
            continue
        question, context = unnamed(question, claim.context)
        tasks[claim.id, None] = Task(Altered(question), context)
        for name, relations in _assumptions(claim, results).items():
            fewer = tuple(given for given in context.givens if given not in relations)
            tasks[claim.id, name] = Task(question, replace(context, givens=fewer))
    claims = [results[id]._claim for id, _ in tasks]
    found = dict(zip(tasks, answer_all(list(tasks.values()), claims, settings), strict=True))
    spare = [key for key, finding in found.items() if key[1] and finding.verdict is Verdict.PROVED]
    return {
        id: Mutation(finding.mend, tuple(name for claim, name in spare if claim == id and name))
        for (id, dropped), finding in found.items()
        if dropped is None
    }


def _alterable(claim: Claim, finding: Finding) -> Question | None:
    question = claim.question
    if isinstance(question, Limit) and question.expected is None:
        question = replace(question, expected=dict(finding.derived).get("limit"))
    if isinstance(question, Parts) or relation_of(question) is None:
        return None
    return question


def _assumptions(claim: Claim, results: Results) -> dict[str, set[Term]]:
    """The givens of the claim that come from each named assumption; one with no name goes by its text.

    One that a cited result brought with it is left out: that result is taken as true, and would hide the need for it.
    """
    givens = [given.unnamed() for given in claim.context.givens]
    named = {}
    for cited in (results._document.by_id[id] for id in claim.uses):
        if is_premise(cited) and cited.statement and (held := set(cited.statement.unnamed().walk()) & set(givens)):
            named[cited.id] = held
    stated = [given.unnamed() for given in claim.stated]
    lemmas = [cited for cited in map(results._document.by_id.__getitem__, claim.uses) if _is_lemma(cited, givens)]
    lent = {given.unnamed() for lemma in lemmas for given in lemma.context.givens}
    found = named | {str(given): {given} for given in stated if given in givens}
    return {name: relations for name, relations in found.items() if not relations & lent}


def _is_lemma(cited: Claim, givens: list[Term]) -> bool:
    if is_premise(cited) or cited.statement is None:
        return False
    relation = cited.statement.unnamed()
    return any(part in givens for part in (relation.args if relation.op == "and" else [relation]))
