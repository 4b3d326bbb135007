"""Replacing a special function by a classical bound on it, on the side that its coefficient calls for.

Sound because the coefficient's sign and the bound's condition are proved. The asymptotic series of log gamma, of the
polygamma functions and of Mills' ratio lie alternately above and below them on the whole positive axis.
"""

from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from symderiv.algebra.arithmetic import negative
from symderiv.algebra.operators import BINDERS
from symderiv.algebra.term import ONE, PI, ZERO, Term, call
from symderiv.derivation.step import Step
from symderiv.provers.inequalities.goal import Goal
from symderiv.provers.inequalities.logarithms import logarithm
from symderiv.provers.inequalities.polynomials import linear_in
from symderiv.provers.inequalities.replacement import replaced
from symderiv.provers.integrality import is_integer
from symderiv.provers.prover import Prover


class Bounds(NamedTuple):
    name: str
    lowers: list[Term]
    uppers: list[Term]
    strict: bool = True


def by_known_bounds(goal: Goal) -> Step | None:
    if goal.gap.has(*BINDERS):
        return None
    for part in goal.gap.walk():
        if part.free and (bounds := bounds_on(part, goal.prover)) and (split := linear_in(goal.gap, part, goal.prover)):
            return next(_proofs(goal, part, split[0], bounds), None)
    return None


def _proofs(goal: Goal, part: Term, factor: Term, bounds: Bounds) -> Iterator[Step]:
    gains = goal.strict and bounds.strict and goal.sign(factor, strict=True)
    if sign := gains or goal.sign(factor, strict=False):
        gaps = (replaced(goal.gap, {part: bound}) for bound in (bounds.lowers if sign > 0 else bounds.uppers))
        goals = [goal.to(gap, strict=goal.strict and not gains) for gap in gaps]
        for bounded in sorted(goals, key=lambda each: not each.is_evident):
            if (found := bounded.proof()) and goal.prover.defined(bounded.gap):
                yield goal.by(bounds.name, found)


def bounds_on(part: Term, prover: Prover) -> Bounds | None:
    op, args = part.op, part.args
    if op == "log" and args[0].op == "gamma" and prover.quickly(call("gt", args[0].args[0], 0)):
        return _stirling(args[0].args[0], prover)
    if op == "polygamma" and args[0] in (ZERO, ONE) and prover.quickly(call("gt", args[1], 0)):
        return _digamma(args[1]) if args[0] == ZERO else _trigamma(args[1])
    if op in ("Phi", "erf", "erfc"):
        sides = (side for side, test in ((1, "gt"), (-1, "lt")) if prover.quickly(call(test, args[0], 0)))
        return next((_tails(op, args[0], side) for side in sides), None)
    if op == "binomial" and all(is_integer(arg, prover) and prover.quickly(call("ge", arg, 0)) for arg in args):
        return _binomial(args[0], args[1], prover)
    return None


def _stirling(x: Term, prover: Prover) -> Bounds:
    leading = (x - Fraction(1, 2)) * logarithm(x, prover) - x + logarithm(2 * PI, prover) / 2
    first = leading + 1 / (12 * x)
    second = first - 1 / (360 * x**3)
    return Bounds("Stirling's series", [leading, second], [first, second + 1 / (1260 * x**5)])


def _digamma(x: Term) -> Bounds:
    first = call("log", x) - 1 / (2 * x)
    second = first - 1 / (12 * x**2)
    return Bounds("Stirling's series", [call("log", x) - 1 / x, second], [first, second + 1 / (120 * x**4)])


def _trigamma(x: Term) -> Bounds:
    first = 1 / x + 1 / (2 * x**2)
    second = first + 1 / (6 * x**3)
    return Bounds("Stirling's series", [first, second - 1 / (30 * x**5)], [1 / x + 1 / x**2, second])


def _tails(op: str, argument: Term, side: int) -> Bounds:
    """From the convergents of Laplace's continued fraction for the normal tail beyond `x`."""
    size = argument if side > 0 else negative(argument)
    if op == "Phi":
        square, scale = argument**2, call("phi", argument) * size
    else:
        square, scale = 2 * argument**2, 2 * call("exp", -(argument**2)) * size / call("sqrt", PI)
    below = [scale / (square + 1), scale * (square + 5) / (square**2 + 6 * square + 3)]
    above = [scale / square, scale * (square + 2) / (square * (square + 3))]
    limit, direction = {"Phi": ((1, -1), (0, 1)), "erf": ((1, -1), (-1, 1)), "erfc": ((0, 1), (2, -1))}[op][side < 0]
    lowers, uppers = ([limit + direction * tail for tail in tails] for tails in (below, above)[::direction])
    return Bounds("Mills' ratio", lowers, uppers)


def _binomial(n: Term, k: Term, prover: Prover) -> Bounds:
    lowers, uppers = [], [n**k / call("factorial", k), 2**n]
    if prover.quickly(call("le", k, n)):
        lowers += [ONE, n**k / k**k]
        uppers.append(n**n / (k**k * (n - k) ** (n - k)))
    return Bounds("bounds on binomial coefficients", lowers, uppers, strict=False)
