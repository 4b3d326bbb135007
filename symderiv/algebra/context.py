"""Declared variables and givens: the points of which a claim speaks."""

from __future__ import annotations

from dataclasses import dataclass, field
from enum import StrEnum
from functools import cached_property

from symderiv.algebra.domain import REAL, Domain
from symderiv.algebra.term import Term, sym


class Sort(StrEnum):
    SCALAR = "scalar"
    RANDOM = "random"  # its domain bounds its support; dependent on all others until a given says otherwise
    SET = "set"  # any number of random variables, to project on
    MATRIX = "matrix"  # a vector is a matrix with one column
    FUNCTION = "function"  # arbitrary and smooth; its domain bounds its values


@dataclass(frozen=True)
class Variable:
    """A name and its range. With `indices` it is a family, defined at all integers, each member in the domain."""

    name: str
    domain: Domain = REAL
    sort: Sort = Sort.SCALAR
    indices: int = 0
    shape: tuple[Term, Term] | None = None
    meaning: str = field(default="", compare=False, repr=False)
    latex: str = field(default="", compare=False, repr=False)
    presumed: bool = False  # the author did not declare it
    place: tuple[str, int] = field(default=("", 0), compare=False, repr=False)  # the declaration's file and line
    random: bool = False  # of a matrix; a random number has a sort of its own

    @property
    def is_random(self) -> bool:
        return self.random or self.sort in (Sort.RANDOM, Sort.SET)


@dataclass(frozen=True)
class Context:
    """Every point of the variables' domains at which each given has a value and is true."""

    variables: tuple[Variable, ...] = ()
    givens: tuple[Term, ...] = ()

    @cached_property
    def _by_name(self) -> dict[str, Variable]:
        return {variable.name: variable for variable in self.variables}

    def __getitem__(self, name: str) -> Variable:
        """The declaration of a name. An undeclared symbol is real."""
        return self._by_name.get(name) or Variable(name)

    def __contains__(self, name: str) -> bool:
        return name in self._by_name

    @cached_property
    def names(self) -> frozenset[str]:
        """All names that are declared or free in a given."""
        return frozenset(self._by_name).union(*(given.free for given in self.givens))

    @cached_property
    def random_names(self) -> frozenset[str]:
        """The names of the random numbers, vectors and matrices, and of the sets of random variables."""
        return frozenset(name for name, v in self._by_name.items() if v.is_random)

    def assuming(self, *givens: Term) -> Context:
        return Context(self.variables, tuple(dict.fromkeys(self.givens + givens)))

    def declaring(self, *variables: Variable) -> Context:
        """Add or replace declarations. Givens stay, so give a bound variable a fresh name before declaring it."""
        return Context(tuple((self._by_name | {v.name: v for v in variables}).values()), self.givens)

    def conditions(self, *terms: Term) -> tuple[Term, ...]:
        """The domains of the plain scalar symbols free in `terms` or in a given, as relations; then the givens."""
        names = sorted(frozenset().union(*(term.free for term in terms + self.givens)))
        scalars = [v for v in map(self.__getitem__, names) if v.sort is Sort.SCALAR and not v.indices]
        return (*(condition for v in scalars for condition in v.domain.conditions(sym(v.name))), *self.givens)
