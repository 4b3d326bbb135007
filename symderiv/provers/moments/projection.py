"""Partial covariances and best linear predictors.

Sound because these are orthogonal projections among square-integrable variables: they are linear, they leave
residuals that are orthogonal to the regressors, and one more regressor acts through its own residual alone.
"""

from symderiv.algebra.arithmetic import minus, over, plus, times
from symderiv.algebra.term import ZERO, Term
from symderiv.provers.moments.expectations import Expectations
from symderiv.provers.moments.polynomial import Monomial, as_term, collected, linear, ordered, without
from symderiv.provers.moments.sums import through_sum
from symderiv.provers.randomness import is_set, moment, parts_of


def predictor(term: Term, on: tuple[Term, ...], algebra: Expectations) -> Term:
    if not on:
        return algebra.mean(term)

    def of_monomial(monomial: Monomial) -> Term:
        part = as_term(monomial)
        if not monomial or _is_spanned(part, on):
            return part
        if opened := through_sum((monomial,), algebra, lambda scope, summand: predictor(summand, on, scope)):
            return opened
        if set(on) <= set(regressors(part)):
            return predictor(part.args[0], on, algebra)
        if (step := _last_step(on, algebra)) is None:
            return moment("E", part, on=on)
        fewer, last, spread = step
        slope = ZERO if spread == ZERO else over(algebra.covariance(part, last, fewer), spread)
        return plus(predictor(part, fewer, algebra), times(slope, minus(last, predictor(last, fewer, algebra))))

    return linear(algebra.polynomial(term), of_monomial)


def regressors(term: Term) -> tuple[Term, ...]:
    """What a best linear predictor is made from; nothing for any other term."""
    return parts_of(term)[2] if term.op == "E" and term.args[-1].op == "projection" else ()


def covariance_atom(a: Term, b: Term, on: tuple[Term, ...] = ()) -> Term:
    return moment("Var", a, on=on) if a == b else moment("Cov", *ordered((a, b)), on=on)


def with_predictor(a: Term, b: Term, on: tuple[Term, ...], algebra: Expectations) -> Term | None:
    """The covariance, if either term is a predictor from more than `on`."""
    for fitted, other in ((a, b), (b, a)):
        wider = regressors(fitted)
        if wider and set(on) <= set(wider) and not any(is_set(v, algebra.context) for v in (a, b)):
            return minus(
                algebra.covariance(fitted.args[0], other, on), algebra.covariance(fitted.args[0], other, wider)
            )
    return None


def partial_covariance(a: Term, b: Term, on: tuple[Term, ...], algebra: Expectations) -> Term:
    """For two monomials."""
    if _is_spanned(a, on) or _is_spanned(b, on):
        return ZERO
    atom = covariance_atom(a, b, on)
    if found := algebra.stated(atom) or with_predictor(a, b, on, algebra):
        return found
    if a != b and any(algebra.stated(covariance_atom(term, term, on)) == ZERO for term in (a, b)):
        return ZERO
    for place, regressor in enumerate(on):
        fewer = without(on, place)
        if any(_is_unrelated(term, regressor, fewer, algebra) for term in (a, b)):
            return algebra.covariance(a, b, fewer)
    return _by_recursion(a, b, on, algebra) or atom


def _is_spanned(term: Term, on: tuple[Term, ...]) -> bool:
    return term in on or (bool(regressors(term)) and set(regressors(term)) <= set(on))


def _is_unrelated(term: Term, regressor: Term, others: tuple[Term, ...], algebra: Expectations) -> bool:
    """Is it evident that the term's residual from the others is uncorrelated with this regressor?"""
    if is_set(term, algebra.context):
        return False
    if (
        others
        and is_set(regressor, algebra.context)
        and algebra.stated(covariance_atom(term, regressor, others)) == ZERO
    ):
        return True
    return all(algebra.covariance(term, other) == ZERO for other in (regressor, *others))


def _by_recursion(a: Term, b: Term, on: tuple[Term, ...], algebra: Expectations) -> Term | None:
    if any(is_set(term, algebra.context) for term in (a, b)) or (step := _last_step(on, algebra)) is None:
        return None
    fewer, last, spread = step
    if spread == ZERO:
        return algebra.covariance(a, b, fewer)
    explained = times(algebra.covariance(a, last, fewer), algebra.covariance(b, last, fewer))
    return collected(minus(algebra.covariance(a, b, fewer), over(explained, spread)), algebra.prover)


def _last_step(on: tuple[Term, ...], algebra: Expectations) -> tuple[tuple[Term, ...], Term, Term] | None:
    """The other regressors, the last single one, and its residual variance, if it is settled whether that is 0."""
    singles = [place for place, regressor in enumerate(on) if not is_set(regressor, algebra.context)]
    if not singles or algebra.varies is None:
        return None
    last, fewer = on[singles[-1]], without(on, singles[-1])
    spread = collected(algebra.covariance(last, last, fewer), algebra.prover)
    varies = spread != ZERO and algebra.varies(spread, algebra.prover)
    return None if varies is None else (fewer, last, spread if varies else ZERO)
