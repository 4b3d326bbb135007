"""Moments of finite sums of any length.

Sound because a moment is linear in each factor. A summand that may meet another factor's member is first taken to
differ from it, and then that one term is exchanged for the right one.
"""

from collections.abc import Callable

from symderiv.algebra.arithmetic import minus, plus, times
from symderiv.algebra.binders import unrolled
from symderiv.algebra.substitution import substitute
from symderiv.algebra.term import ZERO, Term, call, is_series
from symderiv.provers.moments.expectations import Expectations
from symderiv.provers.moments.polynomial import Monomial, as_term, collected, without
from symderiv.provers.randomness import variables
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

    body, index, inner = within_range(node, algebra.prover)
    met = _indices_met(node, rest, algebra)
    elsewhere = collected(of(body, algebra.within(inner.under(*(call("ne", index, other) for other in met)))), inner)
    if met and not inner.defined(elsewhere):
        met, elsewhere = [], of(body, algebra.within(inner))
    at = [{index.value: other} for other in met]
    exchanges = [minus(of(substitute(body, value), algebra), substitute(elsewhere, value)) for value in at]
    return plus(summed(elsewhere, index, node.args[2], node.args[3], algebra), *exchanges)


def summed(body: Term, index: Term, lower: Term, upper: Term, algebra: Expectations) -> Term:
    count = plus(minus(upper, lower), 1)
    if body == ZERO or (index.value not in body.free and algebra.premises.shows(call("ge", count, 0))):
        return times(count, body)
    return call("sum", body, index, lower, upper)


def _indices_met(node: Term, rest: tuple[Monomial, ...], algebra: Expectations) -> list[Term]:
    """Distinct indices of the other factors that lie in the sum's range, if a given could tell them from the rest."""
    shows, met = algebra.premises.shows, list[Term]()
    if any(given.op in ("forall", "iid") for given in algebra.premises.givens):
        members = [v for monomial in rest for factor in monomial for v in variables(factor, algebra.context)]
        for index in dict.fromkeys(index for member in members for index in member.args):
            inside = call("ge", index, node.args[2]), call("le", index, node.args[3])
            if all(map(shows, [*inside, *(call("ne", index, other) for other in met)])):
                met.append(index)
    return met
