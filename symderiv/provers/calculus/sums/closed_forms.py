"""The reducer for sums and products.

Sound because the summand is proved to have a value throughout the range, an empty range is a case of its own, and a
series is split into parts only when each of them converges.
"""

from fractions import Fraction
from math import factorial

from symderiv.algebra.arithmetic import minus, over, plus, power, rational, times
from symderiv.algebra.operators import NONLOCAL, OVER_DOMAIN, SERIES
from symderiv.algebra.substitution import replaced, substitute
from symderiv.algebra.term import ONE, OO, PI, ZERO, Term, call, infinity, num
from symderiv.provers.calculus.approaches import Approach
from symderiv.provers.calculus.cases import Beyond, by_cases, joined, require, sign_of, with_equalities
from symderiv.provers.calculus.coefficients import Coefficients
from symderiv.provers.calculus.convergence import is_small_at
from symderiv.provers.calculus.integrals.rewriting import without_products_of_waves
from symderiv.provers.calculus.kinks import KINKS, breakpoints, on_one_branch
from symderiv.provers.calculus.limits import tendency
from symderiv.provers.calculus.products import Product, Products
from symderiv.provers.calculus.sums.convolution import convolution
from symderiv.provers.calculus.sums.hypergeometric import hypergeometric_sum
from symderiv.provers.calculus.sums.telescoping import telescoped
from symderiv.provers.calculus.sums.trigonometric import arctangents, damped_wave, euler_product
from symderiv.provers.identities.writing import written
from symderiv.provers.integrality import is_integer
from symderiv.provers.prover import Prover
from symderiv.provers.scopes import between, counting, unused

_LONGEST_WRITTEN_OUT = 12
_OUT_OF_REACH = {"idx", "apply", *NONLOCAL}


def reduce_sum(node: Term, prover: Prover) -> Term | None:
    """The value of a sum or product, finite or not."""
    if node.op not in SERIES or infinity(node.args[2]) > 0 or infinity(node.args[3]) < 0:
        return None
    if infinity(node.args[2]):
        return _two_sided(node, prover)
    body, index, lower, upper = node.args
    if any(part.op in _OUT_OF_REACH and index.value in part.free for part in body.walk()) or body.has(*OVER_DOMAIN):
        return None
    if any(prover.context[name].sort != "scalar" for name in node.free):
        return None
    if not all(prover.defined(end) and is_integer(end, prover) for end in (lower, upper) if not infinity(end)):
        return None
    cases = by_cases(lambda there: _tidy(_over_range(with_equalities(node, there), there), there), prover)
    return joined(cases, prover) if cases else None


def _two_sided(node: Term, prover: Prover) -> Term | None:
    """A range that starts at -oo, turned round."""
    body, index, _, upper = node.args
    mirrored = substitute(body, {index.value: -index})
    ranges = [(mirrored, ONE), (body, ZERO)] if infinity(upper) else [(mirrored, -upper)]
    halves = [reduce_sum(call(node.op, own, index, first, OO), prover) for own, first in ranges]
    return None if None in halves else (plus if node.op == "sum" else times)(*filter(None, halves))


def from_zero(node: Term, prover: Prover) -> tuple[Term, Term | None, Products]:
    """The body at a new index that starts at 0, its last value if there is one, and the algebra of that index."""
    body, index, lower, upper = node.args
    k, field = unused("k", prover, node), Coefficients(prover)
    last = None if infinity(upper) else written(field.of(upper - lower))
    inside = counting(prover, k, ZERO, last or OO)
    shifted = substitute(body, {index.value: plus(k, lower)})
    if not inside.defined(shifted):
        raise Beyond
    return on_one_branch(shifted, k.value, inside).rewrite(_short_binomial), last, Products(k, prover, inside)


def _tidy(value: Term, prover: Prover) -> Term:
    if not prover.defined(value):
        raise Beyond
    return written(Coefficients(prover).of(value))


