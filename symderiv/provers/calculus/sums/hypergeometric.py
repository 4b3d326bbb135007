"""Sums from k = 0 of hypergeometric terms, as a telescoping part plus multiples of known sums.

Sound because the split is an identity of rational functions, none of whose denominators vanishes in the range. With no
known sum in play this is Gosper's method, and for a polynomial it gives Faulhaber's formulas.
"""

from symderiv.algebra.arithmetic import plus, power, rational, times
from symderiv.algebra.substitution import substitute
from symderiv.algebra.term import OO, TRUE, ZERO, Term, call, infinity
from symderiv.provers.calculus.approaches import Approach
from symderiv.provers.calculus.cases import Beyond, require
from symderiv.provers.calculus.limits import tendency
from symderiv.provers.calculus.products import Product, Products
from symderiv.provers.calculus.sums.known_series import StandardSum, known_sums, natural_end
from symderiv.provers.calculus.sums.term_ratio import Hypergeometric, recurrence, standard_form
from symderiv.provers.identities.ratio import Ratio
from symderiv.provers.identities.writing import written
from symderiv.provers.integrality import is_integer

_WIDEST_GAP = 12
_MOST_UNKNOWNS = 36


def hypergeometric_sum(product: Product, last: Term | None, line: Products) -> Term:
    """The sum up to `last`, which is not negative, or without end."""
    steps = recurrence(product, line)
    for fall in steps.falls:
        if not line.moves(fall) and not line.is_nonzero(fall):
            return _last_alone(product, last, line)
    form = standard_form(steps, line, TRUE if last is None else call("lt", line.variable, last))
    if form.z.is_zero or (form.z.constant is None and line.prover.quickly(call("eq", written(form.z), 0))):
        return _at(product.term, ZERO, line)
    if form.z.constant is None and line.prover.quickly(call("eq", written(form.z), 1)):
        form = Hypergeometric(form.upper, form.lower, line.number(1), form.weight)
    summand = product.factor * form.weight
    poles = _poles(summand, line)
    known = list(known_sums(form, poles, last, line))
    carried, weights = _split(summand, form, known, line)
    start = _at(product.nonrational, ZERO, line)
    parts = [times(written(weight), _scaled(start, own.value(), line)) for own, weight in weights]
    if not carried.is_zero:
        parts += [
            times(written(-line.at(carried, line.number(0))), start),
            _far_end(product, form, carried, last, line),
        ]
    return plus(*parts)


def _at(term: Term, index: Term, line: Products) -> Term:
    return written(line.of(substitute(term, {line.variable.value: index})))


def _last_alone(product: Product, last: Term | None, line: Products) -> Term:
    """A power of 0 whose exponent falls, and is never negative, is zero before the last term."""
    for base, exponent in product.powers.items():
        falls = not line.moves(base) and (line.derivative(exponent).constant or 0) < 0
        if falls and last is not None and line.prover.quickly(call("eq", base, 0)):
            return _at(product.term, last, line)
    raise Beyond


def _scaled(start: Term, value: Term, line: Products) -> Term:
    """The product, with y^n * (1 + x/y)^n written as (x + y)^n."""
    if value.op != "pow" or rational(value.args[1]) is not None or not is_integer(value.args[1], line.prover):
        return times(start, value)
    base, exponent = value.args
    for factor, count in line.of(start).factors()[1]:
        own = written(factor)
        spare = line.of(own.args[1] - exponent).constant if count == 1 and own.op == "pow" else None
        if spare is not None and spare.denominator == 1 and line.prover.quickly(call("ne", own.args[0], 0)):
            rest = line.of(start) / factor * line.of(own.args[0]) ** int(spare)
            return written(rest * line.of(power(written(line.of(base * own.args[0])), exponent)))
    return times(start, value)


def _poles(value: Ratio, line: Products) -> list[tuple[Ratio, int]]:
    straight = ((line.linear(factor), count) for factor, count in line.factored(value.denominator)[1])
    return [(own[1] / own[0], count) for own, count in straight if own and line.is_nonzero(own[0])]


def _split(
    summand: Ratio, form: Hypergeometric, known: list[StandardSum], line: Products
) -> tuple[Ratio, list[tuple[StandardSum, Ratio]]]:
    """X, and weights c, such that summand(k) = X(k + 1) ratio(k) - X(k) + sum(c multiplier(k))."""
    ratio = form.ratio(line)
    denominator = _common_denominator([summand, ratio, *(own.multiplier for own in known)], line)
    degree = line.degree(denominator) + max(line.degree(summand), len(form.lower) - 1, 0) + 1
    if degree > _MOST_UNKNOWNS:
        raise Beyond
    trials = [line.x**k / denominator for k in range(degree + 1)]
    columns = [line.at(trial, line.x + 1) * ratio - trial for trial in trials]
    weights = line.combination(summand, [*columns, *(own.multiplier for own in known)])
    if weights is None:
        raise Beyond
    carried = line.total([weight * trial for weight, trial in zip(weights, trials, strict=False)])
    used = [(own, weight) for own, weight in zip(known, weights[len(trials) :], strict=True) if not weight.is_zero]
    for value in (carried, *(own.multiplier * weight for own, weight in used)):
        fixed, moving = line.factored(value.denominator)
        if not line.is_nonzero(fixed):
            raise Beyond
        for factor, _ in moving:
            require(call("ne", written(factor), 0), line.inside)
    return carried, used


def _common_denominator(values: list[Ratio], line: Products) -> Ratio:
    """Each factor of a denominator that lies a whole number of steps before another, and those in between."""
    factors = [pair for value in values for pair in line.factored(value.denominator)[1]]
    counts: dict[str, tuple[Ratio, int]] = {}
    for factor, count in factors:
        shifts = [line.at(factor, line.x + step) for step in range(_WIDEST_GAP + 1)] if len(factors) > 1 else []
        for step, shifted in enumerate(shifts):
            for other, own in factors:
                if step and not line.moves(shifted / other):
                    for passed in shifts[:step]:
                        key = (passed * (1 / passed.lead)).key
                        counts[key] = passed, max(count, own, counts.get(key, (passed, 0))[1])
    return line.product([factor**count for factor, count in counts.values()])


def _far_end(product: Product, form: Hypergeometric, carried: Ratio, last: Term | None, line: Products) -> Term:
    """What the telescoping part carries past the last term."""
    beyond = line.at(carried, line.x + 1) * form.ratio(line) / form.weight
    if last is not None:
        return _at(times(written(line.at(beyond, line.of(last))), product.nonrational), last, line)
    z, prover = written(form.z), line.prover
    if len(form.upper) < len(form.lower) or any(natural_end(written(a), None, line) for a in form.upper):
        return ZERO
    if len(form.upper) == len(form.lower) and prover.proves(call("and", call("gt", z, -1), call("lt", z, 1))):
        return ZERO
    end = tendency(
        times(written(beyond), product.nonrational), Approach(line.variable.value, OO, 1, stepwise=True), prover
    )
    if not isinstance(end, Term) or infinity(end):
        raise Beyond
    return end
