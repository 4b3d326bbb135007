"""Closed forms for the limits, integrals, series, derivatives and moments within a term.

Sound because a node is replaced only by what a reducer proved it to be, throughout the scope in which it stands.
"""

from symderiv.algebra.operators import (
    CALCULUS,
    LOGICAL,
    MATRIX_OPERATIONS,
    OVER_DOMAIN,
    SCOPES,
    SERIES,
    STATISTICAL,
)
from symderiv.algebra.shapes import has_matrices
from symderiv.algebra.substitution import substitute
from symderiv.algebra.term import Term, call, is_analytic
from symderiv.derivation.step import Step
from symderiv.functions import unfolded
from symderiv.functions.derivative import derivative, smoothness
from symderiv.provers.prover import Prover, Reducer
from symderiv.provers.scopes import cases, in_basic_functions, neighbourhood, pinned, within_range

_REDUCIBLE = CALCULUS | (STATISTICAL - LOGICAL) | MATRIX_OPERATIONS | {"indicator"}
_NOUNS = {"E": "mean", "Var": "variance", "Cov": "covariance", "P": "probability", "pdf": "density", "at": "value"}


def reduce(term: Term, prover: Prover) -> Term:
    """An equal term, in which every node that a reducer reaches is in closed form."""
    if not term.has(*_REDUCIBLE):
        return term
    if term.op in _REDUCIBLE:
        return _right_side(prover.remembered(("reduce", term), lambda deeper: _reduced(term, deeper)), prover) or term
    return _inside(term, prover)


def reduce_analytic(term: Term, prover: Prover) -> Term:
    """Reduce only the parts that hold a limit, integral, series or named law, and leave the rest as written."""
    if not any(map(is_analytic, term.walk())) and not term.has("law"):
        return term
    if term.op in (*_REDUCIBLE, *SCOPES, "piecewise"):
        return reduce(term, prover)
    return term.with_args(reduce_analytic(arg, prover) for arg in term.args)


def proved_value(node: Term, prover: Prover) -> Term | None:
    """What a reducer proves this very node to be, which also shows that it has a value."""

    def first(deeper: Prover) -> Step | None:
        reducers = (reducer for toolkit in deeper.toolkits(node) for reducer in toolkit.reducers)
        return next(filter(None, (_by(reducer, node, deeper) for reducer in reducers)), None)

    return _right_side(prover.remembered(("value", node), first), prover)


def _by(reducer: Reducer, node: Term, prover: Prover) -> Step | None:
    def run() -> Step | None:
        plain = node if reducer is _by_rule else unfolded(node)
        value = prover.attempt(reducer, plain, in_basic_functions(prover))
        return None if value is None or value == plain else prover.step(_rule(node), call("eq", node, value))

    return prover.concluded(run)


def _rule(node: Term) -> str:
    return "differentiation" if node.op == "diff" else f"closed form of the {_NOUNS.get(node.op, node.op)}"


def _right_side(step: Step | None, prover: Prover) -> Term | None:
    if step is None:
        return None
    prover.note(step)
    return step.conclusion.args[1]


def _reduced(node: Term, deeper: Prover) -> Step | None:
    prover = deeper.deeper(-1)

    def run() -> Step | None:
        found = _right_side(_by(_by_rule, node, prover), prover) or proved_value(node, prover) or _inside(node, prover)
        return None if found == node else prover.step("", call("eq", node, reduce(found, deeper)))

    return prover.concluded(run)


def _by_rule(node: Term, prover: Prover) -> Term | None:
    if has_matrices(node, prover.context):
        return None
    if node.op == "diff":
        body, name = node.args[0], node.args[1].value
        slope = derivative(body, name)
        if slope is not None and prover.defined(body) and all(map(prover.proves, smoothness(body, name))):
            return slope
    if node.op == "at":
        return _put_in(node, prover)
    return None


def _put_in(node: Term, prover: Prover) -> Term | None:
    """Reduce the body of an `at` with its variables renamed and tied to their values, then substitute."""
    if node.args[0].has(*OVER_DOMAIN) or not all(map(prover.defined, node.args[2::2])):
        return None
    body, values, inner = pinned(node, prover)
    result = substitute(reduce(body, inner), values)
    return None if result.has("at") else result


def _inside(node: Term, prover: Prover) -> Term:
    op, args = node.op, node.args
    if op in SERIES:
        body, index, inner = within_range(node, prover)
        reduced = reduce(body, inner)
        head = args[:2] if reduced == body else (reduced, index)
        return node.with_args([*head, *(reduce(bound, prover) for bound in args[2:])])
    if op == "piecewise":
        parts = [(reduce(value, there), reduce(test, here)) for value, there, test, here in cases(node, prover)]
        return node.with_args(part for pair in parts for part in pair)
    if op in ("integral", "limit"):
        return node.with_args([*args[:2], *(reduce(bound, prover) for bound in args[2:])])
    if op == "diff":
        # A derivative looks at a neighbourhood of the point. A limit inside it would lose the domain that steers it.
        near = neighbourhood(prover, args[1].value)
        fixed = args[0].has(*OVER_DOMAIN) or has_matrices(node, prover.context)
        return node if fixed else node.with_args([reduce(args[0], near), args[1]])
    if op in SCOPES | STATISTICAL:
        return node
    return node.with_args(reduce(arg, prover) for arg in args)
