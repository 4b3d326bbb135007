"""Integrals that end in the incomplete gamma and beta functions.

Sound because each antiderivative is the function's definition after the substitution u = x^k, and is given only where
its shapes are proved positive.
"""

from symderiv.algebra.arithmetic import plus, times
from symderiv.algebra.term import ONE, Term, call
from symderiv.provers.calculus.cases import Beyond, require
from symderiv.provers.calculus.integrals.euler import as_binomial, gamma, gathered, magnitude
from symderiv.provers.calculus.products import Product, Products
from symderiv.provers.identities.writing import written


def incomplete_primitive(product: Product, line: Products) -> Term:
    """An antiderivative, for x > 0, of a polynomial times x^s, and times exp(-r x^k) or (c + d x^k)^m."""
    x = line.variable
    if any(base.op == "log" for base in product.powers) or not line.inside.quickly(call("gt", x, 0)):
        raise Beyond
    polynomial, powers = gathered(product, line, bounded=line.inside.quickly(call("lt", x, 1)))
    exponent = powers.pop(x, line.number(0))
    if len({own.key for own in powers.values()}) != int(product.growth.is_zero) or not polynomial:
        raise Beyond
    fixed, rate, k = as_binomial(times(*powers) if powers else written(-product.growth), line)
    magnitude(k, line)
    parts = []
    for degree, coefficient in enumerate(polynomial):
        if not coefficient.is_zero:
            shape = written((exponent + degree + 1) / line.of(k))
            require(call("gt", shape, 0), line.prover)
            if powers:
                found = _beta(shape, written(next(iter(powers.values()))), fixed, rate, x**k, line)
            else:
                require(call("gt", rate, 0), line.prover)
                found = call("exp", -fixed) * gamma(shape) / rate**shape * call("gammainc", shape, rate * x**k)
            parts.append(times(written(coefficient), found) / k)
    return plus(*parts)


def _beta(a: Term, m: Term, c: Term, d: Term, u: Term, line: Products) -> Term:
    """The integral of u^(a - 1) (c + d u)^m."""
    require(call("gt", c, 0), line.prover)
    if not (side := line.sign(line.of(d))):
        raise Beyond
    b = written(line.of(m + 1 if side < 0 else -m - a))
    require(call("gt", b, 0), line.prover)
    share = -d * u / c if side < 0 else d * u / (c + d * u)
    return c**m * (c / times(side, d)) ** a * gamma(a) * gamma(b) / gamma(a + b) * call("betainc", a, b, share)


def race_integral(product: Product, line: Products) -> Term:
    """From 0 to infinity: x^s exp(-r x^k), times gammainc(a, c x^k) or Phi(c x^(k/2)).

    It is the chance that one gamma variable is less than another.
    """
    laws = [base for base, own in product.powers.items() if base.op in ("gammainc", "Phi") and own.constant == 1]
    if len(laws) != 1 or product.growth.is_zero or any(map(line.moves, laws[0].args[:-1])):
        raise Beyond
    law, (fixed, rate, k) = laws[0], as_binomial(written(-product.growth), line)
    polynomial, powers = gathered(product.without(law), line, bounded=False)
    exponent, (start, speed, own) = powers.pop(line.variable, line.number(0)), as_binomial(law.args[-1], line)
    if powers or not line.of(start).is_zero or not line.of(k - own * (2 if law.op == "Phi" else 1)).is_zero:
        raise Beyond
    parts = []
    for degree, coefficient in enumerate(polynomial):
        if not coefficient.is_zero:
            b = written((exponent + degree + 1) / line.of(k))
            for positive in (b, rate):
                require(call("gt", positive, 0), line.prover)
            if law.op == "Phi":
                share = call("betainc", ONE / 2, b, speed**2 / (speed**2 + 2 * rate))
                chance = (1 + line.sign(line.of(speed)) * share) / 2
            else:
                chance = call("betainc", law.args[0], b, speed / (speed + rate))
            whole = call("exp", -fixed) * gamma(b) / (magnitude(k, line) * rate**b)
            parts.append(times(written(coefficient), whole, chance))
    return plus(*parts)
