"""Summands in which each term is a rational multiple of the last.

Sound because each factor obeys a recurrence without division at every index where it has a value, and the range is
proved to avoid the zeros of whatever is then divided by.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from math import ceil

from symderiv.algebra.term import Term, call
from symderiv.provers.calculus.cases import Beyond, require
from symderiv.provers.calculus.products import Product, Products
from symderiv.provers.identities.ratio import Ratio
from symderiv.provers.identities.writing import written
from symderiv.provers.integrality import is_integer

_LONGEST_SHIFT = 12


@dataclass
class Recurrence:
    """t(k + 1) * prod(falls) = t(k) * prod(rises), each factor being linear in k."""

    rises: list[Ratio] = field(default_factory=list)
    falls: list[Ratio] = field(default_factory=list)

    def include(self, other: Recurrence, count: int) -> None:
        rises, falls = (other.rises, other.falls) if count > 0 else (other.falls, other.rises)
        self.rises += rises * abs(count)
        self.falls += falls * abs(count)


@dataclass(frozen=True)
class Hypergeometric:
    """t(k) = t(0) * weight(k) * z^k * prod((a)_k for a in upper) / prod((b)_k for b in lower)."""

    upper: list[Ratio]
    lower: list[Ratio]
    z: Ratio
    weight: Ratio

    def ratio(self, line: Products) -> Ratio:
        """Of one term to the last, without the weight."""
        return self.z * line.product([line.x + a for a in self.upper]) / line.product([line.x + b for b in self.lower])


def recurrence(product: Product, line: Products) -> Recurrence:
    """That of the product without its rational factor. Raises `Beyond` if there is none."""
    found = Recurrence([line.function("exp", _linear(product.growth, line)[0])])
    for base, exponent in product.powers.items():
        if not line.moves(base):
            found.include(_of_power(base, _linear(exponent, line)[0], line), 1)
        elif base.op in ("gamma", "factorial"):
            argument = line.of(base.args[0]) + int(base.op == "factorial")
            found.include(_of_gamma(argument, line), _whole(exponent))
        elif base.op == "binomial":
            found.include(_of_binomial(line.of(base.args[0]), line.of(base.args[1]), line), _whole(exponent))
        else:
            raise Beyond
    return found


def standard_form(steps: Recurrence, line: Products, stepping: Term) -> Hypergeometric:
    """The term with as few parameters as may be, and numbers among them in (0, 1]. `stepping`: k is not the last."""
    z, upper, lower = line.number(1), list[Ratio](), list[Ratio]()
    for factors, parameters, side in ((steps.rises, upper, 1), (steps.falls, lower, -1)):
        for factor in factors:
            slope, intercept = _linear(factor, line)
            if side < 0:
                require(call("ne", written(factor), 0), line.inside.under(stepping))
            z = z * (intercept if slope.is_zero else slope) ** side
            parameters += [] if slope.is_zero else [intercept / slope]
    weight = line.number(1)
    for a in list(upper):
        for b in lower:
            if (gain := _shifted(a, b, line)) is not None:
                weight = weight * gain
                upper.remove(a)
                lower.remove(b)
                break
    for parameters, side in ((upper, 1), (lower, -1)):
        for place, old in enumerate(parameters):
            if old.constant is not None and (gain := _shifted(old, new := old - (ceil(old.constant) - 1), line)):
                parameters[place], weight = new, weight * gain**side
    return Hypergeometric(upper, lower, z, weight)


def _shifted(old: Ratio, new: Ratio, line: Products) -> Ratio | None:
    """(old)_k / (new)_k, if that is a rational function with no zero or pole in the range."""
    distance = (old - new).constant
    if distance is None or distance.denominator != 1 or abs(distance) > _LONGEST_SHIFT:
        return None
    passed = [(new if distance > 0 else old) + step for step in range(abs(int(distance)))]
    if not all(line.inside.quickly(call("ne", written(line.x + value), 0)) for value in passed):
        return None
    return line.product([(line.x + value) / value for value in passed]) ** (1 if distance > 0 else -1)


def _linear(value: Ratio, line: Products) -> tuple[Ratio, Ratio]:
    if (found := line.linear(value)) is None:
        raise Beyond
    return found


def _whole(value: Ratio) -> int:
    if value.constant is None or value.constant.denominator != 1 or abs(value.constant) > _LONGEST_SHIFT:
        raise Beyond
    return int(value.constant)


def _of_power(base: Term, speed: Ratio, line: Products) -> Recurrence:
    if speed.constant is None or speed.constant.denominator != 1:
        require(call("gt", base, 0), line.prover)
    elif speed.constant < 0:
        return Recurrence([], [line.of(base) ** -int(speed.constant)])
    return Recurrence([line.function("pow", line.of(base), speed)])


def _of_gamma(argument: Ratio, line: Products) -> Recurrence:
    speed = _whole(_linear(argument, line)[0])
    return Recurrence([argument + step for step in range(speed)], [argument - 1 - step for step in range(-speed)])


def _of_binomial(top: Ratio, bottom: Ratio, line: Products) -> Recurrence:
    """With an integer below, each unit step has its own recurrence; else the gamma functions have theirs."""
    up, across = (_whole(_linear(part, line)[0]) for part in (top, bottom))
    found = Recurrence()
    if not is_integer(written(bottom), line.inside):
        for argument, count in ((top + 1, 1), (bottom + 1, -1), (top - bottom + 1, -1)):
            require(call("gt", written(argument), 0), line.inside)
            found.include(_of_gamma(argument, line), count)
        return found
    while up or across:
        # Both at once while they move the same way, so that no factor is brought in only to cancel.
        moves = (up > 0) - (up < 0), (across > 0) - (across < 0)
        rise, run = moves if moves[0] == moves[1] else (moves[0], 0) if abs(up) >= abs(across) else (0, moves[1])
        n, k = top + min(rise, 0), bottom + min(run, 0)
        step = Recurrence([n + 1 if rise else n - k], [k + 1 if run else n + 1 - k])
        found.include(step, rise or run)
        top, bottom, up, across = top + rise, bottom + run, up - rise, across - run
    return found
