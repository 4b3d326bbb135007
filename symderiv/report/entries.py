"""The claims, sections and errata of the audit, as the templates get them."""

from __future__ import annotations

from dataclasses import dataclass, field

from symderiv.derivation.claim import Claim
from symderiv.derivation.document import Remark
from symderiv.derivation.mathematics import Row
from symderiv.derivation.verdict import Finding
from symderiv.report.errata import Established
from symderiv.report.wording import Block, Sentence


@dataclass(frozen=True)
class Entry:
    """One claim."""

    claim: Claim
    finding: Finding
    passed: bool
    standing: str  # the verdict as it is shown and counted
    depth: int
    rows: list[Row]
    reasons: dict[str, Sentence]  # by the step of each row
    steps: dict[str, Entry]  # of a chain, by id
    method: str  # with its reason where that says more; empty where there is nothing to tell
    premises: Sentence
    remarks: list[Sentence]  # what was stated and derived about its error
    witness: Sentence
    mends: list[Sentence]
    rests_on: list[str]
    caption: Sentence  # of the plot of its error
    table: list[Entry] = field(default_factory=list)  # many printed numbers, to be shown compactly
    # All that it needs if it fails, else those that are new to its section.
    definitions: Sentence = field(default_factory=list)
    symbols: Sentence = field(default_factory=list)
    kind = "claim"


@dataclass(frozen=True)
class Part:
    title: str
    text: str
    flow: list[Entry | Block]  # its claims, prose and tables
    remarks: list[Remark]

    @property
    def entries(self) -> list[Entry]:
        return [item for item in self.flow if isinstance(item, Entry)]


@dataclass(frozen=True)
class ErratumEntry:
    found: Established
    printed: Entry
    correction: Entry | None
    ratio: str  # by which it puts a result off, if that was derived
    effect: str  # what the ratio is of
    repeats: bool  # the correction is the printed formula, under further conditions
    definitions: Sentence  # those of the correction that the printed claim lacks
    symbols: Sentence
