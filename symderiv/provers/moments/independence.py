"""What follows from statements of conditional independence.

Sound because symmetry, decomposition, weak union and contraction hold in every distribution, and because a function of
some variables is independent of everything once they are given. A statement about sets is equivalent to statements
about pairs, for which those four rules are one: i and j given K, and i and k given K and j, may be exchanged for i and
k given K, and i and j given K and k.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import permutations, product

from symderiv.algebra.operators import LOGICAL
from symderiv.algebra.term import Term, conjuncts

Terms = frozenset[Term]
_MOST_TERMS = 14


@dataclass(frozen=True)
class Statement:
    """`left` is independent of `right` given these terms, where these events hold."""

    left: Terms
    right: Terms
    given: Terms = frozenset()
    events: Terms = frozenset()

    def covers(self, left: Terms, right: Terms, given: Terms) -> bool:
        """By symmetry, decomposition and weak union alone."""
        sides = (left <= self.left and right <= self.right) or (left <= self.right and right <= self.left)
        return sides and self.given <= given <= self.given | self.left | self.right


def statements(declaration: Term) -> Iterator[Statement]:
    """Those that together say what an `independent` node says."""
    after_bar = [part for arg in declaration.args if arg.op == "condition" for part in arg.args]
    given = frozenset(part for part in after_bar if part.op not in LOGICAL)
    events = frozenset(event for part in after_bar if part.op in LOGICAL for event in conjuncts(part))
    groups = [frozenset(_members(arg)) for arg in declaration.args if arg.op != "condition"]
    for place, group in enumerate(groups if len(groups) > 2 else groups[: len(groups) - 1]):
        yield Statement(group, frozenset().union(*groups[:place], *groups[place + 1 :]), given, events)


def _members(argument: Term) -> list[Term]:
    return [term for part in argument.args for term in _members(part)] if argument.op == "group" else [argument]


class Independences:
    def __init__(self, stated: Iterable[Statement], functions: Mapping[Term, Terms]) -> None:
        """`functions` gives, for some terms, others of which each is a function."""
        self._stated = [statement for statement in stated if not statement.events]
        self._functions = functions
        terms = [term for s in self._stated for term in (*s.left, *s.right, *s.given)]
        terms += [term for result, arguments in functions.items() for term in (result, *arguments)]
        self._places = {term: place for place, term in enumerate(dict.fromkeys(terms))}

    def hold(self, left: Iterable[Term], right: Iterable[Term], given: Iterable[Term] = ()) -> bool:
        known = frozenset(given)
        these, those = frozenset(left) - self.determined(known), frozenset(right) - self.determined(known)
        if not these or not those or any(statement.covers(these, those, known) for statement in self._stated):
            return True
        if these & those or len(self._places) > _MOST_TERMS or not these | those | known <= self._places.keys():
            return False
        # By contraction it is enough to take in one member after another.
        outer = sum(1 << self._places[term] for term in known)
        for i in map(self._places.__getitem__, these):
            inner = outer
            for j in map(self._places.__getitem__, those):
                if not self._pairs[i][j] >> inner & 1:
                    return False
                inner |= 1 << j
            outer |= 1 << i
        return True

    def determined(self, known: Terms) -> Terms:
        """These terms, and all that are functions of them."""
        while more := {term for term, arguments in self._functions.items() if arguments <= known} - known:
            known |= more
        return known

    @cached_property
    def _pairs(self) -> list[list[int]]:
        """For each two terms, the sets given which they are independent. Bit K is the set with the bits of K."""
        count = len(self._places)
        every = (1 << (1 << count)) - 1
        lacking = [every // ((1 << (1 << place)) + 1) for place in range(count)]

        def between(least: Terms, most: Iterable[Term]) -> int:
            sets = 1 << sum(1 << self._places[term] for term in least)
            for term in set(most) - least:
                sets |= sets << (1 << self._places[term])
            return sets

        pairs = [[0] * count for _ in range(count)]
        found = [(s.left, s.right, between(s.given, s.left | s.right)) for s in self._stated]
        found += [
            (frozenset([term]), frozenset(self._places), between(arguments, self._places))
            for term, arguments in self._functions.items()
        ]
        for left, right, sets in found:
            for i, j in product(map(self._places.__getitem__, left), map(self._places.__getitem__, right)):
                if i != j:
                    pairs[i][j] = pairs[j][i] = pairs[i][j] | (sets & lacking[i] & lacking[j])
        growing = True
        while growing:
            growing = False
            for i, j, k in permutations(range(count), 3):
                if sets := pairs[i][j] & lacking[k] & pairs[i][k] >> (1 << j):
                    wider = pairs[i][k] | sets, pairs[i][j] | sets << (1 << k)
                    growing = growing or wider != (pairs[i][k], pairs[i][j])
                    pairs[k][i], pairs[j][i] = pairs[i][k], pairs[i][j] = wider
        return pairs
