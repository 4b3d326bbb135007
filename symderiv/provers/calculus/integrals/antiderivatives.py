"""Proposals for antiderivatives. Nothing here need be sound: each is checked by differentiation before it is used."""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

from symderiv.algebra.arithmetic import plus, power, times
from symderiv.algebra.substitution import replaced, substitute
from symderiv.algebra.term import PI, Term, call, sym
from symderiv.functions import record_of
from symderiv.functions.derivative import derivative
from symderiv.provers.calculus.cases import Beyond
from symderiv.provers.calculus.derivatives import arbitrary_derivative, arbitrary_parts
from symderiv.provers.calculus.integrals.rewriting import in_standard_functions, without_products_of_waves
from symderiv.provers.calculus.products import Product, Products
from symderiv.provers.identities.ratio import Ratio
from symderiv.provers.identities.writing import written

_HALF = Fraction(1, 2)
_INNER = sym("#inner")
_DEEPEST = 5
_MOST_UNKNOWNS = 24


def antiderivative(product: Product, line: Products, depth: int = 0) -> Term | None:
    if depth <= _DEEPEST:
        line.prover.budget.spend(2)
        for rule in (_of_power, _by_ansatz, _of_chain, _of_waves, _by_parts):
            try:
                if (found := rule(product, line, depth)) is not None:
                    return found
            except Beyond:
                continue
    return None


def _of_sum(term: Term, line: Products, depth: int) -> Term | None:
    parts = []
    for product in line.split(in_standard_functions(term, line.variable.value)):
        if (found := antiderivative(product, line, depth + 1)) is None:
            return None
        parts.append(found)
    return plus(*parts)


def _slope(term: Term, line: Products) -> Term:
    if (found := derivative(term, line.variable.value)) is None:
        raise Beyond
    return in_standard_functions(found, line.variable.value)


def _of_power(product: Product, line: Products, depth: int) -> Term | None:
    """A multiple of g' g^s, or of a derivative of an arbitrary function."""
    for base, exponent in product.powers.items():
        if (parts := arbitrary_parts(base)) and parts[1] and parts[2] == line.variable and base == product.nonrational:
            found = arbitrary_derivative(parts[0], parts[1] - 1, parts[2])
            return None if line.moves(product.factor) else times(written(product.factor), found)
        rest = None if line.moves(exponent) else _divided(product.without(base), base, line)
        if rest is not None and not line.moves(rest.term):
            if line.is_nonzero(exponent + 1):
                return written(rest.factor / (exponent + 1)) * power(base, written(exponent + 1))
            return written(rest.factor) * _logarithm(line.of(base), line)
    return None


def _divided(product: Product, inner: Term, line: Products) -> Product | None:
    """The product over the derivative of `inner`."""
    slopes = line.split(_slope(inner, line))
    if len(slopes) != 1 or not line.is_nonzero(line.factored(slopes[0].factor)[0]):
        return None
    (slope,) = slopes
    inverse = Product(slope.factor**-1, {base: -own for base, own in slope.powers.items()}, -slope.growth)
    return line.times(product, inverse)


def _is_substituted(op: str) -> bool:
    return record_of(op).by_parts or op in ("sin", "cos")


def _of_chain(product: Product, line: Products, depth: int) -> Term | None:
    """g' times a polynomial in g, an exponential of it or a power of it."""
    x = line.variable
    inners = (node for node in product.nonrational.walk() if line.moves(node) and _is_substituted(node.op))
    for inner in inners:
        if (rest := _divided(product, inner, line)) is not None:
            outer = replaced(rest.term, {inner: _INNER})
            if not line.moves(outer) and (found := _of_sum(substitute(outer, {_INNER.value: x}), line, depth)):
                return substitute(found, {x.value: inner})
    return None


def _of_waves(product: Product, line: Products, depth: int) -> Term | None:
    linear = without_products_of_waves(product, line)
    return None if linear is None else _of_sum(linear, line, depth)


def _by_parts(product: Product, line: Products, depth: int) -> Term | None:
    for base, exponent in product.powers.items():
        if record_of(base.op).by_parts and exponent.constant in range(1, _DEEPEST):
            raised = power(base, written(exponent))
            if (first := antiderivative(product.without(base), line, depth + 1)) is not None:
                rest = _of_sum(first * _slope(raised, line), line, depth)
                return None if rest is None else first * raised - rest
    return None


