"""Every range rule, z3 fact and classical bound is checked at seeded points by an evaluator that shares no code."""

import itertools
import operator
import random
from fractions import Fraction

import mpmath
import pytest

from symderiv.algebra.context import Context, Variable
from symderiv.algebra.domain import Domain
from symderiv.algebra.term import call, num, sym
from symderiv.functions import FUNCTIONS
from symderiv.provers.inequalities.definitions import definition
from symderiv.provers.inequalities.facts import facts
from symderiv.provers.inequalities.known_bounds import bounds_on
from symderiv.provers.inequalities.pair_facts import pair_facts
from symderiv.provers.methods import prover_for
from symderiv.provers.ranges import Ranges

mp = mpmath.mp.clone()
mp.dps = 80
TIE = mp.mpf(10) ** -60
x, y = sym("x"), sym("y")
UNARY = [name for name, function in FUNCTIONS.items() if function.arity == 1 and not function.definition]
NUMBERS = [Fraction(k, 2) for k in range(-6, 8)] + [
    Fraction(k, 7) for k in (-33, -23, -10, -6, -1, 1, 3, 6, 10, 22, 45)
]
OPERATIONS = {
    **{name: getattr(mp, name) for name in UNARY if name not in ("abs", "Phi", "phi", "Phi_inv")},
    "abs": abs,
    "Phi": mp.ncdf,
    "phi": mp.npdf,
    "Phi_inv": lambda p: mp.sqrt(2) * mp.erfinv(2 * p - 1),
    "polygamma": lambda order, at: mp.psi(int(order), at),
    "binomial": mp.binomial,
    "min": min,
    "max": max,
    "add": lambda *parts: mp.fsum(parts),
    "mul": lambda *parts: mp.fprod(parts),
    "neg": operator.neg,
    "div": operator.truediv,
    "pow": operator.pow,
    "pi": lambda: +mp.pi,
}


class NoValueHere(Exception):
    pass


def real(number):
    return mp.mpf(number.numerator) / number.denominator if isinstance(number, Fraction) else mp.mpf(number)


def value(term, point):
    if term.op in ("num", "sym"):
        return real(term.value if term.op == "num" else point[term.value])
    arguments = [value(arg, point) for arg in term.args]
    try:
        result = OPERATIONS[term.op](*arguments)
    except (ValueError, ZeroDivisionError):
        raise NoValueHere from None
    if not isinstance(result, mp.mpf) or not mp.isfinite(result) or abs(result) > 10**12:
        raise NoValueHere
    return mp.nint(result) if abs(result - mp.nint(result)) < TIE else result


def truth(relation, point):
    """None where it rests on a part that has no value."""
    if relation.op in ("and", "or", "not"):
        parts = [truth(arg, point) for arg in relation.args]
        if relation.op == "not":
            return None if parts[0] is None else not parts[0]
        decisive = relation.op == "or"
        return decisive if decisive in parts else None if None in parts else not decisive
    try:
        gap = value(relation.args[0] - relation.args[1], point)
    except NoValueHere:
        return None
    return getattr(operator, relation.op)(gap, 0)


def assert_never_false(relations, points):
    checked = 0
    for point, relation in itertools.product(points, relations):
        holds = truth(relation, point)
        assert holds is not False, f"{relation} at {point}"
        checked += bool(holds)
    assert checked or not relations


def pairs(count, seed=0):
    draws = random.Random(seed)
    return [{"x": draws.choice(NUMBERS), "y": draws.choice(NUMBERS)} for _ in range(count)]


@pytest.mark.parametrize("op", UNARY)
def test_facts_of_one_function(op):
    part = call(op, x)
    assert_never_false([*facts(part, Ranges(Context())), *definition(part)], [{"x": number} for number in NUMBERS])


@pytest.mark.parametrize(
    "part",
    [x**y, x / y, x ** Fraction(2, 3), x ** Fraction(-3, 2), call("log", x * y), call("log", x / y), call("min", x, y)],
    ids=str,
)
def test_facts_of_two_arguments(part):
    assert_never_false([*facts(part, Ranges(Context())), *definition(part)], pairs(80))