def _over_range(node: Term, prover: Prover) -> Term:
    body, index, lower, upper = node.args
    neutral = num(node.op == "product")
    if not infinity(upper):
        count = written(Coefficients(prover).of(upper - lower + 1))
        if sign_of(count, prover) <= 0:
            return neutral
        if count.op == "num" and count.value <= _LONGEST_WRITTEN_OUT:
            members = (substitute(body, {index.value: plus(lower, step)}) for step in range(int(count.value)))
            return Term("add" if node.op == "sum" else "mul", [neutral, *members])
    body, last, line = from_zero(node, prover)
    if node.op == "sum":
        return _sum(body, last, line)
    if last is None:
        return euler_product(body, line) or _at_infinity("product", body, line)
    return _product(body, last, line)


def _sum(body: Term, last: Term | None, line: Products) -> Term:
    k = line.variable
    if any(part.op in KINKS and line.moves(part) for part in body.walk()):
        return _in_two(body, last, line)
    if last is None and (halves := _by_parity(body, line)):
        return plus(*(_sum(half, None, line) for half in halves))
    products = line.split(body)
    closed, rest = [], []
    for product in products:
        try:
            part = call("sum", product.term, k, 0, last or OO)
            closed.append(line.prover.rewrote("summation", part, _of_product(product, last, line)))
        except Beyond:
            rest.append(product)
    if not rest:
        return plus(*closed)
    if last is None:
        return _at_infinity("sum", body, line)
    left_over = plus(*(product.term for product in rest))
    if (found := telescoped(rest, last, line)) is not None:
        return plus(*closed, found)
    if all(product.nonrational.op == "log" and not line.moves(product.factor) for product in rest):
        return plus(
            *closed, *(written(p.factor) * call("log", _product(p.nonrational.args[0], last, line)) for p in rest)
        )
    if not left_over.has("binomial"):
        raise Beyond
    # The range may stop one short of a sum that is known.
    longer, end, wider = from_zero(call("sum", left_over, k, 0, last + 1), line.prover)
    wholes = (_of_product(product, end, wider) for product in wider.split(longer))
    return plus(*closed, *wholes, -substitute(left_over, {k.value: last + 1}))


def _of_product(product: Product, last: Term | None, line: Products) -> Term:
    if (linear := without_products_of_waves(product, line)) is not None:
        return plus(*(_of_product(part, last, line) for part in line.split(linear)))
    found = (
        method(product, last, line)
        for method in (_with_digamma, convolution, _past_the_zeros, damped_wave, arctangents)
    )
    return next(filter(None, found), None) or hypergeometric_sum(product, last, line)


def _with_digamma(product: Product, last: Term | None, line: Products) -> Term | None:
    """digamma(c) is the slope of gamma(c + t)/gamma(c) at t = 0, whose convexity in t dominates the series."""
    bases = [base for base, own in product.powers.items() if base.op == "polygamma" and own.constant == 1]
    if len(bases) != 1 or bases[0].args[0] != ZERO or not line.inside.quickly(call("gt", bases[0].args[1], 0)):
        return None
    c, k, t, rest = (
        bases[0].args[1],
        line.variable,
        unused("t", line.inside, product.term),
        product.without(*bases).term,
    )
    if last is None and not is_small_at(rest * (c + 1 / c), Approach(k.value, OO, 1, stepwise=True), line.prover):
        return None
    quotient = rest * (call("gamma", c + t) / call("gamma", c) - 1) / t
    found = reduce_sum(call("sum", quotient, k, 0, last or OO), between(line.prover, t, ZERO, ONE, strict=True))
    end = None if found is None else tendency(found, Approach(t.value, ZERO, 1), line.prover)
    return end if isinstance(end, Term) and not infinity(end) else None


def _past_the_zeros(product: Product, last: Term | None, line: Products) -> Term | None:
    """binomial(k + c, m) is zero from k = -c until k = m - c, for integers c and m."""
    for base, count in product.powers.items():
        if base.op == "binomial" and count.constant == 1:
            top, bottom = map(line.of, base.args)
            shift, first = written(top - line.x), written(bottom - top + line.x)
            if line.moves(shift + first) or first == ZERO:
                continue
            if all(is_integer(own, line.prover) and line.prover.quickly(call("ge", own, 0)) for own in (shift, first)):
                return reduce_sum(call("sum", product.term, line.variable, first, last or OO), line.prover)
    return None


