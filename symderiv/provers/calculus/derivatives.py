"""Derivatives, and terms with values put in.

Sound because the chain rule, the fundamental theorem and Leibniz's rule are applied only where every function on the
way is proved to be smooth near the point.
"""

from symderiv.algebra.arithmetic import minus, over, plus, power, times
from symderiv.algebra.context import Variable
from symderiv.algebra.domain import INTEGER, REAL
from symderiv.algebra.operators import CALCULUS, OVER_DOMAIN, SERIES, STATISTICAL
from symderiv.algebra.substitution import rename, substitute
from symderiv.algebra.term import ONE, ZERO, Term, call, fresh, infinity
from symderiv.functions.derivative import chain_rule, has_chain_rule, smooth_at
from symderiv.provers.integrality import is_integer
from symderiv.provers.prover import Prover
from symderiv.provers.scopes import apart, between, counting, neighbourhood, unused


def reduce_derivative(node: Term, prover: Prover) -> Term | None:
    """The value of a `diff` node."""
    if node.op != "diff" or node.args[1].op != "sym" or _is_arbitrary(node):
        return None
    body, name = node.args[0], node.args[1].value
    variable = prover.context[name]
    if variable.sort not in ("scalar", "random") or variable.indices:
        return None
    if not body.has("diff") and prover.defined(body) and (found := slope(body, name, prover)) is not None:
        return found
    if not body.has(*CALCULUS, *STATISTICAL):
        return None
    if body.has("diff") and (found := slope(body, name, prover)) is not None and prover.defined(body):
        return found
    # A closed form may be differentiated only if it also holds on each side of the point.
    closed = neighbourhood(prover, name).reduce(body)
    return slope(closed, name, prover) if closed != body and prover.defined(closed) else None


def reduce_at(node: Term, prover: Prover) -> Term | None:
    """The value of an `at` node: its body is reduced at that point alone."""
    if node.op != "at" or _is_arbitrary(node.args[0]):
        return None
    body, values = node.args[0], [prover.reduce(value) for value in node.args[2::2]]
    names = [variable.value for variable in node.args[1::2]]
    if not all(map(prover.defined, values)):
        return None
    for inner in body.walk():
        # Renaming would part a limit from the domain and the givens that steer it.
        if inner.op in OVER_DOMAIN:
            steering = [given.free for given in prover.context.givens if inner.args[1].value in given.free]
            if inner.args[1].free.union(*steering) & set(names):
                return None
    renamed: dict[str, str] = {}
    for name, value in zip(names, values, strict=True):
        new = unused(name, prover, node, *values)
        renamed[name] = new.value
        domain = INTEGER if is_integer(value, prover) else REAL
        prover = prover.under(call("eq", new, value), declare=[Variable(new.value, domain)])
    closed = prover.reduce(rename(body, renamed))
    result = substitute(closed, dict(zip(renamed.values(), values, strict=True)))
    if any(part.op == "at" and not _is_arbitrary(part.args[0]) for part in result.walk()):
        return None
    return result if prover.defined(result) else None


def slope(term: Term, name: str, prover: Prover) -> Term | None:
    """The derivative of a term that has a value, if the term is proved smooth near each point of the context."""
    if name not in term.free:
        return None if term.has(*STATISTICAL, "apply") and _is_tied(name, prover) else ZERO
    op, args = term.op, term.args
    if op == "sym":
        return ONE
    if op == "apply" or _is_arbitrary(term):
        return _of_arbitrary(term, name, prover)
    if op == "diff":
        inner = slope(args[0], args[1].value, prover)
        if inner is None or (args[1].value != name and slope(args[0], name, prover) is None):
            return None
        return slope(inner, name, prover)
    if op in SERIES:
        return _of_finite_range(apart(term, prover), name, prover)
    if op == "integral":
        return _of_integral(apart(term, prover), name, prover)
    if op == "piecewise":
        return _of_open_piece(term, name, prover)
    if not has_chain_rule(op):
        return None
    slopes = [found for arg in args if (found := slope(arg, name, prover)) is not None]
    return _chain_rule(term, slopes, name, prover) if len(slopes) == len(args) else None


def _is_tied(name: str, prover: Prover) -> bool:
    """Does a given make a moment or an arbitrary function move with the symbol?"""
    return any(name in given.free and given.has(*STATISTICAL, "apply") for given in prover.context.givens)


