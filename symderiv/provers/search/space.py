"""The unknowns of a claim, and the points at which to try it, in a fixed order."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import count, product
from math import prod
from random import Random
from typing import TypeVar

from symderiv.algebra.arithmetic import folded
from symderiv.algebra.context import Context, Sort
from symderiv.algebra.domain import Domain
from symderiv.algebra.operators import MATRIX_OPERATIONS, STATISTICAL
from symderiv.algebra.term import ONE, Term, call, num, sym, term
from symderiv.derivation.verdict import Witness
from symderiv.evaluation import Point, holds_at
from symderiv.evaluation.point import Key, key_of, placeholder
from symderiv.provers.search.values import constants_of, narrowed, unusual, usual

_Item = TypeVar("_Item")
# Given a number of options, the place of the one to take.
Chooser = Callable[[int], int]


def seeded(seed: int) -> Chooser:
    """Only `random()` is promised to give the same numbers in every version of Python."""
    generator = Random(seed)
    return lambda options: int(generator.random() * options)


def pick(options: Sequence[_Item], choose: Chooser) -> _Item:
    return options[choose(len(options))]


class Space:
    def __init__(self, relation: Term, context: Context) -> None:
        self.context = context
        self._whole = Term("and", (relation, *context.givens))
        nodes = [node for node in self._whole.walk() if node.op in ("idx", "apply") and node.value in self._whole.free]
        self.families = sorted({node.value for node in nodes if node.op == "idx"})
        self.functions = {node.value: len(node.args) for node in nodes if node.op == "apply"}
        self.scalars = sorted(self._whole.free - {node.value for node in nodes})
        self.domains = {
            name: narrowed(context[name].domain, sym(name), context.givens) for name in sorted(self._whole.free)
        }

    @cached_property
    def is_scalar(self) -> bool:
        """Do numbers alone make a point? Random variables and matrices have searches of their own."""
        if self._whole.has(*MATRIX_OPERATIONS):
            return False
        # The density of a named law is a plain function of its parameters.
        chance = any(node.op in STATISTICAL and node.args[0].op != "law" for node in self._whole.walk())
        return not chance and all(self.context[name].sort not in (Sort.MATRIX, Sort.SET) for name in self._whole.free)

    @cached_property
    def _constants(self) -> tuple[Fraction, ...]:
        return constants_of(self._whole)

    def values(self, name: str, *, wide: bool = False) -> tuple[Fraction, ...]:
        domain = self.domains[name]
        return usual(domain) + unusual(domain, self._constants) if wide else usual(domain)

    def admits(self, name: str, value: Term) -> bool:
        """Is the constant certainly in the declared domain?"""
        domain = self.context[name].domain
        if value.op == "num":
            return value.value in domain
        return not domain.integer and holds_at(call("and", call("eq", value, value), *domain.conditions(value)), {})

    def points(self) -> Iterator[Point]:
        """Generic points in turn with an orderly walk from the simplest. Endless unless that walk is all."""
        walk, choose = self._walk(), seeded(0)
        if not self.families and not self.functions and len(self.scalars) < 2:
            yield from walk
            if all(self._is_listed(name) for name in self.scalars):
                return
        for turn in count():
            if (point := next(walk, None)) is not None:
                yield point
            yield self.drawn(choose, wide=turn > 8 and turn % 2 == 1)

    def drawn(self, choose: Chooser, *, wide: bool) -> Point:
        return self.completed({(name, ()): num(self._draw(name, choose, wide)) for name in self.scalars}, choose, wide)

    def completed(self, values: Mapping[Key, Term], choose: Chooser, wide: bool = False) -> Point:
        """A point with these values, the simplest for other scalars, and drawn families and functions."""
        simplest: dict[Key, Term] = {(name, ()): num(self.values(name)[0]) for name in self.scalars}
        rules = {name: pick(_functions(self.domains[name], self.functions[name]), choose) for name in self.functions}
        patterns = {name: self._pattern(name, choose, wide) for name in self.families}
        rules |= {name: num(self.values(name)[0]) for name in self.families}
        return Point(simplest | dict(values), rules, (lambda key: num(patterns[key[0]](key[1]))) if patterns else None)

    def by_formulas(self, point: Point, choose: Chooser) -> Point:
        """The point's scalars, with each family a function of its indices, such as one that increases."""
        ranks = {name: self.context[name].indices or 1 for name in self.families}
        rules = {name: pick(_functions(self.domains[name], ranks[name]), choose) for name in self.families}
        return Point({key: value for key, value in point.values.items() if not key[1]}, point.rules | rules)

    def around(self, witness: Witness) -> Point:
        """The point that a witness lists, or part of it."""
        entries = (pair for pair in witness if pair[0].op in ("sym", "idx") and not any(a.free for a in pair[0].args))
        values = {key_of(name): folded(value) for name, value in entries}
        return self.completed({key: value for key, value in values.items() if key[0] in self.domains}, seeded(5))

    def _is_listed(self, name: str) -> bool:
        domain = self.domains[name]
        bounded = domain.lower is not None and domain.upper is not None and domain.upper - domain.lower < 3
        return domain.values is not None or (domain.integer and bounded)

    def _walk(self) -> Iterator[Point]:
        """Every combination of values, in shells of growing complexity; then each wide value with simple others."""
        choose, pools = seeded(1), [self.values(name) for name in self.scalars]
        for shell in range(max(map(len, pools), default=1)):
            if prod(min(shell + 1, len(pool)) for pool in pools) > 300:
                break
            for ranks in product(*(range(min(shell + 1, len(pool))) for pool in pools)):
                if max(ranks, default=0) == shell:
                    chosen = zip(self.scalars, pools, ranks, strict=True)
                    yield self.completed({(name, ()): num(pool[rank]) for name, pool, rank in chosen}, choose)
        for name in self.scalars:
            for value in self.values(name, wide=True)[len(self.values(name)) :]:
                yield self.drawn(choose, wide=False).changed((name, ()), num(value))

    def _draw(self, name: str, choose: Chooser, wide: bool) -> Fraction:
        domain, kind = self.domains[name], choose(4) if wide else 0
        if kind == 1:
            return pick(self.values(name, wide=True), choose)
        if kind > 1:
            value = _scattered(domain, choose)
            if value in domain:
                return value
        return pick(self.values(name)[: 6 if domain.integer and not wide else None], choose)

    def _pattern(self, name: str, choose: Chooser, wide: bool) -> Callable[[tuple[int, ...]], Fraction]:
        """Members that are unrelated; or, at a wide point, perhaps all alike but one, alternating, or in order."""
        kind = choose(6) if wide else 0
        common, odd = self._draw(name, choose, False), self._draw(name, choose, wide)
        ordered = sorted(self.values(name)) if kind == 3 else []
        if kind == 1:
            return lambda indices: odd if set(indices) == {1} else common
        if kind == 2:
            return lambda indices: odd if indices[0] % 2 else common
        if kind == 3:
            return lambda indices: ordered[sum(indices) % len(ordered)]
        return lambda indices: self._draw(name, choose, kind == 4)


