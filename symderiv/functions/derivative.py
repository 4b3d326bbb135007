"""Formal derivatives of terms, and the conditions under which they are the real ones."""

from functools import lru_cache

from symderiv.algebra.arithmetic import minus, negative, over, plus, power, rational, times
from symderiv.algebra.operators import STATISTICAL, operator
from symderiv.algebra.substitution import substitute
from symderiv.algebra.term import ONE, ZERO, Term, call, sym
from symderiv.functions.lemmas import positive
from symderiv.functions.record import FALSE
from symderiv.functions.table import record_of

_ARITHMETIC = ("add", "neg", "named", "mul", "div", "pow")


@lru_cache(maxsize=4096)
def derivative(term: Term, name: str) -> Term | None:
    """The derivative in a scalar symbol, or None where no rule applies (integrals, limits, series, moments, ...).

    It is the true derivative at each point where `term` has a value and `smoothness(term, name)` holds.
    """
    if name not in term.free:
        return None if term.has(*STATISTICAL) else ZERO  # a given such as Var(x) = v may make a moment move
    op, args = term.op, term.args
    if op == "sym":
        return ONE
    if op == "diff":
        inner = derivative(args[0], args[1].value)
        return None if inner is None else derivative(inner, name)
    if op in ("sum", "product"):
        return _of_finite_range(term, name)
    if not has_chain_rule(op):
        return None
    slopes = [slope for arg in args if (slope := derivative(arg, name)) is not None]
    return chain_rule(term, slopes) if len(slopes) == len(args) else None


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
    return tuple(dict.fromkeys([*below, *smooth_at(term)]))


def smooth_at(node: Term) -> tuple[Term, ...]:
    """Strict relations under which one operation that has a value is smooth in its arguments."""
    if node.op == "pow":
        exponent = rational(node.args[1])
        return () if exponent is not None and exponent.denominator == 1 else (call("gt", node.args[0], 0),)
    return () if operator(node.op).continuous else record_of(node.op).smooth(*node.args)


def continuity(term: Term, name: str) -> tuple[Term, ...]:
    """Relations under which the term is continuous in the symbol at a point, among the points where it has a value."""
    if name not in term.free:
        return ()
    op, args = term.op, term.args
    if op in ("sum", "product"):
        is_fixed = not any(name in end.free or end.has("oo") for end in args[2:])
        return () if is_fixed and not continuity(args[0], name) else (FALSE,)
    if op == "pow":  # 0^y jumps at y = 0
        own: tuple[Term, ...] = (call("or", *positive(*args)),) if name in args[1].free else ()
    else:
        own = () if operator(op).continuous else record_of(op).continuous(*args)
    return tuple(dict.fromkeys([*(need for arg in args for need in continuity(arg, name)), *own]))


def has_chain_rule(op: str) -> bool:
    return op in _ARITHMETIC or record_of(op).slopes is not None


def chain_rule(term: Term, slopes: list[Term]) -> Term | None:
    """The derivative of one operation, from those of its arguments."""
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
    if (partials := record_of(op).slopes) is None:
        return None
    pairs = [(partial, slope) for partial, slope in zip(partials(*args), slopes, strict=True) if slope != ZERO]
    known = [times(partial, slope) for partial, slope in pairs if partial is not None]
    return plus(*known) if len(known) == len(pairs) else None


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
