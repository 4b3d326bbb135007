"""The ways in which a variable may approach a point.

Sound because each side is kept unless the domain or a given is shown to fail near the point, and counts as a way in
only if they are all shown to hold there.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import TypeVar

from symderiv.algebra.arithmetic import plus, rational, times
from symderiv.algebra.context import Context, Sort, Variable
from symderiv.algebra.domain import Domain
from symderiv.algebra.substitution import replaced, substitute
from symderiv.algebra.term import Term, call, infinity, sym
from symderiv.functions import unfolded
from symderiv.laws import law_of
from symderiv.provers.calculus.cases import Beyond, by_cases
from symderiv.provers.calculus.expansions.domination import is_dominated, with_parts_apart
from symderiv.provers.calculus.expansions.expander import Expander
from symderiv.provers.calculus.expansions.gruntz import Asymptote, Germs
from symderiv.provers.calculus.expansions.series import TooShort, Valueless
from symderiv.provers.identities.writing import written
from symderiv.provers.inequalities.replacement import other_parts, replaced_pointwise
from symderiv.provers.prover import Prover
from symderiv.provers.scopes import apart

Result = TypeVar("Result")

# Only large w matters, so closed forms may count on it.
_LARGE, _LARGE_INTEGER = Domain.parse(">= 1000"), Domain.parse("integer >= 1000")
SHORT, LONG = (1, 2, 3, 5), (8, 12, 18)  # lengths of expansions


@dataclass(frozen=True)
class Approach:
    """The variable as a function of w: `point + side/w`, or `side*w` towards an infinite point."""

    name: str
    point: Term
    side: int
    pace: Term | None = None  # stands in for w: 2w + 1 visits the odd integers alone
    stepwise: bool = False  # is w an integer?

    @property
    def w(self) -> Term:
        """Named after the variable, since a limit may be taken within an expansion in another."""
        return sym(f"#w for {self.name}")

    @property
    def path(self) -> Term:
        pace = self.pace or self.w
        return times(self.side, pace) if infinity(self.point) else plus(self.point, self.side / pace)

    def along(self, period: Term, phase: Term) -> "Approach":
        """The subsequence at which w is `phase` past a multiple of `period`."""
        return Approach(self.name, self.point, self.side, plus(times(period, self.w), phase), stepwise=True)

    def placed(self, term: Term) -> Term:
        return substitute(term, {self.name: self.path})

    def asymptote(self, term: Term, prover: Prover) -> Asymptote:
        """By Gruntz's algorithm."""
        return Germs(self.w, self._apart(prover)).asymptote(self.placed(term))

    def expanding(
        self, work: Callable[[Expander], Result], prover: Prover, lengths: tuple[int, ...] = SHORT + LONG
    ) -> Result:
        """What `work` finds from the shortest expansions that serve."""
        prover = self._apart(prover).under(
            declare=[Variable(self.w.value, _LARGE_INTEGER if self.stepwise else _LARGE)]
        )
        for length in lengths:
            try:
                return work(Expander(self.w, prover, length))
            except TooShort:
                continue
        raise TooShort

    def _apart(self, prover: Prover) -> Prover:
        if self.w.value in prover.context:
            raise Beyond
        return prover


def approaches(name: str, point: Term, prover: Prover) -> list[Approach]:
    """Every way in. Raises `Beyond` if there is none, or if a side is in doubt."""
    variable = prover.context[name]
    if variable.sort is not Sort.SCALAR or variable.indices or variable.domain.values is not None:
        raise Beyond
    if not infinity(point) and (variable.domain.integer or not prover.defined(point)):
        raise Beyond
    sides = (infinity(point),) if infinity(point) else (1, -1)
    candidates = (Approach(name, point, side, stepwise=variable.domain.integer) for side in sides)
    found = [approach for approach in candidates if all(_requirements(approach, prover))]
    if not found:
        raise Beyond
    return found


def closed_near(term: Term, name: str, point: Term, prover: Prover) -> tuple[Term, Prover]:
    """A closed form that holds near the point, and a prover whose givens on the variable are plain conditions.

    A declared law exists wherever its parameters are in range. Once no random term is left, that is all that it asks.
    """
    context, side = prover.context, infinity(point)
    near = prover.under(call("gt", times(side, sym(name)), _LARGE.lower or 0)) if side else prover
    # The search for the closed form of an integral is dear, and is not needed where it can be expanded as it stands.
    kept = [part for part in other_parts(term) if _is_expanded_whole(part, name, prover)]
    marks = {part: sym(f"#integral {place}") for place, part in enumerate(kept)}
    closed = replaced(prover.reduce(replaced_pointwise(term, marks)), {mark: part for part, mark in marks.items()})
    if side and closed.has("pdf", "cdf", "quantile"):
        closed = near.reduce(closed)
    closed = unfolded(closed)
    laws = [given for given in context.givens if given.op == "distributed" and name in given.free]
    if (
        not laws
        or closed.free & context.random_names
        or any(given.args[1].free & context.random_names for given in laws)
    ):
        return closed, prover
    ranges = [condition for given in laws for condition in law_of(given.args[1]).conditions]
    givens = (*(given for given in context.givens if given not in laws), *ranges)
    return closed, prover.afresh(Context(context.variables, givens))


def _is_expanded_whole(node: Term, name: str, prover: Prover) -> bool:
    if node.op != "integral" or name not in node.free or not all(map(infinity, node.args[2:])):
        return False
    body, z, *ends = unfolded(apart(node, prover)).args
    body, parts = with_parts_apart(body, name, z.value)
    return len(parts) == 1 and is_dominated(call("integral", body, z, *ends), name, prover)


def condition_near(given: Term, name: str, point: Term, prover: Prover) -> Term | None:
    """A proved, strict inequality in the other symbols under which a given holds near the point."""
    unrestricted = prover.afresh(
        Context(prover.context.variables, tuple(g for g in prover.context.givens if name not in g.free))
    )

    def leading(expander: Expander, approach: Approach) -> Term:
        series = expander.series(approach.placed(given.args[0] - given.args[1]))
        if not series.terms:
            raise TooShort
        return call({"le": "lt", "ge": "gt"}.get(given.op, given.op), written(series.terms[0][1]), 0)

    def from_each_side(there: Prover) -> set[Term]:
        return {way.expanding(partial(leading, approach=way), there) for way in approaches(name, point, there)}

    cases = by_cases(from_each_side, unrestricted) if given.op != "eq" else None
    if cases is None or len(cases) > 1 or len(cases[0][1]) > 1:
        return None
    (condition,) = cases[0][1]
    return condition if prover.proves(condition) else None


def _requirements(approach: Approach, prover: Prover) -> Iterator[bool]:
    domain, place = prover.context[approach.name].domain, rational(approach.point)
    conditions = [given for given in prover.context.givens if approach.name in given.free]
    if infinity(approach.point):
        yield (domain.upper if approach.side > 0 else domain.lower) is None
    elif place is not None:
        yield domain.lower is None or (place, approach.side) > (domain.lower, 0)
        yield domain.upper is None or (place, approach.side) < (domain.upper, 0)
    else:
        conditions[:0] = domain.conditions(sym(approach.name))
    for condition in conditions:
        yield _holds_near(condition, approach, prover)


def _holds_near(condition: Term, approach: Approach, prover: Prover) -> bool:
    try:
        return approach.expanding(lambda expander: expander.holds(approach.placed(condition)), prover)
    except Valueless:
        return False
