"""Integrals over the whole line against a normal density.

Sound because each mean is a classical formula, and polynomial factors are taken off by Stein's identity.
"""

from dataclasses import replace

from symderiv.algebra.arithmetic import over, plus, times
from symderiv.algebra.substitution import substitute
from symderiv.algebra.term import ONE, PI, ZERO, Term, call
from symderiv.functions.derivative import derivative
from symderiv.provers.calculus.cases import Beyond, require
from symderiv.provers.calculus.integrals.rewriting import in_standard_functions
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
    parts = []
    for order, weight in enumerate(weights):
        if weight.is_zero:
            continue
        if order and _is_pair_of_probits(product):
            parts.append(written(weight) * _by_slope(product, order, line))
        else:
            parts.append(times(mass, written(weight), _smoothed(product, order, mean, variance, line)))
    return plus(*parts)


def _is_pair_of_probits(product: Product) -> bool:
    counts = sorted(own.constant or 0 for own in product.powers.values())
    return counts in ([2], [1, 1]) and all(base.op == "Phi" for base in product.powers)


def _by_slope(product: Product, order: int, line: Products) -> Term:
    """The integral of the exponential times a derivative of the powers, each part of which holds one Phi fewer."""
    name, slope = line.variable.value, replace(product, growth=line.number(0)).nonrational
    if not all(line.linear(line.of(base.args[0])) for base in product.powers):
        raise Beyond
    for _ in range(order):
        slope = derivative(slope, name) or ZERO
    parts = line.split(in_standard_functions(slope, name) * call("exp", written(product.growth)))
    return plus(*(normal_integral(part, line) for part in parts))


def _normal_mean(polynomial: Ratio, mean: Ratio, variance: Ratio, line: Products) -> Ratio:
    total, step = line.number(0), 0
    while not polynomial.is_zero:
        total, step = total + line.at(polynomial, mean), step + 1
        polynomial = line.derivative(line.derivative(polynomial)) * variance / (2 * step)
    return total


def _smoothed(product: Product, order: int, mean: Ratio, variance: Ratio, line: Products) -> Term:
    """The mean of a derivative of the product's powers: that derivative of their mean with respect to `mean`."""
    factors = [base for base, own in product.powers.items() for _ in range(int(own.constant or 0))]
    if any(own.constant not in (1, 2) for own in product.powers.values()):
        raise Beyond
    lines = [line.linear(line.of(base.args[0])) if base.op in ("Phi", "sin", "cos") else None for base in factors]
    pairs = [pair for pair in lines if pair is not None]
    if len(pairs) < len(lines):
        raise Beyond
    if _is_pair_of_probits(product):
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
