"""A kernel solved numerically for one of its arguments.

The search moves out from a point of moderate size, in steps that double, until the formula changes its sign. That
bracket is then narrowed to neighbouring doubles, or integers. So the answer is a root whenever the formula is
continuous.
"""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import zip_longest
from typing import Any

import numpy as np

from .arguments import Array, Domain, as_numbers, common_shape, domain_of
from .bisection import double_at, narrowed, place_of
from .definition import Definition
from .labels import with_labels

Excess = Callable[[Array, Array], Array]  # the formula, from values of the unknown and the numbers of their cells
_POWERS = [*range(1, 41), *range(44, 100, 4), *range(100, 1000, 50)]
_MOST_COUNTED = 10**6


class Solver:
    def __init__(self, definition: Definition, engine: Any) -> None:
        assert definition.solution
        self._definition, self._engine, self._solution = definition, engine, definition.solution
        self._domain = domain_of(definition.declarations[self._solution.unknown])

    @property
    def source(self) -> str:
        return self._engine.source

    def shortcut(self, names: Mapping[str, str]) -> tuple[list[str], dict[str, Any]]:
        return [], {}

    def compute(self, *values: Any) -> Any:
        declarations = self._definition.declarations
        given = dict(zip((name for name in declarations if name != self._solution.unknown), values, strict=True))
        plain = [name for name in given if isinstance(declarations[name], Domain) and given[name] is not None]
        return with_labels(lambda *bare: self._solved(given, plain, bare), [given[name] for name in plain])

    def _solved(self, given: dict[str, Any], names: list[str], values: Sequence[Any]) -> Any:
        arrays = {name: as_numbers(name, value) for name, value in zip(names, values, strict=True)}
        shape = common_shape(arrays)
        flat = {name: np.broadcast_to(array, shape).ravel() for name, array in arrays.items()}

        def excess(points: Array, cells: Array) -> Array:
            own = given | {name: array[cells] for name, array in flat.items()} | {self._solution.unknown: points}
            return self._engine.compute(*(own[name] for name in self._definition.declarations))

        found = np.full(math.prod(shape), np.nan)
        cells = np.flatnonzero(~np.isnan(sum(flat.values(), np.zeros(len(found)))))
        whole = self._domain.integer or self._domain.among
        with np.errstate(all="ignore"):
            found[cells] = (self._least if whole else self._root)(lambda x, own: excess(x, cells[own]), len(cells))
        for cell in cells[np.isnan(found[cells])][:1]:
            at = ", ".join(f"{name} = {array[cell]}" for name, array in flat.items())
            unknown, equation = self._solution[:2]
            raise ValueError(
                f"found no root of {equation}: no {unknown} that is {self._domain.text} satisfies it"
                + (f" at {at}" if at else "")
            )
        return found.reshape(shape) if shape else float(found[0])

    def _root(self, excess: Excess, count: int) -> Array:
        found, stated = np.full(count, np.nan), self._solution.suffices.startswith(">")
        start, *ways = _ladders(self._domain)
        first = excess(np.full(count, start), np.arange(count))
        found[first == 0] = start
        last = [(np.full(count, start), first.copy()) for _ in ways]
        for way, point in ((k, x) for rung in zip_longest(*ways) for k, x in enumerate(rung) if x is not None):
            if not (cells := np.flatnonzero(np.isnan(found))).size:
                break
            (points, values), new = last[way], excess(np.full(len(cells), point), cells)
            # Far out, a 0 is more likely the work of rounding than a root.
            crossed = (new * np.sign(values[cells]) < 0) | ((new == 0) & (point in self._closed_ends()))
            own = cells[crossed]
            root, left = _narrowed(excess, own, points[own], values[own], np.full(len(own), point), new[crossed])
            sizes = np.minimum(np.abs(values[own]), np.abs(new[crossed]))
            steady = np.abs(left) <= 1e-6 * np.maximum(sizes, np.minimum(np.abs(values[own] - new[crossed]), 1))
            found[own] = np.where(steady | stated, root, np.nan)  # a pole or a jump is no root
            usable = (new != 0) & ~np.isnan(new)
            points[cells[usable]], values[cells[usable]] = point, new[usable]
        return found

    def _closed_ends(self) -> tuple[float | None, ...]:
        return self._domain.at_least, self._domain.at_most

    def _least(self, excess: Excess, count: int) -> Array:
        """The least whole number that suffices: at which the formula has reached 0, from the side on which it began."""
        domain, suffices, everyone = self._domain, self._solution.suffices, np.arange(count)
        if domain.among:
            values = np.array([excess(np.full(count, float(x)), everyone) for x in sorted(domain.among)])
            fits = np.abs(values) < 1e-12 if suffices[0] != ">" else values > 0 if suffices == ">" else values >= 0
            return np.where(fits.any(axis=0), np.sort(domain.among)[fits.argmax(axis=0)], np.nan)
        least, most = math.ceil(domain.ends[0]), math.floor(min(domain.ends[1], 2**53))
        side, first = np.zeros(count) + suffices.startswith(">"), np.full(count, np.nan)
        low, high, latest = np.full(count, least - 1), np.full(count, most + 1), first.copy()

        def holds(places: Array, cells: Array) -> Array:
            allowed, values = ~np.isin(places, domain.excluded), np.full(len(cells), np.nan)
            values[allowed] = excess(places[allowed].astype(float), cells[allowed])
            first[cells], latest[cells] = np.where(np.isnan(first[cells]), values, first[cells]), values
            side[cells] = np.where(side[cells] == 0, np.nan_to_num(-np.sign(first[cells])), side[cells])
            return values > 0 if suffices == ">" else values * side[cells] >= 0

        for point in dict.fromkeys(min(least + 2**power - 1, most) for power in range(54)):
            if not (cells := np.flatnonzero(high > most)).size:
                break
            held = holds(np.full(len(cells), point), cells)
            high[cells[held]], low[cells[~held]] = point, point
        # It never crossed 0. If it only moves away, then the first number suffices already.
        away = (high > most) & (np.abs(latest) > np.abs(first) * (1 + 1e-9)) & (suffices[0] != ">")
        away &= (first > 0) | (suffices == "+-")
        found = np.where(high > most, np.nan, narrowed(holds, np.where(high > most, high, low), high))
        for cell in np.flatnonzero(found - least < _MOST_COUNTED) if self._solution.jumps else ():
            tried = np.arange(least, int(found[cell]) + 1)  # an exact test's power rises like the teeth of a saw
            found[cell] = tried[holds(tried, np.full(len(tried), cell)).argmax()]
        return np.where(away, least, found)


