"""Sums of independent terms that have a named law.

Sound because generating functions multiply, which for the laws that have `adds` adds those parameters. The law of a
term that is no plain variable is guessed from its mean and variance, and then proved.
"""

from __future__ import annotations

from collections.abc import Iterator

from symderiv.algebra.arithmetic import plus, power, rational, times
from symderiv.algebra.linear_form import multiplicands
from symderiv.algebra.operators import STATISTICAL
from symderiv.algebra.substitution import replaced, substitute
from symderiv.algebra.term import TRUE, ZERO, Term, call, is_series, num, sym
from symderiv.laws import AUTHORED, law, law_of, parameter_names
from symderiv.provers.distributions.model import DRAWN, MARKOV, Model, Statement, speaks_of_law
from symderiv.provers.identities import simplified
from symderiv.provers.integrality import is_integer
from symderiv.provers.prover import Prover
from symderiv.provers.scopes import apart, within_range

_LONGEST_WRITTEN_OUT = 12
_WORK_FOR_A_GUESS = 250


def with_sums_named(terms: list[Term], model: Model, *, plain_sums: bool) -> list[Term]:
    """The terms, with a symbol of the model for each such sum whose variables they use nowhere else."""
    whole = _by_cochran(Term("and", terms), model)
    for node in whole.walk():
        if (node.op == "sum" or (node.op == "add" and plain_sums)) and node.free <= whole.free:
            symbol = sym(f"#sum {len(model.sums)}")
            rest = replaced(whole, {node: symbol})
            own = {variable.value for variable in model.variables(node)}
            is_apart = own.isdisjoint(variable.value for variable in model.variables(rest))
            if (
                rest != whole
                and own
                and own <= model.context.random_names
                and is_apart
                and (found := _of_sum(node, model))
            ):
                model.sums[symbol] = node, Statement(((TRUE, found[0]),))
                whole = replaced(whole, {node: substitute(found[1], {DRAWN.value: symbol})})
    return list(whole.args)


def _by_cochran(whole: Term, model: Model) -> Term:
    """A normal sample's sum of squares about its mean is v times ChiSq(n - 1), and is independent of its total."""
    sums = [node for node in whole.walk() if node.op == "sum" and node.free <= whole.free and model.variables(node)]
    if len(sums) < 2 or len(model.variables(*sums)) != 1:
        return whole
    name, (_, index, lower, upper) = model.variables(*sums)[0].value, sums[0].args
    member, count, scope = Term("idx", [index], name), plus(upper, 1, -lower), model.scope(*sums)
    total, squares = (call("sum", power(member, k), index, lower, upper) for k in (1, 2))
    named = named_law(member, model)
    if named is None or named.value != "Normal" or index.value in named.free or not scope.quickly(call("ge", count, 2)):
        return whole
    spread, added = sym("#squares"), sym("#total")
    forms = {total: added, squares - total**2 / count: spread, squares: spread + added**2 / count}
    values = {node: value for node in sums for form, value in forms.items() if scope.quickly(call("eq", node, form))}
    if name in (result := replaced(whole, values)).free or (of_total := _of_range(total, model)) is None:
        return whole
    model.sums[spread] = (
        squares - total**2 / count,
        Statement(((TRUE, law("Gamma", (count - 1) / 2, 1 / (2 * named.args[1]))),)),
    )
    model.sums[added] = total, Statement(((TRUE, of_total),))
    model.apart.add(frozenset([spread, added]))
    return result


def _of_sum(node: Term, model: Model) -> tuple[Term, Term] | None:
    """A law, and the sum as a formula in `DRAWN`, which has that law."""
    if node.op == "add":
        return _of_summands(node, model)
    if found := _of_range(node, model):
        return found, DRAWN
    opposite = _of_range(node.with_args([-node.args[0], *node.args[1:]]), model)
    return (opposite, -DRAWN) if opposite else None


def unrolled_sums(term: Term, model: Model) -> Term:
    """With each short sum or product of random terms written out."""

    def unrolled(node: Term) -> Term:
        first, last = map(rational, node.args[2:]) if node.op in ("sum", "product") else (None, None)
        if (
            first is None
            or last is None
            or first.denominator != 1
            or last.denominator != 1
            or not model.variables(node)
        ):
            return node
        if last - first >= _LONGEST_WRITTEN_OUT:
            return node
        body, index = node.args[:2]
        members = [substitute(body, {index.value: num(j)}) for j in range(int(first), int(last) + 1)]
        neutral = num(node.op == "product")
        return Term("add" if node.op == "sum" else "mul", [*members, *[neutral] * (2 - len(members))])

    return term.rewrite(unrolled)


def named_law(term: Term, model: Model) -> Term | None:
    """The law of a variable, or of a sum, where it is a named one."""
    if term.op in ("sum", "add"):
        found = _of_sum(term, model)
        return found[0] if found and found[1] == DRAWN else None
    if term.op == "cdf" and (own := named_law(term.args[1], model)) and term.args[0] in (own, term.args[1]):
        return None if law_of(own).discrete else law("Uniform", 0, 1)
    if model.variables(term) != [term]:
        return None
    return next((s.law for s in model.statements(term) if s.law is not None and not s.parents), None)


