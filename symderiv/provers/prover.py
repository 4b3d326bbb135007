"""The handle through which methods call on each other."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Hashable, Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from typing import Any, TypeVar

from symderiv.algebra.context import Context, Variable
from symderiv.algebra.term import Term
from symderiv.derivation.verdict import Finding, Witness
from symderiv.errors import InputError

# Given a relation whose sides have values throughout the context: the method's name if it proved it, else None.
# A method that takes an `order` relation itself shows that the sides have values near 0.
Method = Callable[[Term, "Prover"], "str | None"]
# Given a node such as a limit, integral, series, derivative or moment: a simpler term, if it proved that throughout
# the context the node has a value and that this is it.
Reducer = Callable[[Term, "Prover"], "Term | None"]
# Given a relation as written: a failure, with a checked witness unless it is `contradicted`; or `tested`, if it
# evaluated points that the scalar search cannot reach and the relation held at each.
Refuter = Callable[[Term, "Prover"], "Finding | None"]
# Given a context whose givens speak of random variables or matrices: a checked point at which they all hold.
Example = Callable[["Prover"], "Witness | None"]

_Answer = TypeVar("_Answer")


@dataclass(frozen=True)
class Toolkit:
    """What one family of methods offers. Each entry returns None at once on what is not its business."""

    quick: tuple[Method, ...] = ()  # cheap enough for side conditions
    thorough: tuple[Method, ...] = ()
    reducers: tuple[Reducer, ...] = ()
    refuters: tuple[Refuter, ...] = ()
    examples: tuple[Example, ...] = ()


class OutOfWork(Exception):
    """The counted budget is spent."""


@dataclass
class Budget:
    """Work counted in units of roughly a millisecond, so that verdicts do not depend on the clock."""

    left: int = 6000
    answers: dict[Hashable, tuple[Any, int]] = field(default_factory=dict, repr=False)  # see `Prover.remembered`
    troubles: list[str] = field(default_factory=list)  # why a method was given up, other than for want of work

    def spend(self, units: int = 1) -> None:
        self.left -= units
        if self.left < 0:
            raise OutOfWork

    @contextmanager
    def at_most(self, units: int) -> Iterator[None]:
        """Let the block spend only so much. If it runs out it is abandoned, and the caller goes on."""
        kept = max(self.left - units, 0)
        self.left -= kept
        try:
            with suppress(OutOfWork):
                yield
        finally:
            self.left = max(self.left, 0) + kept

    def trouble(self, what: str) -> None:
        """Note something that a claim must mention if it ends undecided."""
        if what not in self.troubles:
            self.troubles.append(what)

    def attempt(self, method: Callable[..., _Answer | None], *arguments: Any) -> _Answer | None:
        """What a method answers. One that breaks has shown nothing, and the others still get their turn."""
        try:
            return method(*arguments)
        except (OutOfWork, InputError, MemoryError):
            raise
        except Exception as error:
            self.trouble(f"a method stopped with {type(error).__name__}")
            warnings.warn(f"a method stopped with {error!r}", RuntimeWarning, stacklevel=2)  # fails a test
            return None


_DEEPEST = 8


@dataclass(frozen=True)
class Prover:
    context: Context
    budget: Budget = field(default_factory=Budget)
    depth: int = 0

    def under(self, *givens: Term, declare: Iterable[Variable] = ()) -> Prover:
        """A prover that knows more, on the same budget."""
        return Prover(self.context.declaring(*declare).assuming(*givens), self.budget, self.depth)

    def afresh(self, context: Context | None = None) -> Prover:
        """A prover for another context, by default the empty one, on the same budget."""
        return Prover(context or Context(), self.budget, self.depth)

    def quickly(self, relation: Term) -> bool:
        """Do the cheap methods prove the relation, whose sides the caller knows to have values?"""
        return self.quick_method(relation) is not None

    def quick_method(self, relation: Term) -> str | None:
        """The cheap method that proves the relation."""
        return self._first(relation, thorough=False)

    def proves(self, relation: Term) -> str | None:
        """The method that proves the relation, whose sides the caller knows to have values."""
        return self._first(relation, thorough=False) or self._first(relation, thorough=True)

    def defined(self, term: Term) -> bool:
        """Is it proved that the term has a value throughout the context?"""
        from symderiv.provers.definedness import is_defined

        return is_defined(term, self)

    def reduce(self, term: Term) -> Term:
        """An equal term, with limits, integrals, derivatives and the like in closed form where one is proved."""
        from symderiv.provers.reduction import reduce

        return reduce(term, self)

    def remembered(self, question: Hashable, answer: Callable[[Prover], _Answer | None]) -> _Answer | None:
        """Ask `answer`, one level deeper, once for each question and context of a claim. None means failure.

        A question that comes up again while it is being answered fails. A shallower level retries a failure.
        """
        key, answers = (question, self.context), self.budget.answers
        known, depth = answers.get(key, (None, _DEEPEST))
        if known is not None or depth <= self.depth:
            return known
        self.budget.spend()
        answers[key] = None, self.depth
        try:
            found = answer(Prover(self.context, self.budget, self.depth + 1))
        except OutOfWork:
            del answers[key]
            raise
        if found is None and self.budget.left <= 0:  # it failed for want of work, and may succeed with more
            del answers[key]
        else:
            answers[key] = found, self.depth
        return found

    def _first(self, relation: Term, *, thorough: bool) -> str | None:
        from symderiv.provers.methods import first_method

        return self.remembered((relation, thorough), lambda deeper: first_method(relation, deeper, thorough=thorough))
