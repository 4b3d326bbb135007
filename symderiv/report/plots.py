"""Coordinates for the small plots of an approximation's error, and of a simulation against its prediction."""

import math
from dataclasses import dataclass

from symderiv.algebra.term import sym
from symderiv.derivation.questions import ErrorBound, Question
from symderiv.derivation.verdict import Curve, Witness

LEFT, RIGHT, TOP, BOTTOM = 72, 350, 12, 140


@dataclass(frozen=True)
class Plot:
    points: list[tuple[float, float]]
    x_ticks: list[tuple[float, str]]
    y_ticks: list[tuple[float, str]]
    tolerance: list[float]  # the heights of its bounds
    witness: tuple[float, float] | None

    @property
    def path(self) -> str:
        return " ".join(f"{x},{y}" for x, y in self.points)


def plot(curve: Curve, question: Question | None = None, witness: Witness = ()) -> Plot | None:
    """A relative error is in per cent."""
    points = [(x, y) for x, y in curve.points if math.isfinite(x) and math.isfinite(y)]
    if len(points) < 2:
        return None
    errors = [y for _, y in points]
    within = float(question.within) if isinstance(question, ErrorBound) else None
    bounds = [within] * (max(errors) > 0 or min(errors) == 0) + [-within] * (min(errors) < 0) if within else []
    low, high = min(0, *errors, *bounds), max(0, *errors, *bounds)
    margin = (high - low) / 16
    across = _Axis([x for x, _ in points], LEFT, RIGHT)
    up = _Axis([low - margin * (low < 0), high + margin], BOTTOM, TOP)
    there = [float(value.value) for name, value in witness if name == sym(curve.symbol) and value.op == "num"]
    marked = next(((across.place(x), up.place(y)) for x, y in points if x in there), None)
    placed = [(across.place(x), up.place(y)) for x, y in points]
    y_ticks = up.ticks(percent=curve.y_label.startswith("relative"))
    return Plot(placed, across.ticks(), y_ticks, list(map(up.place, bounds)), marked)


@dataclass(frozen=True)
class Comparison:
    """Places along one axis: a prediction, and a simulation's estimate within two Monte Carlo errors."""

    predicted: float
    simulated: float
    low: float
    high: float
    ticks: list[tuple[float, str]]


def comparison(measured: tuple[tuple[str, float], ...]) -> Comparison:
    predicted, simulated, error = (value for _, value in measured)
    values = [predicted, simulated, simulated - 2 * error, simulated + 2 * error]
    margin = (max(values) - min(values)) / 5 or 1
    axis = _Axis([min(values) - margin, max(values) + margin], LEFT, RIGHT)
    predicted, simulated, low, high = map(axis.place, values)
    return Comparison(predicted, simulated, low, high, axis.ticks())


class _Axis:
    def __init__(self, values: list[float], start: int, end: int) -> None:
        self.low, self.span = min(values), (max(values) - min(values)) or 1
        self.start, self.end = start, end

    def place(self, value: float) -> float:
        return round(self.start + (value - self.low) / self.span * (self.end - self.start), 1)

    def ticks(self, *, percent: bool = False) -> list[tuple[float, str]]:
        decade = 10 ** math.floor(math.log10(self.span / 5))
        step = next(decade * multiple for multiple in (1, 2, 5, 10) if self.span / (decade * multiple) <= 5.5)
        counts = range(math.ceil(self.low / step - 1e-9), math.floor((self.low + self.span) / step + 1e-9) + 1)
        spelt = (lambda value: f"{100 * value:,.10g}%") if percent else "{:.4g}".format
        return [(self.place(count * step), spelt(count * step).replace("-", "−")) for count in counts]
