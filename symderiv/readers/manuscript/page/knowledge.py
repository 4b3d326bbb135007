"""What the page has said so far, and how far each thing holds.

What is said in a section, a theorem, a proof or an exercise ends with it, and a proof starts from its theorem. The
equations of earlier sections stay in reach, but are no longer taken on trust.
"""

from collections.abc import Iterable, Sequence, Set
from dataclasses import dataclass, field, replace

from symderiv.algebra.term import Term
from symderiv.derivation.hypothesis import Hypothesis, Status
from symderiv.readers.manuscript.notation import Declaration, Notation
from symderiv.readers.manuscript.questions import Fact
from symderiv.readers.manuscript.source.scopes import Scope
from symderiv.readers.manuscript.syntax import CALLED, VARIANT, names_in

# These bound the size of one step, so that a manuscript costs time in proportion to its length.
_REMEMBERED, _MOST_FACTS, _MOST_GIVENS = 120, 30, 16
_LASTING = ("definition", "assumption", "remark")  # what these say holds beyond them


@dataclass
class Knowledge:
    notation: Notation
    reach: str = "document"
    facts: list[Fact] = field(default_factory=list)
    givens: list[Hypothesis] = field(default_factory=list)
    _outside_cases: tuple[list[Hypothesis], dict[str, dict[Term, Declaration]]] | None = None

    def branch(self) -> "Knowledge":
        """A copy, for a passage of which nothing lasts."""
        return Knowledge(self.notation.branch(), self.reach, list(self.facts), list(self.givens))

    def open_case(self) -> None:
        """The ranges and inequalities of one case end where the next begins."""
        givens, stated = self._outside_cases = self._outside_cases or (self.givens, self.notation.stated)
        self.givens, self.notation.stated = list(givens), {name: dict(known) for name, known in stated.items()}

    def generalise(self, name: Term) -> None:
        """It no longer has the range or the value that it was given."""
        self.notation.stated.pop(name.value, None)
        self.facts = [fact for fact in self.facts if fact.sides[0] != name or names_in(fact.sides[-1])]

    def leave_example(self) -> None:
        """The numbers that the prose gave to symbols no longer hold."""
        self.facts = [
            fact for fact in self.facts if fact.links[0].id or fact.sides[0].op != "sym" or fact.sides[-1].op != "num"
        ]

    def withdraw(self, op: str, names: Set[str]) -> None:
        """Drop each given of this kind that speaks of all these names."""
        self.givens = [
            one
            for one in self.givens
            if not (one.relation and one.relation.op == op and names <= names_in(one.relation))
        ]

    def learn(self, fact: Fact) -> None:
        self.facts = [*self.facts[-_REMEMBERED:], fact]

    def forget(self, name: str) -> None:
        """A name that is given another value or law starts afresh."""
        self.facts = [fact for fact in self.facts if name not in names_of(fact)]

    def grant(self, given: Hypothesis) -> None:
        """A variable has the law that it was given last."""
        relation = given.relation
        assert relation is not None
        if relation.op == "distributed":
            self.givens = [old for old in self.givens if not _is_law_of(old, relation.args[0])]
        self.givens = [*self.givens[-_REMEMBERED:], given]

    def about(self, subject: Term) -> list[Fact]:
        return [fact for fact in self.facts if fact.sides[0] == subject and fact.op == "eq"]

    def mentions(self, name: str) -> bool:
        return any(name in names_of(fact) for fact in self.facts if not fact.distant)

    def linked(self, terms: Iterable[Term]) -> list[Fact]:
        """The facts that have a side in the symbols of these terms, or of such facts in turn. The latest come first."""
        names, found = _keys(Term("and", terms)), dict[int, Fact]()
        for _ in range(3):
            reached = set(names)
            for place, fact in reversed(list(enumerate(self.facts))):
                if place not in found and len(found) < _MOST_FACTS and _bears_on(fact, names):
                    found[place] = fact
                    reached |= _keys(Term("and", fact.sides))
            names = reached
        return [found[place] for place in sorted(found, reverse=True)]

    def givens_about(self, names: Set[str]) -> list[Hypothesis]:
        bare = {name.partition("_")[2].strip("{}()") for name in names}  # the X of f_X
        found = [one for one in self.givens if one.relation and names_in(one.relation) & (names | bare)]
        return found[-_MOST_GIVENS:]


class Outline:
    """The knowledge of each scope that has been entered."""

    def __init__(self, notation: Notation) -> None:
        self.root = self._section = Knowledge(notation)
        self.known: dict[Scope, Knowledge] = {}

    def at(self, scopes: Sequence[Scope]) -> Knowledge:
        outer = self.root
        for scope in (scope for scope in scopes if scope.kind not in _LASTING):
            if scope not in self.known:
                self.known[scope] = self._opened(scope, outer)
            outer = self.known[scope]
        return outer

    def _opened(self, scope: Scope, outer: Knowledge) -> Knowledge:
        start = self.known.get(scope.proves, outer) if scope.proves else outer
        reach = (
            f"the section {scope.title}" if scope.kind == "section" else f"the {scope.kind} at line {scope.token.line}"
        )
        inner = Knowledge(start.notation.branch(), reach, list(start.facts), list(start.givens))
        if scope.kind == "section":
            own = set(map(id, inner.facts))
            inner.facts[:0] = [distant(fact) for fact in self._section.facts if id(fact) not in own]
            self._section = inner
        return inner


def distant(fact: Fact) -> Fact:
    if fact.distant:
        return fact
    links = tuple(replace(link, status=Status.UNPROVED) if link.id else link for link in fact.links)
    return replace(fact, links=links, distant=True)


def names_of(fact: Fact) -> frozenset[str]:
    return frozenset().union(*map(names_in, fact.sides))


def _keys(term: Term) -> set[str]:
    """A function may be named without its arguments."""
    return {name.removesuffix(CALLED).partition(VARIANT)[0] for name in names_in(term)}


def _bears_on(fact: Fact, names: Set[str]) -> bool:
    for side in fact.sides:
        own = _keys(side if side.op != "apply" or VARIANT in side.value else Term("apply", (), side.value))
        if own and len(own & names) >= min(len(own), max(len(own) - 1, 2)):
            return True
    return False


def _is_law_of(given: Hypothesis, subject: Term) -> bool:
    return given.relation is not None and given.relation.op == "distributed" and given.relation.args[0] == subject
