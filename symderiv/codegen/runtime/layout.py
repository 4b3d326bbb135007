"""Families and matrices as the caller gave them, and the counts that follow from their sizes."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np

from .arguments import Array, Axis, Declaration, Domain, Family, Matrix, as_numbers
from .labels import unlabelled


class Members:
    """A family's values: an array with an axis for each index, or rows of unequal `lengths` laid end to end."""

    def __init__(self, values: Array, axes: tuple[Axis, ...], lengths: Array | None = None) -> None:
        self.values, self.lengths = values, lengths
        self.firsts = [axis.first for axis in axes]

    @cached_property
    def starts(self) -> Array:
        assert self.lengths is not None
        return np.cumsum(self.lengths) - self.lengths

    @cached_property
    def constant(self) -> float | None:
        """The one value of a family that repeats it, as the sizes of a table's rows do."""
        return float(self.values.flat[0]) if self.values.size and not any(self.values.strides) else None

    def at(self, indices: list[Any]) -> Any:
        """An index beyond its axis belongs to a term that is left out, so any member will do for it."""
        places = [np.asarray(index, np.intp) - first for index, first in zip(indices, self.firsts, strict=True)]
        if not self.values.size:
            return np.zeros(np.broadcast_shapes(*(place.shape for place in places)))
        if self.lengths is not None:
            return self.values.take(self.starts.take(places[0], mode="clip") + places[1], mode="clip")
        return self.values[tuple(place.clip(0, n - 1) for place, n in zip(places, self.values.shape, strict=True))]


class Layout:
    """`data` holds each family and matrix, and `counts` each scalar that their sizes fix."""

    def __init__(
        self,
        declarations: Mapping[str, Declaration],
        given: Mapping[str, Any],
        earlier: "Layout | None" = None,
        *,
        complete: bool = True,
    ) -> None:
        """`earlier` has read some of the arguments already. One that is not `complete` may lack some."""
        self._declarations, self._given = declarations, given
        self._sources: dict[str, str] = dict(earlier._sources) if earlier else {}
        self.counts: dict[str, int] = dict(earlier.counts) if earlier else {}
        self.data: dict[str, Members] = dict(earlier.data) if earlier else {}
        arrays = {name: d for name, d in declarations.items() if not isinstance(d, Domain) and given[name] is not None}
        for name in sorted((name for name in arrays if name not in self.data), key=lambda name: len(arrays[name].axes)):
            self.data[name] = self._read(name, arrays[name])
        for name, count in self.counts.items():
            if given[name] is not None and np.any(np.asarray(given[name]) != count):
                raise ValueError(f"{name} is {given[name]}, but the size of {self._sources[name]} makes it {count}")
        for name, declaration in declarations.items() if complete else ():
            if not isinstance(declaration, Domain) and name not in self.data:
                raise TypeError(f"{name} must be an array of real numbers, but got None")

    def _read(self, name: str, declaration: Family | Matrix) -> Members:
        axes, value = declaration.axes, unlabelled(self._given[name])
        if len(axes) == 2 and isinstance(self._declarations.get(axes[1].counter), Family):
            return self._rows(name, value, axes)
        values = as_numbers(name, value)
        if isinstance(declaration, Matrix) and values.ndim < 2:
            values = values.reshape((1, -1) if axes[0] == Axis(1, "", 1) else (-1, 1))
        if values.ndim != len(axes):
            raise ValueError(f"{name} must be a {len(axes)}-dimensional array, but has shape {values.shape}")
        for axis, length in zip(axes, values.shape, strict=True):
            self._count(name, axis, length)
        return Members(values, axes)

    def _rows(self, name: str, value: Any, axes: tuple[Axis, ...]) -> Members:
        """From a table of equal rows, a list of rows, or one flat array that the counting family divides."""
        counter, excess = axes[1].counter, axes[1].offset + 1 - axes[1].first
        if isinstance(value, list | tuple) and value and all(np.ndim(row) == 1 for row in value):
            values, lengths = as_numbers(name, np.concatenate(value)), np.array([len(row) for row in value])
        elif (values := as_numbers(name, value)).ndim == 2:
            lengths = np.broadcast_to(values.shape[1], len(values))
        elif values.ndim == 1 and counter in self.data:
            lengths = _whole(counter, self.data[counter].values) + excess
        else:
            raise ValueError(f"{name} must be a table, a list of rows, or a flat array that comes with {counter}")
        if counter not in self.data:
            self.data[counter] = Members(lengths - excess if excess else lengths, axes[:1])
        elif not np.array_equal(self.data[counter].values + excess, lengths):
            raise ValueError(f"{counter} does not match the lengths of the rows of {name}")
        self._count(name, axes[0], len(lengths))
        if values.ndim == 1 and lengths.sum() != values.size:
            raise ValueError(f"{name} has {values.size} values, but {counter} calls for {lengths.sum()}")
        if not lengths.size or (values.ndim == 1 and lengths.min() < lengths.max()):
            return Members(values, axes, lengths if values.ndim == 1 else None)
        self.data[counter] = Members(np.broadcast_to(lengths[0] - excess, len(lengths)), axes[:1])
        return Members(values.reshape(len(lengths), lengths[0]), axes)

    def _count(self, name: str, axis: Axis, length: int) -> None:
        count = length + axis.first - 1 - axis.offset
        if not axis.counter:
            if count:
                raise ValueError(f"{name} must have {length - count} entries along an axis, but has {length}")
            return
        known, source = self.counts.setdefault(axis.counter, count), self._sources.setdefault(axis.counter, name)
        if known != count:
            raise ValueError(f"the size of {source} makes {axis.counter} {known}, but that of {name} makes it {count}")


def _whole(name: str, sizes: Array) -> Array:
    if sizes.size and not (sizes.min() >= 0 and (sizes.dtype.kind != "f" or (np.modf(sizes)[0] == 0).all())):
        raise ValueError(f"{name} counts members, so it must hold whole numbers, none negative or missing")
    return np.asarray(sizes, np.int64)
