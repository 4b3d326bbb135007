"""Formulas as written: an immutable tree that never simplifies itself.

SymPy cancels `x/x` when it builds it, and evaluates again when it unpickles. So every reader produces a `Term`, and
provers, kernels and reports all start from one. All values are real. `operators.py` lists what a node can be.
"""

from __future__ import annotations

import hashlib
from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from typing import Any

from symderiv.algebra.operators import SERIES, Binding, operator
from symderiv.algebra.text_printer import to_text

_LARGEST_SHOWN = 200  # nodes
_LARGEST_PRINTED, _LONG_PART = 20_000, 100  # nodes


class Term:
    """A node of a formula. `==` compares structure; `+ - * / **` build nodes and simplify nothing."""

    __slots__ = ("_digest", "_free", "_hash", "_ops", "_size", "args", "op", "value")

    def __init__(self, op: str, args: Iterable[Term] = (), value: Any = None) -> None:
        self.op = op
        self.args = tuple(args)
        self.value = value
        self._hash = hash((op, self.args, value))
        self._free: frozenset[str] | None = None
        self._ops: frozenset[str] | None = None
        self._size, self._digest = 0, ""

    def __hash__(self) -> int:
        return self._hash

    def __eq__(self, other: object) -> bool:
        if self is other:
            return True
        if not isinstance(other, Term) or self._hash != other._hash:
            return False
        if (self.op, self.value, self.args) != (other.op, other.value, other.args):
            return False
        self.args = other.args  # so that a shared subterm is compared once
        return True

    def __reduce__(self) -> tuple[type[Term], tuple[str, tuple[Term, ...], Any]]:
        return Term, (self.op, self.args, self.value)

    def __repr__(self) -> str:
        """The same for equal terms alone, and short however much is shared."""
        if self.size > _LARGEST_SHOWN:
            return f"<Term {self.op} {self.digest}>"
        return f"Term({self.op!r}, {self.args!r}, {self.value!r})"

    def __str__(self) -> str:
        return to_text(_abridged(self))

    @property
    def size(self) -> int:
        """The number of its nodes when nothing is shared."""
        if not self._size:
            self._size = 1 + sum([arg.size for arg in self.args])
        return self._size

    @property
    def digest(self) -> str:
        if not self._digest:
            self._digest = hashlib.sha256(repr((self.op, self.args, self.value)).encode()).hexdigest()
        return self._digest

    @property
    def free(self) -> frozenset[str]:
        """Names of the symbols, families and arbitrary functions on which the value depends."""
        if self._free is None:
            parts = [arg.free for arg in self.args]
            record = operator(self.op)
            if record.variable in (Binding.RANGE, Binding.DOMAIN):
                parts[: record.place + 1] = [part - parts[record.place] for part in parts[: record.place]]
            elif record.variable is Binding.PUT_IN:
                parts = [parts[0].difference(*parts[1::2]), *parts[2::2]]
            elif self.op == "iid":  # it speaks of all rows at once, so it binds the indices that number them
                rows = {i.value for node in self.walk() if node.op == "idx" for i in node.args if i.op == "sym"}
                parts = [part - rows for part in parts]
            elif self.op in ("sym", "idx", "apply"):
                parts.append(frozenset([self.value]))
            self._free = frozenset().union(*parts)
        return self._free

    @property
    def variables(self) -> tuple[Term, ...]:
        """The symbols that this node binds or moves."""
        record = operator(self.op)
        if record.variable is Binding.NONE:
            return ()
        return self.args[1::2] if record.variable is Binding.PUT_IN else (self.args[record.place],)

    def walk(self) -> Iterator[Term]:
        """Each distinct subterm once, parents first, left to right."""
        seen, stack = set(), [self]
        while stack:
            node = stack.pop()
            if node not in seen:
                seen.add(node)
                yield node
                stack.extend(reversed(node.args))

    def has(self, *ops: str) -> bool:
        return not self._operations().isdisjoint(ops)

    def _operations(self) -> frozenset[str]:
        if self._ops is None:
            self._ops = frozenset([self.op]).union(*[arg._operations() for arg in self.args])
        return self._ops

    def with_args(self, args: Iterable[Term]) -> Term:
        args = tuple(args)
        return self if args == self.args else Term(self.op, args, self.value)

    def rewrite(self, rule: Callable[[Term], Term]) -> Term:
        """Apply `rule` from the leaves up. It is blind to binding: see `substitution.substitute` for that."""
        done: dict[Term, Term] = {}

        def visit(node: Term) -> Term:
            if node not in done:
                done[node] = rule(node.with_args(map(visit, node.args)))
            return done[node]

        return visit(self)

    def unnamed(self) -> Term:
        """The term with each defined quantity written out."""
        return self.rewrite(lambda node: node.args[0] if node.op == "named" else node)

    def __add__(self, other: Operand) -> Term:
        return Term("add", (self, term(other)))

    def __radd__(self, other: Operand) -> Term:
        return term(other) + self

    def __sub__(self, other: Operand) -> Term:
        return self + -term(other)

    def __rsub__(self, other: Operand) -> Term:
        return term(other) - self

    def __mul__(self, other: Operand) -> Term:
        return Term("mul", (self, term(other)))

    def __rmul__(self, other: Operand) -> Term:
        return term(other) * self

    def __truediv__(self, other: Operand) -> Term:
        return Term("div", (self, term(other)))

    def __rtruediv__(self, other: Operand) -> Term:
        return term(other) / self

    def __pow__(self, other: Operand) -> Term:
        return Term("pow", (self, term(other)))

    def __rpow__(self, other: Operand) -> Term:
        return term(other) ** self

    def __neg__(self) -> Term:
        return Term("neg", (self,))


