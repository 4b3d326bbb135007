"""Every function's record against mpmath, which shares no code with it."""

import itertools
import operator
from fractions import Fraction

import mpmath
import pytest
from flint import arb, ctx, fmpq

from symderiv.algebra.context import Context
from symderiv.algebra.term import Term, call, num, sym, term
from symderiv.evaluation import NoValue, Undecided, value_at
from symderiv.functions import FUNCTIONS, record_of
from symderiv.functions.derivative import continuity, derivative, smoothness
from symderiv.functions.interval import closed, point
from symderiv.functions.record import FALSE
from symderiv.functions.special_values import special_value
from symderiv.provers.methods import prover_for

mp = mpmath.mp.clone()
mp.dps = 60
TIE = mp.mpf(10) ** -40


def where(holds, value):
    return value() if holds else mp.nan


OURS = {
    "abs": abs,
    "min": min,
    "max": max,
    "log2": lambda x: mp.log(x, 2),
    "expit": mp.sigmoid,
    "logit": lambda p: mp.log(p / (1 - p)),
    "Phi": mp.ncdf,
    "phi": mp.npdf,
    "Phi_inv": lambda p: mp.sqrt(2) * mp.erfinv(2 * p - 1),
    "loggamma": lambda x: mp.log(mp.gamma(x)),
    "trigamma": lambda x: mp.psi(1, x),
    "polygamma": lambda order, x: mp.psi(int(order), x),
    "beta": lambda a, b: mp.gamma(a) * mp.gamma(b) / mp.gamma(a + b),
    "gammainc": lambda a, x: where(a > 0 and x >= 0, lambda: mp.gammainc(a, 0, x, regularized=True)),
    "betainc": lambda a, b, x: where(min(a, b) > 0 <= x <= 1, lambda: mp.betainc(a, b, 0, x, regularized=True)),
    "add": lambda *parts: mp.fsum(parts),
    "mul": lambda *parts: mp.fprod(parts),
    "neg": operator.neg,
    "div": operator.truediv,
    "pow": operator.pow,
    "pi": lambda: +mp.pi,
}
LAST = [Fraction(text) for text in "-7/2 -2 -3/2 -1 -2/7 0 1/50 1/3 1/2 19/20 1 3/2 2 13/3".split()]
OTHERS = [Fraction(text) for text in "-3/2 1/2 1 7/3".split()]


def real(value):
    return mp.mpf(value.numerator) / value.denominator if isinstance(value, Fraction) else mp.mpf(value)


def exact(op, *args):
    """None where there is no real value."""
    try:
        value = (OURS.get(op) or getattr(mp, op))(*args)
    except (ValueError, ZeroDivisionError):
        return None
    return value if isinstance(value, mp.mpf) and mp.isfinite(value) else None


def value_of(formula):
    if formula.op == "num":
        return real(formula.value)
    args = [value_of(arg) for arg in formula.args]
    return None if None in args else exact(formula.op, *args)


def holds(relation):
    """None where it rests on a part with no value."""
    if relation.op == "not":
        return None if (inner := holds(relation.args[0])) is None else not inner
    if relation.op in ("and", "or"):
        parts, decisive = [holds(arg) for arg in relation.args], relation.op == "or"
        return decisive if decisive in parts else None if None in parts else not decisive
    gap = value_of(relation.args[0] - relation.args[1])
    return None if gap is None else getattr(operator, relation.op)(0 if abs(gap) < TIE else gap, 0)


def arguments(name):
    leading = [Fraction(order) for order in range(3)] if name == "polygamma" else OTHERS
    return itertools.product(*[leading] * ((FUNCTIONS[name].arity or 2) - 1), LAST)


def is_close(found, expected, tolerance=TIE):
    return found is not None and abs(found - expected) <= tolerance * (1 + abs(expected))


