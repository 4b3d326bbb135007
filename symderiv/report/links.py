"""What leads away from a claim: the claims that use it, and the errata that undermine it."""

from collections import defaultdict

from symderiv.algebra.term import Term, conjuncts
from symderiv.derivation.claim import Claim
from symderiv.derivation.document import Document, is_premise


class Links:
    def __init__(self, document: Document, shown: list[Claim]) -> None:
        self.used_by: dict[str, list[str]] = defaultdict(list)
        self.undermined_by: dict[str, list[str]] = defaultdict(list)
        self.undermines: dict[str, list[str]] = defaultdict(list)
        premises = {claim.id: _parts(claim) for claim in shown if is_premise(claim)}
        for claim in shown:
            for id in claim.uses:
                if id in document.by_id and document.by_id[id].parent != claim.id:
                    self.used_by[id].append(claim.id)
            if claim.erratum:
                named, parts = claim.erratum.undermines, _parts(claim)
                for id in (id for id, assumed in premises.items() if id in named or (parts and parts <= assumed)):
                    self.undermined_by[id].append(claim.id)
                    self.undermines[claim.id].append(id)


def _parts(claim: Claim) -> set[Term]:
    return set(conjuncts(claim.statement.unnamed())) if claim.statement else set()
