"""Integrals by Arb's Gauss-Legendre rule, whose error bounds are rigorous.

Sound because the integrand gives a finite ball only where it is holomorphic, and real on the real line: roots and
logarithms need an argument off the negative axis. Infinite and singular ends are cut off under an explicit bound.
"""

from collections.abc import Callable
from functools import reduce
from operator import add, mul, truediv

from flint import acb, arb

from symderiv.algebra.arithmetic import rational
from symderiv.algebra.substitution import substitute
from symderiv.algebra.term import Term, call, infinity
from symderiv.evaluation import enclose
from symderiv.functions import FUNCTIONS
from symderiv.functions.balls import NOT_HOLOMORPHIC
from symderiv.provers.calculus.cases import Beyond
from symderiv.provers.calculus.enclosures.tails import PRECISION, Tails
from symderiv.provers.calculus.integrals.closed_forms import order, pieces
from symderiv.provers.calculus.integrals.rewriting import in_standard_functions
from symderiv.provers.calculus.integrals.substitutions import Integral
from symderiv.provers.calculus.polynomials import Polynomials
from symderiv.provers.identities.writing import written
from symderiv.provers.prover import Prover
from symderiv.provers.scopes import apart

Holomorphic = Callable[[acb], acb]

_TOLERANCE = arb(2) ** -56
_STARTS = (16, 64, 2**8, 2**12, 2**24, 2**48, 2**96, 2**160)
_MOST_EVALUATIONS = 6000
_NODES_A_UNIT = 400


def integral_ball(node: Term, prover: Prover) -> arb:
    """Raises `Beyond` where it finds none."""
    body, x, lower, upper = apart(node, prover).args
    ends = lower, upper
    if not all(infinity(end) or prover.defined(end) for end in ends) or not (direction := order(lower, upper, prover)):
        raise Beyond
    return sum((_of_piece(*pair) for pair in pieces(Integral(body, *ends[::direction]), x, prover)), arb(0)) * direction


def _of_piece(piece: Integral, line: Polynomials) -> arb:
    x, lower, upper = line.variable, piece.lower, piece.upper
    body = in_standard_functions(piece.body, x.value)

    def along(path: Term, speed: Term | int = 1) -> Term:
        return substitute(body, {x.value: path}) * speed

    if infinity(lower) and infinity(upper):
        return sum((_outward(along(side * (x - 1)), line) for side in (1, -1)), arb(0))
    if infinity(lower) or infinity(upper):
        end, side = (upper, -1) if infinity(lower) else (lower, 1)
        return _outward(along(end + side * x), line) + _inward(along(end + side * x), line)
    half = (upper - lower) / 2
    return _inward(along(lower + half * x, half), line) + _inward(along(upper - half * x, half), line)


def _inward(body: Term, line: Polynomials) -> arb:
    """From 0, where the body may be singular, to 1."""
    function, x = _holomorphic(body, line), line.variable
    if function(acb(arb(0, 2**-30))).is_finite():
        return _gauss(function, arb(1), body, line)
    return _outward(substitute(body, {x.value: 1 / x}) / x**2, line)


def _outward(body: Term, line: Polynomials) -> arb:
    """From 1 to infinity, in the logarithm of the variable."""
    best = None
    for start in _STARTS:
        line.prover.budget.spend()
        try:
            area = Tails(line, start).area(body)
        except Beyond:
            continue
        best = start, area
        if area < _TOLERANCE:
            break
    if best is None or not best[1].is_finite():
        raise Beyond
    function = _holomorphic(body, line)
    head = _gauss(lambda s: function(s.exp()) * s.exp(), arb(best[0]).log(), body, line)
    return head + arb(0, best[1].upper())


def _gauss(function: Holomorphic, upper: arb, body: Term, line: Polynomials) -> arb:
    calls = 0

    def counted(point: acb, _analytic: bool) -> acb:
        nonlocal calls
        calls += 1
        return function(point)

    found = acb.integral(counted, 0, upper, rel_tol=_TOLERANCE, abs_tol=_TOLERANCE, eval_limit=_MOST_EVALUATIONS)
    line.prover.budget.spend(calls * sum(1 for _ in body.walk()) // _NODES_A_UNIT)
    if not found.is_finite():
        raise Beyond
    return found.real


def _holomorphic(term: Term, line: Polynomials) -> Holomorphic:
    op, args = term.op, term.args
    if not line.moves(term):
        if (value := enclose(term, {}, PRECISION)) is None:
            raise Beyond
        constant = acb(value)
        return lambda _: constant
    if op == "sym":
        return lambda point: point
    if op == "add" and line.coefficients(line.of(term)) is None and line.is_rational(term):
        # 1 - (1 - 1/w) must keep its digits. The poles that cancel here have measure zero.
        value = line.of(term)
        if (tidy := written(value.numerator) / written(value.denominator)) != term:
            return _holomorphic(tidy, line)
    if op == "pow" and ((whole := rational(args[1])) is None or whole.denominator != 1):
        return _holomorphic(call("exp", args[1] * call("log", args[0])), line)
    if op not in _OPERATIONS:
        raise Beyond
    operation, parts = _OPERATIONS[op], [_holomorphic(arg, line) for arg in args]
    return lambda point: operation(*(part(point) for part in parts))


def _whole_power(base: acb, exponent: acb) -> acb:
    return base**exponent if base.is_finite() else NOT_HOLOMORPHIC


_OPERATIONS: dict[str, Callable[..., acb]] = {
    "add": lambda *values: reduce(add, values),
    "mul": lambda *values: reduce(mul, values),
    "neg": lambda value: -value,
    "div": truediv,
    "pow": _whole_power,
    **{name: function.holomorphic for name, function in FUNCTIONS.items() if function.holomorphic},
}
