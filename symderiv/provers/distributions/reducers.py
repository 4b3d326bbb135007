"""Closed forms for the nodes that speak of a declared law, and whether they have a value."""

from contextlib import suppress
from functools import partial

from symderiv.algebra.context import Context
from symderiv.algebra.operators import CALCULUS, LOGICAL, MOMENTS, OF_LAW, SERIES, STATISTICAL
from symderiv.algebra.substitution import replaced, substitute
from symderiv.algebra.term import Term, call, infinity
from symderiv.functions import unfolded
from symderiv.functions.derivative import derivative, smoothness
from symderiv.laws import law_of
from symderiv.provers.calculus.cases import Beyond
from symderiv.provers.distributions import formulas
from symderiv.provers.distributions.conditional import Given
from symderiv.provers.distributions.cuts import KINKS
from symderiv.provers.distributions.finiteness import require_finite
from symderiv.provers.distributions.integrands import in_outcomes
from symderiv.provers.distributions.iterated import on_event, tidied
from symderiv.provers.distributions.model import Model, has_laws, speaks_of_law
from symderiv.provers.distributions.sums import named_law
from symderiv.provers.identities.ratio import NoNormalForm
from symderiv.provers.integrality import is_integer
from symderiv.provers.outcomes import lasting_givens, of_constants
from symderiv.provers.prover import Prover
from symderiv.provers.randomness import AVERAGES, DECLARATIONS, as_moment, parts_of, speaks_of_chance, variables
from symderiv.provers.scopes import apart, between, cases, in_basic_functions, neighbourhood, unused, within_range

_POLYNOMIAL = MOMENTS | set("num sym idx add neg mul div pow exp sum named condition".split())


def reduced_average(node: Term, prover: Prover, *, or_integral: bool = False) -> Term | None:
    """A mean, variance, covariance or probability. With `or_integral` it raises `Beyond` where it fails."""
    if node.op not in AVERAGES or parts_of(node)[1] == "projection":
        return None
    if not has_laws(prover.context, normal=not _is_for_moment_algebra(node, prover.context)) and not node.has("law"):
        return None
    model = Model.of(in_basic_functions(prover))
    if not node.has("law") and not any(map(model.statements, _members(model.without_defined(node), model))):
        return None
    given = Given(model.prover, parts_of(node)[2], or_integral)
    value: Term | None
    try:
        value = given.mean(as_moment(node).args[0], partly=True) if node.op in ("E", "P") else _covariance(node, given)
    except (Beyond, NoNormalForm) as failure:
        if or_integral and isinstance(failure, Beyond):
            raise
        value = _differentiated(node, model)
    if value is None or value.has(*AVERAGES):
        return value if value and model.prover.defined(value) else None
    if or_integral and not value.free:
        return value  # whoever evaluates a sum or integral of numbers shows that it converges
    scope = model.almost_everywhere(value)
    return tidied(value, scope) if scope.defined(value) else None


def _differentiated(node: Term, model: Model) -> Term | None:
    """The same moment with its densities and derivatives written out, for the algebra of moments to go on with."""
    terms = parts_of(node)[0]
    with suppress(Beyond):
        if any(term.has("diff", "law") for term in terms):
            plain = [in_outcomes(term, model) for term in terms]
            if not any(term.has("diff", "law") for term in plain):
                moment = node.with_args([*plain, *node.args[len(terms) :]])
                return model.prover.rewrote("differentiation" if node.has("diff") else "the density", node, moment)
    return None


def _is_for_moment_algebra(node: Term, context: Context) -> bool:
    """Jointly normal variables have their polynomial and exponential moments from their means and covariances."""
    for part in (part for part in node.walk() if part is node or variables(part, context)):
        if part.op not in _POLYNOMIAL or (part.op == "div" and variables(part.args[1], context)):
            return False
        if part.op == "pow" and not (part.args[1].op == "num" and part.args[1].value.denominator == 1):
            return False
        if part.op == "exp" and any(inner.op == "pow" and variables(inner, context) for inner in part.walk()):
            return False
    return True


