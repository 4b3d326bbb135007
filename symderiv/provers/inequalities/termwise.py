"""Comparing sums term by term, and integrals by their integrands.

Sound because sums and integrals that have values are linear, and keep the sign of what they add up.
"""

from symderiv.algebra.arithmetic import over, plus, times
from symderiv.algebra.context import Variable
from symderiv.algebra.domain import INTEGER, REAL
from symderiv.algebra.linear_form import collected, linear_form
from symderiv.algebra.operators import OVER_DOMAIN
from symderiv.algebra.substitution import substitute
from symderiv.algebra.term import ZERO, Term, call, fresh
from symderiv.derivation.step import Step
from symderiv.provers.inequalities.polynomials import linear_in
from symderiv.provers.inequalities.replacement import other_parts
from symderiv.provers.prover import Prover
from symderiv.provers.ranges.reading import is_scalar

_WORK = 500


def by_terms(relation: Term, prover: Prover) -> Step | None:
    if relation.op not in ("lt", "le", "gt", "ge") or not is_scalar(relation, prover.context):
        return None
    left, right = relation.args
    gap = collected(left - right if relation.op[0] == "g" else right - left)
    totals = [part for part in other_parts(gap) if part.op in ("sum", "integral") and not part.has(*OVER_DOMAIN)]
    for kind in dict.fromkeys((total.op, *total.args[2:]) for total in totals):
        with prover.budget.at_most(_WORK):
            alike = [total for total in totals if (total.op, *total.args[2:]) == kind]
            if found := _compared(gap, alike, prover, strict=relation.op[1] == "t"):
                return prover.step(f"comparison of {'terms' if kind[0] == 'sum' else 'integrands'}", relation, found)
    return None


def _compared(gap: Term, totals: list[Term], prover: Prover, *, strict: bool) -> Step | None:
    op, (lower, upper) = totals[0].op, totals[0].args[2:]
    variable = fresh("t", prover.context.names | {node.value for node in gap.walk() if node.op == "sym"})
    rest, pieces = gap, []
    for total in totals:
        if split := _split(rest, total, prover):
            rest = split[1]
            pieces.append(times(split[0], substitute(total.args[0], {total.args[1].value: variable})))
    finite = not lower.has("oo") and not upper.has("oo")
    length = upper - lower + int(op == "sum")
    filled = prover.quickly(call("gt", length, 0)) if finite else _runs_upward(lower, upper)
    if not pieces or not (filled or (finite and not strict and (op == "sum" or prover.quickly(call("ge", length, 0))))):
        return None
    if rest != ZERO and finite and filled:
        pieces.append(over(rest, length))
    elif not prover.quickly(call("ge", rest, 0)):
        return None
    tests = ("ge", "le") if op == "sum" else ("gt", "lt")
    bounds = [call(test, variable, end) for test, end in zip(tests, (lower, upper), strict=True) if not end.has("oo")]
    inside = prover.under(*bounds, declare=[Variable(variable.value, INTEGER if op == "sum" else REAL)])
    each = plus(*pieces)
    return inside.proves(call("gt" if strict else "ge", each, 0)) if inside.defined(each) else None


def _split(gap: Term, total: Term, prover: Prover) -> tuple[Term, Term] | None:
    """The total's factor, and the rest of the gap."""
    if factor := linear_form(gap).get(total):
        return plus(factor), collected(gap - factor * total)
    return linear_in(gap, total, prover)


def _runs_upward(lower: Term, upper: Term) -> bool:
    return (lower == -Term("oo") or not lower.has("oo")) and (upper.op == "oo" or not upper.has("oo"))