Operand = Term | int | Fraction


def num(value: int | Fraction) -> Term:
    return Term("num", (), Fraction(value))


def sym(name: str) -> Term:
    return Term("sym", (), name)


def term(value: Operand) -> Term:
    return value if isinstance(value, Term) else num(value)


def call(op: str, *args: Operand) -> Term:
    """Any node without a `value`: `call("exp", x)`, `call("le", x, 1)`, `call("sum", f, j, 1, n)`."""
    return Term(op, map(term, args))


def _abridged(term: Term) -> Term:
    """A huge term with its long quantities under their ids, and any other long part as dots and a digest."""
    if term.size <= _LARGEST_PRINTED:
        return term
    inner = term.args[0] if term.op == "named" else term
    long = {node for node in inner.walk() if node.op == "named" and node.size > _LONG_PART}
    done: dict[Term, Term] = {}

    def visit(node: Term) -> Term:
        if node not in done:
            short = sym(node.value) if node in long else node.with_args(map(visit, node.args))
            is_cut = short.size > _LARGEST_PRINTED and len(short.args) < _LONG_PART and node is not inner
            done[node] = sym(f"...{node.digest[:16]}") if is_cut else short
        return done[node]

    return visit(inner)


def conjuncts(relation: Term) -> tuple[Term, ...]:
    """The parts of a conjunction, however it is nested; any other relation is its own one part."""
    if relation.op != "and":
        return (relation,)
    return tuple(part for arg in relation.args for part in conjuncts(arg))


def infinity(term: Term) -> int:
    """1 for `oo`, -1 for `-oo`, and 0 for anything else."""
    return -infinity(term.args[0]) if term.op == "neg" else int(term.op == "oo")


def is_series(term: Term) -> bool:
    """Is it a sum or product with an infinite bound?"""
    return term.op in SERIES and any(infinity(bound) for bound in term.args[2:])


def is_analytic(term: Term) -> bool:
    """Is it a limit, an integral, a series or an optimum: a number that no finite evaluation reaches?"""
    return term.op in ("limit", "integral", "argmax", "argmin") or is_series(term)


def fresh(stem: str, taken: Iterable[str]) -> Term:
    """A symbol named like `stem` whose name is not taken."""
    used, name, count = set(taken), stem, 0
    while name in used:
        count += 1
        name = f"{stem}_{count}"
    return sym(name)


ZERO, ONE = num(0), num(1)
PI, OO = Term("pi"), Term("oo")
TRUE = Term("and")
