"""True facts that tie a transcendental part to its argument. Each is a textbook bound, guarded by its domain."""

from collections.abc import Iterator

from symderiv.algebra.term import Term, call
from symderiv.functions import record_of
from symderiv.functions.lemmas import implies, same_sign
from symderiv.provers.inequalities.definitions import is_algebraic
from symderiv.provers.ranges.bounds import Ranges
from symderiv.provers.ranges.reading import is_declared_integer


def facts(part: Term, ranges: Ranges) -> Iterator[Term]:
    if part.op == "pow" and not is_algebraic(part):
        yield from _power(part, ranges)
    elif not is_algebraic(part):
        yield from record_of(part.op).facts(part, *part.args)


def _power(y: Term, ranges: Ranges) -> Iterator[Term]:
    base, exponent = y.args
    positive, step = call("gt", base, 0), base - 1
    yield implies(positive, call("gt", y, 0))
    yield implies(positive, *same_sign(step * exponent, y - 1))
    yield implies(positive, *same_sign(step * (exponent - 1), y - base))
    # Bernoulli's inequality, in both directions.
    yield implies(positive, *same_sign(step**2 * exponent * (exponent - 1), y - 1 - exponent * step))
    yield implies(call("eq", exponent, 0), call("eq", y, 1))
    yield implies(call("and", call("eq", base, 0), call("gt", exponent, 0)), call("eq", y, 0))
    if ranges.of(base).low < 0 and is_declared_integer(exponent, ranges.context):
        yield implies(call("ne", base, 0), call("ne", y, 0))
        yield implies(call("eq", base, -1), call("eq", y**2, 1))
        yield implies(call("lt", base, 0), *same_sign((-base - 1) * exponent, y**2 - 1))
