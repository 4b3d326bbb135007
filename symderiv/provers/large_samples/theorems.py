"""Limits in probability and asymptotic variances of smooth functions of sample means.

Sound by these theorems, which are trusted. The weak law of large numbers: the mean of iid terms with a finite mean
tends to that. The continuous mapping theorem, with Slutsky's: so does a function that is continuous there. The central
limit theorem and the multivariate delta method: with finite variances, and a function that is differentiable there, the
asymptotic variance is the variance of the linear term.
"""

from collections.abc import Iterator
from contextlib import suppress

from symderiv.algebra.arithmetic import folded, plus, times
from symderiv.algebra.term import ZERO, Term, call
from symderiv.derivation.step import Step
from symderiv.functions import unfolded
from symderiv.functions.derivative import continuity, derivative, smoothness
from symderiv.provers.large_samples.row import Row
from symderiv.provers.large_samples.statistic import SMALL, Statistic
from symderiv.provers.moments.polynomial import collected
from symderiv.provers.outcomes import lasting_givens, outcome_givens
from symderiv.provers.prover import Prover
from symderiv.provers.randomness import AVERAGES, Unsupported, variables

LIMITS = ("plim", "avar")
_REASONS = {"plim": "law of large numbers and continuous mapping", "avar": "central limit theorem and delta method"}


def statistic_of(node: Term, row: Row) -> Statistic:
    """Raises `Unsupported` unless the sample size may grow while all else stays as it is."""
    context, size = row.premises.context, node.args[1]
    definitions = [given for *_, given in row.premises.definitions.values()]
    for given in lasting_givens(context):
        if size.value in given.free and given not in definitions and not _bounds_below(given, size):
            raise Unsupported
    if context[size.value].domain.upper is not None or context[size.value].is_random:
        raise Unsupported
    statistic = Statistic(unfolded(node.args[0]), size, row)
    if node.op == "avar":
        together = Term("add", [row.with_indices(summand) for summand in statistic.summands.values()])
        if variables(statistic.function, row.prover.context) or not row.is_identically_distributed(together):
            raise Unsupported
    return statistic


def finite_moments(node: Term, statistic: Statistic) -> list[Term]:
    """The terms that must have values."""
    orders = ("E", "Var") if node.op == "avar" else ("E",)
    return [*statistic.factors, *(call(op, summand) for op in orders for summand in statistic.summands.values())]


def regularity(statistic: Statistic, function: Term) -> list[Term]:
    """Strict relations under which a function that has a value at the limit is smooth near it."""
    needs = (need for name in (*statistic.summands, SMALL.value) for need in smoothness(function, name))
    return [statistic.at_limit(need) for need in dict.fromkeys(needs)]


def influence(statistic: Statistic, function: Term, row: Row) -> Term:
    """The linear term of a smooth function, at one row, but for its mean."""
    slopes = [derivative(function, name) for name in statistic.summands]
    weights = [
        collected(row.prover.reduce(statistic.at_limit(slope)), row.prover) for slope in slopes if slope is not None
    ]
    if len(weights) < len(slopes):
        raise Unsupported
    return plus(*map(times, weights, statistic.summands.values()))


def formula(node: Term, statistic: Statistic, row: Row) -> Term:
    """The value, in the row's variables, where the conditions hold."""
    if node.op == "plim":
        return folded(statistic.at_limit(statistic.function))
    linear = influence(statistic, statistic.function, row)
    if linear == ZERO:
        raise Unsupported  # the limit is a point, which is no normal law for some authors
    return call("Var", linear)


def closed_form(node: Term, row: Row, prover: Prover) -> Term | None:
    """The value of a `plim` or an `avar` in the row's variables, if each condition is proved."""
    with suppress(Unsupported):
        statistic, there = statistic_of(node, row), row.prover
        function = statistic.function
        if statistic.degree or not all(
            map(there.defined, [*finite_moments(node, statistic), statistic.at_limit(function)])
        ):
            return None
        if all(map(there.proves, regularity(statistic, function))):
            return formula(node, statistic, row)
        # At the edge of its domain, continuity is enough for a statistic that always has a value.
        needs = (need for name in (*statistic.summands, SMALL.value) for need in continuity(function, name))
        if (
            node.op == "plim"
            and all(there.proves(statistic.at_limit(need)) for need in needs)
            and prover.defined(node.args[0])
        ):
            return formula(node, statistic, row)
    return None


def reduced_limit(node: Term, prover: Prover) -> Term | None:
    if node.op not in LIMITS or (row := Row.of(prover)) is None or (value := closed_form(node, row, prover)) is None:
        return None
    return prover.rewrote(_REASONS[node.op], node, row.with_indices(value))


def reduced_in_row(node: Term, prover: Prover) -> Term | None:
    """A moment of one row, by the methods that know nothing of indices."""
    if node.op not in AVERAGES or variables(node, prover.context) or (row := Row.of(prover)) is None:
        return None
    with suppress(Unsupported):
        plain = row.plain(node)
        if plain != node and (value := row.prover.reduce(plain)) != plain:
            return row.with_indices(value)
    return None


def is_finite_in_row(node: Term, prover: Prover) -> bool | None:
    """A law that is declared for each row may make a moment infinite."""
    if (
        node.op in AVERAGES
        and any(given.has("distributed") for given in prover.context.givens)
        and (row := Row.of(prover))
    ):
        with suppress(Unsupported):
            plain = row.of_law(node)
            return None if plain == node or row.prover.defined(plain) else False
    return None


def by_one_row(relation: Term, prover: Prover) -> Step | None:
    return _by_one_row(relation, prover, thorough=False)


def by_one_row_at_length(relation: Term, prover: Prover) -> Step | None:
    return _by_one_row(relation, prover, thorough=True)


def limits_in(term: Term) -> Iterator[Term]:
    """The outermost `plim`s and `avar`s."""
    if term.op in LIMITS:
        yield term
    elif term.has(*LIMITS):
        for arg in term.args:
            yield from limits_in(arg)


def with_values(relation: Term, values: dict[Term, Term], row: Row) -> Term:
    """The relation in the row's variables, with these values put in where no variable is bound."""

    def visit(node: Term) -> Term:
        if node in values:
            return values[node]
        if not node.has(*LIMITS):
            return row.plain(node)
        if node.variables or node.op in AVERAGES:
            raise Unsupported
        return node.with_args(map(visit, node.args))

    return visit(relation)


def _by_one_row(relation: Term, prover: Prover, *, thorough: bool) -> Step | None:
    if (row := Row.of(prover)) is None or relation.free.isdisjoint(prover.context.random_names):
        return None
    values = {node: closed_form(node, row, prover) for node in limits_in(relation)}
    found = {node: value for node, value in values.items() if value is not None}
    with suppress(Unsupported):
        plain, there = with_values(relation, found, row), row.prover
        for given in outcome_givens(prover.context):
            with suppress(Unsupported):
                there = there.under(row.plain(given))
        if plain != relation and (step := there.proves(plain) if thorough else there.quick_proof(plain)):
            for node, value in found.items():
                prover.rewrote(_REASONS[node.op], node, row.with_indices(value))
            return prover.step(" and ".join(dict.fromkeys(_REASONS[node.op] for node in found)), relation, step)
    return None


def _bounds_below(given: Term, size: Term) -> bool:
    large, small = (
        given.args[::-1] if given.op in ("lt", "le") else given.args if given.op in ("gt", "ge") else (ZERO, ZERO)
    )
    return large == size and size.value not in small.free
