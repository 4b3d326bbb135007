"""What a report shows, as plain data for the templates. `Math` is LaTeX; every other string is text."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from fractions import Fraction

from symderiv.algebra.context import Sort, Variable
from symderiv.algebra.domain import Domain
from symderiv.algebra.term import Term, num
from symderiv.derivation.claim import Claim, Kind
from symderiv.derivation.document import Document, Remark, is_premise
from symderiv.derivation.mathematics import Mathematics, Row
from symderiv.derivation.questions import ErrorBound, ErrorOrder, Parts
from symderiv.derivation.result import Result, Results
from symderiv.derivation.verdict import FAILURES, Curve, Finding, Verdict, Witness
from symderiv.report.errata import Established, approximately, established


class Math(str):
    """LaTeX for mathematics."""


Sentence = list[str]  # text and `Math`, to be joined


@dataclass(frozen=True)
class Entry:
    """One claim."""

    claim: Claim
    finding: Finding
    passed: bool
    depth: int
    rows: list[Row]
    steps: dict[str, Entry]  # of a chain, by id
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
    effect: str


class Outline:
    """With `verdicts` off, what fails is left out, so that a journal's appendix holds only what stands."""

    def __init__(self, results: Results, *, verdicts: bool = True) -> None:
        self.results, self.verdicts, self.document = results, verdicts, results._document
        self.mathematics = Mathematics(self.document)
        self.entries = {result.id: self._entry(result) for result in results}
        self.errata = [self._erratum(found) for found in established(results)] if verdicts else []
        self.unexpected = [entry for entry in self.entries.values() if not entry.passed]
        self.assumptions = [entry for entry in self.entries.values() if entry.claim.kind is Kind.ASSUMPTION]

    @property
    def notation(self) -> list[tuple[Math, Sentence, str]]:
        """Symbol, domain and meaning of each variable that the claims shown use and that has a meaning."""
        used = {variable.name for entry in self.entries.values() for variable in entry.claim.context.variables}
        described = [v for v in self.document.variables if v.name in used and v.meaning]
        return [(self._symbol(variable), self._domain(variable), variable.meaning) for variable in described]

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
            rows=self.mathematics.rows(claim, dict(finding.derived).get("limit")),
            steps={member.claim.id: member for member in members} if claim.kind is Kind.CHAIN else {},
            premises=self._premises(claim),
            remarks=list(self._remarks(claim, finding)),
            witness=[] if numbers else self._witness(finding),
            mends=[
                [words, Math(self.mathematics.relation(term)), "."]
                for words, term in (("It holds if ", finding.condition), ("It holds as ", finding.mend))
                if term
            ],
            rests_on=result.rests_on,
            caption=self._caption(finding.curve) if finding.curve else [],
            table=members if numbers else [],
        )

    def _erratum(self, found: Established) -> ErratumEntry:
        effect = f"{found.effect._claim.title}: {found.ratio:.3g}." if found.effect and found.ratio is not None else ""
        return ErratumEntry(
            found, self.entries[found.printed.id], found.correction and self.entries[found.correction.id], effect
        )

    def _premises(self, claim: Claim) -> Sentence:
        cited = [self.document.by_id[id] for id in claim.uses if id in self.document.by_id]
        named = filter(is_premise, cited)
        listed: list[Sentence] = [[Math(self.mathematics.relation(given))] for given in claim.stated]
        listed += [[f"[{premise.id}]"] for premise in named]
        return ["Given ", *_joined(listed), "."] if listed else []

    def _remarks(self, claim: Claim, finding: Finding) -> Iterator[Sentence]:
        question, latex = claim.question, self.mathematics.latex
        if isinstance(question, ErrorOrder):
            small = Term("sym", (), question.small)
            scale = latex(small if question.order == 1 else small ** num(question.order))
            yield [f"Claimed: the {'relative ' * question.relative}error is ", Math(f"O({scale})"), "."]
        if isinstance(question, ErrorBound):
            box = [
                [Math(rf"{_short(low)} \le {latex.symbol(name)} \le {_short(high)}")]
                for name, low, high in question.box
            ]
            yield [f"Claimed: it is within {_short(100 * question.within)}% for ", *_joined(box), "."]
        for label, value in finding.derived:
            decimal = approximately(value)
            if isinstance(question, ErrorBound) and decimal is not None:
                if label.endswith("up to") and question.small:
                    yield [f"Within {label} ", Math(f"{latex.symbol(question.small)} = {decimal:.4g}"), "."]
                else:
                    yield [f"The {label} is {100 * decimal:.3g}%."]
            elif label != "limit" or claim.expected in FAILURES or finding.verdict in FAILURES:
                yield [f"The {label} is ", Math(latex(value)), "."]
            elif decimal is not None and (value.op != "num" or value.value.denominator > 100):
                yield [f"That is about {decimal:.4g}."]

    def _witness(self, finding: Finding) -> Sentence:
        if finding.verdict not in FAILURES or not (finding.witness or finding.sides):
            return []
        point = self._point(finding.witness)
        sides = "the sides are {} and {}".format(*finding.sides) if len(finding.sides) == 2 else "it fails"
        return ["At ", *point, f" {sides}."] if point else [f"{sides.capitalize()}."]

    def _caption(self, curve: Curve) -> Sentence:
        held = [", at ", *self._point(curve.held)] if curve.held else []
        return ["Against ", Math(self.mathematics.latex.symbol(curve.symbol)), *held, "."]

    def _point(self, point: Witness) -> Sentence:
        latex = self.mathematics.latex
        return _joined([[Math(f"{latex(name)} = {latex(value)}")] for name, value in point])

    def _symbol(self, variable: Variable) -> Math:
        indices = [Term("sym", (), "ijk"[place % 3]) for place in range(variable.indices)]
        member = Term("idx", indices, variable.name)
        return Math(self.mathematics.latex(member) if indices else self.mathematics.latex.symbol(variable.name))

    def _domain(self, variable: Variable) -> Sentence:
        if variable.shape:
            return [Math(r" \times ".join(f"{self.mathematics.latex.operand(size)}" for size in variable.shape))]
        words = {Sort.RANDOM: "random", Sort.SET: "variables", Sort.FUNCTION: "function", Sort.MATRIX: "matrix"}
        word = words.get(variable.sort) or ("integer" if variable.domain.integer and not variable.domain.values else "")
        bounds = _bounds(variable.domain)
        return [word + " " * bool(word and bounds), *([Math(bounds)] if bounds else [])] if word or bounds else ["real"]


def _stands(entry: Entry) -> bool:
    return entry.finding.verdict not in FAILURES and entry.finding.verdict is not Verdict.UNKNOWN


def _depth(claim: Claim, document: Document) -> int:
    return 1 + _depth(document.by_id[claim.parent], document) if claim.parent else 0


def _joined(items: list[Sentence]) -> Sentence:
    return [piece for place, item in enumerate(items) for piece in [", "] * (place > 0) + item]


def _short(value: Fraction) -> str:
    return f"{float(value):.6g}"


def _bounds(domain: Domain) -> str:
    text = str(domain).removeprefix("integer").removeprefix("real").strip()
    for plain, typeset in (("{", r"\{"), ("}", r"\}"), (">=", r"\ge"), ("<=", r"\le"), ("!=", r"\ne")):
        text = text.replace(plain, typeset)
    return text
