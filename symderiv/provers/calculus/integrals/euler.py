"""Gamma and beta integrals, with powers of the variable inside and logarithms as factors.

Sound because each is Euler's integral after the substitution u = x^k, given only where it is proved to converge. There
it is analytic in each exponent, so a factor of log is a derivative with respect to one.
"""

from functools import partial

from symderiv.algebra.arithmetic import plus, power, times
from symderiv.algebra.substitution import substitute
from symderiv.algebra.term import ONE, Term, call, sym
from symderiv.functions.derivative import derivative
from symderiv.provers.calculus.cases import Beyond, require
from symderiv.provers.calculus.products import Product, Products
from symderiv.provers.identities.ratio import Ratio
from symderiv.provers.identities.writing import written

_OF_X, _OF_OTHER = sym("#exponent"), sym("#other exponent")
_MOST_LOGARITHMS = 4
gamma = partial(call, "gamma")


def euler_integral(product: Product, line: Products, *, bounded: bool) -> Term:
    """The integral from 0 to 1 if it is `bounded`, and else from 0 to infinity."""
    x = line.variable
    logarithms = {base.args[0]: own.constant for base, own in product.powers.items() if base.op == "log"}
    polynomial, powers = gathered(product.without(*(call("log", base) for base in logarithms)), line, bounded)
    exponent = powers.pop(x, line.number(0))
    others = list(dict.fromkeys([*powers, *(base for base in logarithms if base != x)]))
    if len({powers.get(base, line.number(0)).key for base in others}) > 1 or (
        len(others) > 1 and set(logarithms) - {x}
    ):
        raise Beyond
    other = times(*others)
    own = powers.get(others[0], line.number(0)) if others else line.number(0)
    formula, conditions = _formula(other, product.growth, line, bounded)
    for base, count in logarithms.items():
        if count not in range(1, _MOST_LOGARITHMS + 1):
            raise Beyond
        for _ in range(int(count or 0)):
            if (slope := derivative(formula, (_OF_X if base == x else _OF_OTHER).value)) is None:
                raise Beyond
            formula = slope
    parts = []
    for degree, coefficient in enumerate(polynomial):
        if not coefficient.is_zero:
            values = {_OF_X.value: written(exponent + degree), _OF_OTHER.value: written(own)}
            for condition in conditions:
                require(call("gt", written(line.of(substitute(condition, values))), 0), line.prover)
            parts.append(times(written(coefficient), substitute(formula, values)))
    return plus(*parts)


def gathered(product: Product, line: Products, bounded: bool) -> tuple[list[Ratio], dict[Term, Ratio]]:
    """A polynomial, and powers of positive bases that have taken in the rest of the factor."""
    constant, parts = line.factored(product.factor)
    powers, special = dict(product.powers), [line.variable, *([written(1 - line.x)] if bounded else [])]
    for part, count in parts:
        if count < 0 or any(written(part * sign) in (*special, *powers) for sign in (1, -1)):
            if (found := line.oriented(part)) is None:
                raise Beyond
            constant = constant * found[0] ** abs(count)
            powers[found[1]] = powers.get(found[1], line.number(0)) + count
        else:
            constant = constant * part**count
    for base, exponent in powers.items():
        if line.moves(exponent):
            raise Beyond
        require(call("gt", base, 0), line.inside)
    return line.coefficients(constant) or [], powers


def _formula(other: Term, growth: Ratio, line: Products, bounded: bool) -> tuple[Term, list[Term]]:
    """The integral of x^s other^m exp(growth), and the quantities that must be positive."""
    s, m = _OF_X, _OF_OTHER
    if other == ONE and not bounded:
        fixed, rate, k = as_binomial(written(-growth), line)
        shape = (s + 1) / k
        return call("exp", -fixed) * gamma(shape) / (magnitude(k, line) * power(rate, shape)), [rate, shape]
    if not growth.is_zero:
        raise Beyond
    if other == ONE:
        return 1 / (s + 1), [s + 1]
    fixed, rate, k = as_binomial(other, line)
    shape = (s + 1) / k
    if bounded:
        require(call("eq", fixed + rate, 0), line.prover)
        return fixed**m * gamma(shape) * gamma(m + 1) / (k * gamma(shape + m + 1)), [fixed, k, shape, m + 1]
    scale = fixed**m * (fixed / rate) ** shape / magnitude(k, line)
    return scale * gamma(shape) * gamma(-m - shape) / gamma(-m), [fixed, rate, shape, -m - shape]


def magnitude(k: Term, line: Products) -> Term:
    if not (sign := line.sign(line.of(k))):
        raise Beyond
    return times(sign, k)


def as_binomial(term: Term, line: Products) -> tuple[Term, Term, Term]:
    """c, d and k such that the term is c + d x^k."""
    monomials = []
    for product in line.split(term):
        if not product.growth.is_zero or set(product.powers) - {line.variable}:
            raise Beyond
        lowest = line.degree(product.factor.denominator)
        coefficients = line.coefficients(product.factor * line.x**lowest)
        start = product.powers.get(line.variable, line.number(0)) - lowest
        if coefficients is None or line.moves(start):
            raise Beyond
        monomials += [(start + degree, value) for degree, value in enumerate(coefficients) if not value.is_zero]
    moving = [(k, value) for k, value in monomials if not k.is_zero]
    if len(moving) != 1:
        raise Beyond
    return (
        written(line.total([value for k, value in monomials if k.is_zero])),
        written(moving[0][1]),
        written(moving[0][0]),
    )
