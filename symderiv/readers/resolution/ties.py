"""What the givens tie to a symbol, so that it moves when the symbol does.

An equation with one name alone on a side defines that name. One that gives a moment or a law in terms of the symbol
moves that law. Any other equation ties its symbols without saying which of them gives way.
"""

from __future__ import annotations

from collections.abc import Iterator, Set
from dataclasses import dataclass, field

from symderiv.algebra.context import Context
from symderiv.algebra.operators import STATISTICAL
from symderiv.algebra.term import Term, conjuncts

# What is a number, and depends on the law of the terms in it.
SUMMARIES = frozenset({"E", "Var", "Cov", "P", "pdf", "cdf", "quantile"})


@dataclass(frozen=True)
class Tie:
    """A given that holds an equation or a law, apart from its quantifiers."""

    given: Term
    relation: Term
    indices: frozenset[str]

    @property
    def is_equation(self) -> bool:
        return self.relation.op == "eq"

    def definition(self) -> tuple[Term, Term] | None:
        """The name that stands alone, the left one if both do, and its formula."""
        for head, body in (self.relation.args, self.relation.args[::-1]) if self.is_equation else ():
            subscripts = [index.value if index.op == "sym" else None for index in head.args]
            is_general = len(subscripts) == len(self.indices) and set(subscripts) == self.indices
            if head.op in ("sym", "idx") and is_general and head.value not in body.free:
                return head, body
        return None

    def summary(self) -> tuple[Term, Term] | None:
        """The moment, probability or random term whose value or law it gives, and that value or law."""
        relation = self.relation
        if relation.op == "or":  # as in j = k or Cov(x[j], x[k]) = c
            relation = next((part for part in relation.args if part.has(*STATISTICAL)), relation)
        if relation.op == "distributed":
            return relation.args[0], relation.args[1]
        sides = (relation.args, relation.args[::-1]) if relation.op == "eq" else ()
        return next(((side, value) for side, value in sides if side.op in SUMMARIES), None)


def ties_in(context: Context) -> list[Tie]:
    found = []
    for given in conjuncts(Term("and", context.givens)):
        relation, indices = given, set()
        while relation.op == "forall":
            indices.add(relation.args[1].value)
            relation = relation.args[0]
        parts = relation.args if relation.op == "or" else [relation]
        if relation.op == "eq" or any(p.op in ("eq", "distributed") and p.has(*STATISTICAL) for p in parts):
            found.append(Tie(given, relation, frozenset(indices)))
    return found


@dataclass
class Motion:
    """All that moves with one symbol."""

    name: str
    definitions: dict[str, Tie] = field(default_factory=dict)  # by the name defined, each after those that it uses
    laws: dict[str, Tie] = field(default_factory=dict)  # by each random name whose law moves: a given that moves it
    undirected: list[Tie] = field(default_factory=list)  # the other equations that hold the symbol

    @property
    def names(self) -> set[str]:
        return {self.name, *self.definitions}

    @property
    def equations(self) -> list[Term]:
        return [Term("eq", pair) for tie in self.definitions.values() if (pair := tie.definition())]

    def reaches(self, term: Term) -> bool:
        """Does anything in the term move, other than the symbol itself?"""
        return not term.free.isdisjoint(self.definitions) or any(summaries_of(term, self.laws.keys()))


def summaries_of(term: Term, names: Set[str]) -> Iterator[Term]:
    """The moments, probabilities and densities that depend on the law of one of these random names."""
    if term.has(*SUMMARIES) and not term.free.isdisjoint(names):
        for node in term.walk():
            subject = node.args[:1] if node.op in ("pdf", "cdf", "quantile") else node.args
            if node.op in SUMMARIES and any(part.op != "law" and part.free & names for part in subject):
                yield node


def motion(name: str, ties: list[Tie], context: Context) -> Motion:
    found, waiting = Motion(name), list(ties)
    while taken := next((tie for tie in waiting if _takes(found, tie, ties, context)), None):
        waiting.remove(taken)
    found.undirected = [
        tie for tie in waiting if tie.is_equation and name in tie.given.free and not _is_differential(tie, name)
    ]
    return found


def _is_differential(tie: Tie, name: str) -> bool:
    return any(node.op == "diff" and node.args[1].value == name for node in tie.relation.walk())


def tied_names(term: Term, context: Context) -> frozenset[str]:
    """The symbols on which the term depends through the givens."""
    return frozenset(name for name in context.names - term.free if is_tied(term, name, context))


def is_tied(term: Term, name: str, context: Context) -> bool:
    """Does a given make something in the term move with the symbol?"""
    return name not in context.random_names and motion(name, ties_in(context), context).reaches(term)


def _takes(found: Motion, tie: Tie, ties: list[Tie], context: Context) -> bool:
    """Record what the tie moves, if it moves anything yet."""
    moving, random = found.names, context.random_names
    definition, summary = tie.definition(), tie.summary()
    if definition and definition[0].value not in moving:
        head, body = definition
        if body.free & moving - tie.indices or _moves_with_law(found, body, ties):
            found.definitions[head.value] = tie
            return True
        if head.value in random and body.free & found.laws.keys() and head.value not in found.laws:
            found.laws[head.value] = found.laws[min(body.free & found.laws.keys())]
        return False
    if summary is None:
        return False
    subject, value = summary
    condition = [node for node in tie.relation.walk() if node.op == "condition"]
    inherited = found.laws.keys() & Term("group", [value, *condition]).free if condition or value.op == "law" else ()
    if not (value.free & moving - tie.indices or inherited) or subject.free & found.definitions.keys() & random:
        return False
    outcomes = subject.free.difference(*(node.free for node in condition)) or subject.free
    for name in sorted(outcomes & random):
        if name not in found.laws or value.op == "law":
            found.laws[name] = tie
    return True


def _moves_with_law(found: Motion, body: Term, ties: list[Tie]) -> bool:
    """A name for a moment moves with the law. But a variable's own mean, variance and covariances move singly."""
    defined = {definition[0].value for tie in ties if (definition := tie.definition())}
    for node in summaries_of(body, found.laws.keys()):
        by_law = any(found.laws[name].relation.op == "distributed" for name in node.free & found.laws.keys())
        if by_law or not is_basic(node) or node.free & defined:
            return True
    return False


def is_basic(node: Term) -> bool:
    """Is it the mean, variance or covariance of plain variables?"""
    return node.op in ("E", "Var", "Cov") and all(arg.op in ("sym", "idx") for arg in node.args)
