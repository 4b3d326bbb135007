"""Where a condition starts to hold, among the integers or among all doubles, for many cells at once."""

from collections.abc import Callable
from typing import Any

import numpy as np

from .arguments import Array

Condition = Callable[[Array, Array], Array]  # from places, and the numbers of their cells
LAST_DOUBLE = 0x7FF0000000000000  # the place of infinity


def place_of(numbers: Any) -> Array:
    """Doubles, numbered in their order."""
    return np.sign(numbers).astype(np.int64) * np.abs(numbers).view(np.int64)


def double_at(places: Array) -> Array:
    return np.sign(places) * np.abs(places).view(float)


def narrowed(holds: Condition, low: Array, high: Array) -> Array:
    """The least place at which it holds, given that it fails at `low` and holds at `high`."""
    low, high = low.copy(), high.copy()
    while (cells := np.flatnonzero(low + 1 < high)).size:
        middle = (low[cells] >> 1) + (high[cells] >> 1) + (low[cells] & high[cells] & 1)
        held = holds(middle, cells)
        high[cells[held]], low[cells[~held]] = middle[held], middle[~held]
    return high


def bracketed(holds: Condition, guess: Array, step: int, first: Any, last: Any) -> tuple[Array, Array]:
    """Places about the guess at which it fails and holds. It is taken to fail at `first` and to hold at `last`."""
    low, high = (np.broadcast_to(end, guess.shape).astype(np.int64) for end in (first, last))
    cells = np.arange(len(guess))
    while cells.size and step < 1 << 58:
        for trial in (guess[cells] - step, guess[cells] + step):
            inside = (low[cells] < trial) & (trial < high[cells])
            own, trial = cells[inside], trial[inside]
            held = holds(trial, own)
            high[own[held]], low[own[~held]] = trial[held], trial[~held]
        cells = cells[(low[cells] < guess[cells] - step) | (high[cells] > guess[cells] + step)]
        step *= 8
    return low, high
