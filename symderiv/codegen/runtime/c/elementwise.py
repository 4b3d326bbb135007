"""A plan carried out on blocks by a compiled loop."""

import ctypes
import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ..arguments import Array, Domain
from ..graph import Node
from ..plan import Plan
from .compiler import header, library
from .printer import identifier, indented, outside, statements

_LOOP = """
// An input moves along the row where `moving` is all ones; else it points to a vector's worth of one value.
INLINE int run_row(int64_t count, const double *const *from, const int64_t *moving, double *out) {
    const double *inputs[INPUTS];
    int64_t moves[INPUTS], i = 0;
    for (int k = 0; k < INPUTS; k++) inputs[k] = from[k], moves[k] = moving[k];
    mask wrong = {0};
    for (; i + LANES <= count; i += LANES) store(out + i, LANES, formula(&wrong, ARGUMENTS(LANES)));
    if (i < count) store(out + i, count - i, formula(&wrong, ARGUMENTS(count - i)));
    return any(wrong);
}
"""
_BLOCK = """
// True if a value is outside its domain, or a step outside the range of doubles.
int run_block(int64_t rows, int64_t count, const double *const *from, const int64_t *row_steps, double *out) {
    int wrong = 0;
    watch_range();
    for (int64_t row = 0; row < rows; row++) {
        const double *inputs[INPUTS];
        vec fixed[INPUTS];
        for (int k = 0; k < INPUTS; k++) {
            inputs[k] = from[k] + row * row_steps[k];
            if (!MOVING[k]) fixed[k] = all(*inputs[k]), inputs[k] = (const double *)&fixed[k];
        }
        wrong |= run_row(count, inputs, MOVING, out + row * count);
    }
    return wrong || fetestexcept(OUT_OF_RANGE);
}
"""


def source(result: Node, inputs: Sequence[Node], domains: Mapping[Node, Domain]) -> str:
    """The formula, with the checks of its inputs, and a loop over one row."""
    names = {node: identifier(node, place) for place, node in enumerate(inputs)}
    parameters = ", ".join(f"vec {name}" for name in names.values())
    lines = [f"*wrong |= {outside(names[node], domain)};" for node, domain in domains.items()]
    steps, value = statements(result, names)
    loads = ", ".join(f"load(inputs[{k}] + (i & moves[{k}]), count)" for k in range(len(inputs)))
    formula = [
        f"INLINE vec formula(mask *wrong, {parameters}) {{",
        *indented([*lines, *steps, f"return {value};"]),
        "}",
    ]
    return "\n".join(
        [header("vectors.h"), *formula, f"#define INPUTS {len(inputs)}", f"#define ARGUMENTS(count) {loads}", _LOOP]
    )


class CLoop:
    """Called as a `NumpyLoop` is. The loop is compiled for the plan, so it does only what is left of the formula."""

    block_size = 1 << 18

    def __init__(self, plan: Plan, domains: Mapping[Node, Domain]) -> None:
        self._row_axis = plan.row_axis
        self._moving = [math.prod(values.shape[plan.row_axis :]) > 1 for values in plan.inputs.values()]
        moving = f"static const int64_t MOVING[] = {{{', '.join(str(-moves) for moves in self._moving)}}};\n"
        self._run = library(source(plan.result, list(plan.inputs), domains) + moving + _BLOCK).run_block
        self._run.argtypes = [ctypes.c_int64] * 2 + [ctypes.c_void_p] * 3

    def __call__(self, inputs: list[Array], out: Array) -> None:
        """Raises FloatingPointError if a step leaves the range of floats, or an input its domain."""
        count = math.prod(out.shape[self._row_axis :])
        tables = [self._table(values, moves, out.shape) for values, moves in zip(inputs, self._moving, strict=True)]
        row = ctypes.c_int64 * len(tables)
        steps = row(*(table.strides[0] // 8 if len(table) > 1 else 0 for table in tables))
        if self._run(out.size // count, count, row(*(table.ctypes.data for table in tables)), steps, out.ctypes.data):
            raise FloatingPointError

    def _table(self, values: Array, moves: bool, shape: tuple[int, ...]) -> Array:
        """Doubles in rows, of which there is one for all or one for each."""
        axis = self._row_axis
        rows = shape[:axis] if math.prod(values.shape[:axis]) > 1 else (1,) * axis
        wanted = rows + (shape[axis:] if moves else (1,) * (len(shape) - axis))
        spread = values if values.shape == wanted or not values.ndim else np.broadcast_to(values, wanted)
        return np.require(spread, float, ["C", "A"]).reshape(math.prod(rows), -1)


class _Method(ctypes.Structure):
    _fields_ = [("name", ctypes.c_char_p), ("code", ctypes.c_void_p), ("flags", ctypes.c_int), ("doc", ctypes.c_char_p)]


def shortcut(code: str, most_cells: int) -> Any:
    """A built-in function of small arrays, which returns None where it cannot answer. See shortcut.h."""
    loaded, api, pointer, held = (
        library(code + header("shortcut.h")),
        ctypes.pythonapi,
        ctypes.c_void_p,
        ctypes.py_object,
    )
    in_capsule = ctypes.PYFUNCTYPE(ctypes.POINTER(pointer), held, pointer)(("PyCapsule_GetPointer", api))
    new_like_array = in_capsule(np.__dict__["_core"].multiarray._ARRAY_API, None)[277]
    functions = (api.PyFloat_AsDouble, api.Py_IncRef, api.Py_DecRef, api.PyErr_Clear)
    addresses = [object.__basicsize__, most_cells, *map(id, (np.ndarray, float, int, np.dtype(float), None))]
    addresses += [new_like_array, *(ctypes.cast(function, pointer).value or 0 for function in functions)]
    loaded.prepare((pointer * len(addresses))(*addresses))
    method = _Method(b"shortcut", ctypes.cast(loaded.shortcut, pointer), 0x80, None)  # METH_FASTCALL
    create = ctypes.PYFUNCTYPE(held, pointer, held, pointer)(("PyCFunction_NewEx", api))
    return create(ctypes.addressof(method), method, None)  # as its `self`, the description lives as long as it does
