"""The reducer for integrals.

Sound because on each open piece of the range the integrand is proved to have a value, and an antiderivative is proved
smooth with that derivative; its ends are taken as limits. The integrand is split only into parts that converge.
"""

from collections.abc import Iterator
from contextlib import suppress
from functools import partial

from symderiv.algebra.arithmetic import minus, negative, plus, times
from symderiv.algebra.operators import OVER_DOMAIN
from symderiv.algebra.substitution import substitute
from symderiv.algebra.term import ONE, OO, ZERO, Term, call, infinity, is_series, sym
from symderiv.functions import record_of
from symderiv.provers.calculus.approaches import Approach
from symderiv.provers.calculus.cases import Beyond, Cases, by_cases, sign_of, with_equalities
from symderiv.provers.calculus.coefficients import Coefficients
from symderiv.provers.calculus.convergence import ends_of, is_small_at, piece_converges
from symderiv.provers.calculus.derivatives import slope
from symderiv.provers.calculus.integrals.antiderivatives import antiderivative
from symderiv.provers.calculus.integrals.classical import bose_integral, fourier_integral, inverse_gaussian_integral
from symderiv.provers.calculus.integrals.euler import euler_integral
from symderiv.provers.calculus.integrals.incomplete import incomplete_primitive, race_integral
from symderiv.provers.calculus.integrals.inner_function import by_inner_functions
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
_TO_INFINITY = (partial(euler_integral, bounded=False), fourier_integral, inverse_gaussian_integral, race_integral)
_TILT = sym("#tilt")
_WORK_ON_LAST_RESORTS = 450
DIVERGES = Missing("diverges")


def reduce_integral(node: Term, prover: Prover) -> Term | None:
    """The value of an `integral` node."""
    return proved_outcome(integral_cases(node, prover), prover) if node.op == "integral" else None


def integral_cases(node: Term, prover: Prover) -> Cases[Outcome] | None:
    if node.has(*OVER_DOMAIN) or any(prover.context[name].sort not in ("scalar", "function") for name in node.free):
        return None
    if not all(infinity(end) or prover.defined(end) for end in node.args[2:]):
        return None
    return by_cases(lambda there: _oriented(apart(with_equalities(node, there), there), there), prover)


def by_primitive(node: Term, primitive: Term, prover: Prover) -> Term | None:
    """The value of an integral, if a term in its variable proves to be an antiderivative on each piece."""
    body, x, lower, upper = node.args

    def rise(there: Prover) -> Outcome:
        direction, parts = order(lower, upper, there), []
        for piece, line in pieces(Integral(body, *(lower, upper)[::direction]), x, there) if direction else ():
            own = on_one_branch(primitive, x.value, line.inside)
            found = slope(own, x.value, line.inside) if line.inside.defined(own + piece.body) else None
            if found is None or not line.inside.proves(call("eq", found, piece.body)):
                raise Beyond
            if isinstance(part := _rise(own, piece, line), Missing):
                return part
            parts.append(part)
        return times(direction, plus(*parts))

    return proved_outcome(by_cases(rise, prover), prover)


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
    found = _value(Integral(body, *(lower, upper)[::direction]), x, prover, 0, as_given=True)
    if isinstance(found, Missing):
        return found
    if not prover.defined(found):
        raise Beyond
    return written(Coefficients(prover).of(times(direction, found)))


def _value(integral: Integral, x: Term, prover: Prover, depth: int, *, as_given: bool = False) -> Outcome:
    parts = []
    for piece, line in pieces(integral, x, prover):
        if not line.inside.defined(piece.body):
            raise Beyond
        try:
            found = _of_piece(piece, line, depth)
        except Beyond:
            found = _last_resort(piece, line, depth, as_given)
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
        if (primitive := _primitive(product, line)) is not None:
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
    if any(own.constant is None for product in products for own in product.powers.values()):
        with suppress(Beyond):
            return _incomplete(integral, line, depth)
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