def _of_range(node: Term, model: Model) -> Term | None:
    if is_series(node) or model.variables(*node.args[2:]) or not model.scope().quickly(call("le", *node.args[2:])):
        return None
    body, index, inner = within_range(node, model.prover)
    row = Model.of(inner)
    named = _additive(body, row) if _has_separate_rows(body, index, row) else None
    if named is None:
        return None
    parameters = []
    for place, parameter in enumerate(named.args):
        if place in law_of(named).adds:
            parameter = call("sum", parameter, index, *node.args[2:])
        elif index.value in parameter.free:
            return None
        parameters.append(simplified(parameter, model.scope()))
    return named.with_args(parameters)


def _has_separate_rows(body: Term, index: Term, row: Model) -> bool:
    """Are the values of the body at different indices independent?"""
    members = row.variables(body)
    if MARKOV in row.context.givens:
        return all(ancestor.args == (index,) for ancestor in row.ancestors(*members))
    return all(member.args == (index,) for member in members) and row.premises.in_one_sample(members)


def mean_of_product(body: Term, model: Model) -> Term | None:
    """The mean of a product over independent rows, or of the exponential of a multiple of such a sum."""
    ranges = [part for part in multiplicands(body.args[0]) if model.variables(part)] if body.op == "exp" else []
    if len(ranges) == 1 and ranges[0].op == "sum":
        tilt = times(*(part for part in multiplicands(body.args[0]) if part != ranges[0]))
        summand, index, lower, upper = apart(ranges[0], model.prover).args
        body = (
            call("product", call("exp", tilt * summand), index, lower, upper) if index.value not in tilt.free else body
        )
    if body.op != "product" or is_series(body) or model.variables(*body.args[2:]):
        return None
    factor, index, inner = within_range(body, model.prover)
    if not _has_separate_rows(factor, index, Model.of(inner)) or speaks_of_law(mean := inner.reduce(call("E", factor))):
        return None
    return model.scope().reduce(call("product", mean, index, *body.args[2:]))


def _of_summands(node: Term, model: Model) -> tuple[Term, Term] | None:
    summands = _summands(node)
    random = [part for part in summands if model.variables(part)]
    members = [member for part in random for member in model.variables(part)]
    if len(random) < 2 or len(set(members)) < len(members) or node.has(*STATISTICAL):
        return None
    statements = [model.law_given(member, members) for member in members]
    if not all(statement and not statement.parents for statement in statements):
        return None
    laws = [named for part in random if (named := _additive(part, model))]
    if len(laws) < len(random) or len({named.value for named in laws}) > 1:
        return None
    scope, parameters = model.scope(), []
    for place, own in enumerate(zip(*(named.args for named in laws), strict=True)):
        if place not in law_of(laws[0]).adds and not all(scope.quickly(call("eq", own[0], other)) for other in own):
            return None
        parameters.append(plus(*own) if place in law_of(laws[0]).adds else own[0])
    return laws[0].with_args(parameters), plus(DRAWN, *(part for part in summands if part not in random))


def _summands(term: Term) -> list[Term]:
    return [part for arg in term.args for part in _summands(arg)] if term.op == "add" else [term]


def _additive(term: Term, model: Model) -> Term | None:
    """The law of the term, as a member of a family that is closed under sums."""
    named = named_law(term, model) if term.op not in ("add", "sum") else None
    if named is None or named.value in AUTHORED:
        named = None if named else _recognised(term, model)
    while named is not None and (general := law_of(named).general):
        named = general
    if named is None or not law_of(named).adds:
        return None
    return named if len(named.args) == sum(map(len, parameter_names(named.value))) else None


def _recognised(term: Term, model: Model) -> Term | None:
    prover, scope = model.prover, model.almost_everywhere(term)
    if not scope.defined(term) or scope.quickly(call("le", term, 0)):
        return None
    mean, variance = (prover.reduce(call(op, term)) for op in ("E", "Var"))
    if (mean + variance).has(*STATISTICAL, "piecewise"):
        return None
    for guess in _guesses(term, mean, variance, scope):
        guess = guess.with_args(simplified(parameter, scope) for parameter in guess.args)
        with prover.budget.at_most(_WORK_FOR_A_GUESS):
            if all(map(scope.quickly, law_of(guess).requires)) and prover.proves(call("distributed", term, guess)):
                return guess
    return None


def _guesses(term: Term, mean: Term, variance: Term, scope: Prover) -> Iterator[Term]:
    if term.op == "indicator" or is_integer(term, scope):
        guesses = [law("Bernoulli", mean), law("Poisson", mean)]
    elif not scope.quickly(call("ge", term, 0)):
        guesses = [law("Normal", mean, variance)]
    elif scope.quickly(call("gt", mean, 0)) and scope.quickly(call("gt", variance, 0)):
        guesses = [law("Gamma", mean**2 / variance, mean / variance), law("ChiSq", 1, mean - 1)]
    else:
        guesses = []
    return (guess for guess in guesses if scope.quickly(call("eq", law_of(guess).variance or ZERO, variance)))
