"""The terms of one step while they are being bound."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

from symderiv.algebra.context import Variable
from symderiv.algebra.domain import Domain
from symderiv.algebra.term import Term
from symderiv.readers.manuscript.binding.shapes import Shape
from symderiv.readers.manuscript.notation import Declaration, Doubt, Notation


@dataclass
class Scope:
    notation: Notation
    relations: list[Term]
    definitions: list[Term]
    shapes: dict[str, Shape] = field(default_factory=dict)
    random: set[str] = field(default_factory=set)
    moving_laws: set[Term] = field(default_factory=set)  # the variables with which some law moves
    domains: dict[str, Domain] = field(default_factory=dict)  # of the names that binding makes
    implied: list[Term] = field(default_factory=list)
    variables: dict[str, Variable] = field(default_factory=dict)
    members: dict[str, Term] = field(default_factory=dict)  # what each member that became a plain symbol was
    doubts: list[Doubt] = field(default_factory=list)

    @property
    def whole(self) -> Term:
        return Term("and", (*self.relations, *self.definitions, *self.implied))

    def nodes(self) -> Iterator[Term]:
        return self.whole.walk()

    def change(self, new: Callable[[Term], Term]) -> None:
        for terms in (self.relations, self.definitions, self.implied):
            terms[:] = map(new, terms)

    def rewrite(self, rule: Callable[[Term], Term]) -> None:
        self.change(lambda term: term.rewrite(rule))

    def inherit(self, new: str, old: str) -> str:
        """A name that binding makes has the shape of the one that it stands for, and is as random."""
        if old in self.shapes:
            self.shapes[new] = self.shapes[old]
        self.random.update([new] if old in self.random else [])
        return new

    def original(self, name: str) -> Term:
        return self.members.get(name) or Term("sym", (), name)

    def declaration(self, name: str) -> Declaration | None:
        """That of a symbol, of a member that became one, or of any part of a family."""
        family = () if name in self.members else self.notation.declarations(name).values()
        return self.notation.declaration(self.original(name)) or next(iter(family), None)
