"""True facts that tie transcendental parts to each other: monotonicity, symmetry, inverses and addition laws."""

import itertools
from collections.abc import Iterator

from symderiv.algebra.linear_form import constant, ratio
from symderiv.algebra.term import Term, call
from symderiv.functions import FUNCTIONS, record_of
from symderiv.functions.lemmas import implies, same_sign
from symderiv.provers.inequalities.definitions import is_algebraic

_MOST_PARTS = 8


def pair_facts(parts: list[Term]) -> Iterator[Term]:
    parts = [part for part in parts if part.args and not is_algebraic(part)][:_MOST_PARTS]
    for first, second in itertools.combinations(parts, 2):
        if first.op == second.op:
            yield from _alike(first, second)
    for first, second in itertools.permutations(parts, 2):
        yield from _unlike(first, second)


def _inside(part: Term) -> Term:
    """Where the function has a value, and is strictly monotone if it is so anywhere."""
    function = record_of(part.op)
    return call("and", *(function.monotone or function.domain)(*part.args))


def _alike(f: Term, g: Term) -> Iterator[Term]:
    op, x, y, function = f.op, f.args[-1], g.args[-1], record_of(f.op)
    if op == "pow":
        yield from _powers(f, g)
    if op not in FUNCTIONS or f.args[:-1] != g.args[:-1]:
        return
    both = call("and", _inside(f), _inside(g))
    if function.direction:
        rise = f - g if function.direction > 0 else g - f
        yield implies(both, *same_sign(x**2 - y**2 if function.even else x - y, rise))
    elif op == "polygamma" and (order := constant(f.args[0])) is not None and order >= 0 and order.denominator == 1:
        yield implies(both, *same_sign(x - y, g - f if order % 2 else f - g))
    if function.contracts:
        yield call("le", (f - g) ** 2, (x - y) ** 2)
    if constant(x + y) == 0 and function.even:
        yield call("eq", f, g)
    if constant(x + y) == 0 and function.centre is not None:
        yield implies(both, call("eq", f + g, 2 * function.centre))
    if op == "log" and "div" in (x.op, y.op):
        yield implies(both, *same_sign(x * y - 1, f + g))
    if op == "Phi_inv":
        yield implies(both, *same_sign(x + y - 1, f + g))
    if op == "exp" and (r := ratio(x, y)) and abs(r.numerator) + r.denominator <= 8:
        yield call("eq", f**r.denominator, g**r.numerator)
    if op in ("gamma", "factorial") and (step := constant(x - y)) in (1, -1):
        high, low = (f, g) if step == 1 else (g, f)
        factor = (low if op == "gamma" else high).args[0]
        yield implies(call("gt", factor, 0), call("eq", high, factor * low))


def _powers(f: Term, g: Term) -> Iterator[Term]:
    (a, p), (b, q) = f.args, g.args
    if constant(a - b) == 0:
        yield implies(call("gt", a, 0), *same_sign((a - 1) * (p - q), f - g))
        if (step := constant(p - q)) is not None and step.denominator == 1 and abs(step) <= 6:
            high, low = (f, g) if step > 0 else (g, f)
            yield implies(call("gt", a, 0), call("eq", high, low * a ** abs(step)))
    elif constant(p - q) == 0:
        yield implies(call("and", call("gt", a, 0), call("gt", b, 0)), *same_sign((a - b) * p, f - g))


def _unlike(f: Term, g: Term) -> Iterator[Term]:
    x, y = f.args[0], g.args[0]
    outer = record_of(f.op)
    if outer.inverse == g.op and outer.is_monotone and outer.direction > 0 and not outer.domain(x):
        yield implies(_inside(g), *same_sign(x - g, f - y))
        if f.op == "exp":
            yield implies(_inside(g), *same_sign(x + g, f * y - 1))
    elif (f.op, g.op) == ("sin", "cos") and constant(x - y) == 0:
        yield call("eq", f**2 + g**2, 1)
    elif (f.op, g.op) == ("sinh", "cosh") and constant(x - y) == 0:
        yield call("eq", g**2 - f**2, 1)
