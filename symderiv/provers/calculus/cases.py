"""Calculations that depend on the signs of parameters.

Sound because a sign is either proved, or assumed in each of three cases that leave out no point.
"""

from collections.abc import Callable
from itertools import combinations
from typing import TypeVar

from symderiv.algebra.arithmetic import folded, minus, negative, over, plus, rational
from symderiv.algebra.context import Sort
from symderiv.algebra.operators import OVER_DOMAIN
from symderiv.algebra.substitution import substitute
from symderiv.algebra.term import ONE, TRUE, ZERO, Term, call
from symderiv.functions.derivative import derivative
from symderiv.functions.special_values import special_value
from symderiv.provers.identities import factors
from symderiv.provers.identities.ratio import NoNormalForm
from symderiv.provers.logic import negation
from symderiv.provers.prover import Prover
from symderiv.provers.ranges import Ranges

Result = TypeVar("Result")
# Conditions that exclude each other and cover the context, each with what holds under it.
Cases = list[tuple[tuple[Term, ...], Result]]

_SIGNS = (("gt", 1), ("lt", -1), ("eq", 0))
_UNIONS = {frozenset({"gt", "lt"}): "ne", frozenset({"gt", "eq"}): "ge", frozenset({"lt", "eq"}): "le"}
_MOST_CONDITIONS = 5
_WORK_FOR_A_SIGN = 250


class Beyond(Exception):
    """The calculation is beyond these methods. Nothing follows from that."""


class Fork(Exception):
    """The calculation must start again under each of these conditions, of which exactly one holds at each point."""

    def __init__(self, *options: Term) -> None:
        self.options = options


def by_cases(work: Callable[[Prover], Result], prover: Prover) -> Cases[Result] | None:
    """What `work` gives in each case that it tells apart, or None if it fails in any."""
    try:
        return _split(work, prover, ()) or None
    except (Beyond, NoNormalForm):
        return None


def _split(work: Callable[[Prover], Result], prover: Prover, conditions: tuple[Term, ...]) -> Cases[Result]:
    prover.budget.spend()
    try:
        return [(conditions, work(prover))]
    except Fork as fork:
        options = fork.options
    if len(conditions) == _MOST_CONDITIONS or options[0] in conditions or not prover.defined(options[0]):
        raise Beyond
    possible = [option for option in options if not prover.quickly(negation(option))]
    return [case for option in possible for case in _split(work, prover.under(option), (*conditions, option))]


def joined(cases: Cases[Term], prover: Prover) -> Term:
    """The cases as one term, which is piecewise only if no one value serves for all."""
    values = list(dict.fromkeys(value for _, value in cases))
    if len(values) == 1:
        return values[0]
    for value in values:
        if not any(other.has("oo") for other in values) and prover.defined(value):
            others = (case for case in cases if case[1] != value)
            if all(_agree(value, other, prover.under(*where)) for where, other in others):
                return value
    pieces = []
    for value in values:
        regions = [_one("and", where) for where in _merged([where for where, other in cases if other == value])]
        pieces += [value, _one("or", tuple(regions))]
    return Term("piecewise", [*pieces[:-1], TRUE])


def _agree(left: Term, right: Term, prover: Prover) -> bool:
    return prover.quickly(with_equalities(call("eq", left, right), prover).rewrite(special_value))


def with_equalities(term: Term, prover: Prover) -> Term:
    """An equal term, without the symbols that linear equalities among the givens determine."""
    context = prover.context
    gaps = [given.args[0] - given.args[1] for given in context.givens if given.op == "eq"]
    while gaps and not term.has(*OVER_DOMAIN, "diff"):
        gap, *gaps = gaps
        for name in sorted(gap.free & term.free, key=lambda name: (context[name].domain.integer, name)):
            is_plain = all(part.op in ("sym", "add", "neg", "mul") for part in gap.walk() if name in part.free)
            if is_plain and context[name].sort is Sort.SCALAR and (rate := rational(derivative(gap, name) or ZERO)):
                value = {name: folded(over(substitute(gap, {name: ZERO}), -rate))}
                term, gaps = substitute(term, value), [substitute(other, value) for other in gaps]
                break
    return term


def _merged(regions: list[tuple[Term, ...]]) -> list[tuple[Term, ...]]:
    """Join two regions that differ only in the sign that they give to one term."""
    for left, right in combinations(regions, 2):
        if left and right and left[:-1] == right[:-1] and left[-1].args == right[-1].args:
            op = _UNIONS.get(frozenset({left[-1].op, right[-1].op}))
            union = (*left[:-1], Term(op, left[-1].args)) if op else left[:-1]
            return _merged([union if region == left else region for region in regions if region != right])
    return regions


def _one(connective: str, parts: tuple[Term, ...]) -> Term:
    return parts[0] if len(parts) == 1 else Term(connective, parts)


def sign_of(term: Term, prover: Prover) -> int:
    """The sign of a term that has a value. Raises `Fork` if that depends on the parameters."""
    if (known := _known_sign(term, prover)) is not None:
        return known
    constant, parts = factors(term, prover)
    result = (constant > 0) - (constant < 0)
    for factor, count in parts:
        result *= _sign_of_factor(factor, prover) ** abs(count)
    return result


def _sign_of_factor(factor: Term, prover: Prover) -> int:
    if factor.op == "log":
        return sign_of(minus(factor.args[0], ONE), prover)
    if (known := _known_sign(factor, prover)) is not None:
        return known
    if factor.free:
        raise Fork(*(_comparison(op, factor) for op in ("gt", "eq", "lt")))
    with prover.budget.at_most(_WORK_FOR_A_SIGN):
        if prover.proves(call("eq", factor, ZERO)):
            return 0
    raise Beyond


def is_nonzero(term: Term, prover: Prover) -> bool:
    """As `sign_of`, but a term of either sign needs no fork."""
    if Ranges.within(prover.context).shows(call("ne", term, ZERO)) or prover.quickly(call("ne", term, ZERO)):
        return True
    if prover.quickly(call("eq", term, ZERO)):
        return False
    constant, parts = factors(term, prover)
    return bool(constant) and all(_is_nonzero_factor(factor, prover) for factor, count in parts if count > 0)


def _is_nonzero_factor(factor: Term, prover: Prover) -> bool:
    if factor.op == "log":
        return is_nonzero(minus(factor.args[0], ONE), prover)
    if not factor.free:
        return bool(_sign_of_factor(factor, prover))
    options = _comparison("ne", factor), _comparison("eq", factor)
    for option in options:
        if prover.quickly(option):
            return option.op == "ne"
    raise Fork(*options)


def require(relation: Term, prover: Prover) -> None:
    """Give up unless a side condition is proved."""
    if not prover.proves(relation):
        raise Beyond


def _known_sign(term: Term, prover: Prover) -> int | None:
    if (constant := rational(term)) is not None:
        return (constant > 0) - (constant < 0)
    for shows in (Ranges.within(prover.context).shows, prover.quickly):
        for op, sign in _SIGNS:
            if shows(call(op, term, ZERO)) or _comparison(op, term) in prover.context.givens:
                return sign
    return None


def _comparison(op: str, term: Term) -> Term:
    """`a > b` rather than `a - b > 0`."""
    parts = term.args if term.op == "add" else (term,)
    taken = [part for part in parts if part.op == "neg" or (part.op == "num" and part.value < 0)]
    left, right = plus(*(part for part in parts if part not in taken)), plus(*map(negative, taken))
    if left.free or not right.free:
        return call(op, left, right)
    return call({"gt": "lt", "lt": "gt"}.get(op, op), right, left)
