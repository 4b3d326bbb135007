"""The handle through which methods call on each other."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

from symderiv.algebra.context import Context, Variable
from symderiv.algebra.term import Term
from symderiv.derivation.verdict import Finding

# Given a relation whose sides have values throughout the context: the method's name if it proved it, else None.
Method = Callable[[Term, "Prover"], "str | None"]
# Given a node such as a limit, integral, series, derivative or moment: a simpler term, if it proved that throughout
# the context the node has a value and that this is it.
Reducer = Callable[[Term, "Prover"], "Term | None"]
# Given a relation as written: a failure, with a checked witness unless it is `contradicted`.
Refuter = Callable[[Term, "Prover"], "Finding | None"]


@dataclass(frozen=True)
class Toolkit:
    """What one family of methods offers. Each entry returns None at once on what is not its business."""

    quick: tuple[Method, ...] = ()  # cheap enough for side conditions
    thorough: tuple[Method, ...] = ()
    reducers: tuple[Reducer, ...] = ()
    refuters: tuple[Refuter, ...] = ()


class OutOfWork(Exception):
    """The counted budget is spent."""


@dataclass
class Budget:
    """Work counted in units of roughly a millisecond, so that verdicts do not depend on the clock."""

    left: int = 6000

    def spend(self, units: int = 1) -> None:
        self.left -= units
        if self.left < 0:
            raise OutOfWork


_DEEPEST = 8


@dataclass(frozen=True)
class Prover:
    context: Context
    budget: Budget = field(default_factory=Budget)
    depth: int = 0

    def under(self, *givens: Term, declare: Iterable[Variable] = ()) -> Prover:
        """A prover that knows more, on the same budget."""
        return Prover(self.context.declaring(*declare).assuming(*givens), self.budget, self.depth)

    def quickly(self, relation: Term) -> bool:
        """Do the cheap methods prove the relation, whose sides the caller knows to have values?"""
        return self._first(relation, thorough=False) is not None

    def proves(self, relation: Term) -> str | None:
        """The method that proves the relation, whose sides the caller knows to have values."""
        return self._first(relation, thorough=True)

    def defined(self, term: Term) -> bool:
        """Is it proved that the term has a value throughout the context?"""
        from symderiv.provers.definedness import is_defined

        return is_defined(term, self)

    def reduce(self, term: Term) -> Term:
        """An equal term, with limits, integrals, derivatives and the like in closed form where one is proved."""
        from symderiv.provers.reduction import reduce

        return reduce(term, self)

    def _first(self, relation: Term, *, thorough: bool) -> str | None:
        from symderiv.provers.methods import TOOLKITS

        if self.depth >= _DEEPEST:
            return None
        self.budget.spend()
        deeper = Prover(self.context, self.budget, self.depth + 1)
        methods = [method for toolkit in TOOLKITS for method in toolkit.quick]
        methods += [method for toolkit in TOOLKITS for method in toolkit.thorough if thorough]
        return next((name for method in methods if (name := method(relation, deeper))), None)
