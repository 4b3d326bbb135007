"""Integrals over the whole line against a normal density, and two of Fourier's.

Sound because each is a classical formula, and polynomial factors are taken off by Stein's identity.
"""

from symderiv.algebra.arithmetic import over, plus, times
from symderiv.algebra.derivative import derivative
from symderiv.algebra.substitution import substitute
from symderiv.algebra.term import ONE, PI, ZERO, Term, call
from symderiv.provers.calculus.cases import Beyond, require
from symderiv.provers.calculus.products import Product, Products
from symderiv.provers.identities.ratio import Ratio
from symderiv.provers.identities.writing import written


def normal_integral(product: Product, line: Products) -> Term:
    """A polynomial times the exponential of a quadratic, and perhaps Phi, sin or cos of something linear."""
    quadratic, polynomial = line.coefficients(product.growth), line.coefficients(product.factor)
    if quadratic is None or len(quadratic) != 3 or polynomial is None:
        raise Beyond
    low, middle, high = quadratic
    require(call("lt", written(high), 0), line.prover)
    variance = (high * -2) ** -1
    mean = middle * variance
    mass = call("exp", written(low + middle * mean / 2)) * call("sqrt", 2 * PI) * line.square_root(variance)
    # E[p(X) f(X)] is a combination of the means of the derivatives of f, with these weights.
    weights, shifted = [], product.factor
    for order in range(len(polynomial)):
        weights.append(_normal_mean(shifted, mean, variance, line))
        shifted = line.derivative(shifted) * variance / (order + 1)
    return mass * plus(*(times(written(w), _smoothed(product, k, mean, variance, line)) for k, w in enumerate(weights)))


def _normal_mean(polynomial: Ratio, mean: Ratio, variance: Ratio, line: Products) -> Ratio:
    total, step = line.number(0), 0
    while not polynomial.is_zero:
        total, step = total + line.at(polynomial, mean), step + 1
        polynomial = line.derivative(line.derivative(polynomial)) * variance / (2 * step)
    return total


def _smoothed(product: Product, order: int, mean: Ratio, variance: Ratio, line: Products) -> Term:
    """The mean of a derivative of the product's powers, which is that derivative of their mean with respect to `mean`."""
    factors = [base for base, own in product.powers.items() for _ in range(int(own.constant or 0))]
    if any(own.constant not in (1, 2) for own in product.powers.values()):
        raise Beyond
    lines = [line.linear(line.of(base.args[0])) if base.op in ("Phi", "sin", "cos") else None for base in factors]
    pairs = [pair for pair in lines if pair is not None]
    if len(pairs) < len(lines):
        raise Beyond
    if len(pairs) == 2 and not order and all(base.op == "Phi" for base in factors):
        return _orthant(pairs, mean, variance, line)
    if len(pairs) > 1:
        raise Beyond
    formula = ONE
    if pairs:
        spread, argument = written(pairs[0][0] ** 2 * variance), factors[0].args[0]
        is_wave = factors[0].op != "Phi"
        formula = factors[0] * call("exp", -spread / 2) if is_wave else call("Phi", argument / call("sqrt", 1 + spread))
    for _ in range(order):
        formula = derivative(formula, line.variable.value) or ZERO
    return substitute(formula, {line.variable.value: written(mean)})


def _orthant(pairs: list[tuple[Ratio, Ratio]], mean: Ratio, variance: Ratio, line: Products) -> Term:
    """Sheppard's formula, where both arguments have mean zero."""
    if not all((slope * mean + intercept).is_zero for slope, intercept in pairs):
        raise Beyond
    (a, _), (b, _) = pairs
    spread = line.square_root((a * a * variance + 1) * (b * b * variance + 1))
    return over(1, 4) + call("asin", written(a * b * variance / line.of(spread))) / (2 * PI)


def fourier_integral(product: Product, line: Products) -> Term:
    """From 0 to infinity: sin(b x)/x, its square, cos(b x)/(x^2 + a^2) and x sin(b x)/(x^2 + a^2)."""
    if len(product.powers) != 1 or not product.growth.is_zero:
        raise Beyond
    ((wave, count),) = product.powers.items()
    straight = line.linear(line.of(wave.args[0])) if wave.op in ("sin", "cos") else None
    if straight is None or not straight[1].is_zero or count.constant not in ((1, 2) if wave.op == "sin" else (1,)):
        raise Beyond
    speed = written(straight[0])
    side = call("sign", speed) if wave.op == "sin" else ONE
    if count.constant == 2:
        if line.moves(multiple := product.factor * line.x**2):
            raise Beyond
        return written(multiple) * call("abs", speed) * PI / 2
    below = line.coefficients((line.x if wave.op == "sin" else line.number(1)) / product.factor)
    if below is None or len(below) != 3 or not below[1].is_zero or not line.is_nonzero(below[2]):
        raise Beyond
    square = below[0] / below[2]
    require(call("ge" if wave.op == "sin" else "gt", written(square), 0), line.prover)
    a = line.square_root(square)
    return PI * side * call("exp", -a * call("abs", speed)) / (2 * written(below[2]) * (ONE if wave.op == "sin" else a))
