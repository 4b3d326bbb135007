"""The reducer for integrals.

Sound because on each open piece of the range the integrand is proved to have a value, and an antiderivative is proved
smooth with that derivative; its ends are taken as limits. The integrand is split only into parts that converge.
"""

from collections.abc import Iterator
from contextlib import suppress
from functools import partial

from symderiv.algebra.arithmetic import minus, negative, plus, times
from symderiv.algebra.substitution import substitute
from symderiv.algebra.term import ONE, OO, ZERO, Term, call, infinity, is_series
from symderiv.provers.calculus.cases import Beyond, Cases, by_cases, sign_of, with_equalities
from symderiv.provers.calculus.coefficients import Coefficients
from symderiv.provers.calculus.convergence import ends_of, piece_converges
from symderiv.provers.calculus.derivatives import slope
from symderiv.provers.calculus.integrals.antiderivatives import antiderivative
from symderiv.provers.calculus.integrals.classical import bose_integral, fourier_integral, inverse_gaussian_integral
from symderiv.provers.calculus.integrals.euler import euler_integral
from symderiv.provers.calculus.integrals.rewriting import (
    in_standard_functions,
    with_exponentials,
    without_products_of_waves,
)
from symderiv.provers.calculus.integrals.substitutions import Integral, changes_of_variable, standardised
from symderiv.provers.calculus.integrals.whole_line import normal_integral
from symderiv.provers.calculus.kinks import KINKS, breakpoints, on_one_branch
from symderiv.provers.calculus.limits import Missing, Outcome, proved_outcome, tendency
from symderiv.provers.calculus.products import Product, Products
from symderiv.provers.identities import simplified
from symderiv.provers.identities.writing import size, written
from symderiv.provers.prover import Prover
from symderiv.provers.scopes import apart, between, counting

_MOST_SUBSTITUTIONS = 2
_TO_ONE = (partial(euler_integral, bounded=True), bose_integral)
_TO_INFINITY = (partial(euler_integral, bounded=False), fourier_integral, inverse_gaussian_integral)
DIVERGES = Missing("diverges")


def reduce_integral(node: Term, prover: Prover) -> Term | None:
    """The value of an `integral` node."""
    return proved_outcome(integral_cases(node, prover), prover) if node.op == "integral" else None


def integral_cases(node: Term, prover: Prover) -> Cases[Outcome] | None:
    if node.has("limit") or any(prover.context[name].sort not in ("scalar", "function") for name in node.free):
        return None
    if not all(infinity(end) or prover.defined(end) for end in node.args[2:]):
        return None
    return by_cases(lambda there: _oriented(apart(with_equalities(node, there), there), there), prover)


def pieces(integral: Integral, x: Term, prover: Prover) -> Iterator[tuple[Integral, Products]]:
    """The integral cut at those kinks and poles that can be found, each piece with the algebra of its inside."""
    inside = between(prover, x, integral.lower, integral.upper, strict=True)
    body = on_one_branch(inside.reduce(on_one_branch(integral.body, x.value, inside)), x.value, inside)
    line = Products(x, prover, inside)
    has_poles = not inside.defined(body)
    if has_poles or any(part.op in KINKS and line.moves(part) for part in body.walk()):
        for cut in breakpoints(body, line, poles=has_poles):
            if order(integral.lower, cut, prover) > 0 and order(cut, integral.upper, prover) > 0:
                yield from pieces(Integral(body, integral.lower, cut), x, prover)
                yield from pieces(Integral(body, cut, integral.upper), x, prover)
                return
    yield Integral(body, integral.lower, integral.upper), line


def order(lower: Term, upper: Term, prover: Prover) -> int:
    """The sign of `upper - lower`."""
    if infinity(lower) or infinity(upper):
        return (infinity(upper) > infinity(lower)) - (infinity(upper) < infinity(lower))
    return sign_of(written(Coefficients(prover).of(upper - lower)), prover)


def _oriented(node: Term, prover: Prover) -> Outcome:
    body, x, lower, upper = node.args
    if not (direction := order(lower, upper, prover)):
        return ZERO
    found = _value(Integral(body, *(lower, upper)[::direction]), x, prover, 0)
    if isinstance(found, Missing):
        return found
    if not prover.defined(found):
        raise Beyond
    return written(Coefficients(prover).of(times(direction, found)))


def _value(integral: Integral, x: Term, prover: Prover, depth: int) -> Outcome:
    parts = []
    for piece, line in pieces(integral, x, prover):
        if not line.inside.defined(piece.body):
            raise Beyond
        found = _of_piece(piece, line, depth)
        if isinstance(found, Missing):
            return found
        parts.append(found)
    return plus(*parts)


