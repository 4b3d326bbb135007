"""One spelling for each product of random factors.

Sound because exponentials multiply, an indicator is its own square, and a function of a variable with few values is
its interpolating polynomial.
"""

from fractions import Fraction

from symderiv.algebra.arithmetic import folded, over, plus, times
from symderiv.algebra.domain import Domain
from symderiv.algebra.operators import NONLOCAL
from symderiv.algebra.term import ONE, ZERO, Term, call, num
from symderiv.evaluation import holds_at
from symderiv.provers.moments.polynomial import (
    Monomial,
    Polynomial,
    as_term,
    collected,
    expand,
    ordered,
    product,
    single,
    total,
)
from symderiv.provers.prover import Prover
from symderiv.provers.randomness import variables

_MOST_VALUES = 4


def multiplied_out(term: Term, prover: Prover) -> Polynomial:
    return expand(term, lambda node: variables(node, prover.context), single)


def tidied(polynomial: Polynomial, prover: Prover) -> Polynomial:
    factors = {factor for monomial in polynomial for factor in monomial}
    if all(factor.op in ("sym", "idx") and not few_values(prover.context[factor.value].domain) for factor in factors):
        return polynomial
    for step in (_with_indicators_merged, _with_exponentials_merged, _on_few_values):
        polynomial = total(product({(): weight}, step(part, prover)) for part, weight in polynomial.items())
    return polynomial


def split_exponent(monomial: Monomial, prover: Prover) -> tuple[Monomial, Polynomial]:
    """The factors that are no exponentials, and the sum of the others' exponents."""
    exponents = [multiplied_out(factor.args[0], prover) for factor in monomial if factor.op == "exp"]
    return tuple(factor for factor in monomial if factor.op != "exp"), total(exponents)


def few_values(domain: Domain, most: int = _MOST_VALUES) -> tuple[Fraction, ...]:
    """The domain's members, or nothing if they are many."""
    values = domain.values or ()
    if not values and domain.integer and domain.lower is not None and domain.upper is not None:
        span = range(int(domain.lower), int(domain.upper) + 1) if domain.upper - domain.lower < most else ()
        values = tuple(Fraction(value) for value in span if value in domain)
    return values if len(values) <= most else ()


def _with_indicators_merged(monomial: Monomial, _: Prover) -> Polynomial:
    indicators = {factor for factor in monomial if factor.op == "indicator"}
    return {ordered([*indicators, *(factor for factor in monomial if factor not in indicators)]): ONE}


def _with_exponentials_merged(monomial: Monomial, prover: Prover) -> Polynomial:
    others, exponent = split_exponent(monomial, prover)
    scale = call("exp", exponent.pop(())) if () in exponent else ONE
    weights = {factors: collected(weight, prover) for factors, weight in exponent.items()}
    exponentials = [call("exp", times(weight, as_term(m))) for m, weight in weights.items() if weight != ZERO]
    return {ordered([*others, *exponentials]): scale}


def _on_few_values(monomial: Monomial, prover: Prover) -> Polynomial:
    context = prover.context
    plain = [factor for factor in monomial if not factor.has(*NONLOCAL)]
    for x in dict.fromkeys(variable for factor in plain for variable in variables(factor, context)):
        values = few_values(context[x.value].domain)
        own = tuple(factor for factor in plain if variables(factor, context) == (x,))
        if values and own and (len(own) >= len(values) or any(factor != x for factor in own)):
            heights = [_at(as_term(own), x, value) for value in values]
            if all(map(prover.defined, heights)):
                rest = tuple(factor for factor in monomial if factor not in own)
                curve = plus(
                    *(times(folded(h), _indicator(x, v, values)) for h, v in zip(heights, values, strict=True))
                )
                return product(multiplied_out(curve, prover), _on_few_values(rest, prover))
    return {monomial: ONE}


def _at(function: Term, x: Term, value: Fraction) -> Term:
    def put_in(node: Term) -> Term:
        if node.op == "indicator" and not node.free:
            return ONE if holds_at(node.args[0], {}) else ZERO if holds_at(call("not", *node.args), {}) else node
        return num(value) if node == x else node

    return function.rewrite(put_in)


def _indicator(x: Term, value: Fraction, values: tuple[Fraction, ...]) -> Term:
    return times(*(over(plus(x, -other), value - other) for other in values if other != value))
