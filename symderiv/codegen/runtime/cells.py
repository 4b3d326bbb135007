"""Functions of flat arrays, some of whose cells take another route than the rest."""

import functools
from collections.abc import Callable
from typing import Any

import numpy as np

from .arguments import Array


def on_cells(function: Callable[..., Array]) -> Callable[..., Any]:
    """The function gets flat arrays of one length."""

    @functools.wraps(function)
    def broadcasting(*operands: Any) -> Any:
        arrays = np.broadcast_arrays(*operands)
        with np.errstate(all="ignore"):
            return function(*(np.asarray(array, float).ravel() for array in arrays)).reshape(arrays[0].shape)[()]

    return broadcasting


def patched(values: Array, chosen: Array, function: Callable[..., Array], *operands: Array) -> Array:
    """The values, with the function's own at the chosen cells."""
    cells = np.flatnonzero(chosen)
    if cells.size:
        values[cells] = function(*(operand[cells] for operand in operands))
    return values


def either(second: Array, first_function: Any, second_function: Any, *operands: Array) -> Array:
    found = patched(np.empty(len(second)), second == 0, first_function, *operands)
    return patched(found, second != 0, second_function, *operands)
