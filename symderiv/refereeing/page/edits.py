"""Small edits of one side: the slips that an author makes, and so also their repairs."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from enum import StrEnum
from typing import NamedTuple

from symderiv.algebra.arithmetic import rational
from symderiv.algebra.operators import LOGICAL, MOMENTS, RANGES
from symderiv.algebra.term import ONE, Term, call, num
from symderiv.functions import record_of
from symderiv.readers.manuscript.syntax import CALLED, moved, names_in, replaced, size

_CLOSED = ("under", "condition", "identity", "ones")
_MOST_SWAPS = 14


class Slip(StrEnum):
    SIGN = "a sign"
    NUMBER = "a number"
    POWER = "a power"
    TRANSPOSE = "a transpose"
    SYMBOL = "a symbol"
    EXTRA_FACTOR = "a factor too many"
    MISSING_FACTOR = "a missing factor"
    EXTRA_TERM = "a term too many"
    MISSING_TERM = "a missing term"


PLAIN = (Slip.SIGN, Slip.NUMBER, Slip.POWER, Slip.TRANSPOSE)


class Edit(NamedTuple):
    slip: Slip
    old: Term
    new: Term
    side: Term  # with the edit made
    part: Term | None = None  # what was put in or taken out


_Kind = Callable[[Term, Term | None], Iterator[tuple[Slip, Term, Term | None]]]  # given a node and its parent


class Editor:
    """It leaves alone the insides of what the other side has too."""

    def __init__(self, side: Term, other: Term, matrices: set[str]) -> None:
        self.side, self.matrices = side, matrices
        self.counts, theirs = Counter(_occurrences(side)), Counter(_occurrences(other))
        self.shared = {node for node, count in self.counts.items() if count <= theirs[node] and size(node) > 4}
        nodes = [node for whole in (other, side) for node in whole.walk()]
        own = set(side.walk())
        leaves = [node for node in dict.fromkeys(nodes) if node.op in ("sym", "idx")]
        self.leaves = sorted(leaves, key=lambda leaf: leaf in own)[:_MOST_SWAPS]
        self.numbers = [node for node in dict.fromkeys(nodes) if node.op == "num"][:6]
        self.functions = list(dict.fromkeys((node.value, len(node.args)) for node in nodes if node.op == "apply"))
        factors = [part for node in other.walk() if node.op in ("mul", "div") for part in node.args if part.op != "num"]
        self.factors = sorted(dict.fromkeys(factors), key=lambda part: part in own)[:8]
        self.terms = [part for node in other.walk() if node.op == "add" for part in node.args if part not in own][:4]

    def edits(self) -> Iterator[Edit]:
        """The likeliest kinds first. A slip that is repeated is mended at each place."""
        variables = set(moved(self.side))
        for kinds in ((self._sign, self._number), (self._power, self._symbol), (self._fewer, self._more)):
            repeated: dict[tuple[Term, Term], Slip] = {}
            for edit in self._within(self.side, None, kinds):
                yield edit
                if self.counts[edit.old] > 1 and edit.old.op != "num" and edit.old not in variables:
                    repeated[edit.old, edit.new] = edit.slip
            for (old, new), slip in repeated.items():
                yield Edit(slip, old, new, replaced(self.side, old, new), new)

    def transposes(self) -> Iterator[Edit]:
        return (edit for edit in self._within(self.side, None, [self._power]) if edit.slip is Slip.TRANSPOSE)

    def _within(self, node: Term, parent: Term | None, kinds: Sequence[_Kind]) -> Iterator[Edit]:
        if node.op not in (*LOGICAL, *_CLOSED, "group", "row", "oo"):
            for kind in kinds:
                yield from (Edit(slip, node, new, new, part) for slip, new, part in kind(node, parent))
        if node.op in _CLOSED or (node in self.shared and parent is not None):
            return
        for place, part in enumerate(node.args):
            is_fixed = place and (part in node.variables or (node.op in RANGES and node.value))
            is_count = node.op in ("idx", "opaque", "group") or (place and node.op in ("sum", "product"))
            chosen = [kind for kind in kinds if not is_count or kind in (self._symbol, self._number)]
            for edit in () if is_fixed else self._within(part, node, chosen):
                yield edit._replace(side=node.with_args([*node.args[:place], edit.side, *node.args[place + 1 :]]))

    def _sign(self, node: Term, parent: Term | None) -> Iterator[tuple[Slip, Term, None]]:
        if node.op == "neg":
            yield Slip.SIGN, node.args[0], None
        elif parent is None or parent.op not in ("neg", "mul", "div"):
            yield Slip.SIGN, -node, None

    def _number(self, node: Term, parent: Term | None) -> Iterator[tuple[Slip, Term, None]]:
        if node.op == "num":
            values = [node.value + 1, node.value - 1, *(other.value for other in self.numbers)]
            values += [] if parent and parent.op == "idx" else [2 * node.value, node.value / 2]
            slip = (
                Slip.SYMBOL
                if parent and parent.op == "idx"
                else Slip.POWER
                if parent and parent.op == "pow"
                else Slip.NUMBER
            )
            # To make a factor 0 mends nothing, and to make an exponent 1 is to drop it, which is another edit.
            idle = {"pow": 1 if parent and node is parent.args[-1] else None, "mul": 0, "div": 0}
            barred = (node.value, idle.get(parent.op) if parent else None)
            yield from ((slip, num(new), None) for new in dict.fromkeys(values) if new not in barred and new >= 0)
        elif node.op != "neg" and (parent is None or parent.op not in ("mul", "div", "idx", "group", "opaque")):
            yield from ((Slip.NUMBER, new, None) for new in (Term("mul", [num(2), *_factors(node)]), node / 2))
        if (
            node.op in ("sym", "idx")
            and node.value not in self.matrices
            and (parent is None or parent.op not in (*MOMENTS, "group", "opaque"))
        ):
            yield from (
                (Slip.NUMBER, new, None)
                for new in (node - 1, node + 1, 1 - node)[: 2 if parent and parent.op in (*RANGES, "idx") else 3]
            )

    def _power(self, node: Term, parent: Term | None) -> Iterator[tuple[Slip, Term, None]]:
        is_matrix = not names_in(node).isdisjoint(self.matrices)
        if node.op in ("pow", "sqrt", "transpose", "exp", "log"):
            yield Slip.TRANSPOSE if node.op == "transpose" else Slip.POWER, node.args[0], None
        if node.op == "pow" and node.args[0].op in ("div", *MOMENTS, "sum"):  # the power has slipped through a bracket
            inner = node.args[0]
            yield Slip.POWER, inner.with_args([inner.args[0] ** node.args[1], *inner.args[1:]]), None
        if node.op in (*MOMENTS, "sum") and node.args[0].op == "pow":
            yield Slip.POWER, node.with_args([node.args[0].args[0], *node.args[1:]]) ** node.args[0].args[1], None
        if node.op == "div":
            yield from ((Slip.POWER, new, None) for new in (node.args[1] / node.args[0], node.args[0] * node.args[1]))
        if twin := record_of(node.op).confused_with or {"sum": "product", "product": "sum"}.get(node.op):
            yield Slip.POWER, Term(twin, node.args, node.value), None
        is_bracket = node.op == "mul" and parent is not None and parent.op == "mul"
        if (is_bracket or node.op not in ("num", "neg", "mul", "pow", "transpose")) and not (
            parent and parent.op in ("pow", "sqrt") and node is parent.args[0]
        ):
            yield from ((Slip.POWER, new, None) for new in (node**2, call("sqrt", node), node**-ONE))
        if is_matrix and node.op in ("sym", "idx", "add") and not (parent and parent.op == "transpose"):
            yield Slip.TRANSPOSE, call("transpose", node), None

    def _symbol(self, node: Term, parent: Term | None) -> Iterator[tuple[Slip, Term, Term]]:
        if node.op in ("sym", "idx"):
            for leaf in self.leaves:
                is_listed = parent is not None and parent.op == "group" and leaf in parent.args
                if leaf != node and not is_listed and (leaf.value in self.matrices) == (node.value in self.matrices):
                    yield Slip.SYMBOL, leaf, leaf
        elif node.op == "apply":
            names = [name for name, count in self.functions if count == len(node.args)]
            for name in dict.fromkeys([*names, node.value.replace("^{-1}" + CALLED, CALLED)]):
                if name != node.value:
                    yield Slip.SYMBOL, (new := Term("apply", node.args, name)), new
        elif node.op == "density" and node.args[1].args:
            yield Slip.SYMBOL, (new := node.with_args([node.args[1], node.args[0], *node.args[2:]])), new

    def _fewer(self, node: Term, parent: Term | None) -> Iterator[tuple[Slip, Term, Term]]:
        if node.op in ("mul", "add"):
            for place, part in enumerate(node.args):
                rest = [*node.args[:place], *node.args[place + 1 :]]
                slip = Slip.EXTRA_TERM if node.op == "add" else Slip.NUMBER if rational(part) else Slip.EXTRA_FACTOR
                yield slip, node.with_args(rest) if len(rest) > 1 else rest[0], part
        elif node.op == "div":
            yield Slip.NUMBER if rational(node.args[1]) else Slip.EXTRA_FACTOR, node.args[0], node.args[1]

    def _more(self, node: Term, parent: Term | None) -> Iterator[tuple[Slip, Term, Term]]:
        if node.op == "neg" or (parent is not None and parent.op in ("mul", "div", "pow", "transpose")):
            return
        factors = _factors(node)
        for factor in dict.fromkeys([*self.factors, *self.leaves[:6]]):
            if names_in(factor).isdisjoint(self.matrices):
                yield Slip.MISSING_FACTOR, Term("mul", [factor, *factors]), factor
                yield Slip.MISSING_FACTOR, node / factor, factor
            else:
                for place in range(len(factors) + 1):
                    yield Slip.MISSING_FACTOR, Term("mul", [*factors[:place], factor, *factors[place:]]), factor
        for part in self.terms if node.op == "add" or parent is None else ():
            yield Slip.MISSING_TERM, node + part, part


def _factors(node: Term) -> Sequence[Term]:
    return node.args if node.op == "mul" else [node]


def _occurrences(term: Term) -> Iterator[Term]:
    yield term
    for part in term.args:
        yield from _occurrences(part)