@pytest.mark.parametrize("name", FUNCTIONS)
def test_domain_ball_and_derivative(name):
    function, slopes_seen = FUNCTIONS[name], 0
    for values in arguments(name):
        args = [num(value) for value in values]
        node, numbers = Term(name, args), [real(value) for value in values]
        expected, inside = exact(name, *numbers), all(map(holds, function.domain(*args)))
        assert inside == (expected is not None) or (function.poles and not inside), node
        try:
            ball = value_at(node, {}, precision=200)
        except NoValue:
            assert expected is None, node
            continue
        except Undecided:
            assert not inside, node
            continue
        with ctx.workprec(200):
            assert is_close(mp.mpf(arb(ball).mid().str(55, radius=False)), expected), node
            assert arb(ball).rad() < 1e-40
        assert prover_for(Context()).defined(node)
        for form in (function.definition, function.spelling):
            assert form is None or is_close(value_of(form(*args)), expected), node
        assert is_close(value_of(special_value(node)), expected), node
        assert False not in map(holds, function.facts(node, *args)), node
        values_there = function.range(*map(point, values))
        assert real(values_there.low) - TIE <= expected <= real(values_there.high) + TIE, node
        for place, slope in enumerate(function.slopes(*args) if all(map(holds, function.smooth(*args))) else ()):
            if slope is not None:
                step = mp.mpf(10) ** -20
                above, below = ([x + side * step * (k == place) for k, x in enumerate(numbers)] for side in (1, -1))
                quotient = (exact(name, *above) - exact(name, *below)) / (2 * step)
                assert is_close(value_of(slope), quotient, 1e-25), f"{node} in argument {place}"
                slopes_seen += 1
    assert slopes_seen


@pytest.mark.parametrize("name", [name for name, function in FUNCTIONS.items() if function.arity == 1])
def test_order_symmetry_and_inverse(name):
    function = FUNCTIONS[name]
    values = {x: y for x in LAST if (y := exact(name, real(x))) is not None}
    assert function.definition is None or all(
        (value_of(function.definition(num(x))) is None) != (x in values) for x in LAST
    )
    for x, y in values.items():
        if function.even or function.centre is not None:
            assert is_close(exact(name, real(-x)), y if function.even else 2 * real(function.centre) - y)
        if function.inverse and (back := exact(function.inverse, real(x))) is not None:
            assert is_close(exact(name, back), real(x))
    for (a, f), (b, g) in itertools.combinations(values.items(), 2):
        found = function.range(closed(a, b))
        assert real(found.low) - TIE <= min(f, g) and max(f, g) <= real(found.high) + TIE
        assert not function.contracts or abs(f - g) <= real(b - a) + TIE
        if function.direction and (function.monotone is None or all(map(holds, function.monotone(num(a))))):
            assert mp.sign(g - f) == function.direction * (mp.sign(real(abs(b) - abs(a))) if function.even else 1)
        if function.curvature:
            assert function.curvature * ((f + g) / 2 - exact(name, real((a + b) / 2))) >= -TIE


@pytest.mark.parametrize(
    ("name", "leading", "kind", "x"),
    [
        ("erfc", (), "at_infinity", 30),
        ("gamma", (), "at_infinity", 40),
        ("polygamma", (0,), "at_infinity", 60),
        ("polygamma", (2,), "at_infinity", 90),
        ("gammainc", (Fraction(7, 3),), "at_infinity", 50),
        ("gammainc", (Fraction(7, 3),), "at_zero", Fraction(1, 40)),
        ("betainc", (Fraction(1, 3), Fraction(5, 2)), "at_zero", Fraction(1, 40)),
    ],
)
def test_expansions(name, leading, kind, x):
    args = [term(value) for value in (*leading, x)]
    offset, factor, small, coefficient, in_exponent = getattr(FUNCTIONS[name], kind)(*args)
    series = mp.fsum(value_of(term(coefficient(k)) * small**k) for k in range(8))
    value, offset, factor = (value_of(term(part)) for part in (Term(name, args), offset, factor))
    assert is_close(series, mp.log(value / factor) - offset if in_exponent else (value - offset) / factor, 1e-10)


def test_the_incomplete_functions_at_large_shapes():
    with ctx.workprec(384):
        assert abs(FUNCTIONS["betainc"].value(fmpq(3000), fmpq(3000), fmpq(1, 2)) - fmpq(1, 2)) < 1e-90
        assert 0.5 < FUNCTIONS["gammainc"].value(fmpq(10_000), fmpq(10_000)) < 0.502


def test_a_function_without_a_record_has_no_property():
    node = call("LambertW", sym("x"))
    assert derivative(node, "x") is None
    assert FALSE in smoothness(node, "x") and FALSE in continuity(node, "x")
    assert not prover_for(Context()).defined(node)
    assert record_of("LambertW").solutions(num(1)) == []
    with pytest.raises(Undecided):
        value_at(node, {"x": 1})
