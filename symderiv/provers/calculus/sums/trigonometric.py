"""Sums of sines, cosines and arctangents that telescope, and Euler's products.

Sound by the addition formulas of those functions, and the classical products for the sine and the cosine.
"""

from fractions import Fraction

from symderiv.algebra.arithmetic import times
from symderiv.algebra.substitution import substitute
from symderiv.algebra.term import ONE, PI, ZERO, Term, call
from symderiv.provers.calculus.cases import Beyond, require
from symderiv.provers.calculus.products import Product, Products
from symderiv.provers.calculus.sums.term_ratio import recurrence
from symderiv.provers.identities.writing import written


def damped_wave(product: Product, last: Term | None, line: Products) -> Term | None:
    """The sum from 0 of z^k W(k), where W is a sine or cosine of w k + c.

    As W(k + 1) + W(k - 1) = 2 cos(w) W(k), each term is a step of z^k (z W(k - 1) - W(k)) / (1 - 2 z cos(w) + z^2).
    """
    waves = [base for base, count in product.powers.items() if base.op in ("sin", "cos") and count.constant == 1]
    straight = line.linear(line.of(waves[0].args[0])) if len(waves) == 1 else None
    if straight is None or line.moves(product.factor):
        return None
    damping, steps = product.without(*waves), recurrence(product.without(*waves), line)
    z = written(line.product(steps.rises) / line.product(steps.falls))
    below = 1 - 2 * z * call("cos", written(straight[0])) + z**2
    if any(map(line.moves, steps.rises + steps.falls)) or not line.prover.defined(z):
        raise Beyond
    require(call("ne", below, 0), line.prover)

    def at(term: Term, index: Term) -> Term:
        return substitute(term, {line.variable.value: index})

    start = at(damping.term, ZERO) * (at(waves[0], ZERO) - z * at(waves[0], ZERO - 1))
    if last is None:
        require(call("lt", z**2, 1), line.prover)
        return start / below
    return (start + z * at(damping.term, last) * (z * at(waves[0], last) - at(waves[0], last + 1))) / below


def arctangents(product: Product, last: Term | None, line: Products) -> Term | None:
    """The sum from 0 of atan(g(k + h)) - atan(g(k)), for a linear g and h = 1 or 2, written as one arctangent."""
    kernel = product.nonrational
    if kernel.op != "atan" or last is None or line.moves(product.factor) or not line.is_rational(kernel.args[0]):
        return None
    if line.of(kernel.args[0]).is_zero or len(inverse := line.coefficients(line.of(kernel.args[0]) ** -1) or []) != 3:
        return None
    for stride in (1, 2):
        # With g(k) = a k + b, the reciprocal of the argument is (1 + g(k) g(k + h)) / (a h).
        a = inverse[2] * stride
        if a.constant is not None:
            g = a * line.x + (inverse[1] - a) * stride / 2
            below = g * (g + a * stride) + 1
            if (line.of(kernel.args[0]) * below - a * stride).is_zero and line.inside.quickly(
                call("gt", written(below), 0)
            ):
                ends = [(line.at(g, line.of(last) + 1 + step), line.at(g, line.number(step))) for step in range(stride)]
                rises = (call("atan", written(far)) - call("atan", written(near)) for far, near in ends)
                return times(written(product.factor), Term("add", [ZERO, *rises]))
    return None


def euler_product(body: Term, line: Products) -> Term | None:
    """The product from 0 to infinity of 1 + c/(k + 1)^2, or of 1 + c/(k + 1/2)^2."""
    for shift in (Fraction(1), Fraction(1, 2)) if line.is_rational(body) else ():
        c = (line.of(body) - 1) * (line.x + shift) ** 2
        if not line.moves(c):
            if not line.is_nonzero(c):
                return ONE
            side = line.sign(c)
            angle = written(line.of(PI * line.square_root(c * side, signed=True)))
            sine, cosine = (call(op, angle) for op in (("sinh", "cosh") if side > 0 else ("sin", "cos")))
            return sine / angle if shift == 1 else cosine
    return None
