"""What a report shows, as plain data for the templates."""

from __future__ import annotations

from dataclasses import dataclass, field

from symderiv.derivation.claim import Claim, Kind
from symderiv.derivation.document import Document, Remark
from symderiv.derivation.mathematics import Mathematics, Row
from symderiv.derivation.questions import Parts
from symderiv.derivation.result import Result, Results
from symderiv.derivation.verdict import FAILURES, Finding, Verdict
from symderiv.report.errata import Established, established, is_effect
from symderiv.report.sentences import Math, Sentence, Sentences

_MOST_UNGROUPED_SYMBOLS = 30


@dataclass(frozen=True)
class Entry:
    """One claim."""

    claim: Claim
    finding: Finding
    passed: bool
    depth: int
    rows: list[Row]
    steps: dict[str, Entry]  # of a chain, by id
    method: str  # with its reason where that says more; empty where there is nothing to tell
    premises: Sentence
    remarks: list[Sentence]  # what was stated and derived about its error
    witness: Sentence
    mends: list[Sentence]
    rests_on: list[str]
    caption: Sentence  # of the plot of its error
    table: list[Entry] = field(default_factory=list)  # many printed numbers, to be shown compactly


@dataclass(frozen=True)
class Part:
    title: str
    text: str
    entries: list[Entry]
    remarks: list[Remark]


@dataclass(frozen=True)
class ErratumEntry:
    found: Established
    printed: Entry
    correction: Entry | None
    ratio: str  # by which it puts a result off, if that was derived
    effect: str  # what the ratio is of


class Outline:
    """With `verdicts` off, what fails is left out, so that a journal's appendix holds only what stands."""

    def __init__(self, results: Results, *, verdicts: bool = True) -> None:
        self.results, self.verdicts, self.document = results, verdicts, results._document
        self.mathematics = Mathematics(self.document)
        self._say = Sentences(self.document, self.mathematics)
        self.entries = {result.id: self._entry(result) for result in results}
        self.errata = [self._erratum(found) for found in established(results)] if verdicts else []
        self.unexpected = [entry for entry in self.entries.values() if not entry.passed]
        self.assumptions = [entry for entry in self.entries.values() if entry.claim.kind is Kind.ASSUMPTION]

    @property
    def notation(self) -> dict[str, list[tuple[Math, Sentence, str]]]:
        """Symbol, domain and meaning of each variable in use that has a meaning; if many, by section of first use."""
        claims = [entry.claim for entry in self.entries.values()]
        first = {variable.name: claim.section for claim in reversed(claims) for variable in claim.context.variables}
        described = [v for v in self.document.variables if v.name in first and v.meaning]
        groups: dict[str, list[tuple[Math, Sentence, str]]] = {"": [], **{claim.section: [] for claim in claims}}
        for variable in described:
            group = first[variable.name] if len(described) > _MOST_UNGROUPED_SYMBOLS else ""
            groups[group].append((self._say.symbol(variable), self._say.domain(variable), variable.meaning))
        return {title: rows for title, rows in groups.items() if rows}

    @property
    def parts(self) -> list[Part]:
        folded = {
            member.claim.id for entry in self.entries.values() for member in [*entry.steps.values(), *entry.table]
        }
        shown = [e for id, e in self.entries.items() if id not in folded and (self.verdicts or _stands(e))]
        whole = self.verdicts and len(self.results) == len(self.document.claims)
        texts = {section.title: section.text for section in self.document.sections}
        parts = [
            Part(
                title,
                texts.get(title, ""),
                [entry for entry in shown if entry.claim.section == title],
                [remark for remark in self.document.remarks if whole and remark.section == title],
            )
            for title in dict.fromkeys(["", *texts, *(entry.claim.section for entry in shown)])
        ]
        return [part for part in parts if part.entries or part.remarks]

    def _entry(self, result: Result) -> Entry:
        claim, finding, document = result._claim, result._finding, self.document
        ids = claim.question.ids if isinstance(claim.question, Parts) else ()
        members = [self._entry(self.results[id]) for id in ids if id in self.results]
        numbers = claim.kind is Kind.PRINTED
        return Entry(
            claim=claim,
            finding=finding,
            passed=result.passed,
            depth=_depth(claim, document),
            rows=self.mathematics.rows(claim, dict(finding.derived).get("limit")) if self._is_displayed(claim) else [],
            steps={member.claim.id: member for member in members} if claim.kind is Kind.CHAIN else {},
            method=_method(claim, finding),
            premises=self._say.premises(claim),
            remarks=list(self._say.remarks(claim, finding)),
            witness=[] if numbers else self._say.witness(claim, finding),
            mends=self._say.mends(finding),
            rests_on=result.rests_on,
            caption=self._say.caption(finding.curve) if finding.curve else [],
            table=members if numbers else [],
        )

    def _is_displayed(self, claim: Claim) -> bool:
        """A number says more than a formula with values put in, and a part does not repeat its whole."""
        whole = self.document.by_id.get(claim.parent or "")
        repeats = whole and whole.kind is Kind.APPROXIMATION and claim.id in getattr(whole.question, "ids", ())
        return not (claim.kind is Kind.SIMULATION or is_effect(claim) or (whole and repeats and whole.statement))

    def _erratum(self, found: Established) -> ErratumEntry:
        correction = self.entries[found.correction.id] if found.correction else None
        effect = (f"{found.ratio:.3g}", found.effect._claim.title) if found.effect and found.ratio else ("", "")
        return ErratumEntry(found, self.entries[found.printed.id], correction, *effect)


def _method(claim: Claim, finding: Finding) -> str:
    if finding.verdict in (Verdict.DEFINED, Verdict.ASSUMED) or isinstance(claim.question, Parts):
        return ""
    if not finding.method:
        return f"Reason: {finding.reason}." * bool(finding.reason)
    told = finding.reason and finding.verdict is not Verdict.REFUTED  # there, the witness tells it
    return f"Method: {finding.method}{f' ({finding.reason})' * bool(told)}."


def _stands(entry: Entry) -> bool:
    return entry.finding.verdict not in FAILURES and entry.finding.verdict is not Verdict.UNKNOWN


def _depth(claim: Claim, document: Document) -> int:
    return 1 + _depth(document.by_id[claim.parent], document) if claim.parent else 0
