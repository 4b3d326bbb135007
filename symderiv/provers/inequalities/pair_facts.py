"""True facts that tie transcendental parts to each other: monotonicity, symmetry, inverses and addition laws."""

import itertools
from collections.abc import Iterator

from symderiv.algebra.term import Term, call
from symderiv.provers.inequalities.definitions import implies, is_algebraic, same_sign
from symderiv.provers.ranges.function_ranges import INCREASING
from symderiv.provers.ranges.linear_form import constant, ratio

_MOST_PARTS = 8
_ODD = ("sin", "tan", "atan", "asin", "sinh", "tanh", "asinh", "atanh", "erf")
_INVERSES = {("exp", "log"), ("Phi", "Phi_inv"), ("tanh", "atanh"), ("sinh", "asinh")}


def pair_facts(parts: list[Term]) -> Iterator[Term]:
    parts = [part for part in parts if part.args and not is_algebraic(part)][:_MOST_PARTS]
    for first, second in itertools.combinations(parts, 2):
        if first.op == second.op:
            yield from _alike(first, second)
    for first, second in itertools.permutations(parts, 2):
        yield from _unlike(first, second)


def _inside(op: str, x: Term) -> Term:
    """Where the function is strictly monotone."""
    if op == "log":
        return call("gt", x, 0)
    if op in ("asin", "acos", "atanh"):
        return call("lt" if op == "atanh" else "le", x**2, 1)
    if op in ("gamma", "factorial"):
        return call("ge", 2 * x, 3 if op == "gamma" else 1)
    return call("and", call("gt", x, 0), call("lt", x, 1)) if op == "Phi_inv" else call("and")


def _alike(f: Term, g: Term) -> Iterator[Term]:
    op, x, y = f.op, f.args[0], g.args[0]
    both = call("and", _inside(op, x), _inside(op, y))
    if op in INCREASING or op in ("gamma", "factorial"):
        yield implies(both, *same_sign(x - y, f - g))
    elif op in ("erfc", "acos"):
        yield implies(both, *same_sign(x - y, g - f))
    elif op in ("cosh", "phi"):
        yield from same_sign(x**2 - y**2, f - g if op == "cosh" else g - f)
    elif op in ("sin", "cos"):
        yield call("le", (f - g) ** 2, (x - y) ** 2)
    elif op == "polygamma" and x == y and (order := constant(x)) is not None and order >= 0 and order.denominator == 1:
        a, b = f.args[1], g.args[1]
        yield implies(call("and", call("gt", a, 0), call("gt", b, 0)), *same_sign(a - b, g - f if order % 2 else f - g))
    elif op == "pow":
        yield from _powers(f, g)
    if op in ("atan", "tanh", "asinh"):
        yield call("le", (f - g) ** 2, (x - y) ** 2)
    if constant(x + y) == 0 and op in (*_ODD, "Phi", "erfc", "cos"):
        total = 1 if op == "Phi" else 2 if op == "erfc" else 0
        yield call("eq", f, g) if op == "cos" else implies(both, call("eq", f + g, total))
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
    if (f.op, g.op) in _INVERSES:
        yield implies(_inside(g.op, y), *same_sign(x - g, f - y))
        if f.op == "exp":
            yield implies(_inside(g.op, y), *same_sign(x + g, f * y - 1))
    elif (f.op, g.op) == ("sin", "cos") and constant(x - y) == 0:
        yield call("eq", f**2 + g**2, 1)
    elif (f.op, g.op) == ("sinh", "cosh") and constant(x - y) == 0:
        yield call("eq", g**2 - f**2, 1)
