"""Making a witness small enough to check by hand."""

from collections.abc import Callable
from fractions import Fraction

from symderiv.algebra.domain import Domain
from symderiv.algebra.term import Term, num
from symderiv.evaluation import NoValue, Point, Undecided, value_at
from symderiv.evaluation.operations import fraction_near
from symderiv.evaluation.point import Key
from symderiv.provers.search.space import Space
from symderiv.provers.search.values import complexity, roundings

_PASSES = 3
_IRRATIONAL = 40  # the weight of a value such as sqrt(2), beside the lengths of rationals


def shrunk(point: Point, space: Space, still: Callable[[Point, Key], Point | None]) -> Point:
    """`still` gives the point back, fitted to the givens around the entry that moved, if it is still a witness."""
    for _ in range(_PASSES):
        before = point
        for keys in _groups(point, space):
            for value in _simpler(point.values[keys[0]], keys[0][0], space) if keys[0] in point.values else ():
                moved = Point(point.values | dict.fromkeys(keys, num(value)), point.rules, point.fill)
                found = still(moved, keys[0])
                if found is not None and _weight(found) < _weight(point):
                    point = found
                    break
        if point is before:
            break
    return point


def _groups(point: Point, space: Space) -> list[list[Key]]:
    """What to move at once: counts, other scalars, entries that are alike, and each member."""
    keys = sorted(point.values, key=lambda key: (not space.domains[key[0]].integer, key))
    members = [key for key in keys if key[1]]
    alike: dict[tuple[Domain, Term], list[Key]] = {}
    for key in keys:
        alike.setdefault((space.domains[key[0]], point.values[key]), []).append(key)
    together = [group for group in alike.values() if len(group) > 1]
    return [*([key] for key in keys if not key[1]), *together, *([key] for key in members)]


def _simpler(value: Term, name: str, space: Space) -> list[Fraction]:
    pool, domain = space.values(name), space.domains[name]
    if value.op == "num" and value.value in pool:
        return list(pool[: pool.index(value.value)])
    try:
        near = list(roundings(fraction_near(value_at(value, {}))))
    except (NoValue, Undecided):
        near = []
    if domain.integer:
        near += [*map(Fraction, range(8, 25)), value.value // 2, value.value - 1]
    options = sorted({Fraction(option) for option in (*pool, *near) if option in domain}, key=complexity)
    return [option for option in options if value.op != "num" or complexity(option) < complexity(value.value)]


def _weight(point: Point) -> tuple[int, int, int]:
    sizes = [
        complexity(value.value) if value.op == "num" else (2**_IRRATIONAL, True) for value in point.values.values()
    ]
    return sum(size[0].bit_length() for size in sizes), sum(size[0] for size in sizes), sum(size[1] for size in sizes)
