"""Seeded inputs for a kernel, with small families and matrices."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import groupby
from random import Random
from typing import Any

from symderiv.algebra.domain import Domain
from symderiv.codegen.runtime import Axis
from symderiv.codegen.sampling import SPANS, draw
from symderiv.codegen.signature import Argument

Key = tuple[str, tuple[int, ...]]  # a name and its indices


@dataclass
class Point:
    arguments: dict[str, Any] = field(default_factory=dict)  # as the kernel takes them
    numbers: dict[Key, float] = field(default_factory=dict)  # each on its own
    counts: set[str] = field(default_factory=set)  # names whose values cannot change a little
    matrices: set[str] = field(default_factory=set)


def seeded_points(arguments: Sequence[Argument], limits: frozenset[str], count: int) -> Iterator[Point]:
    """`limits` are the symbols that bound sums. They stay small, like those that count members."""
    randoms = {argument.name: Random(f"measured {argument.name}") for argument in arguments}
    for attempt in range(count):
        point, span = Point(), SPANS[attempt % len(SPANS)]
        for argument in sorted(arguments, key=lambda argument: (not argument.inferred, len(argument.axes))):
            name, domain, random = argument.name, argument.variable.domain, randoms[argument.name]
            small = argument.inferred or name in limits
            if small or domain.values:
                point.counts.add(name)
            if argument.variable.shape:
                point.matrices.add(name)
            for place in _places(argument.axes, point):
                point.numbers[name, place] = _small(domain, random) if small else draw(domain, span, random)
        point.arguments = {argument.name: _gathered(argument.name, point) for argument in arguments}
        yield point


def _small(domain: Domain, random: Random) -> float:
    least = max(int(domain.lower or 0), 1)
    return float(random.choice([n for n in range(least, least + 4) if n in domain] or [draw(domain, 2, random)]))


def _places(axes: tuple[Axis, ...], point: Point) -> list[tuple[int, ...]]:
    places: list[tuple[int, ...]] = [()]
    for axis in axes:
        counts = {
            place: point.numbers.get((axis.counter, place), point.numbers.get((axis.counter, ()), 0))
            for place in places
        }
        places = [(*place, i) for place in places for i in range(axis.first, int(counts[place]) + axis.offset + 1)]
    return places


def _gathered(name: str, point: Point) -> Any:
    return _nested([(place, value) for (own, place), value in point.numbers.items() if own == name])


def _nested(entries: list[tuple[tuple[int, ...], float]]) -> Any:
    if entries and not entries[0][0]:
        return entries[0][1]
    rows = groupby(entries, key=lambda entry: entry[0][0])
    return [_nested([(place[1:], value) for place, value in row]) for _, row in rows]
