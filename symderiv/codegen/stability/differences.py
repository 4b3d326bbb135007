"""a - b without the subtraction, for two terms of one shape: each function has a rule for the change in its value."""

from collections.abc import Callable, Iterator
from fractions import Fraction
from itertools import islice

from symderiv.algebra.arithmetic import folded, minus, negative, over, plus, rational, times
from symderiv.algebra.substitution import substitute
from symderiv.algebra.term import ONE, PI, ZERO, Term, call, num
from symderiv.codegen.stability.shapes import factored, multiplied, size, summands, tidied
from symderiv.functions import record_of

_HALF = num(Fraction(1, 2))


def differences(a: Term, b: Term) -> Iterator[Term]:
    """Ways to write a - b."""
    yield difference(a, b)
    for first, second, signed in ((a, b, times), (b, a, negative)):
        yield from map(signed, _from_a_special_value(first, second))
    if any(factor.op == "sqrt" and exponent == 1 for part in (a, b) for factor, exponent in factored(part)[1]):
        yield over(difference(_squared(a), _squared(b)), plus(a, b))


def difference(a: Term, b: Term) -> Term:
    if a == b:
        return ZERO
    plain = tidied(a, negative(b))
    if a.op == b.op and a.op in _CHANGES:
        return _CHANGES[a.op](a.args[0], b.args[0], difference(a.args[0], b.args[0]))
    if a.op == b.op == "pow" and (rational(a.args[1]) or _HALF.value).denominator > 1:
        return times(b, call("expm1", difference(_logarithm(a), _logarithm(b))))
    if _is_rational(a) and _is_rational(b):
        return plain if size(plain) <= 2 * size(a - b) else minus(a, b)
    if a.op == b.op == "add" and len(a.args) == len(b.args):
        return plus(*map(difference, a.args, b.args))
    return _of_products(a, b) or (plain if size(plain) < size(a - b) else minus(a, b))


def less_one(term: Term) -> Term:
    """term - 1."""
    parts = summands(term)
    if ONE in parts:
        parts.remove(ONE)
        return plus(*parts)
    return tidied(term, num(-1))


def excesses(term: Term) -> Iterator[Term]:
    """Ways to write term - 1, where the term or one of its summands may be close to 1."""
    yield less_one(term)
    parts = summands(term)
    for place, part in enumerate(parts if ONE not in parts else ()):
        others = [*parts[:place], *parts[place + 1 :]]
        yield from (plus(change, *others) for change in islice(differences(part, ONE), 1, None))


def _is_rational(term: Term) -> bool:
    return all(node.op in ("add", "mul", "div", "neg", "num", "sym", "pi") or _is_whole(node) for node in term.walk())


def _is_whole(node: Term) -> bool:
    return node.op == "pow" and (rational(node.args[1]) or _HALF.value).denominator == 1


def _logarithm(term: Term) -> Term:
    return times(term.args[1], call("log", term.args[0]))


def _squared(term: Term) -> Term:
    coefficient, factors = factored(term)
    return multiplied(coefficient**2, [(f.args[0], k) if f.op == "sqrt" else (f, 2 * k) for f, k in factors])


def _of_products(a: Term, b: Term) -> Term | None:
    """Take out what is common, then change one factor at a time."""
    (left, ours), (right, theirs) = factored(a), factored(b)
    common = [factor for factor in ours if factor in theirs]
    if left != right or not left:
        return None
    if common or left != 1:
        rests = (multiplied(Fraction(1), [f for f in factors if f not in common]) for factors in (ours, theirs))
        return times(multiplied(left, common), difference(*rests))
    if not ours or [k for _, k in ours] != [k for _, k in theirs] or [k for _, k in ours] == [1]:
        return None
    (u, exponent), (v, _) = ours[0], theirs[0]
    if len(ours) > 1:
        heads, tails = (
            [multiplied(left, factors[cut]) for factors in (ours, theirs)] for cut in (slice(1), slice(1, None))
        )
        return plus(times(difference(*heads), tails[0]), times(heads[1], difference(*tails)))
    if exponent < 0:
        u, v = (multiplied(left, [(base, -exponent)]) for base in (u, v))
        return over(over(difference(v, u), u), v)
    return times(difference(u, v), plus(*(multiplied(left, [(u, k), (v, exponent - 1 - k)]) for k in range(exponent))))


