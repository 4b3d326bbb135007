"""Reduced relations with a new symbol, or a new family, for each irreducible moment.

Sound because every distribution gives the symbols values under which the relations keep their truth.
"""

from dataclasses import replace

from symderiv.algebra.context import Context, Sort, Variable
from symderiv.algebra.domain import REAL, Domain
from symderiv.algebra.operators import BINDERS, MOMENTS, MOVING, SCOPES, STATISTICAL
from symderiv.algebra.substitution import substitute
from symderiv.algebra.term import Term, call, sym
from symderiv.provers.randomness import (
    Unsupported,
    has_random_index,
    is_set,
    parts_of,
    speaks_of_chance,
)

_NONNEGATIVE = Domain.parse(">= 0")


class Scalars:
    def __init__(self, context: Context) -> None:
        self._context = context
        self._symbols: dict[Term, Variable] = {}
        self._variances: dict[Term, None] = {}

    def of(self, term: Term, bound: frozenset[str] = frozenset()) -> Term:
        if term.op in MOMENTS:
            return self._symbol(term, bound)
        if term.op in MOVING or is_set(term, self._context):
            raise Unsupported
        if term.op in STATISTICAL and speaks_of_chance(term, self._context):
            raise Unsupported
        if term.op in BINDERS:
            body, index, *ends = term.args
            return term.with_args([self.of(body, bound | index.free), index, *(self.of(end, bound) for end in ends)])
        return term.with_args(self.of(arg, bound) for arg in term.args)

    def context(self, givens: list[Term]) -> Context:
        """Each random variable is now its value at one outcome."""
        kept = [replace(v, sort=Sort.SCALAR) if v.sort is Sort.RANDOM else v for v in self._context.variables]
        return Context((*kept, *self._symbols.values()), tuple(dict.fromkeys([*givens, *self._variances])))

    def _symbol(self, atom: Term, bound: frozenset[str]) -> Term:
        terms, _, _ = parts_of(atom)
        if any(is_set(term, self._context) for term in terms) or has_random_index(atom, self._context):
            raise Unsupported
        pair = Term("Cov", (atom.args[0], *atom.args)) if atom.op == "Var" else atom
        pattern, indices = _pattern(pair, bound)
        if pattern not in self._symbols:
            domain = _NONNEGATIVE if atom.op == "Var" and not indices else REAL
            self._symbols[pattern] = Variable(f"moment {len(self._symbols)}", domain, indices=len(indices))
        name = self._symbols[pattern].name
        if not indices:
            return sym(name)
        member = Term("idx", indices, name)
        if atom.op == "Var":
            self._variances[_for_all(call("ge", member, 0), bound)] = None
        elif atom.op == "Cov" and any(index.free for index in indices):
            # Written so, a covariance within a family is symmetric whatever its indices are called.
            mirror, exchanged = _pattern(Term("Cov", (terms[1], terms[0], *atom.args[2:])), bound)
            if mirror == pattern:
                return (member + Term("idx", exchanged, name)) / 2
        return member


def _pattern(atom: Term, bound: frozenset[str]) -> tuple[Term, list[Term]]:
    """The moment with a blank for each index and each bound symbol, and what fills the blanks."""
    indices: list[Term] = []

    def blank(index: Term) -> Term:
        indices.append(index)
        return sym(f"#{len(indices)}")

    def visit(node: Term) -> Term:
        if node.op in SCOPES:
            return node
        plain = node.op == "idx" and not any(index.has("idx", *STATISTICAL) for index in node.args)
        return node.with_args(map(blank if plain else visit, node.args))

    pattern = visit(atom)
    return substitute(pattern, {name: blank(sym(name)) for name in sorted(pattern.free & bound)}), indices


def _for_all(relation: Term, bound: frozenset[str]) -> Term:
    for name in sorted(relation.free & bound):
        relation = call("forall", relation, sym(name))
    return relation
