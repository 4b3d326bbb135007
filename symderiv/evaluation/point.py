"""An exact point: values for scalars, members of families and arbitrary functions."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

from symderiv.algebra.arithmetic import folded
from symderiv.algebra.substitution import substitute
from symderiv.algebra.term import Operand, Term, num, sym, term
from symderiv.evaluation.outcomes import OutOfReach

# A scalar is (name, ()), and x[2, 1] is ("x", (2, 1)).
Key = tuple[str, tuple[int, ...]]


def placeholder(place: int) -> Term:
    """The symbol that stands in a rule for an index or an argument. No text can name it."""
    return sym(f"#{place}")


@dataclass
class Point:
    """`values` are constant terms. `rules` give functions, and the members of a family that `values` leave out.

    While a search builds the point, `fill` chooses each value at the moment that a formula first asks for it.
    """

    values: dict[Key, Term] = field(default_factory=dict)
    rules: dict[str, Term] = field(default_factory=dict)
    fill: Callable[[Key], Term] | None = None

    @staticmethod
    def of(values: Mapping[str, Operand] | Mapping[Term, Operand] | Point) -> Point:
        """From values by name, or by terms such as `x[2]`."""
        if isinstance(values, Point):
            return values
        return Point({key_of(name): term(value) for name, value in values.items()})

    def __getitem__(self, key: Key) -> Term:
        if key not in self.values:
            if self.fill is None:
                return folded(self.by_rule(key[0], [num(index) for index in key[1]]))
            self.values[key] = self.fill(key)
        return self.values[key]

    def by_rule(self, name: str, arguments: Sequence[Term]) -> Term:
        if name not in self.rules:
            raise OutOfReach
        return substitute(self.rules[name], {placeholder(place).value: a for place, a in enumerate(arguments)})

    def with_functions(self, formula: Term) -> Term:
        """The term with each arbitrary function replaced by its rule."""
        return formula.rewrite(lambda node: self.by_rule(node.value, node.args) if node.op == "apply" else node)

    def changed(self, key: Key, value: Term) -> Point:
        return Point(self.values | {key: value}, self.rules, self.fill)

    def witness(self) -> tuple[tuple[Term, Term], ...]:
        """Scalars first, then members, each in order."""
        keys = sorted(self.values, key=lambda key: (bool(key[1]), key))
        return tuple((term_of(key), self.values[key]) for key in keys)


def key_of(name: str | Term) -> Key:
    if isinstance(name, str):
        return name, ()
    return name.value, tuple(int(index.value) for index in name.args)


def term_of(key: Key) -> Term:
    return Term("idx", map(num, key[1]), key[0]) if key[1] else sym(key[0])