def _by_ansatz(product: Product, line: Products, depth: int) -> Term | None:
    """A rational multiple of the rest, which may hold one sine or cosine, plus multiples of known integrals."""
    waves = [base for base, own in product.powers.items() if base.op in ("sin", "cos") and own.constant == 1]
    rest = replace(product.without(*waves[:1]), factor=line.number(1))
    if not all(line.is_rational(base) and not line.moves(own) for base, own in rest.powers.items()):
        return None
    relative = (own * line.derivative(line.of(base)) / line.of(base) for base, own in rest.powers.items())
    rate = line.total([line.derivative(rest.growth), *relative])
    shapes = [(line.number(1), line.number(0))]
    if waves:
        angle = waves[0].args[0]
        sine, cosine, speed = line.of(call("sin", angle)), line.of(call("cos", angle)), line.derivative(line.of(angle))
        shapes = [(sine, speed * cosine), (cosine, -speed * sine)]
    poles = line.factored(product.factor.denominator)[1]
    below = line.product([factor ** (count - rate.is_zero) for factor, count in poles])
    degree = line.degree(below) + max(line.degree(product.factor), 0) + 1
    if degree > _MOST_UNKNOWNS:
        return None
    trials = [(line.x**k / below, shape, turn) for k in range(degree + 1) for shape, turn in shapes]
    columns = [(line.derivative(trial) + trial * rate) * shape + trial * turn for trial, shape, turn in trials]
    known = [] if waves else list(_known(rest, [factor for factor, _ in poles], line))
    weights = line.combination(product.factor * line.of(times(*waves[:1])), columns + [own for own, _ in known])
    if weights is None or not all(line.is_nonzero(weight.denominator) for weight in weights):
        return None
    main = line.total([weight * trial * shape for weight, (trial, shape, _) in zip(weights, trials, strict=False)])
    extras = ((weight, kind) for weight, (_, kind) in zip(weights[len(trials) :], known, strict=True))
    return plus(
        times(written(main), rest.nonrational),
        *(written(w) * _special(*kind, line) for w, kind in extras if not w.is_zero),
    )


def _known(rest: Product, poles: list[Ratio], line: Products) -> Iterator[tuple[Ratio, tuple[str, Ratio]]]:
    """Multipliers of the rest whose integrals need a new function, each with the kind and argument of that."""
    if not rest.powers and rest.growth.is_zero:
        for factor in poles:
            yield line.derivative(factor) / factor, ("log", factor)
            if line.degree(factor) == 2:
                yield factor**-1, ("atan", factor)
    elif not rest.powers and len(line.coefficients(rest.growth) or ()) == 3:
        yield line.number(1), ("Phi", rest.growth)
    elif rest.growth.is_zero and all((own - _HALF).constant in range(-9, 9) for own in rest.powers.values()):
        square = line.product([line.of(base) for base in rest.powers])
        if len(line.coefficients(square) or ()) == 3:
            counts = ((line.of(base), (own + _HALF).constant or 0) for base, own in rest.powers.items())
            yield line.product([base ** -int(count) for base, count in counts]), ("asin", square)


def _special(kind: str, argument: Ratio, line: Products) -> Term:
    """The integral of q'/q, 1/q, exp(q) or 1/sqrt(q)."""
    if kind == "log":
        return _logarithm(argument, line)
    low, middle, high = line.coefficients(argument) or []
    centred = written(line.x + middle / (high * 2))
    level = low - middle * middle / (high * 4)
    if kind == "Phi":
        if line.sign(high) >= 0:
            raise Beyond
        precision = line.square_root(-high * 2)
        return call("exp", written(level)) * call("sqrt", 2 * PI) / precision * call("Phi", precision * centred)
    if not (side := line.sign(level / high)):
        raise Beyond
    radius = line.square_root(level / high * side)
    if kind == "atan":
        ratio = (centred - radius) / (centred + radius)
        found = call("atan", centred / radius) if side > 0 else _logarithm(line.of(ratio), line) / 2
        return found / (radius * written(high))
    if line.sign(high) < 0:
        return call("asin", centred / radius) / line.square_root(-high)
    if side > 0:
        return call("asinh", centred / radius) / line.square_root(high)
    return _logarithm(line.of(centred + call("sqrt", written(argument / high))), line) / line.square_root(high)


def _logarithm(argument: Ratio, line: Products) -> Term:
    found = line.oriented(argument)
    return call("log", found[1] if found else call("abs", written(argument)))