def test_facts_of_whole_powers():
    ranges = Ranges(Context((Variable("y", Domain(integer=True)),)))
    assert_never_false(list(facts(x**y, ranges)), [{"x": a, "y": b} for a in NUMBERS for b in (-3, -2, 0, 1, 2)])


@pytest.mark.parametrize("op", UNARY)
def test_facts_of_a_function_at_two_places(op):
    others = [y, -x, x + 1, 2 * x, 1 / y]
    assert_never_false([f for other in others for f in pair_facts([call(op, x), call(op, other)])], pairs(25))


def test_facts_that_link_different_parts():
    linked = [[call(f, x), call(g, other)] for f, g in itertools.permutations(UNARY, 2) for other in (x, y)]
    linked += [[x**y, other] for other in (x ** (y + 2), x ** (2 * y), (x + 1) ** y)]
    linked += [[call("polygamma", order, x), call("polygamma", order, y)] for order in (0, 1, 2)]
    assert_never_false([fact for parts in linked for fact in pair_facts(parts)], pairs(25))


def random_term(draws, depth):
    if not depth or draws.random() < 0.1:
        return draws.choice([x, x, y, num(draws.choice(NUMBERS))])
    first, second = random_term(draws, depth - 1), random_term(draws, depth - 1)
    if draws.random() < 0.5:
        return call(draws.choice(UNARY), first)
    return call(draws.choice(["add", "mul", "div", "pow", "min", "max"]), first, second)


def random_domain(draws):
    low, high = sorted(draws.sample(NUMBERS, 2))
    ends = [None if draws.random() < 0.25 else end for end in (low, high)]
    is_open = [end is None or draws.random() < 0.5 for end in ends]
    return Domain(*ends, *is_open, integer=draws.random() < 0.2, excluded=(Fraction(0),) * (draws.random() < 0.2))


@pytest.mark.parametrize("seed", range(3))
def test_ranges_hold_the_values(seed):
    draws, checked = random.Random(seed), 0
    for _ in range(250):
        term, domains = random_term(draws, draws.choice([1, 1, 2, 3])), {name: random_domain(draws) for name in "xy"}
        given = call(draws.choice(["lt", "le", "ne", "ge"]), random_term(draws, 1), random_term(draws, 0))
        found = Ranges(Context(tuple(itertools.starmap(Variable, domains.items())), (given,))).of(term)
        members = [[number for number in NUMBERS if number in domains[name]] for name in "xy"]
        for point in ({"x": draws.choice(members[0]), "y": draws.choice(members[1])} for _ in range(6 * all(members))):
            if truth(given, point) and truth(call("eq", term, term), point):
                at, low, high = value(term, point), real(found.low), real(found.high)
                tie = any(0 < abs(value(node, point)) < 1e-9 or abs(value(node, point)) > 9 for node in term.walk())
                assert low - TIE <= at <= high + TIE, f"{term} at {point}"
                excluded = [low] * found.low_open + [high] * found.high_open + [0] * found.punctured
                assert tie or at not in excluded, f"{term} at {point}"
                checked += 1
    assert checked > 200


@pytest.mark.parametrize(
    ("part", "sign"),
    [(call("log", call("gamma", x)), 1), (call("polygamma", 0, x), 1), (call("polygamma", 1, x), 1)]
    + [(call(op, x), sign) for op in ("Phi", "erf", "erfc") for sign in (1, -1)],
    ids=str,
)
def test_classical_bounds(part, sign):
    bounds = bounds_on(part, prover_for(Context().assuming(call("gt", sign * x, 0))))
    relations = [call("lt", low, part) for low in bounds.lowers] + [call("lt", part, high) for high in bounds.uppers]
    assert_never_false(relations, [{"x": sign * Fraction(3, 2) ** k} for k in range(-12, 6)])


def test_bounds_on_binomial_coefficients():
    counts = tuple(Variable(name, Domain.parse("integer >= 0")) for name in "xy")
    part = call("binomial", x, y)
    for givens in ((), (call("le", y, x),)):
        bounds = bounds_on(part, prover_for(Context(counts, givens)))
        relations = [call("le", low, part) for low in bounds.lowers] + [call("le", part, up) for up in bounds.uppers]
        assert_never_false(relations, [{"x": n, "y": k} for n in range(9) for k in range(n + 1 if givens else 9)])
