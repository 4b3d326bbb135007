"""A term with a point put in, for the provers and for solving."""

from flint import fmpq

from symderiv.algebra.arithmetic import folded, rational
from symderiv.algebra.operators import SCOPES, SERIES
from symderiv.algebra.substitution import substitute
from symderiv.algebra.term import TRUE, Term, call, is_analytic, num
from symderiv.evaluation.effort import Place
from symderiv.evaluation.outcomes import OutOfReach
from symderiv.functions.derivative import derivative

_LONGEST_RANGE = 300


def instantiated(term: Term, at: Place) -> Term:
    """Finite ranges are written out, derivatives taken and numbers folded: an equal term, if `term` has a value."""
    return folded(_put_in(term, at))


def with_parameters(term: Term, at: Place, *, keep: frozenset[str] = frozenset()) -> Term:
    """The term with the point's values for its free symbols, but for `keep`, and otherwise as written."""
    term = at.point.with_functions(term)
    scalars = {node.value for node in term.walk() if node.op == "sym"} & term.free - keep
    term = substitute(term, {name: at.symbol(name) for name in sorted(scalars)})

    def member(node: Term) -> Term:
        if node.op != "idx":
            return node
        indices = [rational(index) for index in node.args]
        if any(index is None or index.denominator != 1 for index in indices):
            raise OutOfReach
        return at.point[node.value, tuple(int(index or 0) for index in indices)]

    return _unrolled(term).rewrite(member)


def _unrolled(term: Term) -> Term:
    """With each finite sum or product over data written out, so that its members can be put in."""
    if not term.has("idx"):
        return term
    if term.op in SERIES:
        first, last = (rational(end) for end in term.args[2:])
        if first is not None and last is not None and first % 1 == last % 1 == 0 and last - first <= _LONGEST_RANGE:
            parts = (substitute(term.args[0], {term.args[1].value: num(j)}) for j in range(int(first), int(last) + 1))
            neutral = num(term.op == "product")
            return Term("mul" if term.op == "product" else "add", [neutral, neutral, *map(_unrolled, parts)])
    return term.with_args(map(_unrolled, term.args))


def _put_in(term: Term, at: Place) -> Term:
    op, args = term.op, term.args
    at.effort.steps -= 1
    if at.effort.steps < 0:
        raise OutOfReach
    if op == "sym":
        return at.symbol(term.value)
    if op == "idx":
        return at.member(term)
    if op == "piecewise":
        return _put_in(at.branch(term), at)
    if op == "indicator":
        return at.branch(call("piecewise", 1, args[0], 0, TRUE))
    if op == "apply":
        return _put_in(at.point.with_functions(term), at)
    if op == "at":
        values = {name.value: instantiated(value, at) for name, value in zip(args[1::2], args[2::2], strict=True)}
        return _put_in(args[0], at.binding(values))
    if op == "diff":
        slope = derivative(at.point.with_functions(args[0]), args[1].value)
        if slope is None:
            raise OutOfReach
        return _put_in(slope, at)
    if op == "forall" or is_analytic(term):
        found = None if op == "forall" or at.effort.oracle is None else at.effort.oracle.closed_form(term, at)
        if found is None:
            raise OutOfReach
        return found
    if op in SERIES:
        first, last = at.integer(args[2]), at.integer(args[3])
        if last - first > _LONGEST_RANGE:
            raise OutOfReach
        parts = [_put_in(args[0], at.binding({args[1].value: fmpq(j)})) for j in range(first, last + 1)]
        neutral = num(op == "product")
        return Term("mul" if op == "product" else "add", [neutral, neutral, *parts])
    if op in SCOPES:
        raise OutOfReach
    return term.with_args(_put_in(arg, at) for arg in args)