def _chain_rule(term: Term, slopes: list[Term], name: str, prover: Prover) -> Term | None:
    kinks = smooth_at(term)
    if kinks and term.op == "pow" and name not in term.args[1].free and is_integer(term.args[1], prover):
        base, exponent = term.args
        if not (prover.proves(call("ge", exponent, 1)) or prover.proves(call("ne", base, 0))):
            # The power 0 is constant, even at a base of 0.
            lowered = power(base, call("max", minus(exponent, 1), 0))
            return times(exponent, lowered, slopes[0]) if prover.proves(call("ge", exponent, 0)) else None
    elif not all(prover.proves(kink) for kink in kinks):
        return None
    return chain_rule(term, slopes)


def _of_finite_range(term: Term, name: str, prover: Prover) -> Term | None:
    body, index, lower, upper = term.args
    if name in lower.free | upper.free or infinity(lower) or infinity(upper):
        return None
    inside = counting(prover, index, lower, upper)
    if (inner := slope(body, name, inside)) is None:
        return None
    if term.op == "sum":
        return call("sum", inner, index, lower, upper)
    return term * call("sum", over(inner, body), index, lower, upper) if inside.proves(call("ne", body, 0)) else None


def _of_integral(term: Term, name: str, prover: Prover) -> Term | None:
    body, variable, lower, upper = term.args
    parts = []
    for end, sign in ((upper, 1), (lower, -1)):
        if name in end.free:
            there = between(prover, variable, end, end)
            speed = slope(end, name, prover)
            if speed is None or not there.defined(body) or slope(body, variable.value, there) is None:
                return None
            parts.append(times(sign, substitute(body, {variable.value: end}), speed))
    if name in body.free:
        if infinity(lower) or infinity(upper):
            return None
        ordered = prover.quickly(call("le", lower, upper))
        ends = (lower, upper) if ordered else (call("min", lower, upper), call("max", lower, upper))
        inside = between(prover, variable, *ends)
        if not inside.defined(body) or slope(body, variable.value, inside) is None:
            return None
        if (inner := slope(body, name, inside)) is None:
            return None
        parts.append(call("integral", inner, variable, lower, upper))
    return plus(*parts)


def _of_open_piece(term: Term, name: str, prover: Prover) -> Term | None:
    pieces = []
    for value, condition in zip(term.args[::2], term.args[1::2], strict=True):
        if name in condition.free:
            return None
        if (inner := slope(value, name, prover.under(condition))) is None:
            return None
        pieces += [inner, condition]
        prover = prover.under(call("not", condition))
    return Term("piecewise", pieces)


def _is_arbitrary(term: Term) -> bool:
    """Is it a derivative of an arbitrary function of one symbol? Nothing simpler stands for that."""
    if term.op == "at":
        return len(term.args) == 3 and _is_arbitrary(term.args[0]) and term.args[1] == term.args[0].args[1]
    if term.op != "diff":
        return False
    body, variable = term.args
    return body.args == (variable,) if body.op == "apply" else _is_arbitrary(body) and body.args[1:] == (variable,)


def arbitrary_derivative(function: str, order: int, argument: Term) -> Term:
    """The one spelling of a derivative of an arbitrary function at an argument."""
    variable = argument if argument.op == "sym" or not order else fresh("u", [function])
    result = Term("apply", (variable,), function)
    for _ in range(order):
        result = call("diff", result, variable)
    return result if variable is argument else call("at", result, variable, argument)


def arbitrary_parts(term: Term) -> tuple[str, int, Term] | None:
    """The function, the order and the argument, if the term is an arbitrary function or one of its derivatives."""
    if term.op != "apply" and not _is_arbitrary(term):
        return None
    inner, order = term.args[0] if term.op == "at" else term, 0
    while inner.op == "diff":
        inner, order = inner.args[0], order + 1
    return (inner.value, order, term.args[2] if term.op == "at" else inner.args[0]) if len(inner.args) == 1 else None


def _of_arbitrary(term: Term, name: str, prover: Prover) -> Term | None:
    parts = arbitrary_parts(term)
    if parts is None or (speed := slope(parts[2], name, prover)) is None:
        return None
    return times(arbitrary_derivative(parts[0], parts[1] + 1, parts[2]), speed)
