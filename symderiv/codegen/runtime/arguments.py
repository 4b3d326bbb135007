"""What a kernel accepts for each argument."""

import math
import sys
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
# A number, an array, or whatever converts to one: a list, a pandas Series, an xarray DataArray.
Values: TypeAlias = float | Array | Any


class Domain(NamedTuple):
    """The values that an argument may take. NaN is a missing value, and lies in every domain."""

    text: str
    above: float | None = None
    at_least: float | None = None
    below: float | None = None
    at_most: float | None = None
    integer: bool = False
    excluded: tuple[float, ...] = ()
    among: tuple[float, ...] = ()

    @property
    def ends(self) -> tuple[float, float]:
        """The least and the greatest float within the bounds."""
        least = self.at_least if self.above is None else math.nextafter(self.above, math.inf)
        most = self.at_most if self.below is None else math.nextafter(self.below, -math.inf)
        return -math.inf if least is None else float(least), math.inf if most is None else float(most)

    def check(self, name: str, values: Array) -> None:
        """Raise ValueError, naming the argument, unless all values lie here."""
        if values.size and not self._surely_holds(values):
            wrong = values[self._outside(values)]
            if wrong.size:
                raise ValueError(f"{name} must be {self.text}, but got {wrong.flat[0]}")

    def test(self, number: str) -> str:
        """Python code that is true if that number lies here, and is no NaN."""
        if self.among:
            return f"{number} in {tuple(map(float, self.among))}"
        least, most = (repr(min(max(end, -1e308), 1e308)) for end in self.ends)
        whole = [f"{number} % 1 == 0"] * self.integer
        return " and ".join([f"{least} <= {number} <= {most}", *whole, *(f"{number} != {x}" for x in self.excluded)])

    def _surely_holds(self, values: Array) -> bool:
        """A quick test with few passes over the values, which a NaN fails."""
        least, most = self.ends
        if self.among:
            return sum(np.count_nonzero(values == value) for value in self.among) == values.size
        few = values.size <= 1 << 13  # `argmin` starts sooner, and `min` runs faster
        return (
            (least == -math.inf or (values.item(values.argmin()) if few else float(values.min())) >= least)
            and (most == math.inf or (values.item(values.argmax()) if few else float(values.max())) <= most)
            and not any((values == value).any() for value in self.excluded)
            and (not self.integer or values.dtype.kind != "f" or bool((values == np.floor(values)).all()))
        )

    def _outside(self, values: Array) -> Array:
        least, most = map(np.float64, self.ends)
        outside = (values < least) | (values > most) | np.isin(values, self.excluded)
        if self.integer:
            outside |= values > np.floor(values)
        if self.among:
            outside |= ~np.isin(values, self.among) & ~np.isnan(values)
        return outside


class Axis(NamedTuple):
    """An index that runs from `first` to `counter + offset`, where `counter` names another argument, or is 0."""

    first: int
    counter: str = ""
    offset: int = 0


class Family(NamedTuple):
    """Indexed data, such as x[h, j]. If a family counts its second axis, the rows may differ in length."""

    domain: Domain
    axes: tuple[Axis, ...]


class Matrix(NamedTuple):
    domain: Domain
    axes: tuple[Axis, ...]


Declaration: TypeAlias = Domain | Family | Matrix


def domain_of(declaration: Declaration) -> Domain:
    return declaration if isinstance(declaration, Domain) else declaration.domain


def is_traced(value: Any) -> bool:
    """Is it one of the placeholders on which JAX calls a function?"""
    return "jax" in sys.modules and isinstance(value, sys.modules["jax"].core.Tracer)


def as_numbers(name: str, value: Any) -> Array:
    """An array of real numbers. It keeps its type, so that a large one is converted block by block."""
    if is_traced(value):
        return value
    try:
        array = np.asarray(value)
        if array.dtype.kind == "O" and value is not None and not any(isinstance(item, str) for item in array.flat):
            array = array.astype(float)
    except (TypeError, ValueError, OverflowError) as error:
        raise ValueError(f"{name} must be a real number or a rectangular array of them: {error}") from None
    if array.dtype.kind not in "fiub":
        raise TypeError(f"{name} must be a real number or an array of them, but got {value!r:.60}")
    return array


def common_shape(arrays: dict[str, Array]) -> tuple[int, ...]:
    if len(shapes := {array.shape for array in arrays.values()} - {()}) <= 1:
        return shapes.pop() if shapes else ()
    try:
        return np.broadcast_shapes(*(array.shape for array in arrays.values()))
    except ValueError:
        listed = ", ".join(f"{name} has shape {array.shape}" for name, array in arrays.items() if array.ndim)
        raise ValueError(f"the arguments do not broadcast together: {listed}") from None