def _scattered(domain: Domain, choose: Chooser) -> Fraction:
    """A number of three digits: uniform between two ends, or else at a distance that spans several orders."""
    lower, upper, share = domain.lower, domain.upper, Fraction(choose(1000), 1000)
    if lower is not None and upper is not None:
        value = lower + (upper - lower) * share
    else:
        distance = share * pick((10, 30, 100) if domain.integer else (1, 3, 10, 10, 100), choose)
        value = lower + distance if lower is not None else (upper or 0) - distance
        value = -value if lower is None and upper is None and choose(2) else value
    return Fraction(round(value)) if domain.integer else value


def _functions(domain: Domain, arity: int) -> list[Term]:
    """Smooth functions with all their values in the domain."""
    places = [placeholder(place) for place in range(arity)]
    line = places[0] if arity == 1 else Term("add", [(k + 1) * place if k else place for k, place in enumerate(places)])
    constant, lower, upper = num(usual(domain)[0]), domain.lower, domain.upper
    positive = [line**2 + 1, call("exp", line)]
    if domain.integer or domain.values is not None or domain.excluded:
        return [constant, *(positive if str(domain) == "!= 0" else [])]
    if lower is not None and upper is not None:
        return [constant, *(lower + term(upper - lower) / (ONE + part) for part in positive)]
    if lower is not None:
        return [constant, *(part + lower if lower else part for part in positive)]
    if upper is not None:
        return [constant, *(upper - part for part in positive)]
    return [line, line / 2, line**2, line**3, line + 1, -line, *positive, call("sin", line)]
