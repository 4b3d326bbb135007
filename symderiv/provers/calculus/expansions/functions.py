"""The special functions of a series.

Sound because Taylor's theorem is used only about a point where the function is smooth, and the asymptotic series of
a function's record only where the argument tends to infinity, or to 0.
"""

from collections.abc import Callable
from fractions import Fraction
from functools import lru_cache
from math import factorial

from symderiv.algebra.arithmetic import rational
from symderiv.algebra.context import Context
from symderiv.algebra.substitution import substitute
from symderiv.algebra.term import PI, Term, call, sym, term
from symderiv.functions import FUNCTIONS
from symderiv.functions.derivative import derivative
from symderiv.functions.interval import LINE
from symderiv.functions.record import Expansion
from symderiv.provers.calculus.cases import Beyond, require
from symderiv.provers.calculus.coefficients import Coefficients
from symderiv.provers.calculus.expansions.series import BOUNDED, Arithmetic, Series, Valueless
from symderiv.provers.identities.ratio import Ratio
from symderiv.provers.identities.writing import written
from symderiv.provers.prover import Prover

U = sym("#argument")
# Gives the series of a formula in U.
Formula = Callable[[Term], Series]

_HIGHEST_ORDER = 30
_DEEPEST_POLE = 20


def of_function(shape: Term, argument: Series, of: Formula, calc: Arithmetic) -> Series:
    """The series of `shape`, which is one function of U."""
    op, function = shape.op, FUNCTIONS[shape.op]
    if op in ("sqrt", "factorial"):
        return of(U ** Fraction(1, 2) if op == "sqrt" else call("gamma", U + 1))
    if op == "polygamma" and rational(shape.args[0]) not in range(_HIGHEST_ORDER + 1):
        raise Beyond
    if op in ("exp", "log"):
        return calc.exp(argument) if op == "exp" else calc.log(argument)
    if op in ("abs", "sign"):
        if op == "abs" and not argument.terms:
            return argument
        return calc.scaled(argument if op == "abs" else calc.single(1), calc.sign(argument))
    for condition in function.domain(*shape.args):
        if U.value not in condition.free:
            require(condition, calc.field.prover)
    if _is_bounded(shape) and _is_lost(argument, calc):
        return BOUNDED
    if side := calc.divergence(argument):
        return _far_out(shape, side, of, calc)
    _, centre, rest = calc.parts(argument)
    return _about(shape, centre, argument, of, calc) or taylor(
        lambda order: _derivative(shape, order), centre, rest, calc
    )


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


def _is_bounded(shape: Term) -> bool:
    """Has it a value everywhere, and a bounded one?"""
    function = FUNCTIONS[shape.op]
    return not function.domain(*shape.args) and not isinstance(function.range(LINE).magnitude().high, float)


def _about(shape: Term, centre: Ratio, argument: Series, of: Formula, calc: Arithmetic) -> Series | None:
    """The series about a point where the function is not smooth; None where it is."""
    op, field, function = shape.op, calc.field, FUNCTIONS[shape.op]
    if op in ("gamma", "polygamma") and field.sign(centre) <= 0:
        if field.sign(centre + _DEEPEST_POLE) < 0:
            raise Beyond
        if op == "gamma":
            return of(call("gamma", U + 1) / U)
        order = int(shape.args[0].value)
        return of(call("polygamma", order, U + 1) - (-1) ** order * factorial(order) / U ** (order + 1))
    margins = [_margin(test, centre, calc) for test in function.domain(*shape.args) if U.value in test.free]
    if -1 in margins:
        raise Valueless
    if 0 not in margins:
        if all(_margin(test, centre, calc) > 0 for test in function.smooth(*shape.args)):
            return None
        raise Beyond
    if op == "Phi_inv":
        return of(-call("Phi_inv", 1 - U)) if field.sign(centre) else _far_quantile(of, calc)
    if function.at_zero and not field.sign(centre):
        if calc.sign(argument) < 0:
            raise Valueless
        return _expanded(function.at_zero(*shape.args), of, calc)
    if form := function.at_ends or function.spelling:
        return of(form(*shape.args))
    raise Beyond


def _margin(condition: Term, centre: Ratio, calc: Arithmetic) -> int:
    """1 if the centre meets a condition with room to spare, 0 if it lies on the edge, and -1 if beyond."""
    if condition.op not in ("ne", "gt", "ge", "lt", "le"):
        raise Beyond
    gap = calc.field.of(substitute(condition.args[0] - condition.args[1], {U.value: written(centre)}))
    if condition.op == "ne":
        return int(calc.field.is_nonzero(gap))
    return calc.field.sign(gap if condition.op in ("gt", "ge") else -gap)


def _far_out(shape: Term, side: int, of: Formula, calc: Arithmetic) -> Series:
    function = FUNCTIONS[shape.op]
    if function.far_out:
        return of(function.far_out(*shape.args))
    if function.at_infinity and side > 0:
        return _expanded(function.at_infinity(*shape.args), of, calc)
    if function.at_infinity and function.centre is not None:
        return of(2 * function.centre - call(shape.op, -U))
    if _is_bounded(shape):
        return BOUNDED
    walls = ("lt", "le") if side > 0 else ("gt", "ge")
    is_outside = any(test.op in walls and test.args[0] == U for test in function.domain(*shape.args))
    raise Valueless if is_outside and not function.poles else Beyond


def _expanded(expansion: Expansion, of: Formula, calc: Arithmetic) -> Series:
    offset, factor = of(term(expansion.offset)), of(term(expansion.factor))
    tail = calc.composed(lambda order: calc.field.of(term(expansion.coefficient(order))), of(expansion.small))
    if expansion.in_exponent:
        return calc.times(factor, calc.exp(calc.plus(offset, tail)))
    return calc.plus(offset, calc.times(factor, tail))


def _far_quantile(of: Formula, calc: Arithmetic) -> Series:
    """With L = -log p, the square of the quantile is 2L - log(4 pi L) + O(log(L)/L)."""
    depth = -call("log", U)
    square = calc.plus(of(2 * depth - call("log", 4 * PI * depth)), calc.times(of(call("log", depth) / depth), BOUNDED))
    return calc.scaled(calc.power(square, calc.field.number(Fraction(1, 2))), -1)
