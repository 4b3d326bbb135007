"""A point at which to try a claim: exact values for its constants, and a small law for its random terms.

The law has a few equally likely cases. Within each, a tabled variable has one value, and the others are jointly normal.
A value is chosen when it is first asked for. The members of a family repeat after `PERIOD` of them; random members that
are declared independent have noises of their own.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import product

from symderiv.algebra.context import Context
from symderiv.algebra.term import Term
from symderiv.provers.matrices.definitions import Definition
from symderiv.provers.matrices.grids import Grid

PERIOD = 2
Case = tuple[int, ...]


@dataclass(frozen=True)
class Key:
    """A value, a mean, or the covariance of two members; in the cases that agree with `case` where it is not -1."""

    op: str
    members: tuple[Term, ...]
    case: Case = ()


@dataclass(frozen=True)
class Design:
    tabled: frozenset[str] = frozenset()
    apart: tuple[str, ...] = ()  # each of these varies on an axis of its own, and so is independent of the others
    steady: frozenset[str] = frozenset()  # their laws are the same in every case
    levels: int = 1  # of each axis
    shared: bool = False  # there is one more axis, for the variables that vary with all

    @property
    def cases(self) -> list[Case]:
        return list(product(*[range(self.levels)] * len(self.apart), range(self.levels if self.shared else 1)))

    def seen_by(self, name: str, case: Case) -> Case:
        if name in self.steady or self.levels == 1:
            return ()
        own = self.apart.index(name) if name in self.apart else None
        return case if own is None else tuple(level if axis == own else -1 for axis, level in enumerate(case))


@dataclass(frozen=True)
class Plan:
    """What all the models of one claim share."""

    context: Context
    definitions: dict[str, Definition]
    laws: dict[str, Definition]  # a variable that is declared normal is its mean plus a noise; the value is the given
    independent: frozenset[frozenset[str]]  # pairs that are declared independent
    samples: frozenset[str]  # families whose members are independent
    alike: frozenset[str]  # and those whose members share one law


@dataclass
class Model:
    plan: Plan
    design: Design
    draw: Callable[[Key, int, int], Grid]
    values: dict[Key, Grid] = field(default_factory=dict)

    def value(self, key: Key, rows: int, columns: int) -> Grid:
        if key not in self.values:
            self.values[key] = self.draw(key, rows, columns)
        return self.values[key]

    def changed(self, values: dict[Key, Grid]) -> Model:
        return Model(self.plan, self.design, self.draw, self.values | values)
