"""True facts that tie a transcendental part to its argument. Each is a textbook bound, guarded by its domain."""

from collections.abc import Callable, Iterator

from symderiv.algebra.term import PI, Operand, Term, call
from symderiv.provers.inequalities.definitions import implies, is_algebraic, same_sign
from symderiv.provers.ranges.bounds import Ranges
from symderiv.provers.ranges.reading import is_declared_integer


def facts(part: Term, ranges: Ranges) -> Iterator[Term]:
    if part.op == "pow" and not is_algebraic(part):
        yield from _power(part, ranges)
    elif part.op in _FACTS:
        yield from _FACTS[part.op](part, part.args[0])


def _touching(larger: Operand, smaller: Operand, gap: Term) -> Iterator[Term]:
    """The first exceeds the second, except that they are equal where the gap is 0."""
    yield implies(call("ne", gap, 0), call("gt", larger, smaller))
    yield implies(call("eq", gap, 0), call("eq", larger, smaller))


def _if(condition: Term, consequences: Iterator[Term]) -> Term:
    return implies(condition, *consequences)


def _exp(y: Term, x: Term) -> Iterator[Term]:
    yield from _touching(y, 1 + x, x)
    yield from _touching(1, y * (1 - x), x)


def _log(y: Term, x: Term) -> Iterator[Term]:
    if x.op in ("mul", "div") and len(x.args) == 2:
        first, second = (call("log", arg) for arg in x.args)
        positive = call("and", *(call("gt", arg, 0) for arg in x.args))
        yield implies(positive, call("eq", y, first + second if x.op == "mul" else first - second))
    yield _if(call("gt", x, 0), _touching(x - 1, y, x - 1))
    yield _if(call("gt", x, 0), _touching(x * y, x - 1, x - 1))


def _flatter(y: Term, x: Term) -> Iterator[Term]:
    """Odd, increasing and below the identity."""
    yield from same_sign(x, y)
    yield from same_sign(x, x - y)


def _steeper(y: Term, x: Term) -> Iterator[Term]:
    return same_sign(x, y - x)


def _sin(y: Term, x: Term) -> Iterator[Term]:
    yield from same_sign(x, x - y)
    yield from same_sign(x, x + y)
    for sign in (1, -1):
        yield implies(call("and", call("gt", sign * x, 0), call("lt", sign * x, PI)), call("gt", sign * y, 0))
        yield implies(call("eq", sign * x, PI), call("eq", y, 0))


def _cos(y: Term, x: Term) -> Iterator[Term]:
    yield from _touching(y, 1 - x**2 / 2, x)
    yield _if(call("and", call("lt", 2 * x, 3 * PI), call("ge", x, 0)), same_sign(PI - 2 * x, y))
    yield _if(call("and", call("gt", 2 * x, -3 * PI), call("le", x, 0)), same_sign(PI + 2 * x, y))
    yield implies(call("and", call("ne", x, 0), call("lt", x, 2 * PI), call("gt", x, -2 * PI)), call("lt", y, 1))


def _atan(y: Term, x: Term) -> Iterator[Term]:
    yield from _flatter(y, x)
    yield from (call("lt", 2 * y, PI), call("gt", 2 * y, -PI))


def _asin(y: Term, x: Term) -> Iterator[Term]:
    yield _if(call("le", x**2, 1), _steeper(y, x))
    yield implies(call("le", x**2, 1), call("le", 2 * y, PI), call("ge", 2 * y, -PI))


def _power(y: Term, ranges: Ranges) -> Iterator[Term]:
    base, exponent = y.args
    positive, step = call("gt", base, 0), base - 1
    yield implies(positive, call("gt", y, 0))
    yield _if(positive, same_sign(step * exponent, y - 1))
    yield _if(positive, same_sign(step * (exponent - 1), y - base))
    # Bernoulli's inequality, in both directions.
    yield _if(positive, same_sign(step**2 * exponent * (exponent - 1), y - 1 - exponent * step))
    yield implies(call("eq", exponent, 0), call("eq", y, 1))
    yield implies(call("and", call("eq", base, 0), call("gt", exponent, 0)), call("eq", y, 0))
    if ranges.of(base).low < 0 and is_declared_integer(exponent, ranges.context):
        yield implies(call("ne", base, 0), call("ne", y, 0))
        yield implies(call("eq", base, -1), call("eq", y**2, 1))
        yield _if(call("lt", base, 0), same_sign((-base - 1) * exponent, y**2 - 1))


_FACTS: dict[str, Callable[[Term, Term], Iterator[Term]]] = {
    "exp": _exp,
    "log": _log,
    "sin": _sin,
    "cos": _cos,
    "tan": lambda y, x: iter([_if(call("and", call("lt", 2 * x, PI), call("gt", 2 * x, -PI)), _steeper(y, x))]),
    "atan": _atan,
    "asin": _asin,
    "acos": lambda y, x: iter([implies(call("le", x**2, 1), call("le", y, PI), *same_sign(1 - x, y))]),
    "sinh": _steeper,
    "cosh": lambda y, x: _touching(y, 1 + x**2 / 2, x),
    "tanh": _flatter,
    "asinh": _flatter,
    "atanh": lambda y, x: iter([_if(call("lt", x**2, 1), _steeper(y, x))]),
    "erf": lambda y, x: same_sign(x, y),
    "erfc": lambda y, x: same_sign(x, 1 - y),
    "Phi": lambda y, x: same_sign(x, 2 * y - 1),
    "Phi_inv": lambda y, x: iter([_if(call("and", call("gt", x, 0), call("lt", x, 1)), same_sign(2 * x - 1, y))]),
    "gamma": lambda y, x: iter([implies(call("gt", x, 0), call("gt", y, 0), *same_sign((x - 1) * (x - 2), y - 1))]),
    "factorial": lambda y, x: iter([implies(call("gt", x, -1), call("gt", y, 0), *same_sign(x * (x - 1), y - 1))]),
}
