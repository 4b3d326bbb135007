"""What a report shows, as plain data for the templates."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cached_property
from pathlib import PurePath

from symderiv.algebra.term import Term
from symderiv.derivation.claim import Claim, Kind
from symderiv.derivation.mathematics import Mathematics, Row
from symderiv.derivation.prose import Passage
from symderiv.derivation.questions import Parts
from symderiv.derivation.reading_order import reading_order, table_of
from symderiv.derivation.result import Result, Results
from symderiv.derivation.verdict import FAILURES, Finding, Verdict
from symderiv.report.counterexample import counterexample, failing_part, value_there
from symderiv.report.entries import Entry, ErratumEntry, Part
from symderiv.report.errata import Established, established, is_effect
from symderiv.report.glossary import Glossary
from symderiv.report.links import Links
from symderiv.report.passages import Passages
from symderiv.report.plots import Plot, plot
from symderiv.report.premises import Refer, given, own_givens, premises_of, reason_of
from symderiv.report.sentences import Sentences
from symderiv.report.wording import Block, Item, Link, Math, Sentence, joined

_MOST_UNGROUPED_SYMBOLS = 30


class Outline:
    """With `verdicts` off, what fails is left out, so that a journal's appendix holds only what stands."""

    def __init__(self, results: Results, *, verdicts: bool = True) -> None:
        self.results, self.verdicts, self.document = results, verdicts, results._document
        self.mathematics = Mathematics(self.document)
        self.say = Sentences(self.mathematics)
        self.labels = self.document.assumption_labels if not self.document.is_manuscript else {}
        self.shown_ids = {claim.id for claim in self.shown}
        self.entries = {result.id: self._entry(result) for result in results}
        self.errata = [self._erratum(found) for found in established(results)] if verdicts else []
        self.unexpected = [entry for entry in self.entries.values() if not entry.passed]
        self.assumptions = [entry for entry in self.entries.values() if entry.claim.kind is Kind.ASSUMPTION]
        self._passages = Passages(results, self.mathematics, self._mentioned)

    @cached_property
    def notation(self) -> dict[str, list[tuple[Math, Sentence, str]]]:
        """Symbol, domain and meaning of each variable in use that has a meaning; if many, by section of first use."""
        claims, glossary = [entry.claim for entry in self.entries.values()], self.glossary()
        first = {variable.name: claim.section for claim in reversed(claims) for variable in claim.context.variables}
        described = [v for v in self.document.variables if v.name in first and v.meaning]
        groups: dict[str, list[tuple[Math, Sentence, str]]] = {"": [], **{claim.section: [] for claim in claims}}
        is_long = len(described) > _MOST_UNGROUPED_SYMBOLS
        for one in described:
            groups[first[one.name] * is_long].append((glossary.symbol(one), glossary.domain(one), one.meaning))
        for claim in (claim for claim in claims if claim.latex and claim.formula and claim.title):
            name = self.labels.get(claim.id, claim.id)
            groups[claim.section * is_long].append((Math(claim.latex), [Link(name, claim.id)], claim.title))
        return {title: rows for title, rows in groups.items() if rows}

    @cached_property
    def reading_order(self) -> dict[str, list[Claim | Passage]]:
        """The chosen claims, with the prose that leads to them or closes their section."""
        is_whole, chosen = len(self.results) == len(self.document.claims), {}
        for title, items in reading_order(self.document, as_written=not self.verdicts).items():
            claims = [item for item in items if isinstance(item, Claim)]
            kept: list[Claim | Passage] = []
            is_due = is_whole or any(claim.id in self.results for claim in claims[-1:])
            for item in reversed(items):
                if isinstance(item, Claim):
                    is_due = item.id in self.results
                elif (table := table_of(item)) and table.claims:
                    is_due = self._passages.has_cells(table)
                kept += [item] * is_due
            chosen[title] = kept[::-1]
        return chosen

    @cached_property
    def parts(self) -> list[Part]:
        whole = self.verdicts and len(self.results) == len(self.document.claims)
        texts = {section.title: section.text for section in self.document.sections}
        parts = [
            Part(
                title,
                texts.get(title, ""),
                list(self._flow(items)),
                [remark for remark in self.document.remarks if whole and remark.section == title],
            )
            for title, items in self.reading_order.items()
        ]
        return [part for part in parts if part.flow or part.remarks]

    @property
    def bibliography(self) -> list[Item]:
        return self._passages.bibliography() if self.parts else []

    @property
    def shown(self) -> list[Claim]:
        return [result._claim for result in self.results if self.verdicts or stands(result)]

    @cached_property
    def links(self) -> Links:
        return Links(self.document, self.shown)

    @cached_property
    def tabulated(self) -> set[str]:
        """The ids of the claims that a table's entries show."""
        return {id for passage in self.document.passages if (table := table_of(passage)) for id in table.claims}

    def plot(self, entry: Entry) -> Plot | None:
        curve = entry.finding.curve
        return plot(curve, entry.claim.question, entry.finding.witness) if curve else None

    def glossary(self) -> Glossary:
        return Glossary(self.document, self.mathematics)

    def rows(self, result: Result) -> list[Row]:
        lines = result._lines_found
        return self.mathematics.rows(result._claim, dict(result._finding.derived).get("limit"), lines)

    def reasons(
        self, result: Result, refer: Refer, declared: Callable[[Term], Link | None] = lambda _: None
    ) -> dict[str, Sentence]:
        """Why each row holds, by its step."""
        claim = result._claim
        if steps := self._steps(claim):
            return {
                step.id: joined([[step.title] * bool(step.title), own_givens(step, steps, self.document, refer)])
                for step in steps
            }
        lines = enumerate(result._lines_found)
        return {str(step): reason_of(line, claim, self.mathematics, refer, declared) for step, line in lines}

    def terms_of(self, result: Result) -> list[Term]:
        """All that is printed with it."""
        claim, written = result._claim, premises_of(result, self._link)
        terms = [claim.statement, *(step.statement for step in self._steps(claim))]
        terms += [line.right for line in result._lines_found] + [value for _, value in result._finding.derived]
        terms += [one.relation for one in (*written.written, *written.unproved)]
        return [term for term in terms if term]

    def _steps(self, claim: Claim) -> list[Claim]:
        is_chain = claim.kind is Kind.CHAIN and isinstance(claim.question, Parts)
        return [self.document.by_id[id] for id in getattr(claim.question, "ids", ())] if is_chain else []

    def _link(self, id: str) -> Link | None:
        return Link(self.labels.get(id, id), id) if id in self.shown_ids else None

    def _mentioned(self, id: str) -> str:
        claim = self.document.by_id.get(id)
        words = self.labels.get(id) or (claim and claim.label) or id
        return Link(words, id) if id in self.shown_ids else words

    @cached_property
    def folded(self) -> set[str]:
        """The ids of the claims that are shown within their chain or group."""
        members = (
            (id, one.claim) for id, entry in self.entries.items() for one in [*entry.steps.values(), *entry.table]
        )
        return {member.id for id, member in members if member.parent == id}

    def _flow(self, items: list[Claim | Passage]) -> Iterator[Entry | Block]:
        glossary = self.glossary()
        for item in items:
            if isinstance(item, Passage):
                table = table_of(item)
                yield from (
                    [self._passages.grid(table, self._premises)] if table else self._passages.paragraphs(item.parts)
                )
            elif item.id not in self.folded and (self.verdicts or stands(self.results[item.id])):
                entry = self.entries[item.id]
                result = failing_part(self.results[item.id], self.results)
                if entry.rows and item.kind is not Kind.ASSUMPTION and not self.document.is_manuscript:
                    definitions = self._definitions(result, glossary)
                    symbols = self._symbols(result, glossary)
                    entry = entry if entry.witness else replace(entry, definitions=definitions, symbols=symbols)
                yield entry

    def _entry(self, result: Result) -> Entry:
        claim, finding = result._claim, result._finding
        ids = claim.question.ids if isinstance(claim.question, Parts) else ()
        members = [self._entry(self.results[id]) for id in ids if id in self.results]
        part = failing_part(result, self.results) if finding.verdict in FAILURES else result
        witness = counterexample(part, self.mathematics)
        return Entry(
            claim=claim,
            finding=finding,
            passed=result.passed,
            standing="suspect" if result.suspect else result._standing,
            depth=self._depth(claim),
            rows=self.rows(result) if self._is_displayed(claim) else [],
            reasons=self.reasons(result, self._link),
            steps={member.claim.id: member for member in members} if claim.kind is Kind.CHAIN else {},
            method=_method(claim, finding),
            premises=self._premises(result),
            remarks=list(self.say.remarks(claim, finding)),
            witness=witness if part is result or not witness else ["In ", Link(part.id, part.id), ": ", *witness],
            mends=self.say.mends(claim, finding),
            rests_on=result.rests_on,
            caption=self.say.caption(finding.curve) if finding.curve else [],
            table=members if claim.kind is Kind.PRINTED else [],
            definitions=self._definitions(part, self.glossary()) if witness else [],
            symbols=self._symbols(part, self.glossary()) if witness else [],
        )

    def _premises(self, result: Result) -> Sentence:
        return given(result, self._link, self.mathematics)

    def _definitions(self, result: Result, glossary: Glossary) -> Sentence:
        """The quantities and declared facts that are new; if it fails, with their values at the witness."""
        claim, point = result._claim, result._finding.witness if result.verdict in FAILURES else ()
        glossary.learn(claim)
        terms = self.terms_of(result) + [one.relation for one in claim.hypotheses if one.relation and point]
        quantities = glossary.quantities(terms, lambda term: value_there(term, point) if point else None)
        facts = glossary.new_facts(premises_of(result, self._link).declared)
        stated: list[Sentence] = [[Math(self.mathematics.relation(fact))] for fact in facts]
        told = joined(quantities + stated, "; ")
        return ["There " if point else "With ", *told, "."] if told else []

    def _symbols(self, result: Result, glossary: Glossary) -> Sentence:
        told = joined([*glossary.variables([result._claim]), *glossary.signs(self.terms_of(result))], "; ")
        return ["Here ", *told, "."] if told else []

    def _is_displayed(self, claim: Claim) -> bool:
        """A number says more than a formula with values put in, and a part does not repeat its whole."""
        whole = self.document.by_id.get(claim.parent or "")
        repeats = whole and whole.kind is Kind.APPROXIMATION and claim.id in getattr(whole.question, "ids", ())
        return not (claim.kind is Kind.SIMULATION or is_effect(claim) or (whole and repeats and whole.statement))

    def _depth(self, claim: Claim) -> int:
        return 1 + self._depth(self.document.by_id[claim.parent]) if claim.parent else 0

    def _erratum(self, found: Established) -> ErratumEntry:
        printed, correction = (
            self.entries[found.printed.id],
            self.entries[found.correction.id] if found.correction else None,
        )
        effect = (f"{found.ratio:.3g}", found.effect._claim.title) if found.effect and found.ratio else ("", "")
        repeats = bool(correction and printed.rows and correction.claim.statement == printed.claim.statement)
        glossary, results = self.glossary(), [found.printed, *filter(None, [found.correction])]
        *_, (definitions, symbols) = [
            (self._definitions(one, glossary), self._symbols(one, glossary)) for one in results
        ]
        return ErratumEntry(found, printed, correction, *effect, repeats, definitions, symbols)


def place(claim: Claim) -> str:
    """Where a manuscript has it."""
    return f"{PurePath(claim.file).name}, line {claim.line}" if claim.file else f"line {claim.line}"


def stands(result: Result) -> bool:
    return result.verdict not in FAILURES and result.verdict is not Verdict.UNKNOWN


def _method(claim: Claim, finding: Finding) -> str:
    if finding.verdict in (Verdict.DEFINED, Verdict.ASSUMED) or isinstance(claim.question, Parts):
        return ""
    if not finding.method:
        return f"Reason: {finding.reason}." * bool(finding.reason)
    told = finding.reason and finding.verdict is not Verdict.REFUTED  # there, the witness tells it
    return f"Method: {finding.method}{f' ({finding.reason})' * bool(told)}."
