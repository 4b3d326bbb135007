r"""What the names of a manuscript mean at one place in it.

Until a step is handed over, a name is its LaTeX in one spelling, with `#` for each index: `\hat{\beta}_{#}`.
"""

from dataclasses import dataclass, field
from typing import NamedTuple

from symderiv.algebra.context import Sort
from symderiv.algebra.domain import REAL, Domain
from symderiv.algebra.term import Term
from symderiv.derivation.manuscript_step import covers
from symderiv.readers.manuscript.survey import Survey


class Doubt(NamedTuple):
    """A reading that suffices for a proof, but on which no step may be called wrong."""

    reason: str
    comment: str = "skip"


@dataclass(frozen=True)
class Declaration:
    head: Term  # a symbol, or a member of a family; an index that is a plain letter stands for any
    sort: Sort = Sort.SCALAR
    domain: Domain = REAL
    shape: tuple[Term, Term] | None = None


@dataclass
class Notation:
    survey: Survey
    strict: bool
    declared: dict[str, dict[Term, Declaration]] = field(default_factory=dict)
    defined: set[str] = field(default_factory=set)
    defined_by_matrices: set[str] = field(default_factory=set)
    functions: set[str] = field(default_factory=set)
    # Hints from the formulas and the prose so far, for a manuscript that declares nothing.
    seem_random: set[str] = field(default_factory=set)
    seem_matrices: set[str] = field(default_factory=set)
    seem_scalars: set[str] = field(default_factory=set)

    def declare(self, declaration: Declaration) -> None:
        if declaration.sort is Sort.FUNCTION:
            self.functions.add(declaration.head.value.removesuffix(CALLED))
        self.declared.setdefault(declaration.head.value, {})[declaration.head] = declaration

    def declaration(self, member: Term) -> Declaration | None:
        """The declaration of exactly this member, or else of a family to which it belongs."""
        candidates = self.declared.get(member.value, {})
        fitting = (found for head, found in reversed(candidates.items()) if covers(head, member))
        return candidates.get(member) or next(fitting, None)

    def knows(self, name: str) -> bool:
        """Is it declared or defined as anything but a function?"""
        return name in self.declared or name in self.defined

    def is_own(self, name: str) -> bool:
        """Has the author given it a meaning, which then replaces the usual one?"""
        return self.knows(name) or name in self.functions

    def has_sort(self, name: str, sort: Sort) -> bool:
        return any(declaration.sort is sort for declaration in self.declared.get(name, {}).values())

    @property
    def has_matrices(self) -> bool:
        return self.survey.has_matrices or self.survey.has_transposes

    def involves_matrices(self, name: str) -> bool:
        return self.has_sort(name, Sort.MATRIX) or name in self.defined_by_matrices

    def may_be_matrix(self, name: str) -> bool:
        if name in self.declared:
            return self.has_sort(name, Sort.MATRIX)
        return r"\mathbf" in name or name in self.seem_matrices or self.survey.has_matrices

    def counts(self, letter: str) -> bool:
        """Is the letter an index in a subscript, rather than a label?"""
        declarations = self.declared.get(letter, {}).values()
        if any(declaration.domain.integer for declaration in declarations):
            return True
        return letter in self.survey.indices and not declarations


CALLED = "()"  # ends the name of a function, which is thus never taken for the symbol of the same letter
