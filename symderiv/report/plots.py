"""Coordinates for the small plots of an approximation's error, and of a simulation against its prediction."""

import math
from dataclasses import dataclass

from symderiv.derivation.verdict import Curve

LEFT, RIGHT, TOP, BOTTOM = 62, 350, 12, 140


@dataclass(frozen=True)
class Plot:
    path: str
    x_ticks: list[tuple[float, str]]
    y_ticks: list[tuple[float, str]]


def plot(curve: Curve) -> Plot | None:
    points = [(x, y) for x, y in curve.points if math.isfinite(x) and math.isfinite(y)]
    if len(points) < 2:
        return None
    across = _Axis([x for x, _ in points], LEFT, RIGHT)
    up = _Axis([0, *(y for _, y in points)], BOTTOM, TOP)
    path = " ".join(f"{across.place(x)},{up.place(y)}" for x, y in points)
    return Plot(path, across.ticks(), up.ticks())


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

    def ticks(self) -> list[tuple[float, str]]:
        decade = 10 ** math.floor(math.log10(self.span / 5))
        step = next(decade * multiple for multiple in (1, 2, 5, 10) if self.span / (decade * multiple) <= 5.5)
        counts = range(math.ceil(self.low / step - 1e-9), math.floor((self.low + self.span) / step + 1e-9) + 1)
        return [(self.place(count * step), f"{count * step:.4g}") for count in counts]
