"""Closed forms for derivatives, optima and limits that hold matrices. Each also shows that its node has a value.

A quadratic with a definite Hessian has one optimum, where its gradient vanishes; an increasing function leaves the
optimum where it is; and a term that is continuous at a point has its value there as its limit.
"""

from contextlib import suppress
from dataclasses import replace

from symderiv.algebra.context import Context
from symderiv.algebra.domain import REAL
from symderiv.algebra.operators import MOVING, SERIES, STATISTICAL, operator
from symderiv.algebra.shapes import SCALAR, has_matrices
from symderiv.algebra.substitution import rename, substitute
from symderiv.algebra.term import Term, call
from symderiv.provers.matrices.differentials import Differentials
from symderiv.provers.matrices.entry_sums import contracted, with_entries, with_units
from symderiv.provers.matrices.products import Products, Unhandled, zeros
from symderiv.provers.outcomes import of_distribution
from symderiv.provers.prover import Prover
from symderiv.provers.scopes import neighbourhood, unused, within_range

REASONS = {
    "diff": "by differentials",
    "argmin": "a strictly convex quadratic is least where its gradient vanishes",
    "argmax": "a strictly concave quadratic is greatest where its gradient vanishes",
    "at": "putting the value in",
    "limit": "by continuity",
    "pdf": "the density of the multivariate normal law",
}


def without_calculus(term: Term, prover: Prover) -> Term:
    """An equal term in which no such node holds a matrix. Raises `Unhandled` if one has no closed form."""
    if not term.has(*REASONS) or not has_matrices(term, prover.context):
        return term
    if term.op in REASONS:
        if (value := closed_form(term, prover)) is None:
            raise Unhandled
        return value if value.has("unit") else prover.rewrote(REASONS[term.op], term, value)
    if term.op in SERIES:
        body, index, inner = within_range(term, prover)
        return term.with_args([without_calculus(body, inner), index, *term.args[2:]])
    if term.op in MOVING or term.op == "forall":
        raise Unhandled
    scope = prover.afresh(of_distribution(prover.context)) if term.op in STATISTICAL else prover
    return term.with_args(without_calculus(arg, scope) for arg in term.args)


def closed_form(node: Term, prover: Prover) -> Term | None:
    def found(deeper: Prover) -> Term | None:
        rule = {"diff": _derivative, "at": _put_in, "limit": _limit, "pdf": _density}.get(node.op, _optimum)
        with suppress(Unhandled):
            return with_entries(rule(node, deeper.deeper(-1)), Products(prover.context))
        return None

    return prover.remembered(("matrix calculus", node), found)


def normal_density(law: Term, point: Term, shapes: Products) -> Term:
    mean, variance = law.args
    gap = shapes.minus(point, mean)
    distance = shapes.times(shapes.transposed(gap), shapes.inverse(variance), gap)
    return call("exp", -(distance / 2)) / call("sqrt", (2 * Term("pi")) ** shapes.of(point)[0] * call("det", variance))


def _density(node: Term, prover: Prover) -> Term:
    subject, point = node.args
    shapes = Products(prover.context)
    if subject.op != "law":
        subject = Term("law", (prover.reduce(call(op, subject)) for op in ("E", "Var")), "Normal")
        _require(prover.defined(subject.args[1]) and prover.proves(call("distributed", node.args[0], subject)))
    _require(subject.value == "Normal" and all(map(prover.defined, (point, *subject.args))))
    _require(prover.proves(call("positive_definite", subject.args[1])))
    return without_calculus(normal_density(subject, point, shapes), prover)


def _derivative(node: Term, prover: Prover) -> Term:
    body, variable = node.args
    _require(variable.op == "sym" and prover.defined(body))
    return _slope(_near(body, variable.value, prover), variable, prover)


