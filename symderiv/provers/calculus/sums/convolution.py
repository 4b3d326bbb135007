"""Vandermonde's convolution, with a polynomial weight: the moments of the hypergeometric law.

Sound because, for integers n and r >= 0, the identity is one of polynomials in both upper arguments.
"""

from symderiv.algebra.arithmetic import plus, times
from symderiv.algebra.term import Term, call
from symderiv.provers.calculus.products import Product, Products
from symderiv.provers.identities.writing import written
from symderiv.provers.integrality import is_integer


def convolution(product: Product, last: Term | None, line: Products) -> Term | None:
    """The sum from 0 of p(k) binomial(a, k) binomial(b, n - k), over a range that leaves out only zeros."""
    bases = [base for base, count in product.powers.items() if base.op == "binomial" and count.constant == 1]
    if len(bases) != 2 or len(product.powers) != 2 or not product.growth.is_zero:
        return None
    rising, falling = sorted(bases, key=lambda base: base.args[1] != line.variable)
    a, b, n = line.of(rising.args[0]), line.of(falling.args[0]), line.of(falling.args[1]) + line.x
    coefficients = line.coefficients(product.factor)
    if coefficients is None or rising.args[1] != line.variable or any(map(line.moves, (a, b, n))):
        return None
    ends = [n, a] if is_integer(written(a), line.prover) and line.prover.quickly(call("ge", written(a), 0)) else [n]
    is_whole = last is None or any(line.prover.quickly(call("ge", last, written(end))) for end in ends)
    if not is_whole or not is_integer(written(n), line.prover):
        return None
    orders = range(len(coefficients))
    powers = [line.product([line.x - step for step in range(order)]) for order in orders]
    weights = line.combination(product.factor, powers) or []
    return plus(
        *(
            times(
                written(weight * line.at(powers[order], a)),
                call("binomial", written(a + b - order), written(n - order)),
            )
            for order, weight in zip(orders, weights, strict=True)
        )
    )
