"""The appendix for a journal: sentences that lead to numbered equations, with every premise and nothing that fails."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby, pairwise

from symderiv.algebra.term import Term
from symderiv.derivation.claim import Claim, Kind
from symderiv.derivation.document import is_premise
from symderiv.derivation.prose import Passage, Table
from symderiv.derivation.questions import Parts
from symderiv.derivation.reading_order import table_of
from symderiv.derivation.result import Result
from symderiv.derivation.verdict import Verdict
from symderiv.report.errata import approximately, is_effect
from symderiv.report.glossary import Glossary
from symderiv.report.outline import Outline, stands
from symderiv.report.passages import Passages
from symderiv.report.premises import Premises, move_of, premises_of, spelt
from symderiv.report.wording import (
    Block,
    Equation,
    Heading,
    Item,
    Lead,
    Link,
    Math,
    Paragraph,
    Sentence,
    capitalised,
    closed,
    decimal,
    joined,
    listed,
)

_OPENINGS = {Kind.DEFINITION: "define", Kind.LIMIT: "in the limit,", Kind.PRINTED: "to the digits shown,"}


class Journal:
    def __init__(self, outline: Outline) -> None:
        self._outline, self._results, self._document = outline, outline.results, outline.document
        self._mathematics = outline.mathematics
        self._folded = self._told_by_others()
        self._sections = self._chosen()
        claims = [item for items in self._sections.values() for item in items if isinstance(item, Claim)]
        premises = [claim.id for claim in claims if _is_premise(claim)]
        self._labels = {id: Link(f"(A{number})", id) for number, id in enumerate(premises, 1)}
        self.numbers: dict[str | Term, int] = {}  # of each claim's equation, and of each declared fact's
        for _ in range(2):  # prose may refer to an equation that is still to come
            self.warnings: list[str] = []
            self._glossary, self._count = Glossary(self._document, self._mathematics), 0
            self._passages, self._declared = Passages(self._results, self._mathematics, self._mentioned), set[Term]()
            self.blocks = [block for title, items in self._sections.items() for block in self._section(title, items)]
        if works := self._passages.bibliography():
            self.blocks += [Heading("References"), *works]

    def refer(self, id: str) -> Link | None:
        id = self._folded.get(id, id)
        return self._labels.get(id) or self._numbered(id)

    def _numbered(self, key: str | Term) -> Link | None:
        return Link(f"({self.numbers[key]})", "", self.numbers[key]) if key in self.numbers else None

    def _whole(self, id: str) -> Link | None:
        """A cited step of a chain is not the chain, so it is written out."""
        return None if id in self._folded else self.refer(id)

    def _mentioned(self, id: str) -> str:
        if link := self.refer(id):
            return link
        if table := self._passages.tables.get(self._folded.get(id, "")):
            return table
        if claim := self._document.by_id.get(id):
            if claim.label:
                return claim.label
            self.warnings.append(
                f"the text refers to {id}, which has no equation in this appendix; its title stands in"
            )
        title = claim.title if claim else next(one.title for one in self._document.remarks if one.id == id)
        return f"“{title}”" if title else "(not shown)"

    def _told_by_others(self) -> dict[str, str]:
        """The claims that have no display of their own, each with the id of the claim or table that tells it."""
        folded: dict[str, str] = {}
        for claim in (result._claim for result in self._results if stands(result)):
            parts = claim.question.ids if isinstance(claim.question, Parts) else ()
            if claim.statement and claim.kind in (Kind.CHAIN, Kind.APPROXIMATION):
                folded |= dict.fromkeys(parts, claim.id)
            if self._uniqueness(claim):
                folded[f"{claim.id}.unique"] = claim.id
        for table in filter(None, map(table_of, self._document.passages)):
            numbers = {id for id in table.claims if self._document.by_id[id].kind is Kind.PRINTED}
            folded |= {id: table.id for id in table.claims if id in numbers or id.startswith(f"{table.id}.")}
        return folded

    def _uniqueness(self, claim: Claim) -> Result | None:
        """Of a root, the claim that has the equation among its givens."""
        id = f"{claim.id}.unique"
        is_root = id in self._results and self._results[id]._claim.statement == claim.statement
        return self._results[id] if is_root and getattr(claim.question, "value", None) is not None else None

    def _chosen(self) -> dict[str, list[Claim | Passage]]:
        """With the assumptions that they cite, even if those were not chosen, each where it is first needed."""
        sections = {
            title: [item for item in items if isinstance(item, Passage) or self._is_shown(item)]
            for title, items in self._outline.reading_order.items()
        }
        missing = [claim for claim in self._document.claims if claim.id not in self._results and is_premise(claim)]
        for items in sections.values():
            for claim in [item for item in items if isinstance(item, Claim)]:
                family = [claim, *(self._document.by_id[id] for id, whole in self._folded.items() if whole == claim.id)]
                cited = {one.id for member in family for one in member.hypotheses}
                place = next(place for place, item in enumerate(items) if item is claim)
                while place and isinstance(items[place - 1], Passage):  # these may lead to the claim
                    place -= 1
                items[place:place] = [one for one in missing if one.id in cited]
                missing = [one for one in missing if one.id not in cited]
        cited = {one.id for result in self._results if stands(result) for one in result._claim.hypotheses}
        sections = {title: items for title, items in sections.items() if items}
        for items in list(sections.values())[:1]:  # those of the tables' entries
            items[:0] = [one for one in missing if one.id in cited]
        return sections

    def _is_shown(self, claim: Claim) -> bool:
        if claim.id in self._folded or not stands(self._results[claim.id]) or is_effect(claim):
            return False
        return claim.statement is not None or claim.kind is Kind.ASSUMPTION

    def _section(self, title: str, items: list[Claim | Passage]) -> list[Block]:
        blocks: list[Block] = [Heading(title)] if title else []
        blocks += [Paragraph([closed(one.text)]) for one in self._document.sections if one.title == title and one.text]
        for are_premises, group in groupby(items, _is_premise):
            if are_premises:
                blocks += self._assumptions([item for item in group if isinstance(item, Claim)], _lead_in(blocks))
                continue
            for item in group:
                if isinstance(item, Claim):
                    blocks += self._claim(self._results[item.id], _lead_in(blocks))
                elif table := table_of(item):
                    blocks += self._table(table)
                else:
                    blocks += self._prose(item, items)
        return _run_on(blocks)

    def _prose(self, passage: Passage, shown: list[Claim | Passage]) -> list[Paragraph]:
        """A sentence that leads to a claim which is left out must not seem to lead to the next one."""
        *earlier, last = self._passages.paragraphs(passage.parts)
        meant, met = (
            next((after for item, after in pairwise(items) if item is passage), None)
            for items in (self._outline.reading_order[passage.section], shown)
        )
        is_kept = isinstance(meant, Claim) and isinstance(met, Claim) and f"{met.id}.".startswith(f"{meant.id}.")
        if isinstance(meant, Claim) and not is_kept and meant.id not in self._folded and _lead_in([last]):
            self.warnings.append(f"a sentence leads to {meant.id}, which is left out of this appendix")
            last = Paragraph([*last.words, " [left out]."])
        return [*earlier, last]

    def _assumptions(self, claims: list[Claim], lead: Sentence) -> Iterator[Block]:
        if not lead:
            yield Paragraph([f"We shall refer to the following assumption{'s' * bool(claims[1:])}."])
        for claim in claims:
            self._glossary.learn(claim)
            with self._mathematics.latex.inline():
                rows = self._mathematics.rows(claim)
            formula = joined(([Math(str(row))] for row in rows), ", " if all(row.left for row in rows) else " ")
            words = joined([[claim.title.rstrip(".")] * bool(claim.title), formula], ": ")
            given = listed([Math(self._mathematics.relation(one))] for one in claim.stated)
            words = joined([words, given], ", with ")
            yield Item(self._labels[claim.id], [*words, ".", *[f" {claim.note}"] * bool(claim.note)])
        facts = [one.relation for c in claims for one in c.hypotheses if one.relation and one.scope == "document"]
        terms = [term for claim in claims for term in (claim.statement, *claim.stated) if term]
        yield from self._explained(["Here "], [], claims, terms, facts)

    def _table(self, table: Table) -> Iterator[Block]:
        results = [self._results[id] for id in table.claims if id in self._results and stands(self._results[id])]
        yield self._passages.grid(table, self._entry_holds)
        shown = {cell.claim for row in table.rows for cell in row if not cell.words}
        results = [result for result in results if result.id in shown]
        facts = [fact for result in results for fact in premises_of(result, self._whole).declared]
        terms = [term for result in results for term in self._outline.terms_of(result)]
        yield from self._explained(["In the table, "], [], [result._claim for result in results], terms, facts)

    def _entry_holds(self, result: Result) -> Sentence:
        conditions = self._conditions(premises_of(result, self._whole), [])
        return [*capitalised(conditions), "."] if conditions else []

    def _claim(self, result: Result, lead: Sentence) -> list[Block]:
        claim, unique = result._claim, self._uniqueness(result._claim)
        stated = unique if unique and unique.verdict is Verdict.PROVED else result
        premises, worked = premises_of(stated, self._whole), self._outline.reasons(result, self._whole, self._numbered)
        rows = self._outline.rows(result)
        if unique:  # the equation is the last of its givens
            equation = Math(self._mathematics.relation(unique._claim.stated[-1]))
            premises.written = [one for one in premises.written if one.relation != unique._claim.stated[-1]]
            opening = [f"{'the only' if stated is unique else 'a'} solution of ", equation, " is"]
        else:
            opening = [self._opening(result)]
        if not rows[1:] and (lines := result._lines_found):  # its sentence gives the premises
            worked = {"0": move_of(lines[0], claim, self._mathematics)}
        worked = {step: ["(", *words, ")"] for step, words in worked.items() if words}
        cited = [piece for words in worked.values() for piece in words]
        conditions = self._conditions(premises, [*_last_sentence(lead), *cited] if lead else [])
        title: Sentence = [Lead(closed(" ".join(filter(None, [claim.title, f"({claim.label})" * bool(claim.label)]))))]
        if claim.kind is Kind.SIMULATION and not lead and (predicted := approximately(claim.statement)) is not None:
            said = [" A simulation agrees with the predicted value, ", decimal(f"{predicted:.4g}"), "."]
            return [Paragraph([*title * bool(title[0]), *said, *[f" {closed(claim.note)}"] * bool(claim.note)])]
        after: list[Sentence] = []
        blocks: list[Block] = []
        if lead:
            after += [conditions, ["which solves ", equation] if unique else [], _caveat(result)]
        else:
            opening = [] if conditions and opening == ["we have"] else opening
            words = capitalised(
                [*conditions, *[","] * bool(conditions), *[" "] * bool(conditions and opening), *opening]
            )
            blocks.append(Paragraph(joined([title * bool(title[0]), words], " ")))
        self._count += 1
        self.numbers[claim.id] = self._count
        self._glossary.learn(claim)
        parts = [self._results[id] for id, whole in self._folded.items() if whole == claim.id and id in self._results]
        bounds = [result, *parts] if claim.kind is Kind.APPROXIMATION else [result]
        remarks = [remark for one in bounds for remark in self._outline.say.findings(one._claim, one._finding)]
        notes = [*remarks, *([closed(one._claim.note)] for one in [result, *parts] if one._claim.note)]
        terms = [term for one in [result, *parts] for term in self._outline.terms_of(one)]
        number, claims = self._count, [one._claim for one in [result, *parts]]
        tail = list(self._explained(["where "], joined(after), claims, terms, premises.declared))
        blocks.append(Equation(rows, number, "," if tail else ".", worked))
        if notes and tail and isinstance(tail[-1], Paragraph):
            return [*blocks, *tail[:-1], replace(tail[-1], words=joined([tail[-1].words, *notes], " "))]
        return [*blocks, *tail, *([Paragraph(joined(notes, " "), continues=True)] if notes else [])]

    def _opening(self, result: Result) -> str:
        claim = result._claim
        if claim.kind is Kind.SIMULATION:
            return "a simulation agrees with the prediction"
        if result.verdict is Verdict.TESTED:
            return "numerical checks, though no proof, support"
        if claim.kind is Kind.DEFINITION and not claim.latex and claim.statement and claim.statement.op != "eq":
            return "this is" if claim.title else "consider"
        return _OPENINGS.get(claim.kind, "we have")

    def _conditions(self, premises: Premises, told: Sentence) -> Sentence:
        """What the author's own sentence has just cited is not repeated, nor after it what holds throughout."""
        declared = [] if told else premises.declared
        earlier = [link for fact in declared if fact in self._declared and (link := self._numbered(fact))]
        equations = sorted({*earlier, *premises.results}, key=lambda link: link.number)
        unproved: list[Sentence] = [
            [link] if (link := self._whole(one.id)) else spelt(one, self._mathematics) for one in premises.unproved
        ]
        clauses = {
            "under ": self._spanned([link for link in premises.assumptions if link not in told]),
            "by ": listed([link] for link in equations if link not in told),
            "given ": listed(spelt(one, self._mathematics) for one in premises.written),
            "provided that ": [*listed(unproved), " (which is not proved here)"] if unproved else [],
        }
        return listed([word, *clause] for word, clause in clauses.items() if clause)

    def _spanned(self, assumptions: list[Link]) -> Sentence:
        """Three or more in a row are given by their ends."""
        labels, spans = list(self._labels.values()), list[Sentence]()
        places = sorted({labels.index(link) for link in assumptions})
        for _, pairs in groupby(enumerate(places), lambda pair: pair[1] - pair[0]):
            run = [labels[place] for _, place in pairs]
            spans += [[run[0], "–", run[-1]]] if run[2:] else [[link] for link in run]
        return listed(spans)

    def _explained(
        self, opening: Sentence, before: Sentence, claims: list[Claim], terms: list[Term], facts: list[Term]
    ) -> Iterator[Block]:
        """The symbols that are new, and then what was declared of them, as an equation that later ones can cite."""
        facts = [fact for fact in dict.fromkeys(facts) if fact not in self._declared]
        where = self._glossary.where(claims, [*terms, *facts])
        words = joined([before, [*opening, *where] if where else []])
        if facts:
            self._count += 1
            self._declared.update(facts)
            self.numbers |= dict.fromkeys(facts, self._count)
            yield Paragraph([*words, ", and throughout"] if words else [*opening, "throughout"], continues=True)
            yield Equation(self._mathematics.statements(facts), self._count)
        elif words:
            yield Paragraph([*words, "."], continues=True)


