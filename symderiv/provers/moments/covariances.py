"""Covariance matrices given entry by entry: their minors, their residuals, and when they are possible."""

from collections.abc import Callable, Iterator, Sequence
from itertools import combinations

from symderiv.algebra.arithmetic import minus, over, plus, rational, times
from symderiv.algebra.term import ONE, TRUE, ZERO, Term, call

Entry = Callable[[Term, Term], Term]
_MOST_BY_MINORS = 3


def minors(terms: Sequence[Term], entry: Entry, size: int) -> Iterator[Term]:
    """That each principal minor of this size is non-negative."""
    for chosen in combinations(terms, size):
        yield call("ge", _determinant(chosen, chosen, entry), 0)


def semidefinite(members: Sequence[Term], entry: Entry) -> Iterator[Term]:
    """Conditions that are necessary and sufficient for it.

    Minors are polynomials, which suit the solver, but their number doubles with each member. So members are
    eliminated until few are left.
    """
    members = [a for a in members if any(entry(a, b) != ZERO for b in members)]
    while len(members) > _MOST_BY_MINORS:
        first, *members = members
        pivot = entry(first, first)
        row = [call("eq", value, 0) for other in members if (value := entry(first, other)) != ZERO]
        yield call("ge", pivot, 0)
        if row:
            yield call("or", call("gt", pivot, 0), Term("and", row))
        entry = adjusted(entry, first)
    for size in range(1, len(members) + 1):
        yield from minors(members, entry, size)


def adjusted(entry: Entry, regressor: Term) -> Entry:
    """The covariances of the residuals from one more regressor."""
    spread, known = entry(regressor, regressor), dict[frozenset[Term], Term]()

    def residual(a: Term, b: Term) -> Term:
        if (pair := frozenset((a, b))) not in known:
            known[pair] = minus(entry(a, b), share(times(entry(a, regressor), entry(b, regressor)), spread))
        return known[pair]

    return residual


def share(amount: Term, spread: Term) -> Term:
    """Their ratio; a regressor that does not vary explains nothing."""
    if ZERO in (amount, spread):
        return ZERO
    if rational(spread):
        return over(amount, spread)
    return call("piecewise", ZERO, call("eq", spread, 0), amount / spread, TRUE)


def _determinant(rows: Sequence[Term], columns: Sequence[Term], entry: Entry) -> Term:
    if not rows:
        return ONE
    cofactors = (_determinant(rows[1:], [*columns[:j], *columns[j + 1 :]], entry) for j in range(len(columns)))
    return plus(*(times((-1) ** j, entry(rows[0], columns[j]), minor) for j, minor in enumerate(cofactors)))
