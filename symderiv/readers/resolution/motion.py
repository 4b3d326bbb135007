"""What the givens tie to a symbol, so that it moves when the symbol does.

An equation with one name alone on a side, or alone within it as in log(mu) = b*x, defines that name. One that gives a
moment or a law in terms of the symbol moves that law. Any other ties its symbols without saying which gives way.
"""

from __future__ import annotations

from collections.abc import Iterator, Set
from dataclasses import dataclass, field
from graphlib import CycleError, TopologicalSorter

from symderiv.algebra.context import Context
from symderiv.algebra.term import Term
from symderiv.readers.resolution.reading import Unsettled
from symderiv.readers.resolution.ties import SUMMARIES, Tie, outcomes_in, quantities_in, summaries_of, ties_in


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

    def link_to(self, term: Term, ties: list[Tie], fixed: Set[str]) -> Tie | None:
        """The last of a chain of givens from the symbol to the term, along which no rule has followed the motion."""
        followed = {tie.given for own in self.laws.values() for tie in own}
        stated = [pair[0] for tie in ties if tie.given not in followed and (pair := tie.summary())]
        pinned = {name for part in stated if part.op in SUMMARIES and not self.stands_still(part) for name in part.free}
        followed -= {tie.given for name in pinned & self.laws.keys() for tie in self.laws[name]}
        for head, tie in self.definitions.items():
            if sum(head in other.given.free for other in ties) == 1:
                followed.add(tie.given)
        reached = {self.name, *self.definitions, *self.laws}
        waiting = [tie for tie in ties if tie.given not in followed and not _is_differential(tie, self.name)]
        waiting = [tie for tie in waiting if not _names_one_moment(tie)]
        while link := next((tie for tie in waiting if tie.given.free & reached), None):
            if link.given.free & term.free - fixed - {self.name}:
                return link
            reached |= link.given.free - fixed
            waiting.remove(link)
        return None

    def stands_still(self, summary: Term) -> bool:
        """A variable's own mean, variance and covariances move singly, if those are all that the givens name."""
        ties = [tie for name in summary.free & self.laws.keys() for tie in self.laws[name]]
        named = [[node for node in quantities_in(tie.relation) if node.op in SUMMARIES] for tie in ties]
        is_apart = all(nodes and all(_is_basic(n) and _pair(n) != _pair(summary) for n in nodes) for nodes in named)
        return not ties or (_is_basic(summary) and is_apart)


def _is_basic(node: Term) -> bool:
    return node.op in ("E", "Var", "Cov") and all(arg.op in ("sym", "idx") for arg in node.args)


def _names_one_moment(tie: Tie) -> bool:
    return (
        (pair := tie.summary()) is not None
        and _is_basic(pair[0])
        and pair[1].op in ("num", "sym")
        and not tie.exceptions
    )


def _pair(moment: Term) -> list[str]:
    return sorted(str(arg.value) for arg in moment.args * (1 + (moment.op == "Var")))


def motion(name: str, ties: list[Tie], context: Context) -> Motion:
    found, waiting = Motion(name), [tie for tie in ties if not _is_differential(tie, name)]
    rules = (_defines, _moves_law, _spreads)
    while taken := next((tie for takes in rules for tie in waiting if takes(found, tie, context)), None):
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
