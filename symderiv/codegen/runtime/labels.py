"""Results that keep the labels, or the mask, of the arguments. Neither pandas nor xarray is imported here."""

import sys
from collections.abc import Callable, Sequence
from functools import partial, reduce
from typing import Any

import numpy as np

from .results import Named

_BARE = frozenset({np.ndarray, np.float64, float, int, list})


def with_labels(compute: Callable[..., Any], values: Sequence[Any], outputs: Any = None) -> Any:
    """Call `compute` on the bare values, matched by label, and label what it returns.

    Of several `outputs` each named one is labelled. Derivatives have axes of their own, and stay bare.
    """
    if _BARE.issuperset(map(type, values)):
        return compute(*values)
    if outputs:
        found: list[Any] = []

        def result(place: int, *bare: Any) -> Any:
            found[:] = found or compute(*bare)
            return found[place]

        first = with_labels(partial(result, 0), values)
        if not isinstance(outputs, Named):
            return outputs.kind(first, *found[1:])
        return outputs.kind(first, *(with_labels(partial(result, k), values) for k in range(1, len(found))))
    if any(_is(value, "xarray", "DataArray") for value in values):
        apply = sys.modules["xarray"].apply_ufunc
        return apply(compute, *values, join="inner", dask="parallelized", output_dtypes=[float], keep_attrs=False)
    if tables := [value for value in values if _is(value, "pandas", "Series", "DataFrame")]:
        return _as_table(compute, values, tables)
    result = compute(*map(unlabelled, values))
    if masks := [np.ma.getmaskarray(value) for value in values if _is(value, "numpy.ma", "MaskedArray")]:
        return np.ma.masked_array(result, reduce(np.logical_or, masks, np.zeros(np.shape(result), bool)))
    return result


def unlabelled(value: Any) -> Any:
    """The value with NaN for whatever its own library marks as missing."""
    if _is(value, "numpy.ma", "MaskedArray"):
        return value.astype(float).filled(np.nan)
    if _is(value, "pandas", "Series", "DataFrame") and value.isna().to_numpy().any():
        return value.astype(object).to_numpy(na_value=np.nan)
    return value


def _is(value: Any, module: str, *classes: str) -> bool:
    return module in sys.modules and isinstance(value, tuple(getattr(sys.modules[module], name) for name in classes))


def _as_table(compute: Callable[..., Any], values: Sequence[Any], tables: list[Any]) -> Any:
    if len({table.ndim for table in tables}) > 1:
        raise ValueError("a Series could match a DataFrame's rows or its columns; pass one of them as an array")
    model = reduce(lambda first, second: first.align(second)[0], tables)
    matched = (value.align(model, join="right")[0] if any(value is t for t in tables) else value for value in values)
    result = compute(*map(unlabelled, matched))
    if result.shape != model.shape:
        raise ValueError(f"a result of shape {result.shape} cannot take the labels of a table of shape {model.shape}")
    pandas = sys.modules["pandas"]
    return (pandas.Series if model.ndim == 1 else pandas.DataFrame)(result, *model.axes, copy=False)
