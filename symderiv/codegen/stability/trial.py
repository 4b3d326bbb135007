"""Seeded points at which forms of one formula are compared with its true values."""

import math
import operator
from contextlib import suppress
from random import Random
from typing import Any

import numpy as np
from flint import arb, ctx, fmpq

from symderiv.algebra.context import Context
from symderiv.algebra.operators import RELATIONS
from symderiv.algebra.term import Term, sym
from symderiv.codegen.runtime.arguments import Array
from symderiv.codegen.sampling import SPANS, draw
from symderiv.codegen.stability.floats import Floats
from symderiv.evaluation import NoValue, Undecided
from symderiv.evaluation.operations import OPERATIONS, sign
from symderiv.functions import unfolded

_PRECISIONS = (192, 640, 2200)
_TOLERATED_ULPS = 4  # and as many more as the condition number
_NUDGE = 2.0**-60
_WORST_BITS = 16


class Trial:
    def __init__(self, formula: Term, context: Context, size: int) -> None:
        self._formula = formula = unfolded(formula)
        names = sorted(formula.free)
        givens = [unfolded(given) for given in context.givens if given.free <= formula.free and not given.has("eq")]
        randoms = {name: Random(name) for name in names}
        self._points: list[dict[Term, Any]] = []
        exact = []
        for attempt in range(4 * size):
            span = SPANS[attempt % len(SPANS)]
            point = {sym(name): arb(draw(context[name].domain, span, randoms[name])) for name in names}
            if (value := _true_value(formula, givens, point)) is not None:
                self._points.append(point)
                exact.append(value)
            if len(exact) == size:
                break
        self._exact = np.array(exact, float)
        self._ulps = np.spacing(np.abs(self._exact))
        self._conditions = np.full(len(exact), np.nan)
        self._moving = [sym(name) for name in names if context[name].domain.values is None]
        columns = {name: np.array([float(point[sym(name)]) for point in self._points]) for name in names}
        self.floats = Floats(columns, len(exact))

    def losses(self, form: Term) -> Array:
        """At each point, the half-bits that the form loses beyond those that rounding its inputs would."""
        with np.errstate(all="ignore"):
            errors = np.nan_to_num(np.abs(self.floats(form) - self._exact) / self._ulps, nan=1e100).clip(0, 1e100)
        for place in np.flatnonzero((errors > _TOLERATED_ULPS) & np.isnan(self._conditions)):
            self._conditions[place] = self._condition(self._points[place])
        conditions = np.nan_to_num(self._conditions, nan=0)
        excess = errors / (_TOLERATED_ULPS + conditions)
        bits = np.frexp(excess * excess)[1].clip(0, 2 * _WORST_BITS)
        return np.where(conditions < 30, bits, np.where(conditions < 1e6, bits // 8, 0))

    def _condition(self, point: dict[Term, Any]) -> float:
        """The sum, over the arguments, of the relative change in the value for a relative change in that argument."""
        for bits in _PRECISIONS:
            with ctx.workprec(bits), suppress(NoValue, Undecided):
                known = dict(point)
                value = arb(_ball(self._formula, known))
                total = arb(0)
                for name in self._moving:
                    moved = {node: v for node, v in known.items() if name.value not in node.free}
                    moved[name] = point[name] + point[name] * _NUDGE
                    total += abs(_ball(self._formula, moved) / value - 1) / _NUDGE
                if total.is_finite() and (total.rad() < 0.01 or total > 1e6):
                    return min(float(total), 1e100)
        return 1e100


def _true_value(formula: Term, givens: list[Term], point: dict[Term, Any]) -> float | None:
    """None where a given fails, or where the formula has no value that a float holds in full."""
    for bits in _PRECISIONS:
        try:
            with ctx.workprec(bits):
                known = dict(point)
                if not all(_ball(given, known) for given in givens):
                    return None
                value = arb(_ball(formula, known))
        except NoValue:
            return None
        except Undecided:
            continue
        if value.rel_accuracy_bits() > 64 or abs(value) < 1e-300:
            return float(value) if math.ldexp(1, -990) < abs(float(value)) < math.ldexp(1, 1000) else None
    return None


def _ball(node: Term, known: dict[Term, Any]) -> Any:
    if (value := known.get(node)) is not None:
        return value
    op, args = node.op, node.args
    if op == "num":
        value = fmpq(node.value.numerator, node.value.denominator)
    elif op in OPERATIONS:
        value = OPERATIONS[op](*[_ball(arg, known) for arg in args])
    elif op in RELATIONS:
        value = getattr(operator, op)(sign(_ball(args[0], known) - _ball(args[1], known)), 0)
    elif op in ("and", "or", "not"):
        truths = (_ball(arg, known) for arg in args)
        value = all(truths) if op == "and" else any(truths) == (op == "or")
    elif op == "piecewise":
        value = next(
            (_ball(a, known) for a, test in zip(args[::2], args[1::2], strict=True) if _ball(test, known)), None
        )
    if value is None:
        raise NoValue("has no value that can be computed")
    known[node] = value
    return value