def _is_premise(item: Claim | Passage) -> bool:
    return isinstance(item, Claim) and is_premise(item) and not isinstance(item.question, Parts)


def _lead_in(blocks: list[Block]) -> Sentence:
    """The author's last paragraph, if it ends in mid-sentence."""
    if not blocks or not isinstance(last := blocks[-1], Paragraph) or last.continues:
        return []
    return [] if re.search(r"[.?!][)\]”’\"']*\s*$", "".join(last.words)) else last.words


def _run_on(blocks: list[Block]) -> list[Block]:
    """Prose that starts in lower case goes on with the sentence before it, which so has a comma for its full stop."""
    for place in range(1, len(blocks)):
        before, block = blocks[place - 1 : place + 1]
        if isinstance(block, Paragraph) and not block.continues and _starts_low(block.words[0]):
            if isinstance(before, Equation):
                blocks[place - 1 : place + 1] = replace(before, punctuation=","), replace(block, continues=True)
            elif isinstance(before, Paragraph) and before.continues and before.words[-1] == ".":
                blocks[place - 1] = replace(before, words=[*before.words[:-1], ", "])
                blocks[place] = replace(block, continues=True)
    return blocks


def _starts_low(piece: str) -> bool:
    return type(piece) is str and piece.lstrip()[:1].islower()


def _last_sentence(words: Sentence) -> Sentence:
    ends = [place for place, piece in enumerate(words) if type(piece) is str and re.search(r"[.?!;]\s", piece)]
    return words[ends[-1] :] if ends else words


def _caveat(result: Result) -> Sentence:
    if result.verdict is not Verdict.TESTED:
        return []
    return [
        "as a simulation supports" if result._claim.kind is Kind.SIMULATION else "as checked numerically, without proof"
    ]
