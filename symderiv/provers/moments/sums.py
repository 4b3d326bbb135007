"""Moments of finite sums of any length.

Sound because a moment is linear in each factor. A summand that may meet another factor's member is first taken to
differ from it, and then that one term is exchanged for the right one.
"""

from collections.abc import Callable
from fractions import Fraction
from itertools import product

from symderiv.algebra.arithmetic import minus, plus, rational, times
from symderiv.algebra.binders import unrolled
from symderiv.algebra.substitution import substitute
from symderiv.algebra.term import ONE, TRUE, ZERO, Term, call, is_series
from symderiv.provers.integrality import is_integer
from symderiv.provers.moments.expectations import Expectations
from symderiv.provers.moments.polynomial import Monomial, as_term, collected, powers_of, without
from symderiv.provers.randomness import AVERAGES, variables
from symderiv.provers.scopes import within_range

_LONGEST_WRITTEN_OUT = 12


def summands(node: Term) -> list[Term] | None:
    """The terms of a short sum or product with numbers for bounds."""
    return unrolled(node, _LONGEST_WRITTEN_OUT)


def through_sum(slots: tuple[Monomial, ...], algebra: Expectations, moment: Callable[..., Term]) -> Term | None:
    """`moment(algebra, *terms)` of these monomials, with the first sum among their factors taken outside."""
    for slot, monomial in enumerate(slots):
        for place, factor in enumerate(monomial):
            if factor.op == "sum" and not is_series(factor) and not _has_random_length(factor, algebra):
                rest = (*slots[:slot], without(monomial, place), *slots[slot + 1 :])
                return _outside(factor, slot, rest, algebra, moment)
    return None


def through_product(node: Term, algebra: Expectations) -> Term | None:
    """The mean of a finite product whose factors each depend on their own row of one sample."""
    if node.op != "product" or is_series(node) or _has_random_length(node, algebra):
        return None
    body, index, inner = within_range(node, algebra.prover)
    members = variables(body, inner.context)
    if not members or any(member.args != (index,) for member in members) or not algebra.premises.in_one_sample(members):
        return None
    return call("product", algebra.within(inner).mean(body), index, *node.args[2:])


def _has_random_length(node: Term, algebra: Expectations) -> bool:
    return any(variables(bound, algebra.context) for bound in node.args[2:])


def _outside(
    node: Term, slot: int, rest: tuple[Monomial, ...], algebra: Expectations, moment: Callable[..., Term]
) -> Term:
    def of(summand: Term, scope: Expectations) -> Term:
        return moment(scope, *(times(as_term(m), summand) if i == slot else as_term(m) for i, m in enumerate(rest)))

    def away_from(places: list[Term]) -> Term:
        scope = algebra.within(inner.under(*(call("ne", index, place) for place in places)))
        return collected(of(body, scope), inner)

    body, index, inner = within_range(node, algebra.prover)
    met = _places_met(body, index, rest, algebra)
    doubts = {place: _doubts(place, node, algebra) for place in met}
    elsewhere = away_from(met)
    if any(doubts.values()) and any(index.value in part.free for part in elsewhere.walk() if part.op in AVERAGES):
        met = [place for place in met if not doubts[place]]
        elsewhere = away_from(met)
    if met and not inner.defined(elsewhere):
        met, elsewhere = [], of(body, algebra.within(inner))
    exchanges = []
    for place in met:
        at, scope = (
            {index.value: place},
            algebra.within(algebra.prover.under(*doubts[place])) if doubts[place] else algebra,
        )
        exchange = collected(minus(of(substitute(body, at), scope), substitute(elsewhere, at)), algebra.prover)
        if doubts[place] and not algebra.prover.defined(exchange):
            return summed(of(body, algebra.within(inner)), index, node.args[2], node.args[3], algebra)
        exchanges.append(times(exchange, *(call("piecewise", ONE, doubt, ZERO, TRUE) for doubt in doubts[place])))
    return plus(summed(elsewhere, index, node.args[2], node.args[3], algebra), *exchanges)


def summed(body: Term, index: Term, lower: Term, upper: Term, algebra: Expectations) -> Term:
    """A sum, with each factor that only cuts its range short moved into its bounds."""
    shows = algebra.premises.shows
    for cut in (node for node in body.walk() if node.op == "piecewise" and index.value in node.free):
        if (ends := _narrowed(cut, index, lower, upper, algebra)) is not None:
            powers = powers_of(cut, body)
            if powers.keys() <= {(), (cut,)}:
                whole, part = (powers.get(monomial, ZERO) for monomial in ((), (cut,)))
                return plus(summed(whole, index, lower, upper, algebra), summed(part, index, *ends, algebra))
    count = plus(minus(upper, lower), 1)
    if body == ZERO or (index.value not in body.free and shows(call("ge", count, 0))):
        return times(count, body)
    return call("sum", body, index, lower, upper)


def _narrowed(cut: Term, index: Term, lower: Term, upper: Term, algebra: Expectations) -> tuple[Term, Term] | None:
    """The bounds within which a factor that is 1 or 0 is 1."""
    if (cut.args[0], *cut.args[2:]) != (ONE, ZERO, TRUE) or cut.args[1].op != "le":
        return None
    prover, gap = algebra.prover, cut.args[1].args[1] - cut.args[1].args[0]
    first, last = collected(index - gap, prover), collected(index + gap, prover)
    if index.value not in first.free and is_integer(first, prover) and algebra.premises.shows(call("ge", first, lower)):
        return first, upper
    if index.value not in last.free and is_integer(last, prover) and algebra.premises.shows(call("le", last, upper)):
        return lower, last
    return None


def _places_met(body: Term, index: Term, rest: tuple[Monomial, ...], algebra: Expectations) -> list[Term]:
    """Distinct values of the index at which the summand shares an index with another factor, if a given could tell."""
    if not any(given.op in ("forall", "iid") for given in algebra.premises.givens):
        return []
    own = (place for member in variables(body, algebra.context) for place in member.args if index.value in place.free)
    gaps = (rational(collected(place - index, algebra.prover)) for place in own)
    shifts = [gap for gap in gaps if gap is not None] or [Fraction(0)]
    members = [v for monomial in rest for factor in monomial for v in variables(factor, algebra.context)]
    met = list[Term]()
    for other, shift in product(dict.fromkeys(i for member in members for i in member.args), dict.fromkeys(shifts)):
        place = collected(minus(other, shift), algebra.prover) if shift else other
        if shift % 1 == 0 and all(algebra.premises.shows(call("ne", place, earlier)) for earlier in met):
            met.append(place)
    return met


def _doubts(place: Term, node: Term, algebra: Expectations) -> list[Term]:
    """What is not shown of its lying in the sum's range."""
    inside = call("le", node.args[2], place), call("le", place, node.args[3])
    return [bound for bound in inside if not algebra.premises.shows(bound)]
