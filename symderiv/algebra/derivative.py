"""Formal derivatives of terms, and the conditions under which they are the real ones."""

from collections.abc import Callable
from functools import lru_cache

from symderiv.algebra.arithmetic import minus, negative, over, plus, power, rational, times
from symderiv.algebra.operators import MOMENTS
from symderiv.algebra.substitution import substitute
from symderiv.algebra.term import FUNCTIONS, ONE, PI, ZERO, Term, call, sym

_OUTER: dict[str, Callable[[Term], Term]] = {
    "exp": lambda u: call("exp", u),
    "log": lambda u: 1 / u,
    "sqrt": lambda u: 1 / (2 * call("sqrt", u)),
    "abs": lambda u: call("sign", u),
    "sign": lambda u: ZERO,
    "floor": lambda u: ZERO,
    "ceil": lambda u: ZERO,
    "sin": lambda u: call("cos", u),
    "cos": lambda u: -call("sin", u),
    "tan": lambda u: 1 + call("tan", u) ** 2,
    "asin": lambda u: 1 / call("sqrt", 1 - u**2),
    "acos": lambda u: -(1 / call("sqrt", 1 - u**2)),
    "atan": lambda u: 1 / (1 + u**2),
    "sinh": lambda u: call("cosh", u),
    "cosh": lambda u: call("sinh", u),
    "tanh": lambda u: 1 - call("tanh", u) ** 2,
    "asinh": lambda u: 1 / call("sqrt", 1 + u**2),
    "atanh": lambda u: 1 / (1 - u**2),
    "erf": lambda u: 2 * call("exp", -(u**2)) / call("sqrt", PI),
    "erfc": lambda u: -(2 * call("exp", -(u**2)) / call("sqrt", PI)),
    "gamma": lambda u: call("gamma", u) * call("polygamma", 0, u),
    "factorial": lambda u: call("factorial", u) * call("polygamma", 0, u + 1),
    "Phi": lambda u: call("phi", u),
    "phi": lambda u: -(u * call("phi", u)),
    "Phi_inv": lambda u: 1 / call("phi", call("Phi_inv", u)),
}


@lru_cache(maxsize=4096)
def derivative(term: Term, name: str) -> Term | None:
    """The derivative in a scalar symbol, or None where no rule applies (integrals, limits, series, moments, ...).

    It is the true derivative at each point where `term` has a value and `smoothness(term, name)` holds.
    """
    if name not in term.free:
        return None if term.has(*MOMENTS) else ZERO  # a given such as Var(x) = v may make a moment move
    op, args = term.op, term.args
    if op == "sym":
        return ONE
    if op == "diff":
        inner = derivative(args[0], args[1].value)
        return None if inner is None else derivative(inner, name)
    if op in ("sum", "product"):
        return _of_finite_range(term, name)
    if op not in ("add", "neg", "named", "mul", "div", "pow") and op not in FUNCTIONS:
        return None
    slopes = [slope for arg in args if (slope := derivative(arg, name)) is not None]
    return _chain_rule(term, slopes) if len(slopes) == len(args) else None


def smoothness(term: Term, name: str) -> tuple[Term, ...]:
    """Strict relations which, with `term` having a value, make it smooth in the symbol near the point.

    They are sufficient and not necessary. One that comes from inside a sum is a `forall` over its index.
    """
    if name not in term.free:
        return ()
    op, args = term.op, term.args
    if op in ("sum", "product"):
        body, index, lower, upper = args
        inner = smoothness(body, name) + ((call("ne", body, 0),) if op == "product" else ())
        outside = (call("lt", index, lower), call("gt", index, upper))
        return tuple(call("forall", call("or", *outside, condition), index) for condition in inner)
    if op == "diff":
        return tuple(dict.fromkeys(smoothness(args[0], args[1].value) + smoothness(args[0], name)))
    below = [condition for arg in args for condition in smoothness(arg, name)]
    return tuple(dict.fromkeys(below + _kinks(term)))


def _kinks(term: Term) -> list[Term]:
    op, args = term.op, term.args
    if op in ("abs", "sign"):
        return [call("ne", args[0], 0)]
    if op in ("floor", "ceil"):
        return [call("ne", args[0], term)]
    if op == "sqrt":
        return [call("gt", args[0], 0)]
    if op in ("asin", "acos"):
        return [call("lt", args[0] ** 2, 1)]
    if op == "pow":
        exponent = rational(args[1])
        return [] if exponent is not None and exponent.denominator == 1 else [call("gt", args[0], 0)]
    if op in ("min", "max"):
        return [call("ne", a, b) for place, a in enumerate(args) for b in args[:place]]
    if op == "binomial":
        return [call("gt", part, -1) for part in (args[0], args[1], args[0] - args[1])]
    return []


def _chain_rule(term: Term, slopes: list[Term]) -> Term | None:
    op, args = term.op, term.args
    if op in ("add", "named"):
        return plus(*slopes)
    if op == "neg":
        return negative(slopes[0])
    if op == "mul":
        return plus(*(times(*args[:place], slope, *args[place + 1 :]) for place, slope in enumerate(slopes)))
    if op == "div":
        return minus(over(slopes[0], args[1]), over(times(args[0], slopes[1]), power(args[1], 2)))
    if op == "pow":
        base, exponent = args
        constant = rational(exponent)
        factor = exponent if constant is None else constant
        through_base = times(factor, power(base, minus(factor, 1)), slopes[0])
        return plus(through_base, times(term, call("log", base), slopes[1]))
    if op in _OUTER:
        return times(_OUTER[op](args[0]), slopes[0])
    if op == "polygamma":
        return times(call("polygamma", plus(args[0], 1), args[1]), slopes[1]) if slopes[0] == ZERO else None
    if op == "binomial":
        top, bottom, rest = (call("polygamma", 0, part + 1) for part in (args[0], args[1], args[0] - args[1]))
        return times(term, plus(times(top - rest, slopes[0]), times(rest - bottom, slopes[1])))
    # min or max: with the arguments distinct, exactly one of them equals the term.
    return plus(*(times(1 - call("abs", call("sign", a - term)), s) for a, s in zip(args, slopes, strict=True)))


def _of_finite_range(term: Term, name: str) -> Term | None:
    body, index, lower, upper = term.args
    if name in lower.free | upper.free or lower.has("oo") or upper.has("oo"):
        return None
    slope = derivative(body, name)
    if slope is None:
        return None
    if term.op == "sum":
        return call("sum", slope, index, lower, upper)
    return term * call("sum", over(slope, body), index, lower, upper)


def without_derivatives(term: Term) -> Term:
    """Replace each `diff`, and each `at`, that a rule reaches. Formal: the caller answers for smoothness."""

    def resolved(node: Term) -> Term:
        if node.op == "diff" and node.args[1] == sym(node.args[1].value):
            return derivative(node.args[0], node.args[1].value) or node
        if node.op == "at":
            names, values = node.args[1::2], node.args[2::2]
            return substitute(node.args[0], {name.value: value for name, value in zip(names, values, strict=True)})
        return node

    return term.rewrite(resolved)