def _in_two(body: Term, last: Term | None, line: Products) -> Term:
    """Cut the range at a kink."""
    prover, k = line.prover, line.variable
    for cut in breakpoints(body, line):
        cut = cut if is_integer(cut, prover) else written(line.of(call("floor", cut)))
        if not prover.quickly(call("ge", cut, 0)) and sign_of(cut, prover) < 0:
            continue
        if last is not None and not prover.quickly(call("le", cut, last)) and sign_of(minus(cut, last), prover) > 0:
            continue
        sides = (call("sum", body, k, 0, cut - 1), call("sum", body, k, cut + 1, last or OO))
        parts = [prover.reduce(side) for side in sides]
        if not any(part.has("sum") for part in parts):
            return plus(*parts, substitute(body, {k.value: cut}))
    raise Beyond


def _by_parity(body: Term, line: Products) -> list[Term]:
    """The even and the odd terms, if sines and cosines advance by quarter turns."""
    waves = {}
    for node in body.walk():
        if node.op in ("sin", "cos") and line.moves(node):
            straight = line.linear(line.of(node.args[0]))
            quarters = None if straight is None else (straight[0] / line.of(PI / 2)).constant
            if quarters is None or quarters.denominator != 1:
                return []
            waves[node] = quarters
    halves = []
    for phase in (0, 1) if waves else ():
        k, mark = line.variable, unused("half", line.inside, body)
        values = {
            node: power(-1, times(quarters, mark)) * substitute(node, {k.value: num(phase)})
            for node, quarters in waves.items()
        }
        halves.append(substitute(replaced(body, values), {k.value: 2 * k + phase, mark.value: k}))
    return halves


def _at_infinity(op: str, body: Term, line: Products) -> Term:
    """The limit of the partial sums or products."""
    n = unused("n", line.inside, body)
    far = counting(line.prover, n, num(1000), OO)
    partial = reduce_sum(call(op, body, line.variable, 0, n), far)
    if partial is None:
        raise Beyond
    end = tendency(partial, Approach(n.value, OO, 1, stepwise=True), line.prover)
    if not isinstance(end, Term) or infinity(end):
        raise Beyond
    return end


def _product(body: Term, last: Term, line: Products) -> Term:
    products, count = line.split(body), plus(last, 1)
    if len(products) != 1:
        if products:
            raise Beyond
        return ZERO
    product = products[0]
    constant, factors = line.factored(product.factor)
    parts = [power(written(constant), count), call("exp", _sum(written(product.growth), last, line))]
    for base, exponent in product.powers.items():
        if not line.moves(base):
            parts.append(power(base, _sum(written(exponent), last, line)))
        elif line.is_rational(base) and not line.moves(exponent):
            require(call("gt", base, 0), line.inside)
            parts.append(power(_product(base, last, line), written(exponent)))
        else:
            raise Beyond
    for factor, multiplicity in factors:
        straight = line.linear(factor)
        if straight is None or not line.is_nonzero(straight[0]):
            raise Beyond
        parts.append(power(_progression(written(straight[0]), written(straight[1]), count, line), multiplicity))
    return times(*parts)


def _progression(step: Term, first: Term, count: Term, line: Products) -> Term:
    """first (first + step) (first + 2 step) ..., to `count` factors."""
    start = written(line.of(first / step))
    if line.prover.quickly(call("gt", start, 0)):
        return power(step, count) * call("gamma", start + count) / call("gamma", start)
    if line.prover.quickly(call("lt", start + count, 1)):
        return power(written(-line.of(step)), count) * call("gamma", 1 - start) / call("gamma", 1 - start - count)
    return power(step, count) * call("binomial", start + count - 1, count) * call("factorial", count)


def _short_binomial(node: Term) -> Term:
    """binomial(z, 3) as a polynomial."""
    count = rational(node.args[1]) if node.op == "binomial" else None
    if count is None or count.denominator != 1 or not 0 <= count <= _LONGEST_WRITTEN_OUT:
        return node
    return over(times(ONE, *(node.args[0] - step for step in range(int(count)))), Fraction(factorial(int(count))))