def _from_a_special_value(a: Term, b: Term) -> Iterator[Term]:
    """Where b is what a comes to at some special argument: 1 is exp(0), cos(0), 1^p, Phi(oo), ..."""
    (scale, ours), (value, theirs) = factored(a), factored(b)
    own = [factor for factor in ours if factor not in theirs]
    if len(own) == 1 and scale and all(factor in ours for factor in theirs):
        (inner, exponent), outside = own[0], multiplied(scale, theirs)
        key = (inner.op, exponent, value / scale)
        if key in _GAPS:
            yield times(outside, _GAPS[key](inner.args[0]))
        if key == ("pow", 1, 1):
            yield times(outside, call("expm1", _logarithm(inner)))
        if value == scale and inner.op in ("exp", "cos", "cosh", "sqrt") and exponent != 1:
            yield times(outside, call("expm1", times(exponent, call("log", inner))))
    if a.op == "atan" and tidied(b, negative(PI / 2)) == ZERO:
        yield -call("atan", 1 / a.args[0])
    if a.op == b.op == "Phi":
        yield call("Phi", negative(b.args[0])) - call("Phi", negative(a.args[0]))
        yield (call("erf", a.args[0] / call("sqrt", 2)) - call("erf", b.args[0] / call("sqrt", 2))) / 2
    if a.op == b.op and a.op in ("erf", "erfc"):
        other = "erf" if a.op == "erfc" else "erfc"
        yield call(other, b.args[0]) - call(other, a.args[0])
    for name in sorted(a.free - b.free):
        if (twin := substitute(a, {name: ZERO})) != b and tidied(evident(twin), negative(b)) == ZERO:
            yield evident(difference(a, twin))


def evident(term: Term) -> Term:
    """With constants folded, and exp(0), log(1), 1^p and the like written as what they are."""

    def fold(node: Term) -> Term:
        node = folded(node) if node.op in ("add", "mul", "neg", "div", "pow") else node
        if node.args in ((ZERO,), (ONE,)) and (value := record_of(node.op).special(*node.args)) and value.op == "num":
            return value
        return ONE if node.op == "pow" and node.args[0] == ONE else node

    return term.rewrite(fold)


# f(u) - f(v), from u, v and their difference.
_CHANGES: dict[str, Callable[[Term, Term, Term], Term]] = {
    "neg": lambda u, v, d: negative(d),
    "exp": lambda u, v, d: times(call("exp", v), call("expm1", d)),
    "log": lambda u, v, d: call("log1p", over(d, v)),
    "log1p": lambda u, v, d: call("log1p", over(d, 1 + v)),
    "sqrt": lambda u, v, d: over(d, call("sqrt", u) + call("sqrt", v)),
    "sin": lambda u, v, d: 2 * call("cos", v + d / 2) * call("sin", d / 2),
    "cos": lambda u, v, d: -(2 * call("sin", v + d / 2) * call("sin", d / 2)),
    "tan": lambda u, v, d: call("sin", d) / (call("cos", u) * call("cos", v)),
    "sinh": lambda u, v, d: 2 * call("cosh", v + d / 2) * call("sinh", d / 2),
    "cosh": lambda u, v, d: 2 * call("sinh", v + d / 2) * call("sinh", d / 2),
    "tanh": lambda u, v, d: call("sinh", d) / (call("cosh", u) * call("cosh", v)),
    "atan": lambda u, v, d: call("atan", d / (1 + u * v)),
    "atanh": lambda u, v, d: call("log1p", 2 * d / ((1 - u) * (1 + v))) / 2,
}
# f(u)^k - c, by f, k and c.
_GAPS: dict[tuple[str, int, Fraction | int], Callable[[Term], Term]] = {
    ("exp", 1, 1): lambda u: call("expm1", u),
    ("expm1", 1, -1): lambda u: call("exp", u),
    ("cos", 1, 1): lambda u: -(2 * call("sin", u / 2) ** 2),
    ("cos", 1, -1): lambda u: 2 * call("cos", u / 2) ** 2,
    ("cos", 2, 1): lambda u: -(call("sin", u) ** 2),
    ("sin", 2, 1): lambda u: -(call("cos", u) ** 2),
    ("cosh", 1, 1): lambda u: 2 * call("sinh", u / 2) ** 2,
    ("cosh", 2, 1): lambda u: call("sinh", u) ** 2,
    ("tanh", 1, 1): lambda u: -(2 / (1 + call("exp", times(2, u)))),
    ("tanh", 1, -1): lambda u: 2 / (1 + call("exp", times(-2, u))),
    ("tanh", 2, 1): lambda u: -(1 / call("cosh", u) ** 2),
    ("erf", 1, 1): lambda u: -call("erfc", u),
    ("erf", 1, -1): lambda u: call("erfc", negative(u)),
    ("erfc", 1, 1): lambda u: -call("erf", u),
    ("erfc", 1, 2): lambda u: -call("erfc", negative(u)),
    ("Phi", 1, 1): lambda u: -call("Phi", negative(u)),
    ("Phi", 1, _HALF.value): lambda u: call("erf", u / call("sqrt", 2)) / 2,
}
