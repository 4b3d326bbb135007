"""Changes of variable. Sound because each map is smooth and strictly monotone from the new range onto the old."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

from symderiv.algebra.arithmetic import minus, power, times
from symderiv.algebra.substitution import replaced, substitute
from symderiv.algebra.term import ONE, OO, PI, ZERO, Term, call, infinity, sym
from symderiv.functions.special_values import special_value
from symderiv.provers.calculus.products import Products
from symderiv.provers.identities.writing import written

_NEW = sym("#new")
_HALF_TANGENTS: dict[Fraction | int, Term] = {-2: -OO, -1: -ONE, 0: ZERO, 1: ONE, 2: OO}


@dataclass(frozen=True)
class Integral:
    """Of a body in one variable, from a lower end to a higher one."""

    body: Term
    lower: Term
    upper: Term


def standardised(integral: Integral, line: Products) -> Integral | None:
    """The same integral from 0 to 1, or from 0 to infinity."""
    x, lower, upper = line.variable, integral.lower, integral.upper
    if infinity(lower) and infinity(upper):
        return None
    if infinity(lower) or infinity(upper):
        return _mapped(integral, x, minus(upper, x) if infinity(lower) else lower + x, ONE, (ZERO, OO))
    width = written(line.of(upper - lower))
    return _mapped(integral, x, lower + width * x, width, (ZERO, ONE))


def changes_of_variable(integral: Integral, line: Products) -> Iterator[Integral]:
    """Those that the form of the body suggests."""
    moving = [node for node in integral.body.walk() if line.moves(node)]
    inner = [
        part
        for node in moving
        if node.op in ("div", "pow", "log", "exp")
        for part in node.args[node.op == "div"].walk()
    ]
    # An exponential of a square would become one of a squared logarithm, from which no rule leads on.
    if not any(node.op == "exp" and len(line.coefficients(line.of(node.args[0])) or ()) > 2 for node in moving):
        yield from _exponential([node for node in inner if node.op == "exp" and line.moves(node)], integral, line)
    if any(node.op in ("sin", "cos") for node in moving):
        yield from _by_sine(integral, line)
        yield from _by_half_angle(integral, line)
    if call("Phi_inv", line.variable) in moving:
        yield from _by_quantile(integral, line)
    if infinity(integral.lower) or not line.prover.quickly(call("ge", integral.lower, 0)):
        return
    x, starts_at_zero = line.variable, not line.sign(line.of(integral.lower))
    if call("log", x) in moving:
        ends = (-OO if starts_at_zero else _at("log", integral.lower), _at("log", integral.upper))
        yield _mapped(integral, x, call("exp", x), call("exp", x), ends)
    exponents = (node.args[1] for node in (*inner, *moving) if node.op == "pow" and node.args[0] == x)
    for k in [k for k in dict.fromkeys(exponents) if not line.moves(k) and line.prover.quickly(call("gt", k, 0))][:1]:
        ends = (
            ZERO if starts_at_zero else power(integral.lower, k),
            OO if infinity(integral.upper) else power(integral.upper, k),
        )
        yield _mapped(integral, x, x ** (1 / k), x ** (1 / k - 1) / k, ends)


def _exponential(candidates: list[Term], integral: Integral, line: Products) -> Iterator[Integral]:
    """u = exp(b x) and u = exp(-b x), for the gentlest slope b."""
    x = line.variable
    slopes = [found[0] for node in candidates if (found := line.linear(line.of(node.args[0])))]
    slope = min(slopes, key=lambda own: abs(own.lead), default=line.number(0))
    if sign := line.sign(slope):
        rate = written(slope * sign)
        for side in (-1, 1) if infinity(integral.upper) and not infinity(integral.lower) else (1,):
            scaled = (times(side, end) for end in (integral.lower, integral.upper)[::side])
            ends = tuple(ZERO if infinity(end) < 0 else _at("exp", end, rate) for end in scaled)
            yield _mapped(integral, x, side * call("log", x) / rate, 1 / (rate * x), ends)


def _by_quantile(integral: Integral, line: Products) -> Iterator[Integral]:
    """u = Phi_inv(x)."""
    x = line.variable
    ends = [{ZERO: -OO, ONE: OO}.get(end, call("Phi_inv", end)) for end in (integral.lower, integral.upper)]
    if all(infinity(end) or line.prover.defined(end) for end in ends):
        body = substitute(integral.body, {x.value: call("Phi", x)})
        yield Integral(replaced(body, {call("Phi_inv", call("Phi", x)): x}) * call("phi", x), ends[0], ends[1])


def _by_sine(integral: Integral, line: Products) -> Iterator[Integral]:
    """u = sin(x)^2 on the first quarter turn."""
    x = line.variable
    if integral.lower == ZERO and not infinity(integral.upper) and line.of(integral.upper - PI / 2).is_zero:
        sine, cosine = call("sqrt", x), call("sqrt", 1 - x)
        values = {call("sin", x): call("sqrt", _NEW), call("cos", x): call("sqrt", 1 - _NEW)}
        body = replaced(integral.body, values)
        if not line.moves(body):
            yield Integral(substitute(body, {_NEW.value: x}) / (2 * sine * cosine), ZERO, ONE)


def _by_half_angle(integral: Integral, line: Products) -> Iterator[Integral]:
    """u = tan(x/2) between -pi and pi, or the same half a turn later, if the ends are quarter turns."""
    x, ends = line.variable, (integral.lower, integral.upper)
    quarters = [None if infinity(end) else line.of(2 * end / PI).constant for end in ends]
    for centre, side in ((0, 1), (2, -1)):
        places = [_HALF_TANGENTS.get(quarter - centre) for quarter in quarters if quarter is not None]
        below = 1 + _NEW**2
        values = {call("sin", x): side * 2 * _NEW / below, call("cos", x): side * (1 - _NEW**2) / below}
        body = replaced(integral.body, values) * 2 / below
        if len(places) == 2 and None not in places and not line.moves(body):
            yield Integral(substitute(body, {_NEW.value: x}), *filter(None, places))
            return


def _at(op: str, end: Term, rate: Term = ONE) -> Term:
    return end if infinity(end) else special_value(call(op, times(rate, end)))


def _mapped(integral: Integral, x: Term, old: Term, speed: Term, ends: tuple[Term, ...]) -> Integral:
    return Integral(times(substitute(integral.body, {x.value: old}), speed), *ends)
