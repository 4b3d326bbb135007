"""The value of a step's syntax at a sample.

Unless it is `analytic`, an integral is a weighted sum at two nodes and a series stops after three terms, so that only
what follows from linearity holds. An expectation is always an average over a few outcomes.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field

import numpy as np

from symderiv.algebra.term import Term
from symderiv.readers.manuscript.binding.densities import quotient
from symderiv.readers.manuscript.binding.randomness import averaged_over
from symderiv.readers.manuscript.syntax import DUMMY, names_in
from symderiv.refereeing.trial import arithmetic, quadrature
from symderiv.refereeing.trial.arithmetic import COMPARISONS, Identity, NoValue, OutOfReach, is_matrix, product, total
from symderiv.refereeing.trial.samples import Sample, Value, uniform

_CONSTANTS = {"pi": math.pi, "oo": math.inf, "zero": 0.0}
_OUTCOMES, _INDEPENDENT_OUTCOMES, _LONGEST_SUM, _NUDGE = 4, 16, 200, 1e-4


class Exhausted(Exception):
    """The work for one step is spent."""


@dataclass
class Work:
    """Counted in nodes, so that what is found does not depend on the clock."""

    left: int

    def spend(self, units: int = 1) -> None:
        self.left -= units
        if self.left < 0:
            raise Exhausted


@dataclass(eq=False)
class _Frame:
    """A variable with a value, or random names at one outcome; and the values found within it."""

    parent: _Frame | None = None
    names: frozenset[str] = frozenset()
    key: Hashable = None
    value: Value = None
    drawn: Callable[[Term], bool] | None = None
    values: dict[Term, Value] = field(default_factory=dict)
    inner: dict[Hashable, _Frame] = field(default_factory=dict)


class Evaluation:
    def __init__(self, sample: Sample, work: Work, *, analytic: bool) -> None:
        self.sample, self.work, self.analytic = sample, work, analytic
        self.root = _Frame()
        self._slots: dict[Hashable, int] = {}

    def of(self, term: Term) -> Value:
        return self._value(term, self.root)

    def _value(self, term: Term, frame: _Frame) -> Value:
        names = names_in(term)
        while frame.parent and frame.names.isdisjoint(names):
            frame = frame.parent
        if (value := frame.values.get(term)) is None:
            self.work.spend()
            try:
                value = self._computed(term, frame)
            except (ArithmeticError, ValueError, TypeError, np.linalg.LinAlgError, NoValue):
                value = NoValue
            frame.values[term] = value
        if value is NoValue:
            raise NoValue
        return value

    def _computed(self, term: Term, frame: _Frame) -> Value:
        op = term.op
        if op == "num":
            return float(term.value)
        if op in _CONSTANTS:
            return _CONSTANTS[op]
        if special := getattr(self, f"_of_{op}", None):
            return special(term, frame)
        values = [self._value(arg, frame) for arg in term.args]
        if op in ("apply", "opaque"):
            return self.sample.function(term.value, [v.scale if isinstance(v, Identity) else v for v in values])
        if op in COMPARISONS:
            return float(COMPARISONS[op](*values))
        if op in ("and", "or", "not", "indicator"):
            return float(any(values) if op == "or" else not values[0] if op == "not" else all(values))
        return arithmetic.operation(op, values)

    def _of_sym(self, term: Term, frame: _Frame | None) -> Value:
        key = self._key(term, frame or self.root)
        while frame:
            if frame.drawn is None and frame.key == key:
                return frame.value
            if frame.drawn and frame.drawn(term):
                outcome = frame.value
                if term.value in self.sample.cast.independent:  # the columns of a Hadamard matrix, pair by pair
                    outcome = (self._slots.setdefault(key, len(self._slots) % 15 + 1) & outcome[-1]).bit_count() % 2
                return self.sample.value(term, key[1], outcome)
            frame = frame.parent
        return self.sample.value(term, key[1])

    _of_idx = _of_sym

    def _key(self, variable: Term, frame: _Frame) -> tuple[str, tuple[float, ...]]:
        return variable.value, tuple(self._number(index, frame) for index in variable.args)

    def _number(self, term: Term, frame: _Frame) -> float:
        if is_matrix(value := self._value(term, frame)):
            raise NoValue
        return float(value)

    def _at(self, body: Term, variable: Term, value: Value, frame: _Frame) -> Value:
        key = self._key(variable, frame)
        mark = key, value.tobytes() if isinstance(value, np.ndarray) else value
        if mark not in frame.inner:
            frame.inner[mark] = _Frame(frame, frozenset([variable.value]), key, value)
        return self._value(body, frame.inner[mark])

    def _of_at(self, term: Term, frame: _Frame) -> Value:
        body, *pairs = term.args
        for variable, point in list(zip(pairs[::2], pairs[1::2], strict=True))[1:]:
            body = Term("at", [body, variable, point])
        return self._at(body, pairs[0], self._value(pairs[1], frame), frame)

    def _of_density(self, term: Term, frame: _Frame) -> Value:
        return self._value(quotient(term), frame)

    def _of_identity(self, term: Term, frame: _Frame) -> Value:
        return np.eye(int(self._number(term.args[0], frame))) if term.args else Identity()

    def _of_ones(self, term: Term, frame: _Frame) -> Value:
        return np.ones((int(self._number(term.args[0], frame)) if term.args else 2 + self.sample.turn % 2, 1))

    def _of_matrix(self, term: Term, frame: _Frame) -> Value:
        return arithmetic.blocks([[self._value(entry, frame) for entry in row.args] for row in term.args])

    def _of_piecewise(self, term: Term, frame: _Frame) -> Value:
        for value, test in zip(term.args[::2], term.args[1::2], strict=True):
            if self._value(test, frame):
                return self._value(value, frame)
        raise NoValue

    def _of_limit(self, term: Term, frame: _Frame) -> Value:
        raise OutOfReach

    _of_argmax = _of_argmin = _of_O = _of_limit

    def _of_sum(self, term: Term, frame: _Frame) -> Value:
        body, variable = term.args[:2]
        if term.value:
            points = self._nodes(variable, term.value)
        else:
            lower, upper = (self._number(end, frame) for end in term.args[2:])
            if math.isinf(upper) and self.analytic and term.op == "sum":
                return quadrature.series(lambda count: self._at(body, variable, count, frame), lower)
            upper = lower + 2 if math.isinf(upper) else upper
            if upper - lower > _LONGEST_SUM or lower != int(lower) or upper != int(upper):
                raise NoValue
            points = [float(count) for count in range(int(lower), int(upper) + 1)]
        values = [self._at(body, variable, point, frame) for point in points]
        return total(values) if term.op == "sum" else product(values)

    _of_product = _of_sum

    def _nodes(self, variable: Term, where: Hashable) -> list[Value]:
        shape = self.sample.shape(variable.value)
        if shape and shape != (1, 1):
            return [self.sample.value(variable, (), (where, place)) for place in range(2)]
        return [0.2 + 0.6 * uniform(where, place, self.sample.turn) for place in range(2)]

    def _of_integral(self, term: Term, frame: _Frame) -> Value:
        body, variable = term.args[:2]
        ends = () if term.value else tuple(self._number(end, frame) for end in term.args[2:])
        if ends and self.analytic:
            return quadrature.integral(lambda point: self._at(body, variable, point, frame), *ends)
        where = term.value or tuple(round(end, 9) for end in ends)
        values = [self._at(body, variable, point, frame) for point in self._nodes(variable, where)]
        return total([product([0.3 + uniform(where, place, "weight"), value]) for place, value in enumerate(values)])

    def _of_diff(self, term: Term, frame: _Frame) -> Value:
        body, variable = term.args
        is_idle = variable != DUMMY and variable.value not in names_in(body) and body not in self.sample.cast.moving
        if is_idle and body.op in ("sym", "idx", "apply", "density"):
            raise NoValue  # it depends on the variable in some way that is not shown
        point = self._value(variable, frame)

        def slope(step: Value) -> Value:
            ahead, behind = (self._at(body, variable, point + sign * _NUDGE * step, frame) for sign in (1, -1))
            return (ahead - behind) / (2 * _NUDGE)

        if not is_matrix(point):
            return slope(1.0)
        slopes = [slope(step.reshape(point.shape)) for step in np.eye(point.size)]
        return np.hstack(slopes) if is_matrix(slopes[0]) else np.array(slopes).reshape(point.shape)

    def _of_E(self, term: Term, frame: _Frame) -> Value:
        cast = self.sample.cast
        label = next((arg for arg in term.args if arg.op == "under"), None)
        condition = next((arg for arg in term.args if arg.op == "condition"), None)
        held = set(condition.args) if condition else set()
        is_random = averaged_over(label, cast.random)
        arguments = term.args[: 1 + (term.op == "Cov")]
        names = frozenset(node.value for node in Term("and", arguments).walk() if is_random(node))
        is_even = not names.isdisjoint(cast.independent)
        law = repr(label), repr(condition), condition and _outcomes(frame)
        frames, weights = [], []
        for place in range(_INDEPENDENT_OUTCOMES if is_even else _OUTCOMES):
            if (mark := (law, place, names)) not in frame.inner:
                frame.inner[mark] = _Frame(
                    frame, names, None, (law, place), lambda node: is_random(node) and node not in held
                )
            frames.append(frame.inner[mark])
            weights.append(1.0 if is_even else 0.3 + uniform(law, place))

        def mean(values: list[Value]) -> Value:
            return total(
                [product([weight / sum(weights), value]) for weight, value in zip(weights, values, strict=True)]
            )

        first, second = ([self._value(argument, one) for one in frames] for argument in (arguments[0], arguments[-1]))
        if term.op == "E":
            return mean(first)
        centres = mean(first), mean(second)
        pairs = zip(first, second, strict=True)
        return mean([product([a - centres[0], arithmetic.operation("transpose", [b - centres[1]])]) for a, b in pairs])

    _of_Var = _of_Cov = _of_E


def _outcomes(frame: _Frame | None) -> tuple[Hashable, ...]:
    return () if frame is None else (*_outcomes(frame.parent), *([frame.value] if frame.drawn else []))
