"""The special functions of a series.

Sound because Taylor's theorem is used only about a point where the function is smooth, and the classical asymptotic
series (Stirling's, and that of erfc) only where the argument tends to infinity.
"""

from collections.abc import Callable
from fractions import Fraction
from functools import lru_cache
from math import factorial, prod

from symderiv.algebra.context import Context
from symderiv.algebra.derivative import derivative
from symderiv.algebra.substitution import substitute
from symderiv.algebra.term import PI, ZERO, Term, call, sym
from symderiv.provers.calculus.cases import Beyond
from symderiv.provers.calculus.coefficients import Coefficients
from symderiv.provers.calculus.expansions.series import BOUNDED, Arithmetic, Series, Valueless
from symderiv.provers.calculus.special_values import bernoulli
from symderiv.provers.identities.ratio import Ratio
from symderiv.provers.identities.writing import written
from symderiv.provers.prover import Prover

U = sym("#argument")
# Gives the series of a formula in U.
Formula = Callable[[Term], Series]

_ROOT_TWO = call("sqrt", 2)
_GROWTH, _DECAY = call("exp", U), call("exp", -U)
_EVERYWHERE = {
    "sqrt": U ** Fraction(1, 2),
    "factorial": call("gamma", U + 1),
}
# Forms that hold for a large argument of either sign.
_FAR_OUT = {
    "sinh": (_GROWTH - _DECAY) / 2,
    "cosh": (_GROWTH + _DECAY) / 2,
    "tanh": 1 - 2 / (call("exp", 2 * U) + 1),
    "asinh": call("sign", U) * call("log", call("abs", U) + call("sqrt", 1 + U**2)),
    "atan": call("sign", U) * PI / 2 - call("atan", 1 / U),
    "erf": 1 - call("erfc", U),
    "Phi": call("erfc", -U / _ROOT_TWO) / 2,
    "phi": call("exp", -(U**2) / 2) / call("sqrt", 2 * PI),
}
# Forms that hold up to the ends of [-1, 1].
_AT_THE_EDGE = {
    "asin": 2 * call("atan", U / (1 + call("sqrt", 1 - U**2))),
    "acos": PI / 2 - call("asin", U),
    "atanh": (call("log", 1 + U) - call("log", 1 - U)) / 2,
}
_DEEPEST_POLE = 20


def of_function(shape: Term, argument: Series, of: Formula, calc: Arithmetic) -> Series:
    """The series of `shape`, which is one function of U."""
    op = shape.op
    if op in _EVERYWHERE:
        return of(_EVERYWHERE[op])
    if op in ("exp", "log"):
        return calc.exp(argument) if op == "exp" else calc.log(argument)
    if op in ("abs", "sign"):
        if op == "abs" and not argument.terms:
            return argument
        return calc.scaled(argument if op == "abs" else calc.single(1), calc.sign(argument))
    if op in ("sin", "cos", "atan", "tanh", "erf", "erfc", "Phi", "phi") and _is_lost(argument, calc):
        return BOUNDED
    if side := calc.divergence(argument):
        return _far_out(shape, side, argument, of, calc)
    _, centre, rest = calc.parts(argument)
    return _about(shape, centre, of, calc) or taylor(lambda order: _derivative(shape, order), centre, rest, calc)


def taylor(derivatives: Callable[[int], Term], centre: Ratio, rest: Series, calc: Arithmetic) -> Series:
    """A function that is smooth at the centre, from its derivatives at U."""
    there = {U.value: written(centre)}

    def coefficient(order: int) -> Ratio:
        return calc.field.of(substitute(derivatives(order), there)) * Fraction(1, factorial(order))

    return calc.composed(coefficient, rest)


def _is_lost(argument: Series, calc: Arithmetic) -> bool:
    """Is no more known of the argument than a bound that does not vanish?"""
    return not argument.terms and argument.remainder is not None and calc.scale.growth(argument.remainder) >= 0


@lru_cache(maxsize=512)
def _derivative(shape: Term, order: int) -> Term:
    if not order:
        return shape
    slope = derivative(_derivative(shape, order - 1), U.value)
    if slope is None:
        raise Beyond
    return written(Coefficients(Prover(Context())).of(slope))


def _about(shape: Term, centre: Ratio, of: Formula, calc: Arithmetic) -> Series | None:
    """The series about a point where the function is not smooth; None where it is."""
    op, field = shape.op, calc.field
    if op == "tan" and not field.is_nonzero(field.function("cos", centre)):
        return of(call("sin", U) / call("cos", U))
    if op in _AT_THE_EDGE and (inside := field.sign(1 - centre * centre)) <= 0:
        if inside < 0:
            raise Valueless
        return of(_AT_THE_EDGE[op])
    if op == "Phi_inv" and (inside := field.sign(centre * (1 - centre))) <= 0:
        if inside < 0:
            raise Valueless
        return of(-call("Phi_inv", 1 - U)) if field.sign(centre) else _far_quantile(of, calc)
    if op in ("gamma", "polygamma") and field.sign(centre) <= 0:
        if field.sign(centre + _DEEPEST_POLE) < 0:
            raise Beyond
        if op == "gamma":
            return of(call("gamma", U + 1) / U)
        order = int(shape.args[0].value)
        return of(call("polygamma", order, U + 1) - (-1) ** order * factorial(order) / U ** (order + 1))
    return None


def _far_out(shape: Term, side: int, argument: Series, of: Formula, calc: Arithmetic) -> Series:
    op = shape.op
    if op in _FAR_OUT:
        return of(_FAR_OUT[op])
    if op in ("sin", "cos"):
        return BOUNDED
    if op == "erfc":
        return _erfc_tail(of, calc) if side > 0 else of(2 - call("erfc", -U))
    if op in ("gamma", "polygamma") and side > 0:
        return _stirling(of, calc) if op == "gamma" else _polygamma_tail(int(shape.args[0].value), of, calc)
    raise Valueless if op in (*_AT_THE_EDGE, "Phi_inv") else Beyond


def _erfc_tail(of: Formula, calc: Arithmetic) -> Series:
    tail = calc.composed(lambda order: prod(range(1, 2 * order, 2)), of(-1 / (2 * U**2)))
    return calc.times(of(call("exp", -(U**2)) / (U * call("sqrt", PI))), tail)


def _stirling(of: Formula, calc: Arithmetic) -> Series:
    tail = calc.composed(lambda order: order % 2 and bernoulli(order + 1) / (order * (order + 1)), of(1 / U))
    growth = calc.exp(calc.plus(of((U - Fraction(1, 2)) * call("log", U) - U), tail))
    return calc.times(calc.constant(call("sqrt", 2 * PI)), growth)


def _polygamma_tail(order: int, of: Formula, calc: Arithmetic) -> Series:
    def coefficient(place: int) -> Fraction | int:
        return place + order and (-1) ** place * bernoulli(place) * factorial(place + order - 1) / factorial(place)

    tail = calc.times(calc.composed(coefficient, of(1 / U)), of((-1) ** (order + 1) / U**order))
    return calc.plus(tail, of(ZERO if order else call("log", U)))


def _far_quantile(of: Formula, calc: Arithmetic) -> Series:
    """With L = -log p, the square of the quantile is 2L - log(4 pi L) + O(log(L)/L)."""
    depth = -call("log", U)
    square = calc.plus(of(2 * depth - call("log", 4 * PI * depth)), calc.times(of(call("log", depth) / depth), BOUNDED))
    return calc.scaled(calc.power(square, calc.field.number(Fraction(1, 2))), -1)
