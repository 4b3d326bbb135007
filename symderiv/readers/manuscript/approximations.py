"""What `\\approx` and `O(...)` claim, as a relation that can be checked."""

import re
from fractions import Fraction

from symderiv.algebra.arithmetic import minus, power, rational
from symderiv.algebra.term import ONE, ZERO, Term, call, num
from symderiv.readers.manuscript.comments import Regime
from symderiv.readers.manuscript.tokens import Unreadable


def in_regime(exact: Term, approximate: Term, regime: Regime) -> Term:
    if regime.tolerance is not None:
        return call("le", call("abs", approximate - exact), num(regime.tolerance) * call("abs", exact))
    variable, point = regime.variable, regime.point
    if variable is None or point is None:
        return call("eq", exact, approximate)
    if not variable.free <= exact.free | approximate.free:
        raise Unreadable(f"the declared regime is that of {variable.value}, which does not occur", r"approx x \to 0")
    is_infinite = point.has("oo")
    if regime.order is not None and point == ZERO:
        return call("order", exact, approximate, variable, power(variable, regime.order))
    if regime.order is not None:
        scale = ONE / power(variable, regime.order) if is_infinite else power(minus(variable, point), regime.order)
        return Term("order", [exact, approximate, variable, scale, point], "O")
    degree = _degree(approximate, variable, -1 if is_infinite else 1)
    if degree is None or (degree < 0 and not is_infinite and point != ZERO):
        return call("eq", call("limit", exact / approximate, variable, point), ONE)
    # The error must be small beside the last term that was kept.
    scale = power(variable if is_infinite else minus(variable, point), abs(Fraction(degree)))
    error = exact - approximate
    scaled = error if not degree else error * scale if is_infinite == (degree > 0) else error / scale
    return call("eq", call("limit", scaled, variable, point), ZERO)


def rounded(exact: Term, printed: Term, spelled: str) -> Term | None:
    """That a decimal is the exact value, rounded or cut off."""
    if not (decimal := re.fullmatch(r"(-?)\d*\.(\d+)(\\%)?", spelled)):
        return None
    unit = Fraction(1, 10 ** len(decimal[2]) * (100 if decimal[3] else 1))
    excess = printed - exact if decimal[1] else exact - printed
    return Term("and", [call("ge", excess, -num(unit / 2)), call("lt", excess, unit)])


def with_order(left: Term, right: Term) -> Term | None:
    """`A = B + O(x^k)`, as x goes to 0."""
    *kept, last = right.args if right.op == "add" else [right]
    if last.op != "O" or len(last.args) != 1 or len(last.free) != 1:
        return None
    scale = last.args[0]
    variable = scale.args[0] if scale.op == "pow" else scale
    if variable.op != "sym" or variable.value in "nNm" or (_degree(scale, variable, 1) or 0) <= 0:
        raise Unreadable("O(...) is read only for a positive power of a symbol that goes to 0")
    return call("order", left, Term("add", kept) if len(kept) > 1 else kept[0] if kept else ZERO, variable, scale)


def _degree(term: Term, variable: Term, direction: int) -> Fraction | None:
    """The highest power of the variable, or of its reciprocal, in a sum of its powers."""
    if not variable.free <= term.free or term == variable:
        return Fraction(direction if term == variable else 0)
    degrees = [degree for arg in term.args if (degree := _degree(arg, variable, direction)) is not None]
    if len(degrees) < len(term.args):
        return None
    if term.op in ("add", "neg", "mul"):
        return sum(degrees, Fraction(0)) if term.op == "mul" else max(degrees)
    if term.op == "div" and _is_monomial(term.args[1], variable):
        return degrees[0] - degrees[1]
    exponent = Fraction(1, 2) if term.op == "sqrt" else rational(term.args[1]) if term.op == "pow" else None
    if exponent is not None and (_is_monomial(term.args[0], variable) or (exponent > 0 and exponent.denominator == 1)):
        return degrees[0] * exponent
    return None


def _is_monomial(term: Term, variable: Term) -> bool:
    return not any(node.op == "add" and variable.free <= node.free for node in term.walk())
