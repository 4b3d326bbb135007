"""What a claim takes as given, and why each step of its chain holds, in words and references."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace

from symderiv.algebra.term import Term, conjuncts
from symderiv.derivation.claim import Claim
from symderiv.derivation.document import Document, is_premise
from symderiv.derivation.hypothesis import Hypothesis, Status
from symderiv.derivation.mathematics import Mathematics
from symderiv.derivation.result import Result
from symderiv.derivation.step import Line
from symderiv.derivation.verdict import FAILURES
from symderiv.errors import InputError
from symderiv.readers.text.builder import read_term
from symderiv.report.wording import Link, Math, Sentence, joined, listed

_MOST_SPELT = 2
_UNSTATED = {Status.PROSE: "Read from the prose: ", Status.PRESUMED: "Presumed: "}

Refer = Callable[[str], Link | None]  # how to point at a claim; None if the report does not show it


@dataclass
class Premises:
    """Each given of a claim is in exactly one of these lists."""

    assumptions: list[Link] = field(default_factory=list)
    results: list[Link] = field(default_factory=list)  # proved, and shown
    written: list[Hypothesis] = field(default_factory=list)  # what has no label to go by
    unproved: list[Hypothesis] = field(default_factory=list)  # the results on which the proof is conditional
    declared: list[Term] = field(default_factory=list)  # with its symbols, such as their moments


def premises_of(result: Result, refer: Refer) -> Premises:
    found, claim, document = Premises(), result._claim, result._document
    for one in result._hypotheses:
        source = document.by_id.get(one.id)
        link = refer(one.id) if source else None
        if source and source.source and not one.relation:  # a manuscript's equation, known by its line
            one = replace(one, relation=source.statement)
        if one.id in result.conditional_on:
            found.unproved.append(one)
        elif source and one.status is Status.UNPROVED and not is_premise(source) and _went_without(result, one):
            continue
        elif link and source:
            (found.assumptions if is_premise(source) else found.results).append(link)
        elif one.relation and one.scope == "document" and not document.is_manuscript:
            found.declared.append(one.relation)
        elif one.relation or source:
            found.written.append(one)
    stated = {one.id for one in found.unproved}
    offered = [document.by_id[id] for id in result.conditional_on if id in claim.offered and id not in stated]
    found.unproved += [Hypothesis(one.statement, Status.UNPROVED, one.id, words=one.title) for one in offered]
    for id in (id for id in result._finding.used or () if id in claim.offered and id not in result.conditional_on):
        if link := refer(id):
            found.results.append(link)
        else:
            found.written.append(Hypothesis(document.by_id[id].statement, Status.PROVED, id))
    found.assumptions = sorted(dict.fromkeys(found.assumptions), key=lambda link: (len(link), link))
    found.results = sorted(dict.fromkeys(found.results), key=lambda link: link.number)
    found.written = list({(one.relation, one.words): one for one in found.written}.values())
    return found


def given(result: Result, refer: Refer, mathematics: Mathematics) -> Sentence:
    """For the audit. Beside a failure each assumption is written out, so that the witness can be held against it."""
    found = premises_of(result, refer)
    stated = {one.id: one for one in result._claim.hypotheses if one.relation and result.verdict in FAILURES}
    items: list[Sentence] = [
        [link, " ", *spelt(stated[link.id], mathematics)] if link.id in stated else [link] for link in found.assumptions
    ]
    items += [[link] for link in found.results]
    items += [spelt(one, mathematics) for one in found.written if one.status not in _UNSTATED]
    lists = {"Given ": items} | {
        words: [spelt(one, mathematics) for one in found.written if one.status is status]
        for status, words in _UNSTATED.items()
    }
    unproved = listed([refer(id) or id] for id in result.conditional_on)
    conditional = ["It is conditional on ", *unproved, ", not proved."] if unproved else []
    said: list[Sentence] = [[words, *joined(told), "."] for words, told in lists.items() if told]
    return joined([*said, conditional], " ")


def _went_without(result: Result, cited: Hypothesis) -> bool:
    return result._finding.used is not None and cited.id not in result._finding.used


def spelt(one: Hypothesis, mathematics: Mathematics) -> Sentence:
    if one.relation is None:
        return [f"“{one.words or one.id}”"]
    return [Math(mathematics.relation(one.relation, approximate=one.approximate))]


def reason_of(
    line: Line, claim: Claim, mathematics: Mathematics, refer: Refer, declared: Callable[[Term], Link | None]
) -> Sentence:
    """Such as `independence, by (A3)`. A given that nothing names is written out."""
    links = {
        part.unnamed(): link
        for one in claim.hypotheses
        if one.relation and (link := refer(one.id) if one.id else declared(one.relation))
        for part in conjuncts(one.relation)
    }
    cited: list[Link] = sorted(
        {links[one] for one in line.givens if one in links}, key=lambda link: (link.number, len(link), link)
    )
    others = [_unquantified(one) for one in line.givens if one not in links]
    written: list[Sentence] = [[Math(mathematics.relation(one))] for one in others]
    named: list[Sentence] = [[link] for link in cited]
    appeal = joined(named + (written if len(others) <= _MOST_SPELT else [["the premises"]]))
    opening = ("by " if cited or len(others) > _MOST_SPELT else "as ") * bool(appeal)
    return joined([move_of(line, claim, mathematics), [opening, *appeal] if appeal else []])


def move_of(line: Line, claim: Claim, mathematics: Mathematics) -> Sentence:
    """The words of its reason, with their formulas typeset."""
    words: Sentence = []
    for place, text in enumerate(line.reason.split("`")):
        if place % 2:
            with suppress(InputError):
                text = Math(mathematics.relation(read_term(text, {one.name: one for one in claim.context.variables})))
        words += [text] * bool(text)
    return words


def own_givens(step: Claim, steps: list[Claim], document: Document, refer: Refer) -> Sentence:
    """The assumptions and results that one step of an author's chain cites, and not all the others."""
    ids = [id for id in step.uses if not all(any(one.id == id for one in s.hypotheses) for s in steps)]
    cited = {one.id for one in step.hypotheses}
    links = joined([link] for id in ids if id in cited and id in document.by_id and (link := refer(id)))
    return ["by ", *links] if links else []


def _unquantified(relation: Term) -> Term:
    return _unquantified(relation.args[0]) if relation.op == "forall" else relation