def _last_resort(integral: Integral, line: Products, depth: int, as_given: bool) -> Term:
    techniques = (_by_inner_function, _incomplete, _by_parts, _by_tilting) if as_given else (_incomplete,)
    budget = line.prover.budget
    with budget.at_most(_WORK_ON_LAST_RESORTS):
        for technique in techniques if depth < _MOST_SUBSTITUTIONS else ():
            with suppress(Beyond), budget.at_most(_WORK_ON_LAST_RESORTS * 2 // 3):
                return technique(integral, line, depth)
    raise Beyond


def _by_inner_function(integral: Integral, line: Products, depth: int) -> Term:
    for changed in by_inner_functions(integral, line):
        with suppress(Beyond):
            return _converging(changed, line, depth + 1)
    raise Beyond


def _incomplete(integral: Integral, line: Products, depth: int) -> Term:
    """By the incomplete gamma or beta function, on each side of 0."""
    x, prover = line.variable, line.prover
    products = line.split(with_exponentials(in_standard_functions(integral.body, x.value), line))
    if any(record_of(base.op).name for product in products for base in product.powers):
        raise Beyond
    if order(ZERO, integral.lower, prover) >= 0:
        primitives = (_primitive(product, line) or incomplete_primitive(product, line) for product in products)
        return _finite(_rise(plus(*primitives), integral, line))
    end = ZERO if order(ZERO, integral.upper, prover) > 0 else integral.upper
    halves = [Integral(substitute(integral.body, {x.value: -x}), negative(end), negative(integral.lower))]
    halves += [] if end is integral.upper else [Integral(integral.body, ZERO, integral.upper)]
    return plus(*(_incomplete(*pair, depth) for half in halves for pair in pieces(half, x, prover)))


def _by_parts(integral: Integral, line: Products, depth: int) -> Term:
    """Move the derivative onto a function that it removes, such as a distribution function."""
    name, primitives, remainders = line.variable.value, [], []
    for product in line.split(with_exponentials(in_standard_functions(integral.body, name), line)):
        bases = [base for base, own in product.powers.items() if record_of(base.op).by_parts and own.constant == 1]
        outer = times(*bases[:1])
        first, rate = _primitive(product.without(*bases[:1]), line), slope(outer, name, line.inside)
        if first is None or rate is None:
            raise Beyond
        primitives.append(first * outer)
        remainders += [first * rate] if bases else []
    if not remainders:
        raise Beyond
    rise = _finite(_rise(plus(*primitives), integral, line))
    return minus(rise, _converging(Integral(plus(*remainders), integral.lower, integral.upper), line, depth + 1))


def _by_tilting(integral: Integral, line: Products, depth: int) -> Term:
    """Terms that converge at 0 only together, as Frullani's do: put in a factor x^t, and let t fall to 0.

    The integral converges absolutely both without that factor and with x for it, which dominates those between.
    """
    x, standard = line.variable, standardised(integral, line)
    if standard is None or _TILT.value in line.prover.context or len(line.split(integral.body)) < 2:
        raise Beyond
    unit = Products(x, line.prover, between(line.prover, x, ZERO, standard.upper, strict=True))
    if not piece_converges(standard, unit) or not is_small_at(standard.body * x, ends_of(standard, x)[0], line.prover):
        raise Beyond
    tilted = between(line.prover, _TILT, ZERO, ONE, strict=True)
    for side in (x,) if standard.upper == OO else (x, 1 - x):
        body = substitute(standard.body, {x.value: side}) * x**_TILT
        if (value := reduce_integral(call("integral", body, x, 0, standard.upper), tilted)) is not None:
            return _finite(tendency(value, Approach(_TILT.value, ZERO, 1), line.prover))
    raise Beyond


def _primitive(product: Product, line: Products) -> Term | None:
    found = antiderivative(product, line)
    return found if found is not None and _is_primitive(found, product, line) else None


def _finite(outcome: Outcome) -> Term:
    if isinstance(outcome, Missing) or infinity(outcome):
        raise Beyond
    return outcome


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
    value = _finite(_value(integral, line.variable, line.prover, depth))
    node = call("integral", integral.body, line.variable, integral.lower, integral.upper)
    return line.prover.rewrote("closed form of the transformed integral", node, value)


def _centre(body: Term, line: Products) -> Term:
    """The vertex of the first quadratic within the body, or else 0."""
    for node in body.walk():
        inner = node.args[node.op == "div"] if node.op in ("div", "pow", "exp") else ZERO
        quadratic = line.coefficients(line.of(inner))
        if quadratic is not None and len(quadratic) == 3 and line.is_nonzero(quadratic[2]):
            return written(quadratic[1] / (quadratic[2] * -2))
    return ZERO