def _covariance(node: Term, given: Given) -> Term:
    a, b = parts_of(node)[0][0], parts_of(node)[0][-1]
    product, bar = a**2 if a == b else a * b, node.args[len(parts_of(node)[0]) :]
    means = [call("E", term, *bar) for term in (product, a, b)]
    # A term whose square has a mean has one too.
    values = {m: given.mean(m.args[0], partly=True, is_finite=a == b and m != means[0]) for m in dict.fromkeys(means)}
    formula = means[0] - (means[1] ** 2 if a == b else means[1] * means[2])
    given.prover.rewrote(f"the definition of {'variance' if a == b else 'covariance'}", node, formula)
    return values[means[0]] - values[means[1]] * values[means[2]]


def _members(term: Term, model: Model) -> list[Term]:
    return [node for node in term.walk() if node.op in ("sym", "idx") and node.value in model.context.random_names]


def reduced_of_term(node: Term, prover: Prover) -> Term | None:
    """`pdf`, `cdf` or `quantile` of a random term."""
    if node.op not in OF_LAW or node.args[0].op == "law" or not has_laws(prover.context, normal=True):
        return None
    model, (subject, point) = Model.of(prover), node.args
    if (named := named_law(model.without_defined(subject), model)) is not None:
        value = node.with_args([named, point])
        return prover.rewrote(f"{subject} ~ {named}", node, value) if prover.defined(value) else None
    if node.op == "quantile":
        return _quantile_of_increasing(node, model)
    if speaks_of_chance(point, prover.context) or not prover.defined(point):
        return None
    with suppress(Beyond, NoNormalForm):
        if node.op == "cdf":
            return reduced_average(call("P", call("le", subject, point)), prover)
        if is_discrete(subject, model):
            return reduced_average(call("P", call("eq", subject, point)), prover)
        if in_outcomes(subject, model).has(*KINKS):
            return _slope_of_cdf(node, model)
        value, scope = Given(model.prover).density(subject, point), model.scope()
        return prover.rewrote("change of variables", node, tidied(value, scope)) if scope.defined(value) else None
    return None


def _slope_of_cdf(node: Term, model: Model) -> Term | None:
    """For the least, the greatest or the size of terms that have no atoms."""
    subject, point = node.args

    def has_no_atom(term: Term) -> bool:
        return all(map(has_no_atom, term.args)) if term.op in ("min", "max", "abs") else model.is_continuous(term)

    others = (subject, *model.premises.givens)
    if (
        point.op != "sym"
        or any(point.value in other.free for other in others)
        or not has_no_atom(in_outcomes(subject, model))
    ):
        return None
    slope = closed(call("diff", call("cdf", subject, point), point), model.prover)
    value = None if speaks_of_law(slope) else model.scope().reduce(slope)
    if value is None or not model.scope().defined(value):
        return None
    return model.prover.rewrote("the slope of the distribution function", node, value)


def _quantile_of_increasing(node: Term, model: Model) -> Term | None:
    """A smooth map that rises throughout the support of a continuous law carries its quantiles along."""
    subject, chance = model.without_defined(node.args[0]), node.args[1]
    members = model.variables(subject)
    named = named_law(members[0], model) if len(members) == 1 and not speaks_of_law(subject) else None
    if named is None or law_of(named).discrete or speaks_of_chance(chance, model.context):
        return None
    x = unused("x", model.prover, subject)
    formula, record = replaced(subject, {members[0]: x}), law_of(named)
    inside, slope = between(model.scope(), x, record.lower, record.upper, strict=True), derivative(formula, x.value)
    if slope is None or not (inside.defined(formula) and all(map(inside.quickly, smoothness(formula, x.value)))):
        return None
    for sign, own in (("gt", chance), ("lt", 1 - chance)):
        if inside.quickly(call(sign, slope, 0)) and all(map(inside.quickly, (call("gt", own, 0), call("lt", own, 1)))):
            return model.prover.rewrote(
                "a monotone map", node, substitute(formula, {x.value: call("quantile", named, own)})
            )
    return None


