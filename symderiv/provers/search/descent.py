"""A pattern search over rationals, to reach narrow regions that drawn points miss."""

from collections.abc import Callable, Iterator
from fractions import Fraction

from symderiv.algebra.domain import Domain
from symderiv.algebra.term import num
from symderiv.evaluation import Point
from symderiv.evaluation.point import Key
from symderiv.provers.search.space import Space

_MOST_ENTRIES = 16
_SWEEPS = 60
_FINEST = Fraction(1, 2**40)


def descending(start: Point, height: Callable[[Point], float], space: Space) -> Iterator[Point]:
    """The point after each attempt to move it lower, whether or not that succeeded."""
    point, lowest = start, height(start)
    keys = [key for key, value in start.values.items() if value.op == "num"][:_MOST_ENTRIES]
    steps = {key: _first_step(start.values[key].value, space.domains[key[0]]) for key in keys}
    for _ in range(_SWEEPS):
        for key in list(steps):
            for step in (steps[key], -steps[key]):
                moved = _moved(point, key, step, space.domains[key[0]])
                if moved is not None and (reached := height(moved)) < lowest:
                    point, lowest, steps[key] = moved, reached, 2 * step
                    break
            else:
                steps[key] /= 4
                if abs(steps[key]) < (Fraction(1, 2) if space.domains[key[0]].integer else _FINEST):
                    del steps[key]
            yield point


def _first_step(value: Fraction, domain: Domain) -> Fraction:
    if domain.lower is not None and domain.upper is not None:
        return (domain.upper - domain.lower) / 4
    return Fraction(max(abs(value) // 2, 1)) if domain.integer or not value else abs(value) / 2


def _moved(point: Point, key: Key, step: Fraction, domain: Domain) -> Point | None:
    """One step on; or as far as the domain allows."""
    old = point.values[key].value
    value = old + ((round(step) or (1 if step > 0 else -1)) if domain.integer else step)
    end = domain.upper if step > 0 else domain.lower
    if value not in domain and end is not None:
        value = end if end in domain else (3 * end + old) / 4
    return point.changed(key, num(value)) if value in domain and value != old else None
