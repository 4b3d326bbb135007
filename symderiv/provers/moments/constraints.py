"""Relations among moments that every distribution satisfies.

Sound because covariance matrices, and the parts of them that more regressors explain, are positive semi-definite;
because a mean lies within the range of its term; and by Jensen's inequality.
"""

from collections.abc import Iterator, Sequence
from itertools import product

from symderiv.algebra.arithmetic import minus, rational, times
from symderiv.algebra.context import Context
from symderiv.algebra.operators import RELATIONS, SCOPES
from symderiv.algebra.term import ONE, Term, call
from symderiv.functions import record_of
from symderiv.provers.moments.algebra import Algebra
from symderiv.provers.moments.covariances import Entry, minors
from symderiv.provers.moments.independence import statements
from symderiv.provers.moments.polynomial import ordered
from symderiv.provers.moments.tail_bounds import tail_bounds
from symderiv.provers.outcomes import (
    of_distribution,
)
from symderiv.provers.randomness import AVERAGES, as_moment, events_of, is_set, moment, parts_of, variables
from symderiv.provers.ranges import Ranges

_MOST_TERMS = {1: 30, 2: 10, 3: 6, 4: 4}


def constraints(relations: Sequence[Term], algebra: Algebra, largest_minor: int) -> Iterator[Term]:
    """Facts, not yet reduced, about the moments in these relations and the monomials that the algebra has met."""
    written = list(dict.fromkeys(node for relation in relations for node in _written_moments(relation)))
    written = [node for node in written if algebra.prover.defined(node)]
    monomials, levels = _met(algebra)
    arguments = [term for node in written for term in parts_of(node)[0] if not is_set(term, algebra.context)]
    for entry in _semidefinite(levels):
        for size in range(1, largest_minor + 1):
            yield from minors(monomials[: _MOST_TERMS[size]], entry, size)
        for term in dict.fromkeys(arguments):
            yield call("ge", entry(term, term), 0)
    for term in dict.fromkeys([*monomials, *arguments]):
        yield from _within_support(term, algebra.context)
    exponents = (rational(term.args[1]) for term in arguments if term.op == "pow")
    powers = sorted({2, *(int(exponent) for exponent in exponents if exponent and exponent > 0 and exponent % 2 == 0)})
    for node in written:
        yield from _of_written(node, algebra.context)
        if node.op == "E" and node.args[0].op == "indicator" and len(node.args) == 1:
            yield from tail_bounds(
                node.args[0].args[0], powers, algebra.prover.afresh(of_distribution(algebra.context))
            )
    for given in algebra.premises.givens:
        yield from _of_given(given, algebra)


def _met(algebra: Algebra) -> tuple[list[Term], list[tuple[Term, ...]]]:
    """The monomials, and the lists of regressors, that have values at every outcome."""
    defined = algebra.prover.afresh(of_distribution(algebra.context)).defined
    monomials = [m for m in list(algebra.monomials) if not is_set(m, algebra.context) and defined(m)]
    return monomials, [on for on in list(algebra.conditionings) if all(map(defined, on))]


def _written_moments(term: Term) -> Iterator[Term]:
    if term.op in AVERAGES and events_of(term):
        return  # what it holds may have a value on the event alone
    if term.op in AVERAGES:
        yield as_moment(term)
    if term.op not in SCOPES:
        for arg in term.args:
            yield from _written_moments(arg)


def _semidefinite(levels: list[tuple[Term, ...]]) -> Iterator[Entry]:
    def residual(on: tuple[Term, ...]) -> Entry:
        return lambda a, b: moment("Cov", a, b, on=on)

    def explained(fewer: tuple[Term, ...], more: tuple[Term, ...]) -> Entry:
        return lambda a, b: minus(residual(fewer)(a, b), residual(more)(a, b))

    yield from map(residual, levels)
    yield from (explained(fewer, more) for fewer in levels for more in levels if set(fewer) < set(more))


def _within_support(term: Term, context: Context) -> Iterator[Term]:
    # Only the domains: a given about the outcome may hold at this outcome alone.
    values, mean = Ranges.within(Context(context.variables)).of(term), moment("E", term)
    if term.op == "indicator":
        yield from (call("ge", mean, 0), call("le", mean, 1))
    ends = [(values.low, "gt" if values.low_open else "ge"), (values.high, "lt" if values.high_open else "le")]
    finite = [(end, op) for end, op in ends if not isinstance(end, float)]
    yield from (call(op, mean, end) for end, op in finite)
    if len(finite) == 2:
        yield call("le", moment("Var", term), (mean - finite[0][0]) * (finite[1][0] - mean))


def _of_written(node: Term, context: Context) -> Iterator[Term]:
    terms, how, on = parts_of(node)
    if any(is_set(term, context) for term in terms):
        return
    if node.op == "Cov":
        yield call("le", node**2, times(*(moment("Var", term, how=how, on=on) for term in terms)))
    if node.op == "Var" and how == "condition":
        yield from (call("ge", node, 0), call("ge", moment("E", node), 0))
    if node.op == "E" and not how:
        yield from _jensen(terms[0], context)


def _jensen(term: Term, context: Context) -> Iterator[Term]:
    op, args = term.op, term.args
    record, ranges = record_of(op), Ranges.within(Context(context.variables))
    sign = {1: "ge", -1: "le"}.get(record.curvature)
    if op in ("div", "pow"):
        base, exponent = (args[1], -1 if args[0] == ONE else None) if op == "div" else (args[0], rational(args[1]))
        if exponent is not None and ranges.of(base).positive:
            sign = "le" if 0 < exponent < 1 else "ge"
    if record.curvature and not all(map(ranges.shows, record.domain(*args))):
        return
    if sign:
        at_mean = term.with_args(moment("E", arg) if variables(arg, context) else arg for arg in args)
        yield call(sign, moment("E", term), at_mean)
    if op == "abs":
        yield call("le", moment("E", term) ** 2, moment("E", args[0] ** 2))


def _of_given(given: Term, algebra: Algebra) -> Iterator[Term]:
    """What an almost sure relation, or independence of compound terms, says of low moments."""
    if given.op == "independent":
        plain = [statement for statement in statements(given) if not statement.given and not statement.events]
        pairs = {ordered(pair) for statement in plain for pair in product(statement.left, statement.right)}
        yield from (call("eq", moment("Cov", *pair), 0) for pair in sorted(pairs, key=str))
    elif given.op in RELATIONS and given.op != "ne" and variables(given, algebra.context):
        gap = given.args[0] - given.args[1]
        yield call(given.op, moment("E", gap), 0)
        if given.op == "eq":
            others, levels = _met(algebra)
            for on in levels:
                yield from (call("eq", moment("Cov", gap, other, on=on), 0) for other in (gap, *others))
