"""A whole derivation as frozen data: what every reader returns."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from difflib import get_close_matches
from fnmatch import fnmatchcase
from functools import cached_property

from symderiv.algebra.context import Variable
from symderiv.algebra.term import Term
from symderiv.derivation.claim import Claim, Kind
from symderiv.derivation.kernel_spec import KernelSpec
from symderiv.derivation.prose import Passage
from symderiv.derivation.questions import Parts
from symderiv.derivation.verdict import Verdict
from symderiv.errors import InputError


@dataclass(frozen=True)
class Section:
    title: str
    text: str = ""


@dataclass(frozen=True)
class Remark:
    """A statement that is not checked, and why."""

    id: str
    title: str
    reason: str
    section: str = ""


@dataclass(frozen=True)
class Omission:
    """A part of a manuscript that was not read."""

    kind: str  # "bracket" (one that does not balance), "display", "input" or "text"
    reason: str
    file: str
    line: int
    source: str = ""


@dataclass(frozen=True)
class Document:
    name: str  # an identifier, which names the output folders
    title: str
    variables: tuple[Variable, ...] = ()
    claims: tuple[Claim, ...] = ()
    kernels: tuple[KernelSpec, ...] = ()
    sections: tuple[Section, ...] = ()
    remarks: tuple[Remark, ...] = ()
    citation: str = ""
    note: str = ""
    is_manuscript: bool = False
    has_comments: bool = False  # `symderiv:` comments, in a manuscript
    omissions: tuple[Omission, ...] = ()
    passages: tuple[Passage, ...] = ()
    bibliography: tuple[tuple[str, str], ...] = ()  # each key with its entry, in plain text

    @cached_property
    def by_id(self) -> dict[str, Claim]:
        return {claim.id: claim for claim in self.claims}

    @cached_property
    def quantity_symbols(self) -> dict[Term, str]:
        """The LaTeX of each defined quantity that has one, by the term that refers to it."""
        return {Term("named", [c.formula], c.id): c.latex for c in self.claims if c.latex and c.formula}

    @cached_property
    def assumption_labels(self) -> dict[str, str]:
        """(A1), (A2), ... by id."""
        premises = [claim.id for claim in self.claims if is_premise(claim)]
        return {id: f"(A{number})" for number, id in enumerate(premises, 1)}

    def claim(self, id: str) -> Claim:
        if id not in self.by_id:
            raise self._no_such(id)
        return self.by_id[id]

    def children(self, id: str) -> list[Claim]:
        return [claim for claim in self.claims if claim.parent == id]

    def upstream(self, id: str) -> list[Claim]:
        """Every claim that this one refers to, directly or through others, in the document's order."""
        found, waiting = set(), list(self.by_id[id].uses)
        while waiting:
            if (used := waiting.pop()) not in found and used in self.by_id:
                found.add(used)
                waiting.extend(self.by_id[used].uses)
        return [self.claims[place] for place in sorted(map(self._places.__getitem__, found))]

    def rests_on(self, id: str) -> list[Claim]:
        """The assumptions and the errata upstream."""
        return [claim for claim in self.upstream(id) if is_premise(claim) or claim.erratum]

    def chosen(self, patterns: str | Iterable[str]) -> list[Claim]:
        """The claims that match a pattern such as `wa8.*`, with their children. With no pattern, all."""
        ids: set[str] = set()
        for pattern in (patterns := [patterns] if isinstance(patterns, str) else list(patterns)):
            if not (matches := [id for id in self.by_id if id == pattern or fnmatchcase(id, pattern)]):
                raise self._no_such(pattern)
            ids.update(matches)
        for claim in self.claims:  # parents come first
            if claim.id in ids or claim.parent in ids:
                ids.update([claim.id, *(claim.question.ids if isinstance(claim.question, Parts) else ())])
        return [claim for claim in self.claims if claim.id in ids or not patterns]

    def with_kernel_notes(self) -> "Document":
        """The document with each kernel told what its formula rests on."""
        return replace(self, kernels=tuple(map(self._noted, self.kernels)))

    def _noted(self, spec: KernelSpec) -> KernelSpec:
        own = self.by_id[spec.claim]
        basis = [*self.rests_on(own.id), *([own] if own.erratum else [])]
        lines = tuple(f"{claim.id}{' (erratum)' * bool(claim.erratum)}: {_gist(claim)}" for claim in basis)
        errors = [claim.id for claim in basis if claim.erratum and claim.erratum.severity == "error"]
        return replace(spec, rests_on=lines, errata=tuple(errors or (claim.id for claim in basis if claim.erratum)))

    @cached_property
    def _places(self) -> dict[str, int]:
        return {claim.id: place for place, claim in enumerate(self.claims)}

    def _no_such(self, id: str) -> InputError:
        for remark in self.remarks:
            if remark.id == id:
                return InputError(f"{id} is a remark, which is not checked: {remark.reason}")
        near = get_close_matches(id.lower().replace("*", ""), [*self.by_id, *(spec.name for spec in self.kernels)], 3)
        hint = f"did you mean {' or '.join(near)}?" if near else "`symderiv list` shows the ids"
        return InputError(f"{self.name} has no claim {id!r}; {hint}")


def is_premise(claim: Claim) -> bool:
    return claim.kind is Kind.ASSUMPTION or claim.expected is Verdict.ASSUMED


def _gist(claim: Claim) -> str:
    return (claim.erratum and claim.erratum.consequence) or claim.title or str(claim.statement)
