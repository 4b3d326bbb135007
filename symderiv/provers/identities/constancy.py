"""A difference that is zero at one point and has derivative zero.

Sound by the mean value theorem: the context is proved to hold the whole segment from that point to any other, and the
difference to be smooth there.
"""

from collections.abc import Callable
from fractions import Fraction

from symderiv.algebra.context import Sort, Variable
from symderiv.algebra.substitution import substitute
from symderiv.algebra.term import Term, call, fresh, num, sym
from symderiv.functions import record_of
from symderiv.functions.derivative import derivative, smoothness
from symderiv.provers.prover import Prover

_ANCHORS = (Fraction(0), Fraction(1), Fraction(-1), Fraction(1, 2), Fraction(-1, 2), Fraction(2), Fraction(-2))


def is_constant_zero(term: Term, prover: Prover, is_zero: Callable[[Term, Prover], bool]) -> bool:
    inside = {name for node in term.walk() if record_of(node.op).by_parts for name in node.free}
    for name in sorted(inside & term.free):
        variable, slope = prover.context[name], derivative(term, name)
        if variable.sort is not Sort.SCALAR or variable.indices or variable.domain.integer or slope is None:
            continue
        if any(record_of(node.op).by_parts and name in node.free for node in slope.walk()):
            continue
        anchor = next((point for point in _ANCHORS if _sees_all(point, variable, term, prover)), None)
        if anchor is not None and all(map(prover.proves, smoothness(term, name))) and is_zero(slope, prover):
            return is_zero(substitute(term, {name: num(anchor)}), prover)
    return False


def _sees_all(anchor: Fraction, variable: Variable, term: Term, prover: Prover) -> bool:
    """Does each point of the context stay in it while one variable moves to the anchor?"""
    if anchor not in variable.domain:
        return False
    here, between = sym(variable.name), fresh("t", prover.context.names | term.free)
    givens = [given for given in prover.context.givens if variable.name in given.free]
    conditions = [substitute(c, {variable.name: between}) for c in (*variable.domain.conditions(here), *givens)]
    segments = [(call(op, between, anchor), call(op, here, between)) for op in ("le", "ge")]
    scopes = [prover.under(*segment, declare=[Variable(between.value)]) for segment in segments]
    return all(scope.defined(condition) and scope.quickly(condition) for scope in scopes for condition in conditions)
