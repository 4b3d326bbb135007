"""Claims and prose in the order in which they are read."""

from __future__ import annotations

from typing import TYPE_CHECKING

from symderiv.derivation.prose import Passage, Table
from symderiv.derivation.questions import Parts

if TYPE_CHECKING:
    from symderiv.derivation.claim import Claim
    from symderiv.derivation.document import Document


def reading_order(document: Document, *, as_written: bool = False) -> dict[str, list[Claim | Passage]]:
    """By the title of each section, with each family together or else `as_written`. Prose precedes its claim."""
    titles = ["", *(section.title for section in document.sections), *(claim.section for claim in document.claims)]
    sections: dict[str, list[Claim | Passage]] = {title: [] for title in titles}
    leading: dict[str, list[Passage]] = {}
    for passage in document.passages:
        id = passage.before
        leading.setdefault(id if as_written or not id else _opened_by(document.by_id[id], document), []).append(passage)
    for claim in sorted(document.claims, key=lambda claim: claim.position) if as_written else document.claims:
        sections[claim.section] += [*leading.get(claim.id, ()), claim]
    for passage in leading.get("", ()):
        sections[passage.section].append(passage)
    return sections


def _opened_by(claim: Claim, document: Document) -> str:
    """A chain is entered after its steps, so what leads to its first step leads to the chain."""
    whole = document.by_id.get(claim.parent or "")
    if whole and isinstance(whole.question, Parts) and claim.id in whole.question.ids[:1]:
        return _opened_by(whole, document)
    return claim.id


def table_of(passage: Passage) -> Table | None:
    return next((part for part in passage.parts if isinstance(part, Table)), None)