def _ladders(domain: Domain) -> tuple[Any, list[float], list[float]]:
    """A starting point; then ever further points above it, and below it."""
    least, most = domain.ends
    start = float(least / 2 + most / 2 if math.isfinite(most - least) else max(least, 0) + 1 if most > 1 else most - 1)

    def towards(end: float, sign: int) -> Iterator[float]:
        for power in _POWERS:
            yield end + (start - end) * 2.0**-power if math.isfinite(end) else start + sign * (2.0**power - 1)
        yield from [end] * (end in (domain.at_least, domain.at_most))

    up, down = (
        [x for x in dict.fromkeys(towards(end, sign)) if least <= x <= most and x not in domain.excluded]
        for end, sign in ((most, 1), (least, -1))
    )
    start = next(x for x in (start, *up) if x not in domain.excluded)
    if least == -math.inf and most > 1:  # positive roots come first
        ahead = [2.0**-power for power in _POWERS]
        down = [*ahead, *[0.0] * (0 not in domain.excluded), *(-x for x in ahead[39::-8]), *(x - 1 for x in down)]
    return start, up, down


def _narrowed(excess: Excess, cells: Array, a: Array, fa: Array, b: Array, fb: Array) -> tuple[Array, Array]:
    """A root between a and b, and the formula's value there: by false position, with a bisection now and then."""
    a, fa, b, fb = a.copy(), fa.copy(), b.copy(), fb.copy()
    weight = np.ones(len(cells))  # Illinois: an end that stays counts for less and less
    for step in range(200):
        ends = place_of(a), place_of(b)
        low, high = np.minimum(*ends), np.maximum(*ends)
        if not (own := np.flatnonzero((low + 1 < high) & (fb != 0) & ~np.isnan(fb))).size:
            break
        secant = (b - (b - a) * (fb / (fb - weight * fa)))[own]
        middle = (low[own] >> 1) + (high[own] >> 1)
        places = np.where(np.isfinite(secant) & (step % 4 < 3), place_of(np.nan_to_num(secant)), middle)
        x = double_at(places.clip(low[own] + 1, high[own] - 1))
        fx = excess(x, cells[own])
        crossed = np.sign(fx) != np.sign(fb[own])
        a[own], fa[own] = np.where(crossed, b[own], a[own]), np.where(crossed, fb[own], fa[own])
        weight[own], b[own], fb[own] = np.where(crossed, 1, weight[own] / 2), x, fx
    nearer = np.abs(fa) < np.abs(fb)
    return np.where(nearer, a, b), np.where(nearer, fa, fb)