def _near(body: Term, name: str, prover: Prover) -> Term:
    """A formula for the body that holds near the point too. A derivative's does, as its conditions are strict."""
    if body.op == "diff":
        return without_calculus(body, prover)
    if body.op in STATISTICAL:
        found = neighbourhood(prover, name).reduce(body)
        moves = any(name in given.free and given.has(*STATISTICAL) for given in prover.context.givens)
        _require(not (moves and found.has(*STATISTICAL)))
        return found
    if body.op in SERIES and body.has("diff", *STATISTICAL):
        inside, index, inner = within_range(body, prover)
        return body.with_args([_near(inside, name, inner), index, *body.args[2:]])
    if body.op in MOVING:
        return neighbourhood(prover, name).reduce(body) if name in body.free else body
    return body.with_args(_near(arg, name, prover) for arg in body.args) if body.has(*MOVING, *STATISTICAL) else body


def _slope(body: Term, variable: Term, prover: Prover) -> Term:
    shapes = Products(prover.context)
    body = with_units(contracted(body, shapes), shapes, frozenset([variable.value]))
    return Differentials(variable, prover).slope(body)


def _optimum(node: Term, prover: Prover) -> Term:
    body, variable = node.args
    context, name = prover.context, variable.value
    about = [given for given in context.givens if name in given.free]
    shapes = Products(context)
    # A law may have the variable as a parameter, and does not confine it.
    _require(context[name].domain == REAL and all(given.op == "distributed" for given in about))
    _require(shapes.of(variable)[1] == SCALAR[1])
    free = prover.afresh(Context(context.variables, tuple(given for given in context.givens if given not in about)))
    _require(free.defined(body) and not (about and body.has("E", "Var", "Cov")))
    body = _without_increasing(_near(body, name, free), name, free)
    gradient = _slope(body if node.op == "argmin" else -body, variable, free)
    hessian = _slope(gradient, variable, free)
    _require(name not in hessian.free and free.proves(call("positive_definite", hessian)))
    return -shapes.times(shapes.inverse(hessian), substitute(gradient, {name: zeros(shapes.of(variable))}))


def _without_increasing(body: Term, name: str, prover: Prover) -> Term:
    moving = [arg for arg in body.args if name in arg.free]
    fixed = [arg for arg in body.args if name not in arg.free]
    scales = body.op == "mul" or (body.op == "div" and moving == [body.args[0]])
    if len(moving) == 1 and (
        body.op in ("exp", "log", "sqrt", "add")
        or (scales and prover.quickly(call("gt", Term("mul", [*fixed, SCALAR[0]]), 0)))
    ):
        return _without_increasing(moving[0], name, prover)
    return body


def _put_in(node: Term, prover: Prover) -> Term:
    """The body is closed with its variables renamed and tied to their values."""
    body, inner, values = node.args[0], prover, {}
    _require(all(map(prover.defined, node.args[2::2])) and not body.has("limit", "argmin", "argmax"))
    for old, value in zip(node.args[1::2], node.args[2::2], strict=True):
        new = unused(old.value, inner, node)
        shape = Products(prover.context).of(old)
        values[new.value] = zeros(shape) if value.op == "num" and shape != SCALAR else without_calculus(value, prover)
        declared = replace(prover.context[old.value], name=new.value, domain=REAL)
        body, inner = rename(body, {old.value: new.value}), inner.under(call("eq", new, value), declare=[declared])
    _require(inner.defined(body) and not body.has(*STATISTICAL))
    return substitute(with_units(without_calculus(body, inner), Products(inner.context), frozenset(values)), values)


def _limit(node: Term, prover: Prover) -> Term:
    body, variable, point = node.args
    moving = [part for part in body.walk() if variable.value in part.free]
    _require(all(operator(part.op).continuous or part.op in ("log", "exp") for part in moving) and not point.has("oo"))
    about = [given for given in prover.context.givens if variable.value in given.free]
    _require(not body.has(*STATISTICAL) and not any(has_matrices(given, prover.context) for given in about))
    value = substitute(body, {variable.value: point})
    others = Context(prover.context.variables, tuple(given for given in prover.context.givens if given not in about))
    _require(prover.defined(call("limit", variable, variable, point)) and prover.afresh(others).defined(value))
    return without_calculus(value, prover)


def _require(shown: object) -> None:
    if not shown:
        raise Unhandled
