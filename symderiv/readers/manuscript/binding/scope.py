"""The terms of one step while they are being bound."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

from symderiv.algebra.context import Variable
from symderiv.algebra.term import Term
from symderiv.readers.manuscript.notation import Declaration, Doubt, Notation


@dataclass
class Scope:
    notation: Notation
    relations: list[Term]
    definitions: list[Term]
    implied: list[Term] = field(default_factory=list)
    variables: dict[str, Variable] = field(default_factory=dict)
    members: dict[str, Term] = field(default_factory=dict)  # what each member that became a plain symbol was
    doubts: list[Doubt] = field(default_factory=list)

    def nodes(self) -> Iterator[Term]:
        return Term("and", (*self.relations, *self.definitions, *self.implied)).walk()

    def change(self, new: Callable[[Term], Term]) -> None:
        for terms in (self.relations, self.definitions, self.implied):
            terms[:] = map(new, terms)

    def original(self, name: str) -> Term:
        return self.members.get(name) or Term("sym", (), name)

    def declaration(self, name: str) -> Declaration | None:
        """That of a symbol, of a member that became one, or of any part of a family."""
        family = () if name in self.members else self.notation.declared.get(name, {}).values()
        return self.notation.declaration(self.original(name)) or next(iter(family), None)
