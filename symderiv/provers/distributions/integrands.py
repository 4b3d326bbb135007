"""A random term as a plain formula in the outcomes of the variables.

Sound because each step keeps the value almost surely. Derivatives are taken before definitions are written out, since
within a mean a derivative holds each random variable fixed.
"""

from symderiv.algebra.arithmetic import minus, over, plus, times
from symderiv.algebra.operators import OF_LAW, OVER_DOMAIN, RELATIONS, SERIES, STATISTICAL
from symderiv.algebra.substitution import names_in, rename
from symderiv.algebra.term import Term, call
from symderiv.functions import unfolded
from symderiv.provers.calculus.cases import Beyond
from symderiv.provers.distributions.model import Model, speaks_of_law
from symderiv.provers.prover import Prover
from symderiv.provers.randomness import has_random_index
from symderiv.provers.scopes import neighbourhood, within_range


def in_outcomes(term: Term, model: Model) -> Term:
    """It may still hold a moment that has no closed form."""
    if has_random_index(term, model.context):
        raise Beyond
    term = unfolded(_moments_taken(term, model)).rewrite(_in_own_name)
    if term.has(*OF_LAW) and not speaks_of_law(term):
        term = _with_densities(term, model.almost_everywhere(term))
    if term.has("diff", *OF_LAW) and not speaks_of_law(term):
        term = model.almost_everywhere(term).reduce(term)
    if term.has("diff"):
        raise Beyond
    return unfolded(_moments_taken(model.without_defined(term), model)).rewrite(_plain_event)


def _in_own_name(node: Term) -> Term:
    """A derivative at symbols that it does not otherwise name is one in those symbols."""
    body, points = node.args[0] if node.op == "at" else node, node.args[2::2]
    if node.op != "at" or any(point.op != "sym" for point in points) or speaks_of_law(node) or body.has(*OVER_DOMAIN):
        return node
    names = {variable.value: point.value for variable, point in zip(node.variables, points, strict=True)}
    is_new = len(set(points)) == len(points) and names_in(body).isdisjoint(names.values())
    return rename(body, names) if is_new else node


def _moments_taken(term: Term, model: Model) -> Term:
    if not term.has(*STATISTICAL) or term.op == "law":
        return term
    if term.op in STATISTICAL and term.args[0].op != "law":
        return model.prover.reduce(term)
    return term if term.op in SERIES else term.with_args(_moments_taken(arg, model) for arg in term.args)


def _with_densities(term: Term, scope: Prover) -> Term:
    """Formulas for the densities outside integrals and limits, and sums for their logarithms."""
    if term.op == "diff":
        return term.with_args([_with_densities(term.args[0], neighbourhood(scope, term.args[1].value)), term.args[1]])
    if term.op in SERIES and term.has(*OF_LAW):
        body, index, inner = within_range(term, scope)
        return term.with_args([_with_densities(body, inner), index, *term.args[2:]])
    if term.variables or not term.has(*OF_LAW):
        return term
    if term.op in OF_LAW:
        return scope.reduce(term)
    if term.op == "log" and term.args[0].op == "product":
        logarithms = Term("sum", [call("log", term.args[0].args[0]), *term.args[0].args[1:]])
        if scope.defined(logarithms):
            return _with_densities(logarithms, scope)
    node = term.with_args(_with_densities(arg, scope) for arg in term.args)
    return _logarithm(node.args[0], scope) if node.op == "log" and scope.defined(node.args[0]) else node


def _logarithm(u: Term, scope: Prover) -> Term:
    if u.op == "exp":
        return u.args[0]
    parts = u.args[:1] if u.op == "pow" else u.args
    if u.op not in ("mul", "div", "pow", "sqrt") or not all(scope.quickly(call("gt", part, 0)) for part in parts):
        return call("log", u)
    logarithms = [_logarithm(part, scope) for part in parts]
    if u.op in ("pow", "sqrt"):
        return times(u.args[1] if u.op == "pow" else over(1, 2), logarithms[0])
    return plus(*logarithms) if u.op == "mul" else minus(*logarithms)


def _plain_event(node: Term) -> Term:
    """A comparison of a minimum or maximum, as comparisons of its arguments."""
    for place, side in enumerate(node.args if node.op in RELATIONS and node.op not in ("eq", "ne") else ()):
        if side.op in ("min", "max"):
            parts = [node.with_args([node.args[0], arg] if place else [arg, node.args[1]]) for arg in side.args]
            is_greater = (node.op in ("gt", "ge")) != bool(place)
            return Term("and" if is_greater == (side.op == "min") else "or", map(_plain_event, parts))
    return node
