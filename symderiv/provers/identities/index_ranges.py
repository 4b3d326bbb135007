"""The ranges of finite sums and products, and how to bring those that nearly agree to a common one.

Sound because a range is cut only into parts whose lengths are proved not to be negative.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

from symderiv.algebra.substitution import substitute
from symderiv.algebra.term import ZERO, Term, call, fresh, sym
from symderiv.provers.identities.form import Form
from symderiv.provers.identities.givens import read_with_givens
from symderiv.provers.identities.ratio import Atom, NoNormalForm, Ratio
from symderiv.provers.identities.signs import shows
from symderiv.provers.identities.writing import written
from symderiv.provers.integrality import is_integer
from symderiv.provers.scopes import within_range

_MOST_TERMS_WRITTEN_OUT = 60
_LONGEST_END = 6
_DEEPEST = 6


@dataclass(frozen=True, eq=False)
class IndexRange:
    """The integers from `lower` to `upper`, with a form in which to read terms that depend on one of them."""

    outer: Form
    lower: Ratio
    upper: Ratio
    letter: str  # the author's name for the index

    @cached_property
    def _scope(self) -> tuple[Term, Form]:
        if self.outer.depth >= _DEEPEST:
            raise NoNormalForm
        # No reader makes a name with a space, so this one is free in no term.
        _, index, prover = within_range(call("sum", ZERO, sym("an index"), *self.bounds), self.outer.prover)
        return index, Form(prover, self.outer.rewrites, self.outer)

    @property
    def index(self) -> Term:
        return self._scope[0]

    @property
    def inner(self) -> Form:
        return self._scope[1]

    @property
    def bounds(self) -> tuple[Term, Term]:
        return written(self.lower), written(self.upper)

    @property
    def length(self) -> Ratio:
        """The number of terms, unless it is negative."""
        return self.upper - self.lower + 1

    def body(self, node: Term) -> Ratio:
        return read_with_givens(self.inner, substitute(node.args[0], {node.args[1].value: self.index}))

    def moves(self, value: Ratio) -> set[int]:
        """The atoms of a value that depend on the index."""
        return {place for place in value.atoms() if self.index.value in self.inner.ring.atoms[place].term.free}

    def outside(self, term: Term) -> Ratio | None:
        """A term from the body, in the outer form. It need not have a value where the range is empty."""
        if term.args and not (shows(self.outer, "gt", self.length) or self.outer.prover.defined(term)):
            return None
        return read_with_givens(self.outer, term)

    def node(self, op: str, body: Term, bounds: tuple[Term, Term] | None = None) -> Term:
        lower, upper = bounds or self.bounds
        letter = fresh(self.letter, body.free | lower.free | upper.free)
        return call(op, substitute(body, {self.index.value: letter}), letter, lower, upper)

    def atom(self, op: str, body: Ratio) -> Ratio:
        """The sum or product of a body that cannot be taken apart."""
        ring, known = self.outer.ring, self.outer.part(bodies)
        for place, (span, other) in known.items():
            if span is self and ring.atoms[place].kind == op and other.same(body):
                return ring.generator(place)
        place = ring.add_atom(Atom(self.node(op, written(body)), op, (self.lower, self.upper)))
        known[place] = self, body
        return ring.generator(place)

    def realigned(self, op: str, body: Term) -> list[Term]:
        """Sums or products that together make this one, over ranges that others share; none if it is in line."""
        return _shifted(self, op, body) or self._cut(op, body)

    def _cut(self, op: str, body: Term) -> list[Term]:
        met = self.outer.part(_ranges_of_atoms)
        if self not in met:
            if met:
                self.outer.revise()
            met.append(self)
        for cuts in (self._common_core(met), self._junction(met)):
            starts, ends = [self.lower, *cuts], [*(cut - 1 for cut in cuts), self.upper]
            if cuts:
                return [self.node(op, body, (written(a), written(b))) for a, b in zip(starts, ends, strict=True)]
        return []

    def _common_core(self, met: list[IndexRange]) -> list[Ratio]:
        """Where to cut off the few terms at each end that a neighbouring range lacks."""
        steps = [((other.lower - self.lower).integer, (self.upper - other.upper).integer) for other in met]
        near = [(a, b) for a, b in steps if a is not None and b is not None and max(abs(a), abs(b)) <= _LONGEST_END]
        head, tail = max(a for a, _ in near), max(b for _, b in near)
        if not head and not tail:
            return []
        if not shows(self.outer, "ge", self.length - head - tail):
            self.outer.doubt(self.length - head - tail)
            return []
        return [self.lower + head, self.upper + 1 - tail]

    def _junction(self, met: list[IndexRange]) -> list[Ratio]:
        """Where two other ranges meet that together make this one."""
        for first in (other for other in met if other is not self and other.lower.same(self.lower)):
            for second in (other for other in met if other is not self and other.upper.same(self.upper)):
                if second.lower.same(first.upper + 1) and all(
                    shows(self.outer, "ge", r.length) for r in (first, second)
                ):
                    return [second.lower]
        return []


def index_range(form: Form, node: Term) -> IndexRange:
    lower, upper = map(form.read, node.args[2:])
    ranges = form.part(_ranges)
    for known in ranges:
        if known.lower.same(lower) and known.upper.same(upper):
            return known
    ranges.append(IndexRange(form, lower, upper, node.args[1].value))
    return ranges[-1]


def short_terms(form: Form, node: Term) -> list[Ratio] | None:
    """The terms of a short or empty sum or product."""
    body, index, lower, upper = node.args
    length = form.read(upper) - form.read(lower) + 1
    if (count := length.integer) is not None and count <= _MOST_TERMS_WRITTEN_OUT:
        points = [written(form.read(lower) + step) for step in range(count)]
        return [read_with_givens(form, substitute(body, {index.value: point})) for point in points]
    return [] if shows(form, "le", length, at_sight=not form.prover.context.givens) else None


def bodies(form: Form) -> dict[int, tuple[IndexRange, Ratio]]:
    """The range and body of each atom that is a sum or product."""
    return {}


def _shifted(span: IndexRange, op: str, body: Term) -> list[Term]:
    """With the index moved or reversed so that the first family in the body is read at the index itself."""
    index, plain, anchors = span.index, Form(span.outer.prover), []
    for member in body.walk():
        for slot, position in enumerate(member.args if member.op == "idx" else ()):
            if index.value in position.free and position.free <= body.free and not position.has("div", "pow"):
                for side in (1, -1):
                    step = plain.read(position) - plain.read(index) * side
                    if index.value not in (offset := written(step)).free:
                        anchors.append(((member.value, slot, -side, bool(offset.free), step.offset), offset, side))
    if not anchors:
        return []
    _, offset, side = min(anchors, key=lambda anchor: anchor[0])
    if (side, offset) == (1, ZERO) or not (span.outer.prover.defined(offset) and is_integer(offset, span.outer.prover)):
        return []
    lower, upper = span.bounds
    bounds = (lower + offset, upper + offset) if side == 1 else (offset - upper, offset - lower)
    return [span.node(op, substitute(body, {index.value: index - offset if side == 1 else offset - index}), bounds)]


def _ranges(form: Form) -> list[IndexRange]:
    return []


def _ranges_of_atoms(form: Form) -> list[IndexRange]:
    return []
