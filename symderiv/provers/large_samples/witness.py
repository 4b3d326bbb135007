"""Laws of one row at which a claim about large samples fails, or at which a limit does not exist.

Sound because independent copies of the row meet the givens, and each limit is replaced by what the theorems make it at
that law. The reason for each kind of missing limit stands beside it.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from symderiv.algebra.arithmetic import rational
from symderiv.algebra.context import Context
from symderiv.algebra.operators import RELATIONS, SERIES
from symderiv.algebra.substitution import substitute
from symderiv.algebra.term import Term, call, conjuncts, num, sym
from symderiv.derivation.verdict import Finding, Verdict, Witness
from symderiv.functions.derivative import derivative
from symderiv.laws import AUTHORED
from symderiv.provers.definedness import inside_out
from symderiv.provers.events.consequences import written_term_by_term
from symderiv.provers.events.witness import by_copies_of_table
from symderiv.provers.large_samples.row import Row
from symderiv.provers.large_samples.statistic import SMALL, Statistic
from symderiv.provers.large_samples.theorems import (
    LIMITS,
    closed_form,
    finite_moments,
    formula,
    influence,
    limits_in,
    regularity,
    statistic_of,
    with_values,
)
from symderiv.provers.moments.polynomial import collected
from symderiv.provers.prover import Prover
from symderiv.provers.randomness import Unsupported

_METHOD = "a law of one row"
_WORK = 700
_SMALL_SIZES = (2, 3)


def a_sample(prover: Prover) -> Witness | None:
    with suppress(Unsupported):
        if (row := Row.of(prover)) is not None and (point := _example(row.copied())) is not None:
            return row.described(point)
    return None


def by_sample(relation: Term, prover: Prover) -> Finding | None:
    if (row := Row.of(prover)) is None:
        return None
    if relation.has(*LIMITS):
        return _in_one_row(relation, row, prover)
    with suppress(Unsupported):
        return _in_one_row(row.with_indices(row.plain(relation)), row, prover)
    with suppress(Unsupported):
        found = _in_few_rows(relation, row, prover)
        if found is not None and found.verdict is not Verdict.TESTED:
            return found
        return (_in_one_row(prover.reduce(relation), row, prover) if prover.defined(relation) else None) or found
    return None


def _in_few_rows(relation: Term, row: Row, prover: Prover) -> Finding | None:
    """By a table for one row, at small sample sizes."""
    there, context, evidence = row.copied(), prover.context, None
    ends = frozenset().union(*(end.free for node in relation.walk() if node.op in SERIES for end in node.args[2:]))
    sizes = sorted(ends & relation.free)
    if context.random_names.intersection(Term("and", (relation, *context.givens)).free) - row.families:
        return None
    for size in _SMALL_SIZES if sizes else _SMALL_SIZES[:1]:
        if all(size in context[name].domain for name in sizes):
            at = dict.fromkeys(sizes, num(size))
            claim = written_term_by_term(substitute(relation, at))
            indices = sorted({i for node in claim.walk() if node.op == "idx" for i in node.args}, key=str)
            if any(index.op != "num" for index in indices):
                return None
            fixed = there.afresh(
                Context(there.context.variables, tuple(substitute(g, at) for g in there.context.givens))
            )
            with prover.budget.at_most(_WORK // 2):
                found = by_copies_of_table(claim, row.without_indices(claim), indices, fixed)
                if found is not None and found.verdict is not Verdict.TESTED:
                    return replace(
                        found, witness=(*((sym(name), num(size)) for name in sizes), *row.described(found.witness))
                    )
                evidence = evidence or found
    return evidence


def _in_one_row(relation: Term, row: Row, prover: Prover) -> Finding | None:
    with suppress(Unsupported):
        there, values, conditions = row.copied(), {}, list[Term]()
        for node in dict.fromkeys(limits_in(relation)):
            if (value := closed_form(node, row, prover)) is None:
                statistic = statistic_of(node, row)
                if _must_exist(node, relation) and (found := _missing_limit(node, statistic, row)):
                    return replace(found, witness=row.described(found.witness))
                if statistic.degree or not all(map(there.defined, finite_moments(node, statistic))):
                    return None
                limit = statistic.at_limit(statistic.function)
                conditions += [*regularity(statistic, statistic.function), call("eq", limit, limit)]
                value = formula(node, statistic, row)
            values[node] = value
        if found := _failure(with_values(relation, values, row), there.under(*conditions)):
            return replace(found, witness=row.described(found.witness))
    return None


def _example(prover: Prover) -> Witness | None:
    return prover.example() if prover.context.givens else ()


def _failure(relation: Term, prover: Prover) -> Finding | None:
    """A certificate if there is one, else the first evidence."""
    evidence = None
    for refuter in (refuter for toolkit in prover.toolkits(relation) for refuter in toolkit.refuters):
        with prover.budget.at_most(_WORK):
            found = prover.attempt(refuter, relation, prover)
            if found is not None and found.verdict in (Verdict.REFUTED, Verdict.UNDEFINED):
                return found
            evidence = evidence or found
    return evidence


def _must_exist(node: Term, relation: Term) -> bool:
    """Does the relation lack a value wherever the node does?"""
    first = conjuncts(relation)[0]
    return first.op in RELATIONS and any(node in part.args for part in inside_out(first))


def _missing_limit(node: Term, statistic: Statistic, row: Row) -> Finding | None:
    there = row.copied()
    if not all(map(there.defined, statistic.factors)):
        return None
    if not all(map(there.defined, finite_moments(node, statistic))):
        return _by_heavy_tail(node, statistic, row)
    for cause, conditions in _obstacles(statistic, row):
        with there.budget.at_most(_WORK // 2):
            if (point := there.under(*conditions).example()) is not None:
                return Finding(Verdict.UNDEFINED, _METHOD, f"{node} does not exist: {cause}", point)
    return None


def _obstacles(statistic: Statistic, row: Row) -> Iterator[tuple[str, list[Term]]]:
    """Conditions under which the statistic has no limit in probability."""
    function, limit, defined = statistic.function, statistic.at_limit, row.prover.defined

    def spread(a: Term, b: Term) -> Term:
        return call("Cov", influence(statistic, a, row), influence(statistic, b, row))

    def is_smooth(*parts: Term) -> bool:
        return all(defined(limit(part)) and all(map(row.prover.proves, regularity(statistic, part))) for part in parts)

    def has_variances() -> bool:
        return all(defined(call("Var", summand)) for summand in statistic.summands.values())

    if statistic.degree > 0:
        yield "it grows without bound", [*regularity(statistic, function), call("ne", limit(function), 0)]
        if 2 * statistic.degree >= 1 and is_smooth(function) and has_variances():
            yield "its spread does not shrink", [call("gt", spread(function, function), 0)]
        return
    if function.op == "log" and is_smooth(function.args[0]):
        yield "it is the logarithm of what has no positive limit", [call("le", limit(function.args[0]), 0)]
    for part in inside_out(function):
        if part.op == "div" and statistic.is_exact and SMALL.value not in (below := part.args[1]).free and below.free:
            fixed = [
                call("eq", call("Var", statistic.summands[n]), 0) for n in sorted(below.free & {*statistic.summands})
            ]
            yield "a denominator is 0 in every sample", [*fixed, call("eq", limit(below), 0)]
    if function.op == "div" and is_smooth(*function.args):
        top, bottom = function.args
        yield (
            "its denominator tends to 0, and its numerator does not",
            [call("eq", limit(bottom), 0), call("ne", limit(top), 0)],
        )
        if has_variances():
            # Two normal limits that are not proportional have a ratio that is not constant.
            free = call("gt", spread(top, top) * spread(bottom, bottom), spread(top, bottom) ** 2)
            yield (
                "it tends to a ratio of normal variables",
                [call("eq", limit(bottom), 0), call("eq", limit(top), 0), free],
            )


def _by_heavy_tail(node: Term, statistic: Statistic, row: Row) -> Finding | None:
    """For a mean of one power of a variable.

    The central limit theorem needs a finite variance. The weak law needs x P(|X| > x) to tend to 0, and for the named
    laws, whose heavy tails are powers, that fails wherever the mean is infinite.
    """
    there = row.copied()
    if len(statistic.summands) != 1 or statistic.degree:
        return None
    ((name, summand),) = statistic.summands.items()
    slope = derivative(statistic.function, name)
    base = summand.args[0] if summand.op == "pow" else summand.args[1] if summand.op == "div" else summand
    laws = [g.args[1].value for g in there.context.givens if g.op == "distributed" and g.args == (base, g.args[1])]
    is_power = base.op == "sym" and all(rational(arg) is not None for arg in summand.args if arg != base)
    if (
        slope is None
        or not is_power
        or not laws
        or laws[0] in AUTHORED
        or name in (slope := collected(slope, there)).free
    ):
        return None
    if not there.defined(statistic.at_limit(slope)) or not there.proves(call("ne", statistic.at_limit(slope), 0)):
        return None
    needed = call("E" if node.op == "plim" else "Var", summand)
    found = _failure(call("eq", needed, needed), there)
    if found is None or found.verdict is not Verdict.UNDEFINED:
        return None
    return replace(found, reason=f"{node} does not exist, since {row.with_indices(needed)} is not finite")
