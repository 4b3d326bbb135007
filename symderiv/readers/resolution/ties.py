"""The givens that tie quantities together, and the parts of a term that they can tie."""

from __future__ import annotations

from collections.abc import Iterator, Set
from dataclasses import dataclass, replace

from symderiv.algebra.context import Context
from symderiv.algebra.operators import STATISTICAL
from symderiv.algebra.substitution import replaced
from symderiv.algebra.term import TRUE, ZERO, Term, call, conjuncts
from symderiv.readers.resolution.isolation import isolated

# What is a number, and depends on the law of the terms in it.
SUMMARIES = frozenset({"E", "Var", "Cov", "P", "pdf", "cdf", "quantile", "plim", "avar"})


@dataclass(frozen=True)
class Tie:
    """A given that holds an equation or a law."""

    given: Term
    relation: Term  # apart from its quantifiers and exceptions; perhaps solved for something
    indices: frozenset[str]
    exceptions: tuple[Term, ...] = ()  # as j = k is, in `j = k or Cov(x[j], x[k]) = c`

    @property
    def is_equation(self) -> bool:
        return self.relation.op == "eq"

    def __str__(self) -> str:
        given = self.given
        while given.op == "forall":
            given = given.args[0]
        return str(given)

    def definition(self) -> tuple[Term, Term] | None:
        """The name that stands alone, the left one if both do, and its formula."""
        for head, body in (self.relation.args, self.relation.args[::-1]) if self.is_equation else ():
            subscripts = [index.value if index.op == "sym" else None for index in head.args]
            is_general = len(subscripts) == len(self.indices) and set(subscripts) == self.indices
            if head.op in ("sym", "idx") and is_general and head.value not in body.free:
                cases = [part for exception in self.exceptions for part in (head, exception)]
                return head, call("piecewise", *cases, body, TRUE) if cases else body
        return None

    def summary(self) -> tuple[Term, Term] | None:
        """The moment, probability or random term whose value or law it gives, and that value or law."""
        if self.relation.op == "distributed":
            return self.relation.args[0], self.relation.args[1]
        sides = (self.relation.args, self.relation.args[::-1]) if self.is_equation else ()
        return next(((side, value) for side, value in sides if side.op in SUMMARIES), None)

    def solved_for(self, part: Term, context: Context) -> Tie | None:
        value = isolated(self.relation, part, context)
        return None if value is None else replace(self, relation=call("eq", part, value))

    def restated(self) -> Term:
        """As a given, in the form to which it has been solved."""
        given = Term("or", [*self.exceptions, self.relation]) if self.exceptions else self.relation
        for index in sorted(self.indices):
            given = call("forall", given, Term("sym", (), index))
        return given


def ties_in(context: Context) -> list[Tie]:
    found = []
    for given in conjuncts(Term("and", context.givens)):
        relation, indices = given, set()
        while relation.op == "forall":
            indices.add(relation.args[1].value)
            relation = relation.args[0]
        *exceptions, last = relation.args if relation.op == "or" and relation.args else [relation]
        if last.op in ("eq", "distributed") and not any(part.has("idx", *STATISTICAL) for part in exceptions):
            found.append(Tie(given, last, frozenset(indices), tuple(exceptions)))
        elif relation.op == "or" and relation.has("eq", "distributed"):
            found.append(Tie(given, relation, frozenset(indices)))
    return found


def quantities_in(term: Term, indices: Set[str] = frozenset()) -> list[Term]:
    """The outermost symbols, members and moments."""
    found: list[Term] = []

    def enters(node: Term) -> bool:
        if is_one := node.op in ("sym", "idx", *SUMMARIES):
            found.append(node)
        return not is_one

    replaced(term, {}, enters)
    return [node for node in found if node.op in SUMMARIES or node.value in term.free - indices]


def outcomes_in(term: Term) -> frozenset[str]:
    """The names that stand outside every moment."""
    return term.rewrite(lambda node: ZERO if node.op in STATISTICAL else node).free


def summaries_of(term: Term, names: Set[str]) -> Iterator[Term]:
    """The moments, probabilities and densities that depend on the law of one of these random names."""
    if term.has(*SUMMARIES) and not term.free.isdisjoint(names):
        for node in term.walk():
            subject = node.args[:1] if node.op in ("pdf", "cdf", "quantile") else node.args
            if node.op in SUMMARIES and any(part.op != "law" and part.free & names for part in subject):
                yield node
