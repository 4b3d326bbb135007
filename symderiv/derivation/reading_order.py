"""Claims and prose in the order in which they are read."""

from __future__ import annotations

from typing import TYPE_CHECKING

from symderiv.derivation.prose import Passage, Table

if TYPE_CHECKING:
    from symderiv.derivation.claim import Claim
    from symderiv.derivation.document import Document


def reading_order(document: Document) -> dict[str, list[Claim | Passage]]:
    """By the title of each section. A passage stands after the whole family of the claim that it follows."""
    titles = ["", *(section.title for section in document.sections), *(claim.section for claim in document.claims)]
    sections: dict[str, list[Claim | Passage]] = {title: [] for title in titles}
    following: dict[str, list[Passage]] = {}
    for passage in document.passages:
        if passage.after:
            following.setdefault(passage.after, []).append(passage)
        else:
            sections[passage.section].append(passage)
    head = ""
    for claim, after in zip(document.claims, [*document.claims[1:], None], strict=False):
        head = head if claim.parent else claim.id
        sections[claim.section].append(claim)
        if after is None or after.parent is None:
            sections[claim.section] += following.get(head, ())
    return sections


def table_of(passage: Passage) -> Table | None:
    return next((part for part in passage.parts if isinstance(part, Table)), None)
