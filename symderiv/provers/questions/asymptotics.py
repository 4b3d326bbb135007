"""Limits and leading errors that the engine derives, rather than checks."""

from dataclasses import replace

from symderiv.algebra.arithmetic import power, rational
from symderiv.algebra.context import Context
from symderiv.algebra.operators import RELATIONS
from symderiv.algebra.substitution import substitute
from symderiv.algebra.term import ONE, Term, call, infinity, sym
from symderiv.derivation.questions import ErrorOrder, Limit
from symderiv.derivation.verdict import Finding, Verdict
from symderiv.functions import FUNCTIONS
from symderiv.provers.budget import OutOfWork
from symderiv.provers.calculus.approaches import condition_near
from symderiv.provers.calculus.cases import Cases, joined
from symderiv.provers.calculus.limits import Missing, Outcome, limit_cases
from symderiv.provers.calculus.orders import METHOD, by_expansion, leading_term, parameters_in, refute_order
from symderiv.provers.identities import simplified
from symderiv.provers.identities.normal_form import is_rational_zero
from symderiv.provers.inequalities.cells import sizes_a_matrix
from symderiv.provers.methods import prover_for
from symderiv.provers.prover import Prover
from symderiv.provers.strategy import decide, has_value

_WORK = 12_000
_NO_EXAMPLE = Finding(Verdict.UNKNOWN, reason="no point that satisfies the givens was found")
_TOO_LONG = Finding(Verdict.UNKNOWN, reason="the expansion is too long to work out")


def answer_limit(question: Limit, context: Context) -> Finding:
    """Take the limits from left to right. The result is piecewise where it depends on the other symbols."""
    try:
        prover = prover_for(context, _WORK)
        return _iterated(question, prover) if _is_satisfiable(context) else _NO_EXAMPLE
    except OutOfWork:
        return _TOO_LONG


def answer_error_order(question: ErrorOrder, context: Context) -> Finding:
    """Check the order of an approximation's error, and derive its leading term."""
    small = sym(question.small)
    found, exact = (
        (question.approximate / question.exact, ONE) if question.relative else (question.approximate, question.exact)
    )
    relation = call("order", found, exact, small, power(small, question.order))
    prover = prover_for(context, _WORK)
    try:
        if not _is_satisfiable(context):
            return _NO_EXAMPLE
        finding = Finding(Verdict.PROVED, METHOD) if by_expansion(relation, prover) else refute_order(relation, prover)
    except OutOfWork:
        return _TOO_LONG
    if finding is None:
        return decide(relation, context)
    with prover.budget.at_most(_WORK):
        if (leading := leading_term(found - exact, small, prover)) is not None:
            return replace(finding, derived=(("leading error", _as_written(leading, found - exact, prover)),))
    return finding


def _is_satisfiable(context: Context) -> bool:
    """Raises `InputError` if the givens certainly contradict each other."""
    return has_value(ONE, context).verdict is Verdict.DEFINED


def _iterated(question: Limit, prover: Prover) -> Finding:
    value = question.term
    for place, (name, point) in enumerate(question.steps):
        prover = _released(name, point, prover)
        later = {other for other, _ in question.steps[place + 1 :]}
        for given in prover.context.givens:
            if name in given.free and given.free & later:
                return Finding(Verdict.UNKNOWN, reason=f"the given {given} ties {name} to a symbol that moves later")
        cases = _step(value, name, point, prover)
        if cases is None:
            return Finding(Verdict.UNKNOWN, reason=_obstacle(name, point, prover))
        values = [(where, _tidy(end, prover.under(*where))) for where, end in cases if isinstance(end, Term)]
        if len(values) < len(cases):
            return _without_limit(cases, [moved for moved, _ in question.steps[: place + 1]], prover)
        value = joined(values, prover)
    derived = (("limit", _as_written(value, question.term, prover)),)
    if question.expected is None or question.expected == value:
        return Finding(Verdict.PROVED, METHOD, derived=derived)
    finding = _compared(values, question.expected, prover)
    return replace(finding, method=f"{METHOD}, then {finding.method}" if finding.method else "", derived=derived)


def _step(value: Term, name: str, point: Term, prover: Prover) -> Cases[Outcome] | None:
    if infinity(value):
        return [((), value)] if limit_cases(call("limit", ONE, sym(name), point), prover) else None
    domain, place = prover.context[name].domain, rational(point)
    if (domain.integer or domain.values is not None) and place is not None and place in domain:
        # An isolated point cannot be approached, so the symbol is set to it.
        there = substitute(prover.reduce(value), {name: point})
        givens = (substitute(given, {name: point}) for given in prover.context.givens if name in given.free)
        allowed = all(prover.defined(given) and prover.proves(given) for given in givens)
        allowed = allowed and not sizes_a_matrix(name, there, prover.context)
        return [((), there)] if allowed and prover.defined(there) else None
    return limit_cases(call("limit", value, sym(name), point), prover)


def _released(name: str, point: Term, prover: Prover) -> Prover:
    """Put in place of each given on the symbol a proved condition on the others, which makes it hold near the point.

    The limit is then known in a context that is no smaller, and that does not tie a later symbol to this one.
    """
    givens = []
    for given in prover.context.givens:
        condition = condition_near(given, name, point, prover) if name in given.free and given.op in RELATIONS else None
        givens.append(given if condition is None else condition)
    return prover.afresh(Context(prover.context.variables, tuple(dict.fromkeys(givens))))


def _tidy(value: Term, prover: Prover) -> Term:
    return value if infinity(value) else simplified(value, prover)


def _as_written(value: Term, source: Term, prover: Prover) -> Term:
    """The value, with the author's spelling for each function call that came through unchanged."""
    calls = [node for node in source.walk() if node.op in FUNCTIONS and len(node.args) == 1 and node.free]

    def restored(node: Term) -> Term:
        alike = (own for own in calls if (own.op, own.free) == (node.op, node.free))
        same = (own for own in alike if is_rational_zero(own.args[0] - node.args[0], prover) and prover.defined(own))
        return node if node in calls else next(same, node)

    return value.rewrite(restored)


def _obstacle(name: str, point: Term, prover: Prover) -> str:
    if limit_cases(call("limit", ONE, sym(name), point), prover) is not None:
        return f"no expansion as {name} goes to {point} was found"
    givens = [str(given) for given in prover.context.givens if name in given.free]
    kept = " and ".join([f"its domain ({prover.context[name].domain})", *givens])
    return f"it is not shown that {name} can approach {point}, with the other symbols fixed, within {kept}"


def _without_limit(cases: Cases[Outcome], moved: list[str], prover: Prover) -> Finding:
    for conditions, end in cases:
        if isinstance(end, Missing) and (witness := parameters_in(prover.under(*conditions), *moved)) is not None:
            return Finding(Verdict.UNDEFINED, METHOD, f"the limit in {moved[-1]} {end.cause}", witness)
    return Finding(Verdict.UNKNOWN, reason=f"the limit in {moved[-1]} may not exist for some values of the others")


def _compared(values: Cases[Term], expected: Term, prover: Prover) -> Finding:
    if not any(infinity(value) for _, value in values):
        return decide(call("eq", joined(values, prover), expected), prover.context)
    for conditions, value in values:
        there = prover.under(*conditions)
        if parameters_in(there) is None:
            return _NO_EXAMPLE
        if (finding := decide(call("eq", value, expected), there.context)).verdict is not Verdict.PROVED:
            return finding
    return Finding(Verdict.PROVED, "comparison in each case")
