"""Reading terms into one ring of atoms.

Sound because arithmetic is exact, each rewrite answers for itself, and two nodes share an atom only if they are the
same operation on equal arguments. Whatever is read must have a value throughout the context.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from typing import Any, TypeVar

from symderiv.algebra.arithmetic import over
from symderiv.algebra.operators import RENAMABLE
from symderiv.algebra.shapes import may_be_matrix
from symderiv.algebra.substitution import substitute
from symderiv.algebra.term import Term, call, sym
from symderiv.functions import FUNCTIONS
from symderiv.provers.identities.ratio import Atom, NoNormalForm, Ratio, Ring
from symderiv.provers.identities.writing import expanded, written
from symderiv.provers.integrality import is_integer
from symderiv.provers.prover import Prover

# A node's value, or None to leave it an atom.
Rewrite = Callable[["Form", Term], Ratio | None]
Part = TypeVar("Part")

_POINTWISE = frozenset({*FUNCTIONS, "pow", "idx", "apply"})
_MOST_LISTED_VALUES = 4


class Form:
    """The normal form of one question. Without rewrites it is the rational normal form, and asks the prover nothing."""

    def __init__(
        self, prover: Prover, rewrites: Mapping[str, Rewrite] | None = None, outer: Form | None = None
    ) -> None:
        self.prover = prover
        self.rewrites = rewrites or {}
        self.ring = Ring(prover.budget)
        self.outermost: Form = outer.outermost if outer else self
        self.depth: int = outer.depth + 1 if outer else 0  # within how many sums
        self.splits: list[tuple[Term, ...]] = []  # exhaustive cases, each of which would have allowed a rewrite
        self.is_stale = False
        self.reading = 0
        self._values: dict[tuple[Term, int], Ratio] = {}
        self._open: set[Term] = set()  # being read; to meet one again is to go in circles
        self._places: dict[object, list[int]] = {}
        self._rewritten: dict[Term, Ratio] = {}
        self._parts: dict[object, Any] = {}

    def part(self, kind: Callable[[Form], Part]) -> Part:
        """The one instance of something that a rewrite keeps for this form."""
        if kind not in self._parts:
            self._parts[kind] = kind(self)
        return self._parts[kind]

    def read(self, node: Term) -> Ratio:
        key = node, self.outermost.reading
        if key in self._values:
            return self._values[key].current()
        if node in self._open:
            raise NoNormalForm
        self._open.add(node)
        value = self._values[key] = self._evaluated(node)
        self._open.remove(node)
        return value

    def record(self) -> None:
        """Give the rule that is running each rewrite of a function, sum or product as a step of its own."""
        for node, value in self._rewritten.items():
            if (new := over(expanded(value.numerator), expanded(value.denominator))) != node:
                self.prover.rewrote(f"normal form of {node.op}", node, new)

    def revise(self) -> None:
        """Note that what was read earlier might now be read better."""
        self.outermost.is_stale = True

    def start_again(self) -> None:
        """Forget values, and keep atoms and rules."""
        self.reading, self.is_stale = self.reading + 1, False

    def replace(self, place: int, value: Ratio) -> None:
        """From now on an atom is this value."""
        self.ring.rules[place] = 1, value
        self.revise()

    def total(self, values: Iterable[Ratio]) -> Ratio:
        return sum(values, self.ring.number(0))

    def product(self, values: Iterable[Ratio]) -> Ratio:
        result = self.ring.number(1)
        for value in values:
            result = result * value
        return result

    def place(self, kind: str, parts: tuple[Ratio, ...], term: Callable[[], Term]) -> int:
        """The number of the atom of this kind with these parts. `term` is called only if it is new."""
        places = self._places.setdefault((kind, len(parts)), [])
        for place in places:
            if all(map(Ratio.same, self.ring.atoms[place].parts, parts)):
                return place
        places.append(self.ring.add_atom(Atom(term(), kind, parts)))
        return places[-1]

    def call(self, op: str, *arguments: Ratio) -> Ratio:
        """A function of values, as an atom."""
        return self.ring.generator(self.place(op, arguments, lambda: Term(op, map(written, arguments))))

    def formal_key(self, node: Term) -> str:
        """Text that two terms share if rational arithmetic alone makes them equal."""
        return (self.part(_formal) if self.rewrites else self).read(node).key

    def of_kind(self, *kinds: str) -> list[tuple[int, Atom]]:
        return [(place, atom) for place, atom in enumerate(self.ring.atoms) if atom.kind in kinds]

    def is_integer(self, value: Ratio) -> bool:
        if (constant := value.constant) is not None:
            return constant.denominator == 1
        return is_integer(written(value), self.prover)

    def doubt(self, value: Ratio) -> None:
        """Note that the sign of a value would have allowed a rewrite."""
        if (term := written(value)).free:
            below = [("eq", -1), ("lt", -1)] if self.is_integer(value) else [("lt", 0)]
            self.splits.append(tuple(call(op, term, bound) for op, bound in [("gt", 0), ("eq", 0), *below]))

    def _evaluated(self, node: Term) -> Ratio:
        op, args = node.op, node.args
        if op == "num":
            return self.ring.number(node.value)
        if op in ("add", "named"):
            return self.total(map(self.read, args))
        if op == "neg":
            return -self.read(args[0])
        if op == "mul":
            return self.product(map(self.read, args))
        if op == "div":
            return self.read(args[0]) / self.read(args[1])
        if op in ("pow", "product") and may_be_matrix(args[0], self.prover.context) and "matmul" not in self.rewrites:
            return self.ring.generator(self._atom(node))  # matrices do not commute
        if op == "pow" and (exponent := self.read(args[1]).integer) is not None:
            return self.read(args[0]) ** exponent
        if op in self.rewrites and (value := self.rewrites[op](self, node)) is not None:
            self._rewritten[node] = value
            return value
        return self.ring.generator(self._atom(node))

    def _atom(self, node: Term) -> int:
        if node.op in _POINTWISE or not node.args:
            parts = tuple(map(self.read, node.args))
            kind = node.op if node.value is None else f"{node.op} {node.value}"
            place = self.place(kind, parts, lambda: node.with_args(map(written, parts)))
            if self.rewrites and node.op in ("sym", "idx"):
                self._confine(place, self.prover.context[node.value].domain.values)
            return place
        # A limit, derivative or moment looks beyond the point at hand, so no given may simplify its arguments.
        key = (node.op, node.value, *map(self.formal_key, canonical(node).args))
        if key not in self._places:
            self._places[key] = [self.ring.add_atom(Atom(node, "opaque"))]
        return self._places[key][0]

    def _confine(self, place: int, values: tuple[Fraction, ...] | None) -> None:
        """A member of a finite set is a root of the polynomial that vanishes on it."""
        if values is not None and len(values) <= _MOST_LISTED_VALUES and place not in self.ring.rules:
            member = self.ring.generator(place)
            self.ring.rules[place] = len(values), member ** len(values) - self.product(member - v for v in values)


def _formal(form: Form) -> Form:
    return Form(form.prover)


def canonical(node: Term) -> Term:
    """The same sum, product or integral, with a name for its variable that does not depend on the author's."""
    if node.op not in RENAMABLE:
        return node
    body, index, *bounds = node.args
    # No reader makes a name with a space, and an index is named by the nesting below it, so none is captured.
    name = sym(f"bound {_height(body)}")
    return node.with_args([substitute(body, {index.value: name}), name, *bounds])


def _height(node: Term) -> int:
    return max((1 + _height(part.args[0]) for part in node.walk() if part.op in RENAMABLE), default=0)
