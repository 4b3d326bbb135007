"""Closed forms for the limits, integrals, series, derivatives and moments within a term.

Sound because a node is replaced only by what a reducer proved it to be, throughout the scope in which it stands.
"""

from symderiv.algebra.derivative import derivative, smoothness
from symderiv.algebra.substitution import substitute
from symderiv.algebra.term import MATRIX_OPERATIONS, MOMENTS, Term
from symderiv.provers.evaluation.evaluator import is_series
from symderiv.provers.prover import Prover
from symderiv.provers.scopes import CALCULUS, cases, neighbourhood, within_range

_REDUCIBLE = (*CALCULUS, *sorted(MOMENTS | MATRIX_OPERATIONS))


def is_analytic(node: Term) -> bool:
    """Is it a limit, an integral or a series: a node that no finite evaluation reaches?"""
    return node.op in ("limit", "integral") or is_series(node)


def reduce(term: Term, prover: Prover) -> Term:
    """An equal term, in which every node that a reducer reaches is in closed form."""
    if not term.has(*_REDUCIBLE):
        return term
    if term.op in _REDUCIBLE:
        return prover.remembered(("reduce", term), lambda deeper: _reduced(term, deeper)) or term
    return _inside(term, prover)


def reduce_analytic(term: Term, prover: Prover) -> Term:
    """Reduce only the parts that hold a limit, integral or series, and leave the rest as written."""
    if not any(map(is_analytic, term.walk())):
        return term
    if term.op in (*_REDUCIBLE, "piecewise", "forall", "order"):
        return reduce(term, prover)
    return term.with_args(reduce_analytic(arg, prover) for arg in term.args)


def proved_value(node: Term, prover: Prover) -> Term | None:
    """What a reducer proves this very node to be, which also shows that it has a value."""
    from symderiv.provers.methods import TOOLKITS

    def first(deeper: Prover) -> Term | None:
        answers = (deeper.budget.attempt(reducer, node, deeper) for toolkit in TOOLKITS for reducer in toolkit.reducers)
        return next((answer for answer in answers if answer is not None and answer != node), None)

    return prover.remembered(("value", node), first)


def _reduced(node: Term, deeper: Prover) -> Term | None:
    prover = Prover(deeper.context, deeper.budget, deeper.depth - 1)
    found = _by_rule(node, prover) or proved_value(node, prover)
    if found is None:
        inner = _inside(node, prover)
        return None if inner == node else reduce(inner, deeper)
    return reduce(found, deeper)


def _by_rule(node: Term, prover: Prover) -> Term | None:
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
    from symderiv.provers.definedness import pinned

    if node.args[0].has("limit") or not all(map(prover.defined, node.args[2::2])):
        return None
    body, values, inner = pinned(node, prover)
    result = substitute(reduce(body, inner), values)
    return None if result.has("at") else result


def _inside(node: Term, prover: Prover) -> Term:
    op, args = node.op, node.args
    if op in ("sum", "product"):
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
        return node if args[0].has("limit") else node.with_args([reduce(args[0], near), args[1]])
    if op in ("at", "forall", "order") or op in MOMENTS:
        return node
    return node.with_args(reduce(arg, prover) for arg in args)
