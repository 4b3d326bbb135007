"""Conditional means. Sound by the tower rule, by taking out what is known, and by independence."""

from symderiv.algebra.arithmetic import plus, times
from symderiv.algebra.context import Context
from symderiv.algebra.operators import BINDERS, MOMENTS, NONLOCAL
from symderiv.algebra.term import ONE, Term
from symderiv.provers.moments.expectations import Expectations
from symderiv.provers.moments.polynomial import Monomial, as_term, linear, without
from symderiv.provers.moments.projection import predictor
from symderiv.provers.moments.sums import through_sum
from symderiv.provers.randomness import AVERAGES, events_of, is_variable, moment, parts_of, variables


def conditional_mean(term: Term, on: tuple[Term, ...], algebra: Expectations) -> Term:
    if _is_known(algebra.premises.with_definitions(term), on, algebra.context):
        return algebra.reduced(term)

    def of_monomial(monomial: Monomial) -> Term:
        known, unknown = _split(monomial, on, algebra.context)
        return times(as_term(known), _of_unknown(unknown, on, algebra) if unknown else ONE)

    return linear(algebra.polynomial(term), of_monomial)


def by_tower_rule(monomial: Monomial, algebra: Expectations) -> Term | None:
    """A term with the same mean and a more regular form, if there is one."""
    if (unfolded := _unfolded(monomial, (), algebra.context)) is not None:
        return unfolded
    for on in dict.fromkeys(filter(None, map(_conditioned_on, monomial))):
        unknown = _split(monomial, on, algebra.context)[1]
        if unknown and not any(map(_conditioned_on, unknown)):
            return conditional_mean(as_term(monomial), on, algebra)
    if algebra.uses_equations and not any(map(_conditioned_on, monomial)):
        for on in _stated_conditions(monomial, algebra):
            found = conditional_mean(as_term(monomial), on, algebra)
            if _split(monomial, on, algebra.context)[1] and not any(map(_conditioned_on, found.walk())):
                return found
    return None


def _stated_conditions(monomial: Monomial, algebra: Expectations) -> list[tuple[Term, ...]]:
    """What the givens about these variables condition on."""
    if not any(given.has("condition") for given in algebra.premises.givens):
        return []
    members = variables(as_term(monomial), algebra.context)
    equations = [equation for member in members for equation in algebra.premises.instances([member], "eq")]
    nodes = [node for equation in equations if not equation.has(*BINDERS) for node in equation.walk()]
    conditions = [node.args[-1] for node in nodes if node.op in AVERAGES and not events_of(node)]
    return list(dict.fromkeys(algebra.conditioning(node.args) for node in conditions if node.op == "condition"))


def _of_unknown(monomial: Monomial, on: tuple[Term, ...], algebra: Expectations) -> Term:
    context, term = algebra.context, as_term(monomial)
    if opened := through_sum((monomial,), algebra, lambda scope, part: conditional_mean(part, on, scope)):
        return opened
    if (unfolded := _unfolded(monomial, on, context)) is not None:
        return conditional_mean(unfolded, on, algebra)
    if algebra.premises.independent(variables(term, context), variables(Term("add", on), context)):
        return algebra.mean(term)
    for place, last in enumerate(on):
        fewer = without(on, place)
        if fewer and algebra.premises.independent(variables(term, context), variables(last, context), fewer):
            return conditional_mean(term, fewer, algebra)
    atom = moment("E", term, how="condition", on=on)
    if (value := algebra.stated(atom)) is not None:
        return value
    if len(monomial) <= 2 and _jointly_normal([*monomial, *on], algebra):
        spread = [algebra.covariance(monomial[0], monomial[1], on)] if len(monomial) == 2 else []
        return plus(times(*(predictor(factor, on, algebra) for factor in monomial)), *spread)
    return atom


def _jointly_normal(terms: list[Term], algebra: Expectations) -> bool:
    """Are they all linear in variables that are?"""
    monomials = [monomial for term in terms for monomial in algebra.polynomial(term) if monomial]
    is_linear = all(len(monomial) == 1 and is_variable(monomial[0], algebra.context) for monomial in monomials)
    return is_linear and algebra.premises.normal(monomial[0] for monomial in monomials)


def _unfolded(monomial: Monomial, outer: tuple[Term, ...], context: Context) -> Term | None:
    """`y*g(x)` for `E(y | x)*g(x)`, if x also settles the outer condition and no other factor is such a mean."""
    for place, factor in enumerate(monomial):
        on, others = _conditioned_on(factor), without(monomial, place)
        if on and on not in map(_conditioned_on, others) and not _split((*others, *outer), on, context)[1]:
            return times(factor.args[0], as_term(others))
    return None


def _conditioned_on(factor: Term) -> tuple[Term, ...]:
    return factor.args[1].args if factor.op == "E" and factor.args[-1].op == "condition" else ()


def _split(monomial: Monomial, on: tuple[Term, ...], context: Context) -> tuple[Monomial, Monomial]:
    known = tuple(factor for factor in monomial if _is_known(factor, on, context))
    return known, tuple(factor for factor in monomial if factor not in known)


def _is_known(term: Term, on: tuple[Term, ...], context: Context) -> bool:
    if term in on or set(variables(term, context)) <= set(on):
        return True
    if term.op in MOMENTS:
        return all(_is_known(part, on, context) for part in parts_of(term)[2])
    return term.op not in ("sym", "idx", *NONLOCAL) and all(_is_known(part, on, context) for part in term.args)
