r"""What the names of a manuscript mean at one place in it.

Until a step is bound, a name is its LaTeX in one spelling, with `#` for each index: `\hat{\beta}_{#}`.
"""

from collections.abc import Set
from copy import copy
from dataclasses import dataclass, field, fields, replace
from enum import IntEnum
from typing import NamedTuple

from symderiv.algebra.context import Sort
from symderiv.algebra.domain import REAL, Domain
from symderiv.algebra.term import Term
from symderiv.derivation.hypothesis import Hypothesis
from symderiv.readers.manuscript.survey import Survey
from symderiv.readers.manuscript.syntax import CALLED, covers


class Bars(IntEnum):
    """What a doubt rules out. Each includes those before it."""

    ALARM = 0  # the reading is the most general one, so a failure may be ours
    SUSPICION = 1  # something is left unsaid that may well make the step true
    PROOF = 2  # the reading is one of several, and no more general than the others


class Doubt(NamedTuple):
    reason: str
    comment: str = "skip"
    bars: Bars = Bars.ALARM


@dataclass(frozen=True)
class Declaration:
    head: Term  # a symbol, or a member of a family; an index that is a plain letter stands for any
    sort: Sort = Sort.SCALAR
    domain: Domain = REAL
    shape: tuple[Term, Term] | None = None
    source: Hypothesis | None = None  # where the prose says so


Declarations = dict[str, dict[Term, Declaration]]


@dataclass(repr=False)
class Notation:
    survey: Survey
    strict: bool
    declared: Declarations = field(default_factory=dict)  # by comments
    stated: Declarations = field(default_factory=dict)  # by the prose
    defined: set[str] = field(default_factory=set)
    defined_by_matrices: set[str] = field(default_factory=set)
    functions: set[str] = field(default_factory=set)
    depends: dict[str, tuple[str, ...]] = field(default_factory=dict)  # on what a name varies, by a formula or a law
    ranges: dict[str, Term] = field(default_factory=dict)  # the latest sum or integral over each variable
    # Hints from the formulas and the prose so far.
    seem_random: set[str] = field(default_factory=set)
    seem_constant: set[str] = field(default_factory=set)
    seem_matrices: set[str] = field(default_factory=set)
    seem_scalars: set[str] = field(default_factory=set)
    symmetric: set[str] = field(default_factory=set)
    speaks_of_matrices: bool = False

    def __repr__(self) -> str:
        """The same on every run, as the key of a cached verdict must be."""
        parts = (getattr(self, one.name) for one in fields(self)[1:])
        return repr([sorted(part) if isinstance(part, set) else part for part in parts])

    def branch(self) -> "Notation":
        """A copy, for a scope whose declarations end with it. Those of comments do not."""
        twin = replace(self, **{one.name: copy(getattr(self, one.name)) for one in fields(self)[1:]})
        twin.declared = self.declared
        twin.stated = {name: dict(members) for name, members in self.stated.items()}
        return twin

    def about(self, names: Set[str]) -> "Notation":
        """Just what binding these names needs."""
        kept = Notation(Survey(), self.strict, speaks_of_matrices=self.speaks_of_matrices)
        found = (
            one for table in (self.declared, self.stated) for name in names for one in table.get(name, {}).values()
        )
        names = set(names).union(*(size.free for one in found for size in one.shape or ()))
        kept.depends = {name: tuple(sorted(self.varies_with(name))) for name in sorted(names & self.depends.keys())}
        for one in fields(self):
            part = getattr(self, one.name)
            if isinstance(part, set):
                setattr(kept, one.name, part & names)
            elif isinstance(part, dict) and one.name in ("declared", "stated"):
                setattr(kept, one.name, {name: copy(part[name]) for name in sorted(names & part.keys())})
        return kept

    def varies_with(self, name: str) -> set[str]:
        found, waiting = set(), list(self.depends.get(name, ()))
        while waiting:
            if (other := waiting.pop()) not in found:
                found.add(other)
                waiting += self.depends.get(other, ())
        return found

    def declare(self, declaration: Declaration) -> None:
        if declaration.sort is Sort.FUNCTION:
            self.functions.add(declaration.head.value.removesuffix(CALLED))
        table = self.stated if declaration.source else self.declared
        table.setdefault(declaration.head.value, {})[declaration.head] = declaration

    def declarations(self, name: str) -> dict[Term, Declaration]:
        """A comment overrules the prose."""
        return self.declared.get(name) or self.stated.get(name, {})

    def declaration(self, member: Term) -> Declaration | None:
        """The declaration of exactly this member, or else of a family to which it belongs."""
        candidates = self.declarations(member.value)
        fitting = (found for head, found in reversed(candidates.items()) if covers(head, member))
        return candidates.get(member) or next(fitting, None)

    def knows(self, name: str) -> bool:
        """Is it declared by a comment, or defined, as anything but a function?"""
        return name in self.declared or name in self.defined

    def is_own(self, name: str) -> bool:
        """Has the author given it a meaning, which then replaces the usual one?"""
        return self.knows(name) or name in self.functions

    def has_sort(self, name: str, sort: Sort) -> bool:
        return any(declaration.sort is sort for declaration in self.declarations(name).values())

    @property
    def has_matrices(self) -> bool:
        return self.survey.has_matrices or self.survey.has_transposes

    def involves_matrices(self, name: str) -> bool:
        return self.has_sort(name, Sort.MATRIX) or name in self.defined_by_matrices

    def may_be_matrix(self, name: str) -> bool:
        if name in self.declared:
            return self.has_sort(name, Sort.MATRIX)
        is_hinted = r"\mathbf" in name or name in self.seem_matrices or self.has_sort(name, Sort.MATRIX)
        return is_hinted or self.speaks_of_matrices

    def counts(self, letter: str) -> bool:
        """Is the letter an index in a subscript, rather than a label?"""
        declarations = self.declared.get(letter, {}).values()
        if any(declaration.domain.integer for declaration in declarations):
            return True
        return letter in self.survey.indices and not declarations
