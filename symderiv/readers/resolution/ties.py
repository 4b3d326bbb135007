"""What the givens tie to a symbol, so that it moves when the symbol does.

An equation with one name alone on a side, or alone within it as in log(mu) = b*x, defines that name. One that gives a
moment or a law in terms of the symbol moves that law. Any other ties its symbols without saying which gives way.
"""

from __future__ import annotations

from collections.abc import Iterator, Set
from dataclasses import dataclass, field, replace
from graphlib import CycleError, TopologicalSorter

from symderiv.algebra.context import Context
from symderiv.algebra.operators import STATISTICAL
from symderiv.algebra.substitution import replaced
from symderiv.algebra.term import TRUE, ZERO, Term, call, conjuncts
from symderiv.readers.resolution.isolation import isolated
from symderiv.readers.resolution.reading import Unsettled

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


@dataclass
class Motion:
    """All that moves with one symbol."""

    name: str
    definitions: dict[str, Tie] = field(default_factory=dict)  # by the name defined
    laws: dict[str, list[Tie]] = field(default_factory=dict)  # by each random name whose law moves: the givens why
    undirected: list[Tie] = field(default_factory=list)  # the other equations in which something moves

    @property
    def names(self) -> set[str]:
        return {self.name, *self.definitions}

    @property
    def equations(self) -> list[Term]:
        """The definitions, each after those that it uses."""
        uses = {
            name: sorted(tie.relation.free & self.definitions.keys() - {name}) for name, tie in self.definitions.items()
        }
        try:
            order = list(TopologicalSorter(uses).static_order())
        except CycleError as error:
            circle = " and ".join(sorted(set(error.args[1])))
            raise Unsettled(f"the givens define {circle} by each other; solve them in terms of {self.name}") from None
        return [Term("eq", pair) for name in order if (pair := self.definitions[name].definition())]

    def reaches(self, term: Term) -> bool:
        """Does anything in the term move, other than the symbol itself?"""
        return not term.free.isdisjoint(self.definitions) or any(summaries_of(term, self.laws.keys()))

    def stands_still(self, summary: Term) -> bool:
        """A variable's own mean, variance and covariances move singly, if those are all that the givens name."""
        ties = [tie for name in summary.free & self.laws.keys() for tie in self.laws[name]]
        named = [[node for node in quantities_in(tie.relation) if node.op in SUMMARIES] for tie in ties]
        is_apart = all(nodes and all(_is_basic(n) and _pair(n) != _pair(summary) for n in nodes) for nodes in named)
        return not ties or (_is_basic(summary) and is_apart)


def _is_basic(node: Term) -> bool:
    return node.op in ("E", "Var", "Cov") and all(arg.op in ("sym", "idx") for arg in node.args)


def _pair(moment: Term) -> list[str]:
    return sorted(str(arg.value) for arg in moment.args * (1 + (moment.op == "Var")))


def motion(name: str, ties: list[Tie], context: Context) -> Motion:
    found, waiting = Motion(name), [tie for tie in ties if not _is_differential(tie, name)]
    for takes in (_defines, _moves_law, _spreads) * (len(ties) + 1):
        while taken := next((tie for tie in waiting if takes(found, tie, context)), None):
            waiting.remove(taken)
    found.undirected = [tie for tie in waiting if tie.given.free & found.names]
    return found


def _is_differential(tie: Tie, name: str) -> bool:
    return tie.relation.has("diff") and any(n.op == "diff" and n.args[1].value == name for n in tie.relation.walk())


def _defines(found: Motion, tie: Tie, context: Context) -> bool:
    for form in _forms(found, tie, context):
        if (definition := form.definition()) and definition[0].value not in found.names:
            value = form.relation.args[form.relation.args[0] == definition[0]]
            by_law = any(not found.stands_still(summary) for summary in summaries_of(value, found.laws.keys()))
            if value.free & found.names - tie.indices or by_law:
                found.definitions[definition[0].value] = form
                return True
    return False


def _forms(found: Motion, tie: Tie, context: Context) -> Iterator[Tie]:
    """The tie; then, if one side moves and the other holds just one quantity, solved for that."""
    if tie.given.free.isdisjoint([*found.names, *found.laws]):
        return
    yield tie
    is_point = tie.relation.args[:1] == (Term("sym", (), found.name),)
    for side, other in (tie.relation.args, tie.relation.args[::-1]) if tie.is_equation and not is_point else ():
        if (
            side.free.isdisjoint(found.names)
            and len(parts := quantities_in(side, tie.indices)) == 1
            and parts[0] != side
        ):
            yield from filter(None, [other.free & found.names and tie.solved_for(parts[0], context) or None])


def _moves_law(found: Motion, tie: Tie, context: Context) -> bool:
    for form in _forms(found, tie, context):
        if (summary := form.summary()) is None:
            continue
        subject, value = summary
        condition = [node for node in tie.relation.walk() if node.op == "condition"]
        is_inherited = (condition or value.op == "law") and found.laws.keys() & Term("group", [value, *condition]).free
        if (value.free & found.names - tie.indices or is_inherited) and subject.free.isdisjoint(found.definitions):
            outcomes = subject.free.difference(*(node.free for node in condition)) or subject.free
            for name in sorted(outcomes & context.random_names):
                found.laws.setdefault(name, []).append(form)
            return True
    return False


def _spreads(found: Motion, tie: Tie, context: Context) -> bool:
    """An equation between outcomes, or between moments, passes on the motion of a law to the other variables in it."""
    random = tie.given.free & context.random_names
    if random.isdisjoint(found.laws):
        return False
    is_law = tie.relation.op == "distributed"
    parts = tie.relation.args[:1] if is_law else [n for n in quantities_in(tie.relation) if n.op in SUMMARIES]
    moving = [part for part in parts if part.free & found.laws.keys() and not found.stands_still(part)]
    is_joint = any(len(part.free & random) > 1 and not _is_basic(part) and not part.has("condition") for part in moving)
    if not (is_joint or (moving and len(parts) > 1) or outcomes_in(tie.relation) & found.laws.keys()):
        return False
    head = definition[0].value if (definition := tie.definition()) else None
    for name in [head] if head in random - found.laws.keys() else sorted(random - found.laws.keys()):
        found.laws[str(name)] = [tie]
    return True


def is_tied(term: Term, name: str, context: Context) -> bool:
    """May a given make something in the term move with the symbol?"""
    if name in context.random_names:
        return False
    found = motion(name, ties_in(context), context)
    linked = frozenset().union(*(tie.given.free for tie in found.undirected))
    if name not in term.free:
        linked = linked.union(*(tie.given.free for tie in found.definitions.values())) - context.random_names
    return found.reaches(term) or not (linked - {name}).isdisjoint(term.free)


def tied_names(term: Term, context: Context) -> frozenset[str]:
    """The symbols on which the term depends through the givens."""
    return frozenset(name for name in context.names - term.free if is_tied(term, name, context))
