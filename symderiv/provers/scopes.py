"""What is known inside a binder, near a point, or inside one case of a piecewise term."""

from collections.abc import Iterator
from dataclasses import replace

from symderiv.algebra.arithmetic import rational
from symderiv.algebra.context import Context, Variable
from symderiv.algebra.domain import INTEGER, Domain
from symderiv.algebra.operators import OVER_DOMAIN, RANGES
from symderiv.algebra.substitution import names_in, rename, substitute
from symderiv.algebra.term import TRUE, Term, call, conjuncts, fresh, infinity
from symderiv.functions import DEFINED, unfolded
from symderiv.functions.derivative import derivative, smoothness
from symderiv.provers.logic import negation
from symderiv.provers.prover import Prover


def within_range(node: Term, prover: Prover) -> tuple[Term, Term, Prover]:
    """The body of a sum or product, its index under a new name, and a prover that knows the index's range."""
    body, index, lower, upper = node.args
    name = fresh(index.value, prover.context.names | node.free | _moving(body))
    least, most = rational(lower), rational(upper)
    domain = Domain(least, most, least is None, most is None, integer=True)
    if any(end is not None and end.denominator != 1 for end in (least, most)) or (
        least is not None and most is not None and least > most
    ):
        domain, least, most = INTEGER, None, None
    givens = [
        call(op, name, bound)
        for op, bound, known in (("ge", lower, least), ("le", upper, most))
        if known is None and not infinity(bound)
    ]
    return substitute(body, {index.value: name}), name, prover.under(*givens, declare=[Variable(name.value, domain)])


def pinned(node: Term, prover: Prover) -> tuple[Term, dict[str, Term], Prover]:
    """The body of an `at` in new symbols, their values, and a prover that knows each to equal its value."""
    body, *pairs = node.args
    taken = {*prover.context.names, *(part.value for part in node.walk() if part.op == "sym")}
    names = {}
    for old in pairs[::2]:
        names[old.value] = fresh(old.value, taken).value
        taken.add(names[old.value])
    values = dict(zip(names.values(), pairs[1::2], strict=True))
    givens = [call("eq", Term("sym", (), name), value) for name, value in values.items()]
    for name, value in values.items() if body.has("diff") else ():  # these hold near the point too
        if place := rational(value):
            givens += [
                call(op, Term("sym", (), name), place + step * abs(place) / 1000)
                for op, step in (("gt", -1), ("lt", 1))
            ]
    return rename(body, names), values, prover.under(*givens, declare=map(Variable, values))


def cases(node: Term, prover: Prover) -> Iterator[tuple[Term, Prover, Term, Prover]]:
    """Each value of a piecewise term and a prover for where it applies; its condition and one for where it is asked."""
    for value, condition in zip(node.args[::2], node.args[1::2], strict=True):
        yield value, prover.under(*conjuncts(condition)), condition, prover
        if condition == TRUE:
            return
        prover = prover.under(*conjuncts(negation(condition)))


def _moving(body: Term) -> frozenset[str]:
    # A limit takes its variable's domain from the context, so declaring that name would change the limit.
    return frozenset(node.variables[0].value for node in body.walk() if node.op in OVER_DOMAIN)


def in_basic_functions(prover: Prover) -> Prover:
    """The same prover, or one whose givens have each function that abbreviates others written out."""
    context = prover.context
    if not any(given.has(*DEFINED) for given in context.givens):
        return prover
    return prover.afresh(replace(context, givens=tuple(map(unfolded, context.givens))))


def unused(stem: str, prover: Prover, *terms: Term) -> Term:
    """A symbol of which neither the context nor the terms say anything."""
    return fresh(stem, prover.context.names | names_in(*terms))


def apart(node: Term, prover: Prover) -> Term:
    """The same sum, product or integral, over a variable whose name means nothing else."""
    body, bound, lower, upper = node.args
    if bound.value not in prover.context.names | lower.free | upper.free:
        return node
    renamed = unused(bound.value, prover, node)
    return node.with_args([substitute(body, {bound.value: renamed}), renamed, lower, upper])


def between(prover: Prover, variable: Term, lower: Term, upper: Term, *, strict: bool = False) -> Prover:
    """A prover that knows a new real variable to lie between the bounds."""
    return prover.under(*_bounds(variable, lower, upper, strict), declare=[Variable(variable.value)])


def counting(prover: Prover, index: Term, lower: Term, upper: Term) -> Prover:
    """A prover that knows a new integer to run from `lower` to `upper`."""
    return prover.under(*_bounds(index, lower, upper, False), declare=[Variable(index.value, INTEGER)])


def _bounds(variable: Term, lower: Term, upper: Term, strict: bool) -> list[Term]:
    ends = (("gt" if strict else "ge", lower), ("lt" if strict else "le", upper))
    return [call(op, variable, end) for op, end in ends if not infinity(end)]


def neighbourhood(prover: Prover, name: str) -> Prover:
    """A prover that keeps only those facts about the variable that survive a small step either way."""
    variable = prover.context[name]
    old = variable.domain
    domain = Domain(old.lower if old.lower_open else None, old.upper if old.upper_open else None, excluded=old.excluded)
    givens = tuple(given for given in prover.context.givens if name not in given.free or _is_open(given, name))
    context = Context(prover.context.variables, givens).declaring(replace(variable, domain=domain))
    return replace(prover, context=context)


def _is_open(given: Term, name: str) -> bool:
    return given.op in ("lt", "gt", "ne") and all(
        derivative(side, name) is not None and not smoothness(side, name) for side in given.args
    )


def narrows_a_limit(node: Term) -> bool:
    """Might a case or a range that bounds a symbol narrow the approach of a limit over the same name?

    An author's limits have their own variables, but one that a rule has built may not.
    """
    is_scope = node.op in ("and", "or", "piecewise", *RANGES) and node.has("limit")
    return is_scope and any(part.op == "limit" and part.args[1].value in node.free for part in node.walk())
