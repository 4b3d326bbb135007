"""Points that z3 proposes, to be checked like any other."""

import re
from collections.abc import Iterator

from symderiv.algebra.term import Term
from symderiv.evaluation import Point
from symderiv.evaluation.point import Key
from symderiv.provers.inequalities import models
from symderiv.provers.search.counterexample import Search
from symderiv.provers.search.space import Space, seeded


def solver_points(relations: list[Term], search: Search) -> Iterator[tuple[Point, None]]:
    """Points at which the relations and the givens may all hold."""
    space = search.space
    for model in models(relations, search.prover.afresh(space.context)):
        values = {key: value for name, value in model.items() if (key := _key(name, space)) is not None}
        admitted = {key: value for key, value in values.items() if space.admits(key[0], value)}
        yield space.completed(admitted, seeded(3)), None


def _key(text: str, space: Space) -> Key | None:
    if text in space.scalars:
        return text, ()
    member = re.fullmatch(r"(.+)\[(-?\d+(?:, ?-?\d+)*)\]", text)
    return (member[1], tuple(map(int, member[2].split(",")))) if member and member[1] in space.families else None
