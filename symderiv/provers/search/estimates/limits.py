"""Limits and orders, from values at distances of 2^-64, 2^-256 and 2^-1024 on each side that is allowed."""

from flint import arb, ctx, fmpq

from symderiv.algebra.context import Context
from symderiv.algebra.term import ZERO, Term, call, infinity
from symderiv.evaluation import NoValue, Number, Undecided, value_at
from symderiv.evaluation.effort import Place
from symderiv.evaluation.evaluator import Evaluator
from symderiv.evaluation.outcomes import Infinite, OutOfReach

_EXPONENTS = (64, 256, 1024)
_BITS = 10_000
_TOLERANCE = 1e-12
# Several points at each distance, none of them round, so that an oscillation shows.
_STRETCHES = (fmpq(8, 7), fmpq(17, 11), fmpq(24, 13))


def limit_estimate(limit: Term, at: Place, context: Context) -> Number:
    """Raises `Infinite` where the values seem to grow without bound."""
    body, variable, point = limit.args
    ends = [_end(rows) for rows in _approaches(body, variable, point, at, context)]
    if all(not end.is_finite() and end == ends[0] for end in ends):
        raise Infinite(1 if ends[0] > 0 else -1)
    if not all(end.is_finite() and end.overlaps(ends[0]) for end in ends):
        raise NoValue("seems to have different values from the two sides", limit)
    return ends[0]


def is_of_order(order: Term, at: Place, context: Context) -> bool:
    left, right, variable, scale, point = (*order.args, ZERO)[:5]
    for rows in _approaches(call("abs", (left - right) / scale), variable, point, at, context):
        far, near, nearest = (max(row, key=arb.mid) for row in rows)
        if _grows(far, near, nearest):
            return False
        if not nearest < (0.5 if order.value == "o" else 1.1) * near + _TOLERANCE:
            raise OutOfReach
    return True


def _approaches(body: Term, variable: Term, point: Term, at: Place, context: Context) -> list[list[list[arb]]]:
    """For each side, the body's values at each distance."""
    if any(_is_extreme(node) for node in body.walk() if not node.free):
        raise OutOfReach
    name, domain = variable.value, context[variable.value].domain
    givens = Term("and", [*domain.conditions(variable), *(given for given in context.givens if name in given.free)])
    found = []
    with ctx.workprec(_BITS):
        at = Evaluator(at.point, at.effort) if at.is_outermost else at  # what it knows is of lower precision
        for side in (infinity(point),) if infinity(point) else (1, -1):
            rows = [[at.binding({name: x}) for x in _near(point, side, k, at, domain.integer)] for k in _EXPONENTS]
            allowed = {inner.truth(givens) for row in rows for inner in row}
            if allowed == {True}:
                found.append([[_value(body, inner) for inner in row] for row in rows])
            elif allowed != {False}:
                raise OutOfReach
    if not found:
        raise OutOfReach
    return found


def _near(point: Term, side: int, exponent: int, at: Place, integer: bool) -> list[Number]:
    if not infinity(point):
        if integer:
            raise OutOfReach
        return [at.value(point) + side * stretch / 2**exponent for stretch in _STRETCHES]
    return [
        side * (fmpq(2**exponent + k) if integer else stretch * 2**exponent) for k, stretch in enumerate(_STRETCHES)
    ]


def _value(body: Term, at: Place) -> arb:
    at.effort.steps -= 1500  # this precision is slow
    try:
        return arb(at.value(body))
    except NoValue:  # authors differ on whether such a side counts
        raise OutOfReach from None


def _is_extreme(constant: Term) -> bool:
    """Might the constant hide what happens beyond the points that are tried?"""
    try:
        size = abs(value_at(constant, {}))
    except (NoValue, Undecided):
        return False
    bound = 2 ** _EXPONENTS[0]
    return bool(size > bound or 0 < size * bound**2 < 1)


def _grows(far: arb, near: arb, nearest: arb) -> bool:
    """Growth that slows, as that of log(x)^300/x does at first, may yet turn."""
    return bool(near > 2 * far and (nearest / near).log() > 0.99 * (near / far).log())


def _end(rows: list[list[arb]]) -> arb:
    near, nearest = rows[1][0], rows[2][0]
    if all(
        _grows(*map(abs, path)) and abs(path[2]) > 100 and path[2] * nearest > 0 for path in zip(*rows, strict=True)
    ):
        return arb.pos_inf() if nearest > 0 else arb.neg_inf()
    earlier = max((abs(value - near) for value in rows[0]), key=arb.mid)
    later = max((abs(value - nearest) for value in rows[1] + rows[2][1:]), key=arb.mid)
    if later > earlier / 1000 or not later < _TOLERANCE * (1 + abs(nearest)):
        raise OutOfReach
    return nearest + arb(0, (10 * later + _TOLERANCE * abs(nearest)).upper())
