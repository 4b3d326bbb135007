"""Formulas as written: an immutable tree that never simplifies itself.

SymPy cancels `x/x` when it builds it, and evaluates again when it unpickles. So every reader produces a `Term`, and
provers, kernels and reports all start from one. All values are real.

=====================  ==============================================================================================
op                     args, and meaning
=====================  ==============================================================================================
num, sym               none; `value` is a Fraction, or a name
pi, oo                 none; `oo` and `neg(oo)` stand only as bounds, limit points and values of limits
idx                    indices of the family named by `value`: x[j], x[h, j]
add, mul               two or more; a - b is add(a, neg(b))
neg, div               one; two
pow                    base, exponent. It has a value if base > 0, if base = 0 <= exponent (0^0 is 1), or if base < 0
                       and the exponent is an integer
see FUNCTIONS          factorial(x) is gamma(x + 1). binomial(z, k) is z(z-1)...(z-k+1)/k! for an integer k >= 0, 0
                       for an integer k < 0, and else gamma(z+1)/(gamma(k+1) gamma(z-k+1)). polygamma(n, x)
piecewise              value, condition, value, condition, ...: the first that applies; no value where none does
apply                  arguments of the arbitrary function named by `value`
named                  body; the quantity defined by the claim whose id is `value`. It means its body
sum, product           f, index, lower, upper. Bounds are integers, or infinite; upper < lower gives 0, or 1
integral               f, variable, lower, upper. Oriented, and improper where need be
limit                  f, variable, point; approached within the variable's domain and the givens, from every side
                       that they allow
diff                   f, variable. The variable stays free
at                     f, variable, value, variable, value, ...: f with all those put in at once
E, Var, Cov            one, one, two random terms; then perhaps a `projection` or a `condition`. Moments are finite
projection             variables, or symbols of kind SET: E is then the best linear predictor (with an intercept), and
                       Var and Cov are those of the residuals
condition              variables: true conditional moments, which are random themselves
matmul                 two or more matrices, in order. add, neg, mul by scalars and div by a scalar take matrices too
transpose, inverse     one matrix; so do trace and det. identity takes its size
eq ne lt le gt ge      left, right
order                  left, right, variable, scale: left = right + O(scale) as the variable goes to 0 in its domain
and, or, not           relations; `and` of nothing is true
forall                 relation, index: it holds for every integer value of the index
normal, independent    random terms that are jointly normal; mutually independent
positive_definite      one matrix: it is symmetric, and its eigenvalues are positive
=====================  ==============================================================================================
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from typing import Any

_UNARY = "exp log sqrt abs sign floor ceil sin cos tan asin acos atan sinh cosh tanh asinh atanh erf erfc gamma"
# The number of arguments that each function takes; None is two or more.
FUNCTIONS: dict[str, int | None] = {
    **dict.fromkeys([*_UNARY.split(), "factorial", "Phi", "phi", "Phi_inv"], 1),
    "binomial": 2,
    "polygamma": 2,
    "min": None,
    "max": None,
}
RELATIONS = {"eq": "=", "ne": "!=", "lt": "<", "le": "<=", "gt": ">", "ge": ">="}
NEGATED = {"eq": "ne", "ne": "eq", "lt": "ge", "le": "gt", "gt": "le", "ge": "lt"}
# Nodes that are true or false, rather than numbers.
LOGICAL = frozenset({*RELATIONS, "order", "and", "or", "not", "forall", "normal", "independent", "positive_definite"})
MOMENTS = frozenset({"E", "Var", "Cov"})
MATRIX_OPERATIONS = frozenset({"matmul", "transpose", "inverse", "trace", "det", "identity"})
# In each of these the second argument is bound within the first.
BINDERS = frozenset({"sum", "product", "integral", "limit", "forall"})


class Term:
    """A node of a formula. `==` compares structure; `+ - * / **` build nodes and simplify nothing."""

    __slots__ = ("_free", "_hash", "_ops", "args", "op", "value")

    def __init__(self, op: str, args: Iterable[Term] = (), value: Any = None) -> None:
        self.op = op
        self.args = tuple(args)
        self.value = value
        self._hash = hash((op, self.args, value))
        self._free: frozenset[str] | None = None
        self._ops: frozenset[str] | None = None

    def __hash__(self) -> int:
        return self._hash

    def __eq__(self, other: object) -> bool:
        return self is other or (
            isinstance(other, Term)
            and self._hash == other._hash
            and (self.op, self.value, self.args) == (other.op, other.value, other.args)
        )

    def __reduce__(self) -> tuple[type[Term], tuple[str, tuple[Term, ...], Any]]:
        return Term, (self.op, self.args, self.value)

    def __repr__(self) -> str:
        return f"Term({self.op!r}, {self.args!r}, {self.value!r})"

    def __str__(self) -> str:
        from symderiv.algebra.text_printer import to_text

        return to_text(self)

    @property
    def free(self) -> frozenset[str]:
        """Names of the symbols, families and arbitrary functions on which the value depends."""
        if self._free is None:
            parts = [arg.free for arg in self.args]
            if self.op in BINDERS:
                parts[:2] = [parts[0] - parts[1]]
            elif self.op == "at":
                parts = [parts[0].difference(*parts[1::2]), *parts[2::2]]
            elif self.op in ("sym", "idx", "apply"):
                parts.append(frozenset([self.value]))
            self._free = frozenset().union(*parts)
        return self._free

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


def conjuncts(relation: Term) -> tuple[Term, ...]:
    """The parts of a conjunction, however it is nested; any other relation is its own one part."""
    if relation.op != "and":
        return (relation,)
    return tuple(part for arg in relation.args for part in conjuncts(arg))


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
