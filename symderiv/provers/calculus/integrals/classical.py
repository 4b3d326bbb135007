"""Integrals of Dirichlet, Laplace, Fresnel, Bose and Schlömilch.

Sound because each is a classical formula, given only under its proved condition of convergence.
"""

from dataclasses import replace
from fractions import Fraction
from math import factorial

from symderiv.algebra.arithmetic import minus, plus, power, times
from symderiv.algebra.term import ONE, PI, Term, call
from symderiv.functions.polygamma import hurwitz
from symderiv.provers.calculus.cases import Beyond, require
from symderiv.provers.calculus.products import Product, Products
from symderiv.provers.identities.ratio import Ratio
from symderiv.provers.identities.writing import written

_HALF = Fraction(1, 2)
_LONGEST_RECURRENCE = 8


def fourier_integral(product: Product, line: Products) -> Term:
    """From 0 to infinity: a sine or cosine of b x, times a power of x or over x^2 + a^2; and (sin(b x)/x)^2."""
    waves = list(product.without(line.variable).powers.items())
    if len(waves) != 1 or waves[0][0].op not in ("sin", "cos") or not product.growth.is_zero:
        raise Beyond
    ((wave, count),) = waves
    straight = line.linear(line.of(wave.args[0]))
    if straight is None or not straight[1].is_zero:
        raise Beyond
    speed = written(straight[0])
    side, size = call("sign", speed) if wave.op == "sin" else ONE, call("abs", speed)
    if count.constant == 1 and line.variable not in product.powers:
        return side * _laplace(product.factor, wave.op, size, line)
    multiple, exponent = _power_of_x(product.without(wave), line)
    if (wave.op, count.constant, exponent.constant) == ("sin", 2, -2):
        return multiple * size * PI / 2
    shape = written(exponent + 1)
    for condition in (call("gt", shape, 0), call("lt", shape, 1), call("gt", size, 0), call("eq", written(count), 1)):
        require(condition, line.prover)
    return multiple * side * call("gamma", shape) * call(wave.op, PI * shape / 2) / size**shape


def _laplace(factor: Ratio, wave: str, size: Term, line: Products) -> Term:
    below = line.coefficients((line.x if wave == "sin" else line.number(1)) / factor)
    if below is None or len(below) != 3 or not below[1].is_zero or not line.is_nonzero(below[2]):
        raise Beyond
    height = PI / (2 * written(below[2]))
    if wave == "sin" and below[0].is_zero:
        return height
    require(call("gt", written(below[0] / below[2]), 0), line.prover)
    a = line.square_root(below[0] / below[2])
    return height * call("exp", -a * size) / (ONE if wave == "sin" else a)


def inverse_gaussian_integral(product: Product, line: Products) -> Term:
    """From 0 to infinity: x^s exp(c - a x - b/x), where s is half an odd number."""
    polynomial = line.coefficients(product.factor.numerator) or []
    monomials = [own * line.x**k / product.factor.denominator for k, own in enumerate(polynomial) if not own.is_zero]
    if len(monomials) > 1:
        return plus(*(inverse_gaussian_integral(replace(product, factor=own), line) for own in monomials))
    multiple, exponent = _power_of_x(product, line)
    growth, steps = line.coefficients(-product.growth * line.x), (exponent + _HALF).constant
    if growth is None or len(growth) != 3 or steps not in range(-_LONGEST_RECURRENCE, _LONGEST_RECURRENCE):
        raise Beyond
    b, fixed, a = growth
    if line.sign(a) <= 0 or line.sign(b) <= 0:
        raise Beyond
    # Integration by parts gives a I(s + 1) = (s + 1) I(s) + b I(s - 1). These are I(-3/2) and I(-1/2).
    low, high = (line.of(1 / line.square_root(rate)) for rate in (b, a))
    for step in range(int(steps or 0)):
        low, high = high, (high * (step + _HALF) + b * low) / a
    for step in range(0, int(steps or 0), -1):
        low, high = (a * high - low * (step - _HALF)) / b, low
    return multiple * written(high) * call("sqrt", PI) * call("exp", -written(fixed) - 2 * line.square_root(a * b))


def bose_integral(product: Product, line: Products) -> Term:
    """From 0 to 1: x^s log(x)^n over 1 - x or 1 + x, term by term."""
    logarithm = call("log", line.variable)
    count = product.powers.get(logarithm, line.number(0)).constant
    if count not in range(1, _LONGEST_RECURRENCE) or not product.growth.is_zero:
        raise Beyond
    order, side = int(count or 0) + 1, -1 if line.at(product.factor.denominator, line.number(1)).is_zero else 1
    multiple, exponent = _power_of_x(line.times(product.without(logarithm), line.rational(line.x * side + 1)), line)
    require(call("gt", written(exponent), -1), line.prover)
    series = hurwitz(order, written(exponent + 1))
    if side > 0:
        series = minus(*(hurwitz(order, written((exponent + step) / 2)) for step in (1, 2))) / 2**order
    return times(power(-1, order - 1), factorial(order - 1), multiple, series)


def _power_of_x(product: Product, line: Products) -> tuple[Term, Ratio]:
    """c and s such that the product, but for its exponential, is c x^s."""
    degree = line.degree(product.factor)
    multiple, exponent = product.factor / line.x**degree, product.powers.get(line.variable, line.number(0)) + degree
    if product.without(line.variable).powers or line.moves(multiple) or line.moves(exponent):
        raise Beyond
    return written(multiple), exponent
