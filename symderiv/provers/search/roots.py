"""Exact values of one unknown at which a term may vanish. They are proposals: whoever uses one checks it."""

from fractions import Fraction

from flint import fmpq, fmpq_poly

from symderiv.algebra.arithmetic import folded, minus, negative, over, plus, rational, times
from symderiv.algebra.substitution import substitute
from symderiv.algebra.term import ONE, PI, ZERO, Term, call, num, sym
from symderiv.evaluation import NoValue, Point, Undecided, value_at
from symderiv.evaluation.effort import Effort
from symderiv.evaluation.evaluator import Evaluator, as_term
from symderiv.evaluation.operations import fraction_near
from symderiv.evaluation.point import Key
from symderiv.functions.derivative import derivative
from symderiv.functions.solving import isolated, undone
from symderiv.provers.search.values import roundings

_UNKNOWN = sym("#unknown")
_HIGHEST_DEGREE = 40
_ARITHMETIC = ("add", "neg", "mul", "div")
_Ratio = tuple[fmpq_poly, fmpq_poly]


def roots(term: Term, key: Key, point: Point) -> list[Term]:
    """Values for one entry of the point, the others staying as they are."""
    try:
        alone = Evaluator(point.changed(key, _UNKNOWN), Effort(3000)).constant(term)
    except (NoValue, Undecided):
        return []
    start = point.values.get(key, ZERO)
    alone = alone.rewrite(lambda node: _in_first_turn(node, start) if node.op in ("sin", "cos", "tan") else node)
    found = (_tidy(root) for root in dict.fromkeys(_solutions(alone, ZERO)))
    return list(dict.fromkeys(root for root in found if root is not None))


def _in_first_turn(wave: Term, start: Term) -> Term:
    """The same wave, shifted so that the roots that are listed lie around the point's present value."""
    try:
        turns = round(fraction_near(value_at(wave.args[0] / PI, {_UNKNOWN.value: start})) / 2)
    except (NoValue, Undecided):
        return wave
    return call(wave.op, minus(wave.args[0], times(2 * turns, PI))) if wave.free and 2 < abs(turns) < 10**5 else wave


def _tidy(root: Term) -> Term | None:
    """None if it has no value; a rational or a multiple of pi where it seems to be one."""
    try:
        value = value_at(root, {})
    except (NoValue, Undecided):
        return None
    if isinstance(value, fmpq):
        return as_term(value)
    if (ratio := short_value(root)) is not None and (ratio or root.has("pi", "sin", "cos", "log")):
        return num(ratio)
    turns = short_value(root / PI)
    return over(times(turns.numerator, PI), turns.denominator) if turns else root


def short_value(term: Term, point: Point | None = None) -> Fraction | None:
    """The short rational that the term seems to equal."""
    try:
        value = fraction_near(value_at(term, point or Point()))
    except (NoValue, Undecided):
        return None
    short = value.limit_denominator(1000)
    return short if abs(short - value) < 1e-20 and abs(short) < 10**6 else None


def _solutions(term: Term, target: Term) -> list[Term]:
    return isolated(term, target, _UNKNOWN.value, _of_several)


def _roots_of(degree: int, value: Fraction) -> list[Term]:
    return undone(_UNKNOWN**degree, num(value), _UNKNOWN.value)


def _of_several(term: Term) -> list[Term]:
    """Where the unknown stands more than once: a rational function of one part, or a line."""
    parts = list(dict.fromkeys(_parts(term)))
    if len(parts) == 1 and (ratio := _ratio(term)) is not None:
        return [root for value in _polynomial_roots(ratio[0]) for root in _solutions(parts[0], value)]
    slope = derivative(term, _UNKNOWN.value)
    if slope is not None and not (slope := folded(slope)).free:
        return [negative(over(folded(substitute(term, {_UNKNOWN.value: ZERO})), slope))]
    return []


def _exponent(term: Term) -> int | None:
    value = rational(term.args[1]) if term.op == "pow" else None
    return int(value) if value is not None and value.denominator == 1 and abs(value) <= _HIGHEST_DEGREE else None


def _parts(term: Term) -> list[Term]:
    if term.op in _ARITHMETIC or _exponent(term) is not None:
        return [part for arg in term.args for part in _parts(arg)]
    return [] if term.op == "num" else [term]


def _ratio(term: Term) -> _Ratio | None:
    """Numerator and denominator, as polynomials in the term's one part."""
    op, exponent, one = term.op, _exponent(term), fmpq_poly([1])
    if op == "num":
        return fmpq_poly([fmpq(term.value.numerator, term.value.denominator)]), one
    if op not in _ARITHMETIC and exponent is None:
        return fmpq_poly([0, 1]), one
    ratios = [ratio for arg in term.args if (ratio := _ratio(arg)) is not None]
    if len(ratios) < len(term.args):
        return None
    top, bottom = ratios[0]
    if exponent is not None:
        top, bottom = (top**exponent, bottom**exponent) if exponent >= 0 else (bottom**-exponent, top**-exponent)
    for above, below in ratios[1:] if exponent is None else ():
        above, below = (below, above) if op == "div" else (above, below)
        top, bottom = top * below + above * bottom if op == "add" else top * above, bottom * below
    if bottom == 0:
        return None
    common = top.gcd(bottom)
    top, bottom = (-top if op == "neg" else top) // common, bottom // common
    return (top, bottom) if max(top.degree(), bottom.degree()) <= _HIGHEST_DEGREE else None


def _polynomial_roots(polynomial: fmpq_poly) -> list[Term]:
    """Linear, quadratic, biquadratic and two-term factors exactly; other real roots as rationals close to them."""
    found: list[Term] = []
    for factor, _ in polynomial.factor()[1] if polynomial.degree() > 0 else ():
        low, *middle, high = (as_term(fmpq(coefficient)).value for coefficient in factor.coeffs())
        if not any(middle):
            found += _roots_of(factor.degree(), -low / high) if middle else [num(-low / high)]
        elif len(middle) == 1:
            centre = -middle[0] / (2 * high)
            found += [plus(root, centre) for root in _roots_of(2, centre**2 - low / high)]
        elif not any(middle[::2]) and len(middle) == 3:
            squares = _polynomial_roots(fmpq_poly(factor.coeffs()[::2]))
            found += [root for square in squares for root in undone(_UNKNOWN**2, square, _UNKNOWN.value)]
        else:
            real = (root.real for root, _ in factor.complex_roots() if root.imag == 0)
            found += [num(fraction_near(root).limit_denominator(10**12)) for root in real]
    return found


def _short_near(value: Fraction, within: Fraction) -> Fraction:
    return next((short for short in roundings(value) if abs(short - value) < within), value)


def beside(root: Term) -> list[Term]:
    """Numbers on each side of a root, far and near."""
    try:
        centre = fraction_near(value_at(root, {}))
    except (NoValue, Undecided):
        return [plus(root, ONE), minus(root, ONE)]
    scale = abs(centre) or Fraction(1)
    steps = (Fraction(1), scale / 2, scale / 100, scale / 10**9)
    near = [_short_near(centre + side * step, step / 2) for step in steps for side in (1, -1)]
    return [num(value) for value in (*near, Fraction(centre // 1), Fraction(centre // 1 + 1))]