def _of_piece(integral: Integral, line: Products, depth: int) -> Outcome:
    body = with_exponentials(in_standard_functions(integral.body, line.variable.value), line)
    whole_line = infinity(integral.lower) and infinity(integral.upper)
    definite, elementary, primitives, others = [], [], [], []
    for product in line.split(body):
        if (swapped := _term_by_term(product, integral, line)) is not None:
            definite.append(swapped)
            continue
        if whole_line:
            with suppress(Beyond):
                definite.append(normal_integral(product, line))
                continue
        if (primitive := antiderivative(product, line)) is not None and _is_primitive(primitive, product, line):
            elementary.append(product)
            primitives.append(primitive)
        else:
            others.append(product)
    try:
        definite += [
            _definite(Integral(product.term, integral.lower, integral.upper), line, depth) for product in others
        ]
    except Beyond:
        if len(others) + len(elementary) + len(definite) == 1:
            raise
        return _by_substitution(Integral(body, integral.lower, integral.upper), line, depth)
    rise = _rise(plus(*primitives), integral, line)
    return rise if isinstance(rise, Missing) else plus(rise, *definite)


def _term_by_term(product: Product, integral: Integral, line: Products) -> Term | None:
    """The integral of a multiple of a finite sum, as the sum of the integrals."""
    x = line.variable
    for base, count in product.powers.items():
        if base.op == "sum" and count.constant == 1 and not is_series(base):
            member, index, first, last = apart(base, line.inside).args
            if not line.moves(first + last):
                one = call("integral", product.without(base).term * member, x, integral.lower, integral.upper)
                found = reduce_integral(one, counting(line.prover, index, first, last))
                return None if found is None else call("sum", found, index, first, last)
    return None


def _is_primitive(primitive: Term, product: Product, line: Products) -> bool:
    name, inside = line.variable.value, line.inside
    if not inside.defined(primitive) or (found := slope(primitive, name, inside)) is None:
        return False
    gap = line.split(in_standard_functions(found, name) - product.term)
    return not gap or inside.quickly(call("eq", plus(*(part.term for part in gap)), 0))


def _rise(primitive: Term, integral: Integral, line: Products) -> Outcome:
    ends = []
    for end in ends_of(integral, line.variable):
        value = tendency(primitive, end, line.prover)
        if isinstance(value, Missing) or infinity(value):
            return DIVERGES
        ends.append(value)
    return minus(*ends)


def _definite(integral: Integral, line: Products, depth: int) -> Term:
    """An integral that has no elementary antiderivative."""
    x, prover = line.variable, line.prover
    if (standard := standardised(integral, line)) is not None:
        unit = Products(x, prover, between(prover, x, ZERO, standard.upper, strict=True))
        for table in _TO_ONE if standard.upper == ONE else _TO_INFINITY:
            with suppress(Beyond):
                return plus(*(table(part, unit) for part in unit.split(standard.body)))
    products = line.split(integral.body)
    if len(products) == 1 and not depth and (linear := without_products_of_waves(products[0], line)) is not None:
        with suppress(Beyond):
            return _converging(Integral(linear, integral.lower, integral.upper), line, 1)
    try:
        return _by_symmetry(integral, line, depth) or _by_substitution(integral, line, depth)
    except Beyond:
        if standard is not None:
            raise
    centre = _centre(integral.body, line)
    halves = (Integral(substitute(integral.body, {x.value: centre + side}), ZERO, OO) for side in (x, negative(x)))
    return plus(*(_converging(half, line, depth) for half in halves))


def _by_symmetry(integral: Integral, line: Products, depth: int) -> Term | None:
    """Half the integral of the body plus its mirror image, if that sum is simpler."""
    x, lower, upper = line.variable, integral.lower, integral.upper
    if depth or bool(infinity(lower)) != bool(infinity(upper)):
        return None
    twice = 2 * _centre(integral.body, line) if infinity(lower) else lower + upper
    mirrored = substitute(integral.body, {x.value: twice - x})
    both = simplified(integral.body + mirrored, line.inside)
    with suppress(Beyond):
        if size(both) < size(simplified(integral.body, line.inside)) and piece_converges(integral, line):
            return _converging(Integral(both, lower, upper), line, _MOST_SUBSTITUTIONS) / 2
    return None


def _by_substitution(integral: Integral, line: Products, depth: int) -> Term:
    for changed in changes_of_variable(integral, line) if depth < _MOST_SUBSTITUTIONS else ():
        with suppress(Beyond):
            return _converging(changed, line, depth + 1)
    raise Beyond


def _converging(integral: Integral, line: Products, depth: int) -> Term:
    found = _value(integral, line.variable, line.prover, depth)
    if isinstance(found, Missing):
        raise Beyond
    return found


def _centre(body: Term, line: Products) -> Term:
    """The vertex of the first quadratic within the body, or else 0."""
    for node in body.walk():
        inner = node.args[node.op == "div"] if node.op in ("div", "pow", "exp") else ZERO
        quadratic = line.coefficients(line.of(inner))
        if quadratic is not None and len(quadratic) == 3 and line.is_nonzero(quadratic[2]):
            return written(quadratic[1] / (quadratic[2] * -2))
    return ZERO
