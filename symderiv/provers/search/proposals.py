"""Points that z3 proposes, to be checked like any other."""

import re
from collections.abc import Iterator

from symderiv.algebra.arithmetic import plus, rational, times
from symderiv.algebra.context import Context
from symderiv.algebra.operators import SERIES
from symderiv.algebra.substitution import substitute
from symderiv.algebra.term import Term, num
from symderiv.evaluation import Point
from symderiv.evaluation.point import Key
from symderiv.provers.inequalities import models
from symderiv.provers.search.counterexample import Search
from symderiv.provers.search.space import Space, seeded

_LONGEST = 6


def solver_points(relations: list[Term], search: Search) -> Iterator[tuple[Point, None]]:
    """Points at which the relations and the givens may all hold."""
    space = search.space
    for lengths in _lengths(relations, space):
        givens = tuple(_unrolled(substitute(given, lengths)) for given in space.context.givens)
        prover = search.prover.afresh(Context(space.context.variables, givens))
        for model in models([_unrolled(substitute(relation, lengths)) for relation in relations], prover):
            values = {key: value for name, value in (model | lengths).items() if (key := _key(name, space))}
            admitted = {key: value for key, value in values.items() if space.admits(key[0], value)}
            yield space.completed(admitted, seeded(3)), None


def _lengths(relations: list[Term], space: Space) -> Iterator[dict[str, Term]]:
    """First with every sum as one unknown. Then, if givens constrain sums of members, with a few terms in each."""
    yield {}
    if not any(node.op in SERIES and node.has("idx") for given in space.context.givens for node in given.walk()):
        return
    whole = Term("and", [*relations, *space.context.givens])
    ends = {name for node in whole.walk() if node.op in SERIES for end in node.args[2:] for name in end.free}
    pools = {name: sorted(v for v in space.values(name) if v > 1)[:3] for name in space.scalars if name in ends}
    for values in zip(*pools.values(), strict=False):
        yield dict(zip(pools, map(num, values), strict=True))


def _unrolled(term: Term) -> Term:
    if term.op in SERIES:
        first, last = map(rational, term.args[2:])
        if first is not None and last is not None and first % 1 == last % 1 == 0 and last - first < _LONGEST:
            places = range(int(first), int(last) + 1)
            parts = [_unrolled(substitute(term.args[0], {term.args[1].value: num(place)})) for place in places]
            return plus(*parts) if term.op == "sum" else times(*parts)
    return term.with_args(map(_unrolled, term.args)) if term.has(*SERIES) else term


def _key(text: str, space: Space) -> Key | None:
    if text in space.scalars:
        return text, ()
    member = re.fullmatch(r"(.+)\[(-?\d+(?:, ?-?\d+)*)\]", text)
    return (member[1], tuple(map(int, member[2].split(",")))) if member and member[1] in space.families else None