def is_discrete(subject: Term, model: Model) -> bool:
    own = in_outcomes(subject, model)
    members = model.variables(own)
    return is_integer(own, model.scope(own)) or all(model.context[m.value].domain.integer for m in members)


def reduced_calculus(node: Term, prover: Prover) -> Term | None:
    """A derivative, limit or integral of a formula in moments, whose laws move with their parameters."""
    if node.op not in CALCULUS - SERIES - STATISTICAL - {"at"} or not node.has(*STATISTICAL):
        return None
    if node.op in ("diff", "integral") and not (has_laws(prover.context) and speaks_of_chance(node, prover.context)):
        return None
    plain = closed(node, prover)
    if plain == node or (speaks_of_chance(plain, prover.context) and plain.has(*AVERAGES)):
        return None
    scalar = prover if speaks_of_chance(plain, prover.context) else prover.afresh(of_constants(prover.context))
    value = scalar.reduce(plain)
    return value if infinity(value) or scalar.defined(value) else None


def closed(term: Term, prover: Prover, *, integrals: bool = False) -> Term:
    """An equal term or relation, with each moment, probability and density in closed form where one is found.

    With `integrals`, a mean that has none becomes its sum or integral, if that is shown to converge.
    """
    op, args, within = term.op, term.args, partial(closed, integrals=integrals)
    if not term.has(*STATISTICAL) or op in DECLARATIONS:
        return term
    if op in AVERAGES:
        value = prover.reduce(term)
        with suppress(Beyond):
            if integrals and speaks_of_law(value):
                return reduced_average(unfolded(term), prover, or_integral=True) or value
        return value
    if op in STATISTICAL:
        return prover.reduce(term)
    if op in SERIES:
        body, index, inner = within_range(term, prover)
        return term.with_args([within(body, inner), index, *args[2:]])
    if op == "integral":
        body, x, lower, upper = apart(term, prover).args
        if lower.has(*STATISTICAL) or upper.has(*STATISTICAL):
            lower, upper = within(lower, prover), within(upper, prover)
        is_rising = infinity(lower) < 0 or infinity(upper) > 0 or prover.quickly(call("le", lower, upper))
        inner = between(prover, x, lower, upper, strict=True) if is_rising else prover
        return term.with_args([within(body, inner), x, lower, upper])
    if op == "diff":
        return term.with_args([within(args[0], _nearby(prover, args[1].value)), args[1]])
    if op == "piecewise":
        parts = [(within(value, there), within(test, here)) for value, there, test, here in cases(term, prover)]
        return term.with_args(part for pair in parts for part in pair)
    return term if op in ("at", "forall") else term.with_args(within(arg, prover) for arg in args)


def _nearby(prover: Prover, name: str) -> Prover:
    """As a parameter moves, the declared laws and definitions move with it."""
    definitions = [given for _, _, given in Model.of(prover).premises.definitions.values()]
    kept = [given for given in lasting_givens(prover.context) if given.has(*DECLARATIONS)]
    return neighbourhood(prover, name).under(*kept, *(call("eq", call("P", given), 1) for given in definitions))


def exists(node: Term, prover: Prover) -> bool | None:
    """False for a moment that a declared law may make infinite."""
    if node.op in OF_LAW and node.args[0].op == "law":
        return formulas.has_value(node, prover) or None
    if node.op not in AVERAGES - {"P"} or not has_laws(prover.context):
        return None
    model, (terms, how, after_bar) = Model.of(prover), parts_of(node)
    event = Term("and", [part for part in after_bar if part.op in LOGICAL])
    known = tuple(part for part in after_bar if part.op not in LOGICAL)
    if how == "projection":
        needed, known = [part**2 for part in (*terms, *known)], ()
    else:
        needed = [terms[0] ** 2] if node.op == "Var" else [*terms, terms[0] * terms[-1]] if terms[1:] else [terms[0]]
    with suppress(Beyond):
        held = tuple(in_outcomes(part, model) for part in known)
        for term in needed:
            require_finite(in_outcomes(on_event(term, event), model), held, model)
        return True
    return False
