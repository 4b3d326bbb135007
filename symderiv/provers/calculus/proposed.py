"""Equations that say more of a sum or an integral than its reducer can find alone.

Sound because an antiderivative that the claim proposes is checked as any other is, and because sums or integrals over
one range that each have a value add up term by term.
"""

from collections.abc import Iterator

from symderiv.algebra.arithmetic import plus, times
from symderiv.algebra.operators import NONLOCAL
from symderiv.algebra.substitution import substitute
from symderiv.algebra.term import ZERO, Term, call
from symderiv.derivation.step import Step
from symderiv.functions.special_values import with_special_values
from symderiv.provers.calculus.integrals.closed_forms import by_primitive
from symderiv.provers.inequalities.polynomials import linear_in
from symderiv.provers.inequalities.replacement import other_parts, replaced_pointwise
from symderiv.provers.prover import Prover
from symderiv.provers.scopes import unused

_WORK = 500


def by_fundamental_theorem(relation: Term, prover: Prover) -> Step | None:
    """An integral up to x, or from it, whose value as a function of x is then an antiderivative."""
    for node, factor, rest in _unsolved(relation, prover, "integral"):
        body, t, lower, upper = node.args
        for end, other, sign in ((upper, lower, 1), (lower, upper, -1)):
            if end.op != "sym" or end.value in other.free | body.free - t.free or (factor * rest).has(*NONLOCAL):
                continue
            new = unused(t.value, prover, relation)
            primitive = substitute(times(-sign, rest) / factor, {end.value: new})
            with prover.budget.at_most(_WORK):
                value = by_primitive(
                    call("integral", substitute(body, {t.value: new}), new, lower, upper), primitive, prover
                )
                if value is not None and (step := prover.proves(call("eq", factor * value + rest, 0))):
                    prover.rewrote("the fundamental theorem of calculus", node, value)
                    return prover.step("the fundamental theorem of calculus", relation, step)
    return None


def by_linearity(relation: Term, prover: Prover) -> Step | None:
    """Several sums or integrals with no closed form, as one that has."""
    found = [*_unsolved(relation, prover, "sum"), *_unsolved(relation, prover, "integral")]
    for first, _, _ in found[:2]:
        alike = [(node, factor) for node, factor, _ in found if (node.op, node.args[2:]) == (first.op, first.args[2:])]
        if len(alike) < 2 or any(factor.has(first.op) for _, factor in alike):
            continue
        k = unused("k", prover, relation)
        body = plus(*(times(factor, substitute(node.args[0], {node.args[1].value: k})) for node, factor in alike))
        rest = with_special_values(replaced_pointwise(_gap(relation, prover), {node: ZERO for node, _ in alike}))
        with prover.budget.at_most(_WORK):
            if not all(prover.defined(part) for part in (rest, *(factor for _, factor in alike))):
                continue
            value = prover.reduce(whole := call(first.op, body, k, *first.args[2:]))
            if value != whole and (step := prover.proves(call("eq", value + rest, 0))):
                return prover.step("linearity", relation, step)
    return None


def _gap(relation: Term, prover: Prover) -> Term:
    return prover.reduce(relation.args[0]) - prover.reduce(relation.args[1])


def _unsolved(relation: Term, prover: Prover, op: str) -> Iterator[tuple[Term, Term, Term]]:
    """Each such node that has no closed form, if the difference of the sides is `factor * node + rest`."""
    if relation.op == "eq" and relation.has(op) and not any(side.op == "limit" for side in relation.args):
        gap = _gap(relation, prover)
        for node in other_parts(gap):
            if node.op == op and not node.has("idx") and (split := linear_in(gap, node, prover)):
                yield node, *split
