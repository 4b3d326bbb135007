"""What an author who declares nothing has said by writing a step down: its left side has a value, and no divisor is 0.

A sign that only the right side needs, as in log(ab) = log(a) + log(b), is not among them.
"""

from collections.abc import Iterator

from symderiv.algebra.arithmetic import rational
from symderiv.algebra.context import Context
from symderiv.algebra.operators import BINDERS, MOMENTS
from symderiv.algebra.term import ZERO, Term, call
from symderiv.provers.definedness import conditions
from symderiv.provers.methods import root_prover

# Their conditions leave out isolated points, such as whole powers of a negative base.
_NARROWING = ("pow", "gamma", "factorial", "binomial")
_WORK = 60


def presumptions(relation: Term, context: Context) -> tuple[Term, ...]:
    """Those that the context does not already imply."""
    is_analytic = relation.op == "eq" and not relation.has("abs", "sign", "min", "max", "floor", "ceil")
    left, *others = relation.args
    needs = [
        *_needs(left, is_analytic),
        *(need for side in others for need in _needs(side, False) if _is_divisor(need)),
    ]
    kept: list[Term] = []
    for need in dict.fromkeys(needs):
        prover = root_prover(context.assuming(*kept), _WORK)
        implied = False
        with prover.budget.at_most(_WORK):
            implied = prover.quickly(need)
        if not implied:
            kept.append(need)
    return tuple(kept)


def _is_divisor(need: Term) -> bool:
    while need.op == "forall":
        need = need.args[0]
    return need.op == "ne"


def _needs(term: Term, narrowing: bool) -> Iterator[Term]:
    """Inner parts first, since an outer condition has a meaning only where theirs hold."""
    if term.op in ("piecewise", "at", "limit", "order"):
        return
    if term.op in BINDERS:
        body, variable, *ends = term.args
        yield from (need for end in ends for need in _needs(end, narrowing))
        for need in _needs(body, narrowing):
            if variable.value not in need.free:
                yield need
            elif variable.value not in need.rewrite(lambda node: ZERO if node.op == "idx" else node).free:
                yield call("forall", need, variable)
        return
    for arg in term.args:
        yield from _needs(arg, narrowing and term.op not in ("sqrt", *MOMENTS))
    exact = term.op not in _NARROWING or (term.op == "pow" and rational(term.args[1]) is not None)
    if term.op == "inverse":
        yield call("ne", call("det", term.args[0]), 0)
    elif exact or narrowing:
        yield from (need for need in conditions(term) if need.free)
