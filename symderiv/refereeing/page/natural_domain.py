"""What an author who declares nothing has said by writing a step down: that both its sides have values.

In an equation, each factor under a logarithm, a root or a real power is taken as positive, as readers take it.
"""

from collections.abc import Iterator
from dataclasses import replace

from symderiv.algebra.arithmetic import rational
from symderiv.algebra.context import Context, Sort
from symderiv.algebra.domain import POSITIVE, REAL, Domain
from symderiv.algebra.operators import MOMENTS, RANGES
from symderiv.algebra.term import ZERO, Term, call
from symderiv.provers.definedness import conditions
from symderiv.provers.integrality import is_integer
from symderiv.provers.methods import root_prover
from symderiv.readers.manuscript.syntax import is_even_power

_WORK = 25
_NOT_ZERO = Domain.parse("!= 0")


def natural_domain(relation: Term, context: Context) -> tuple[Context, tuple[Term, ...]]:
    """The narrower context, and the conditions that make it so."""
    is_smooth = relation.op in ("eq", "proportional") and not relation.has("abs", "sign", "min", "max", "floor", "ceil")
    needs = [need for side in relation.args for need in _needs(side, context, is_smooth)]
    kept: list[Term] = []
    for need in sorted(dict.fromkeys(needs), key=lambda need: (not _is_range(need), need.op == "ne")):
        inner = _unquantified(need)
        if _is_range(need) and context[inner.args[0].value].domain in (REAL, _NOT_ZERO):
            variable = context[inner.args[0].value]
            if variable.sort is Sort.FUNCTION or inner.op == "gt" or variable.domain == REAL:
                domain = POSITIVE if inner.op == "gt" else _NOT_ZERO
                if domain != variable.domain:
                    context = context.declaring(replace(variable, domain=domain))
                    kept.append(inner)
                continue
        prover, implied = root_prover(context, _WORK), False
        with prover.budget.at_most(_WORK):
            implied = not need.has("det", "matmul") and prover.quickly(need)
        if not implied:
            context = context.assuming(need)
            kept.append(need)
    return context, tuple(kept)


def _unquantified(need: Term) -> Term:
    return _unquantified(need.args[0]) if need.op == "forall" else need


def _is_range(need: Term) -> bool:
    need = _unquantified(need)
    return need.op in ("gt", "ne") and need.args[1] == ZERO and need.args[0].op in ("sym", "idx", "apply")


def _needs(term: Term, context: Context, narrowing: bool) -> Iterator[Term]:
    if term.op in ("piecewise", "at", "limit", "order", "argmax", "argmin"):
        return
    if term.op in RANGES:
        body, variable, *ends = term.args
        yield from (need for end in ends for need in _needs(end, context, narrowing))
        for need in _needs(body, context, narrowing):
            elsewhere = need.rewrite(lambda node: ZERO if node.op in ("idx", "apply") else node)
            if variable.value not in need.free or (_is_range(need) and _unquantified(need).args[0] != variable):
                yield need
            elif variable.value not in elsewhere.free and term.op != "integral":
                yield call("forall", need, variable)
        return
    for arg in term.args:
        yield from _needs(arg, context, narrowing)
    if term.op == "inverse":
        yield call("ne", call("det", term.args[0]), 0)
        return
    if term.op == "pow" and rational(term.args[1]) is None and not narrowing:
        return
    if term.op == "pow" and rational(term.args[1]) is None and _is_whole_power(term, context):
        return
    for need in conditions(term) if narrowing or term.op not in ("gamma", "factorial", "binomial") else ():
        if need.free and len(need.args) == 2 and need.args[1] == ZERO and need.op in ("gt", "ge", "ne"):
            yield from _by_factors(need.op, need.args[0], narrowing and not need.has(*MOMENTS) or need.op == "ne")
        elif need.free:
            yield need


def _is_whole_power(power: Term, context: Context) -> bool:
    """Is a base that is negative as written raised to an integer, as in (-1)^k?"""
    return power.args[0].op == "neg" and is_integer(power.args[1], root_prover(context, _WORK))


def _by_factors(op: str, term: Term, narrowing: bool) -> Iterator[Term]:
    if not term.free or term.op == "exp":
        return
    if not narrowing:
        yield call(op, term, 0)
    elif is_even_power(term):
        yield from _by_factors("ne", term.args[0], True) if op != "ge" else ()
    elif term.op in ("mul", "div") and not any(part.op == "neg" for part in term.args):
        for part in term.args:
            yield from _by_factors(op, part, True)
    elif term.op in ("pow", "sqrt"):
        yield from _by_factors("gt" if term.op == "sqrt" else op, term.args[0], True)
    elif (
        term.op == "product"
        and term.args[1].value not in term.args[0].rewrite(lambda n: ZERO if n.op in ("idx", "apply") else n).free
    ):
        for need in _by_factors(op, term.args[0], True):
            yield call("forall", need, term.args[1]) if term.args[1].value in need.free else need
    else:
        yield call("gt" if op == "ge" else op, term, 0)
