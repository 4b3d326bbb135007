"""Claims of the form `A = B + O(x^k)`.

Sound because the quotient of `A - B` by the scale is expanded along every way in: it is bounded unless a growing term
has a coefficient other than zero.
"""

from fractions import Fraction

from symderiv.algebra.arithmetic import times
from symderiv.algebra.term import PI, ZERO, Term, call
from symderiv.derivation.step import Step
from symderiv.derivation.verdict import Finding, Verdict, Witness
from symderiv.provers.calculus.approaches import Approach, approaches
from symderiv.provers.calculus.cases import Beyond, Cases, by_cases, joined
from symderiv.provers.calculus.expansions.expander import Expander
from symderiv.provers.calculus.expansions.scale import spelled
from symderiv.provers.calculus.expansions.series import TooShort, Valueless
from symderiv.provers.identities import simplified
from symderiv.provers.identities.writing import written
from symderiv.provers.prover import Prover

METHOD = "asymptotic expansion"


def by_expansion(relation: Term, prover: Prover) -> Step | None:
    """Prove an `order` relation."""
    cases = _verdicts(relation, prover)
    return prover.step(METHOD, relation) if cases and all(verdict is Verdict.PROVED for _, verdict in cases) else None


def refute_order(relation: Term, prover: Prover) -> Finding | None:
    """Find parameters at which an `order` relation fails."""
    for conditions, verdict in _verdicts(relation, prover) or ():
        if verdict is Verdict.PROVED:
            continue
        left, right, variable, scale = relation.args
        there = prover.under(*conditions)
        if (witness := parameters_in(there, variable.value)) is None:
            continue
        reason = f"a side has no value as {variable} goes to 0"
        if verdict is Verdict.REFUTED:
            reason = f"the difference of the sides is not O({scale})"
            if (leading := leading_term(left - right, variable, there)) is not None:
                reason += f": its leading term is {leading}"
        return Finding(verdict, METHOD, reason, witness)
    return None


def parameters_in(prover: Prover, *moving: str) -> Witness | None:
    """A checked point of the context, less the symbols that move."""
    point = prover.example()
    return None if point is None else tuple(pair for pair in point if pair[0].value not in moving)


def leading_term(term: Term, variable: Term, prover: Prover) -> Term | None:
    """The first term of the expansion at 0 that is not shown to be zero. It may vanish at some parameters."""
    reduced = prover.reduce(term)

    def from_each_side(there: Prover) -> Term:
        ways = approaches(variable.value, ZERO, there)
        sides = [(call("gt" if way.side > 0 else "lt", variable, 0), way) for way in ways]
        terms: Cases[Term] = [((side,), _leading(reduced, variable, way, there)) for side, way in sides]
        return joined(terms, there.under(call("ne", variable, 0)))

    cases = by_cases(from_each_side, prover)
    return joined(cases, prover) if cases else None


def _leading(term: Term, variable: Term, approach: Approach, prover: Prover) -> Term:
    def read(expander: Expander) -> Term:
        series = expander.series(approach.placed(term))
        for monomial, value in series.terms:
            coefficient = simplified(written(value), prover)
            if not prover.quickly(call("eq", coefficient, ZERO)):
                distance = times(approach.side, variable)
                powers = [distance**-exponent for base, exponent in monomial if base == 0]
                others = spelled(tuple(pair for pair in monomial if pair[0] != 0), Fraction(1) / distance)
                return simplified(times(coefficient, *powers, others), prover.under(call("gt", distance, 0)))
        if series.remainder is not None:
            raise TooShort
        return ZERO

    return approach.expanding(read, prover)


def _verdicts(relation: Term, prover: Prover) -> Cases[Verdict] | None:
    if relation.op != "order" or relation.value or len(relation.args) > 4:
        return None
    left, right, variable, scale = relation.args
    difference = prover.reduce(left - right)
    return by_cases(lambda there: _verdict(difference, variable.value, scale, there), prover)


def _verdict(difference: Term, name: str, scale: Term, prover: Prover) -> Verdict:
    found = [_from_one_side(difference, scale, approach, prover) for approach in approaches(name, ZERO, prover)]
    if Verdict.REFUTED in found:
        return Verdict.REFUTED
    if len(set(found)) > 1:  # values on one side only: many would read the claim as one-sided
        raise Beyond
    return found[0]


def _from_one_side(difference: Term, scale: Term, approach: Approach, prover: Prover) -> Verdict:
    try:
        return _along(difference, scale, approach, prover)
    except TooShort:
        # An oscillation hides its leading term, but one subsequence is enough to refute.
        for phase in (PI / 2, ZERO) if difference.has("sin", "cos") else ():
            if _along(difference, scale, approach.along(2 * PI, phase), prover) is Verdict.REFUTED:
                return Verdict.REFUTED
        raise


def _along(difference: Term, scale: Term, approach: Approach, prover: Prover) -> Verdict:
    def read(expander: Expander) -> Verdict:
        calc = expander.calc
        try:
            error = expander.series(approach.placed(difference))
        except Valueless:
            return Verdict.UNDEFINED
        # O(x^(3/2)) means O(|x|^(3/2)) from the left.
        size = call("abs", scale.args[0]) ** scale.args[1] if scale.op == "pow" else scale
        quotient = calc.over(error, expander.series(approach.placed(size)))
        for monomial, value in quotient.terms:
            if calc.scale.growth(monomial) > 0 and calc.field.is_nonzero(value):
                return Verdict.REFUTED
        if quotient.remainder is not None and calc.scale.growth(quotient.remainder) > 0:
            raise TooShort
        return Verdict.PROVED

    return approach.expanding(read, prover)
