"""Claims of the form `A = B + O(s)` or `A = B + o(s)`, as a variable goes to a point or to infinity.

Sound because the quotient of `A - B` by the scale is expanded along every way in: it is bounded unless a growing term
has a coefficient other than zero, and it vanishes unless a growing or constant one has.
"""

from dataclasses import dataclass, replace
from fractions import Fraction

from symderiv.algebra.arithmetic import minus, times
from symderiv.algebra.term import ONE, PI, ZERO, Term, call, infinity, num
from symderiv.derivation.step import Step
from symderiv.derivation.verdict import Finding, Verdict, Witness
from symderiv.provers.calculus.approaches import Approach, approaches, closed_near
from symderiv.provers.calculus.cases import Beyond, Cases, by_cases, joined
from symderiv.provers.calculus.expansions.expander import Expander
from symderiv.provers.calculus.expansions.scale import spelled
from symderiv.provers.calculus.expansions.series import TooShort, Valueless
from symderiv.provers.identities import simplified
from symderiv.provers.identities.writing import written
from symderiv.provers.prover import Prover

METHOD = "asymptotic expansion"
_WORK_ON_A_LEADING_TERM = 600


@dataclass(frozen=True)
class _Order:
    error: Term
    variable: Term
    scale: Term
    point: Term
    vanishes: bool  # it is o, and not O

    @staticmethod
    def of(relation: Term) -> "_Order":
        left, right, variable, scale, point = (*relation.args, ZERO)[:5]
        return _Order(left - right, variable, scale, point, relation.value == "o")


def by_expansion(relation: Term, prover: Prover) -> Step | None:
    """Prove an `order` relation."""
    cases = _verdicts(relation, prover)
    return prover.step(METHOD, relation) if cases and all(verdict is Verdict.PROVED for _, verdict in cases) else None


def refute_order(relation: Term, prover: Prover) -> Finding | None:
    """Find parameters at which an `order` relation fails."""
    for conditions, verdict in _verdicts(relation, prover) or ():
        if verdict is Verdict.PROVED:
            continue
        order, there = _Order.of(relation), prover.under(*conditions)
        if (witness := parameters_in(there, order.variable.value)) is None:
            continue
        reason = f"a side has no value as {order.variable} goes to {order.point}"
        if verdict is Verdict.REFUTED:
            reason = f"the difference of the sides is not {relation.value or 'O'}({order.scale})"
            with there.budget.at_most(_WORK_ON_A_LEADING_TERM):
                if (leading := leading_term(order.error, order.variable, there, order.point)) is not None:
                    reason += f": its leading term is {leading}"
        return Finding(verdict, METHOD, reason, witness)
    return None


def parameters_in(prover: Prover, *moving: str) -> Witness | None:
    """A checked point of the context, less the symbols that move."""
    point = prover.example()
    return None if point is None else tuple(pair for pair in point if pair[0].value not in moving)


def leading_term(term: Term, variable: Term, prover: Prover, point: Term = ZERO) -> Term | None:
    """The first term of the expansion that is not shown to be zero. It may vanish at some parameters."""
    reduced, prover = closed_near(term, variable.value, point, prover)

    def from_each_side(there: Prover) -> Term:
        ways = approaches(variable.value, point, there)
        if infinity(point):
            return _leading(reduced, variable, ways[0], there)
        sides = [(call("gt" if way.side > 0 else "lt", variable, point), way) for way in ways]
        terms: Cases[Term] = [((side,), _leading(reduced, variable, way, there)) for side, way in sides]
        return joined(terms, there.under(call("ne", variable, point)))

    cases = by_cases(from_each_side, prover)
    return joined(cases, prover) if cases else None


def _leading(term: Term, variable: Term, approach: Approach, prover: Prover) -> Term:
    def read(expander: Expander) -> Term:
        series = expander.series(approach.placed(term))
        for monomial, value in series.terms:
            coefficient = simplified(written(value), prover)
            if not prover.quickly(call("eq", coefficient, ZERO)):
                far = bool(infinity(approach.point))
                distance = times(approach.side, variable if far else minus(variable, approach.point))
                powers = [distance ** (exponent if far else -exponent) for base, exponent in monomial if base == 0]
                w = distance if far else Fraction(1) / distance
                others = spelled(tuple(pair for pair in monomial if pair[0] != 0), w)
                return simplified(times(coefficient, *powers, others), prover.under(call("gt", distance, 0)))
        if series.remainder is not None:
            raise TooShort
        return ZERO

    return approach.expanding(read, prover)


def _verdicts(relation: Term, prover: Prover) -> Cases[Verdict] | None:
    if relation.op != "order":
        return None
    order = _Order.of(relation)
    both, prover = closed_near(Term("mul", (order.error, order.scale)), order.variable.value, order.point, prover)
    order = replace(order, error=both.args[0], scale=both.args[1])
    return by_cases(lambda there: _verdict(order, there), prover)


def _verdict(order: _Order, prover: Prover) -> Verdict:
    found = [_from_one_side(order, way, prover) for way in approaches(order.variable.value, order.point, prover)]
    if Verdict.REFUTED in found:
        return Verdict.REFUTED
    if len(set(found)) > 1:  # values on one side only: many would read the claim as one-sided
        raise Beyond
    return found[0]


def _from_one_side(order: _Order, approach: Approach, prover: Prover) -> Verdict:
    try:
        return _along(order, approach, prover)
    except TooShort:
        # An oscillation hides its leading term, but one subsequence is enough to refute.
        if approach.stepwise and order.error.has("pow", "sin", "cos", "floor", "ceil"):
            found = {_along(order, approach.along(num(2), phase), prover) for phase in (ZERO, ONE)}
            return max(found, key=[Verdict.PROVED, Verdict.REFUTED, Verdict.UNDEFINED].index)
        for phase in (PI / 2, ZERO) if order.error.has("sin", "cos") else ():
            if _along(order, approach.along(2 * PI, phase), prover) is Verdict.REFUTED:
                return Verdict.REFUTED
        raise


def _along(order: _Order, approach: Approach, prover: Prover) -> Verdict:
    scale, least = order.scale, 0 if order.vanishes else 1  # the least growth that breaks the claim

    def read(expander: Expander) -> Verdict:
        calc = expander.calc
        try:
            error = expander.series(approach.placed(order.error))
        except Valueless:
            return Verdict.UNDEFINED
        # O(x^(3/2)) means O(|x|^(3/2)) from the left.
        size = call("abs", scale.args[0]) ** scale.args[1] if scale.op == "pow" else scale
        bound = calc.trimmed(expander.series(approach.placed(size)))
        if not bound.terms:
            return Verdict.REFUTED if calc.trimmed(error).terms else Verdict.PROVED
        quotient = calc.over(error, bound)
        for monomial, value in quotient.terms:
            if calc.scale.growth(monomial) >= least and calc.field.is_nonzero(value):
                return Verdict.REFUTED
        if quotient.remainder is not None and calc.scale.growth(quotient.remainder) >= least:
            raise TooShort
        return Verdict.PROVED

    return approach.expanding(read, prover)
