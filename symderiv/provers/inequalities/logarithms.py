"""Comparing positive products by their logarithms, and a weighted sum with its geometric mean.

Sound because log is increasing and concave, and a logarithm is split only over parts that are proved positive.
"""

from collections.abc import Iterator

from symderiv.algebra.arithmetic import minus, over, plus, times
from symderiv.algebra.linear_form import (
    LinearForm,
    as_term,
    collected,
    constant,
    linear_form,
    multiplicands,
)
from symderiv.algebra.operators import SERIES
from symderiv.algebra.term import ONE, PI, ZERO, Term, call, is_series, num
from symderiv.derivation.step import Step
from symderiv.provers.inequalities.goal import Goal
from symderiv.provers.inequalities.polynomials import factored, tidy
from symderiv.provers.inequalities.samples import sampled_signs
from symderiv.provers.prover import Prover
from symderiv.provers.ranges.bounds import Ranges
from symderiv.provers.scopes import within_range

_LARGEST_FACTORED = 10**12


def by_logarithms(goal: Goal) -> Step | None:
    sides = [as_term(side) for side in _sides(goal.gap)]
    if goal.steps < 1 or not any(map(_gains_from_log, sides)) or not all(_is_positive(s, goal.prover) for s in sides):
        return None
    larger, smaller = (logarithm(side, goal.prover) for side in sides)
    found = goal.to(collected(larger - smaller), cost=1).proof()
    return found and goal.by("logarithms", found)


def by_split_logarithms(goal: Goal) -> Step | None:
    """Write each logarithm that stands in the term as a sum of simpler ones."""
    if goal.gap.has(*SERIES) or not any(node.op == "log" and _gains_from_log(node.args[0]) for node in goal.gap.walk()):
        return None
    split = goal.gap.rewrite(lambda node: logarithm(node.args[0], goal.prover) if node.op == "log" else node)
    return goal.to(collected(split)).proof() if _logarithms(split) != _logarithms(goal.gap) else None


def by_means(goal: Goal) -> Step | None:
    """The weighted inequality of the arithmetic and geometric means, which includes Young's."""
    larger, smaller = _sides(goal.gap)
    prover, target = goal.prover, as_term(smaller)
    if len(larger) < 2 or len(smaller) != 1 or goal.steps < 1 or not _is_positive(target, prover):
        return None
    for pairs in _weightings(larger, goal.gap):
        if all(_is_positive(part, prover) for pair in pairs for part in pair):
            total = collected(plus(*(weight for weight, _ in pairs)))
            total = ONE if total.free and prover.quickly(call("eq", total, 1)) else total
            mean = over(plus(*(times(weight, logarithm(value, prover)) for weight, value in pairs)), total)
            excess = tidy(mean + logarithm(total, prover) - logarithm(target, prover), prover)
            if -1 not in sampled_signs(excess, prover) and prover.quickly(goal.to(excess).relation):
                return goal.by("the inequality of arithmetic and geometric means")
    return None


def logarithm(term: Term, prover: Prover) -> Term:
    """The logarithm of a positive term, split as far as is sound."""
    op, args = term.op, term.args
    if (value := constant(term)) is not None:
        return minus(_of_integer(value.numerator), _of_integer(value.denominator))
    if op == "exp":
        return args[0]
    if op == "product" and not is_series(term):
        body, index, inside = within_range(term, prover)
        if _is_positive(body, inside):
            return call("sum", logarithm(body, inside), index, *args[2:])
    if op == "phi":
        return -(args[0] ** 2 + logarithm(2 * PI, prover)) / 2
    if op in ("mul", "div") and all(_is_positive(arg, prover) for arg in args):
        logs = [logarithm(arg, prover) for arg in args]
        return plus(*logs) if op == "mul" else logs[0] - logs[1]
    if op in ("pow", "sqrt") and _is_positive(args[0], prover):
        return times(args[1] if op == "pow" else over(1, 2), logarithm(args[0], prover))
    if op in ("factorial", "gamma"):
        return _of_gamma(collected(args[0] + int(op == "factorial")), prover) or call("log", term)
    if op == "binomial" and all(_is_positive(part + 1, prover) for part in (*args, args[0] - args[1])):
        top, *bottom = (logarithm(call("factorial", part), prover) for part in (*args, args[0] - args[1]))
        return top - plus(*bottom)
    if op == "add":
        scale, parts = factored(term, prover)
        if scale > 0 and (scale, len(parts)) != (1, 1) and all(_is_positive(part, prover) for part, _ in parts):
            logs = [
                times(count, call("log", part) if part.op == "add" else logarithm(part, prover))
                for part, count in parts
            ]
            return plus(logarithm(num(scale), prover), *logs)
    return call("log", collected(term))


def _of_gamma(argument: Term, prover: Prover) -> Term | None:
    """Whole steps are taken off the argument, so that Stirling's series is the one in the bare symbol."""
    lower = collected(argument - 1)
    if 1 <= linear_form(argument).get(ONE, 0) <= 6 and Ranges.within(prover.context).of(lower).positive:
        return logarithm(lower, prover) + (_of_gamma(lower, prover) or ZERO)
    return call("log", call("gamma", argument)) if _is_positive(argument, prover) else None


def _of_integer(value: int) -> Term:
    from flint import fmpz

    primes = fmpz(value).factor() if value < _LARGEST_FACTORED else [(value, 1)]
    return plus(*(times(int(count), call("log", int(prime))) for prime, count in primes))


def _logarithms(term: Term) -> set[Term]:
    return {node for node in term.walk() if node.op == "log"}


def _sides(gap: Term) -> tuple[LinearForm, LinearForm]:
    form = linear_form(gap)
    return {part: c for part, c in form.items() if c > 0}, {part: -c for part, c in form.items() if c < 0}


def _weightings(form: LinearForm, gap: Term) -> Iterator[list[tuple[Term, Term]]]:
    """Ways to write each summand as a weight times a value. Weights are made of some of the symbols."""
    exponents = frozenset().union(*(node.args[1].free for node in gap.walk() if node.op == "pow"))
    for names in dict.fromkeys([exponents, frozenset.intersection(*(part.free for part in form))]):
        pairs = []
        for part, coefficient in form.items():
            pieces = multiplicands(part)
            weight = times(coefficient, *(piece for piece in pieces if piece.free <= names))
            pairs.append((weight, times(*(piece for piece in pieces if not piece.free <= names))))
        yield pairs


def _gains(node: Term) -> bool:
    if node.op == "pow":
        exponent = constant(node.args[1])
        return exponent is None or exponent.denominator > 1
    return bool(node.free) and node.op in ("exp", "gamma", "factorial", "binomial", "phi")


def _gains_from_log(term: Term) -> bool:
    return _gains(term) or (term.op in ("mul", "div", "sqrt", "pow") and any(map(_gains_from_log, term.args)))


def _is_positive(term: Term, prover: Prover) -> bool:
    values = Ranges.within(prover.context).of(term)
    return values.positive or (values.high > 0 and prover.quickly(call("gt", term, 0)))
