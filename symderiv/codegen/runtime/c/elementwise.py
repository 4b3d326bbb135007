"""A plan carried out on blocks by a compiled loop."""

import ctypes
import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ..arguments import Array, Domain
from ..graph import Node
from ..plan import Plan
from .builtin import builtin
from .compiler import header, library
from .printer import identifier, indented, outside, prelude, statements

_BEYOND_THE_CACHE = 1 << 21  # cells
_SHORTEST_ROW = 16
_LOOP = """
// An input moves along the row where `moving` is all ones; else it points to a vector's worth of one value.
INLINE int run_row(int64_t count, const double *const *from, const int64_t *moving, double *out, int streaming) {
    const double *inputs[INPUTS];
    int64_t moves[INPUTS], i = 0;
    for (int k = 0; k < INPUTS; k++) inputs[k] = from[k], moves[k] = moving[k];
    mask wrong = {0};
    for (; i + LANES <= count; i += LANES) put(streaming, out + i, LANES, formula(&wrong, ARGUMENTS(LANES)));
    if (i < count) store(out + i, count - i, formula(&wrong, ARGUMENTS(count - i)));
    return any(wrong);
}
"""
_BLOCK = """
// True if a value is outside its domain, or a step outside the range of doubles.
int run_block(const int64_t *lengths, int64_t count, const double **from, const int64_t steps[][AXES], double *out) {
    int64_t place[AXES] = {0};
    int wrong = 0;
    watch_range();
    int64_t cells = count;
    for (int a = 0; a < AXES; a++) cells *= lengths[a];
    const int streaming = is_worth_streaming(out + cells - 1);
    for (int axis = 0; axis >= 0; out += count) {
        const double *inputs[INPUTS];
        vec fixed[INPUTS];
        for (int k = 0; k < INPUTS; k++) {
            inputs[k] = from[k];
            for (int a = 0; a < AXES; a++) inputs[k] += place[a] * steps[k][a];
            if (!MOVING[k]) fixed[k] = all(*inputs[k]), inputs[k] = (const double *)&fixed[k];
        }
        wrong |= streaming ? run_row(count, inputs, MOVING, out, 1) : run_row(count, inputs, MOVING, out, 0);
        for (axis = AXES - 1; axis >= 0 && ++place[axis] == lengths[axis]; axis--) place[axis] = 0;
    }
    finish_stores();
    return wrong || fetestexcept(OUT_OF_RANGE);
}
"""


def source(result: Node, inputs: Sequence[Node], domains: Mapping[Node, Domain]) -> str:
    """The formula, with the checks of its inputs, and a loop over one row."""
    names = {node: identifier(node, place) for place, node in enumerate(inputs)}
    parameters = ", ".join(f"vec {name}" for name in names.values())
    lines = [f"*wrong |= {outside(names[node], domain)};" for node, domain in domains.items()]
    steps, (value,) = statements([result], names)
    loads = ", ".join(f"load(inputs[{k}] + (i & moves[{k}]), count)" for k in range(len(inputs)))
    formula = [
        f"INLINE vec formula(mask *wrong, {parameters}) {{",
        *indented([*lines, *steps, f"return {value};"]),
        "}",
    ]
    return "\n".join([prelude(), *formula, f"#define INPUTS {len(inputs)}", f"#define ARGUMENTS(count) {loads}", _LOOP])


class CLoop:
    """Called as a `NumpyLoop` is. The loop is compiled for the plan, so it does only what is left of the formula."""

    def __init__(self, plan: Plan, domains: Mapping[Node, Domain]) -> None:
        self._row_axis = axis = _row_axis(plan)
        self._moving = [math.prod(values.shape[axis:]) > 1 for values in plan.inputs.values()]
        parts = [
            "#define STREAMING" * (math.prod(plan.shape) >= _BEYOND_THE_CACHE),
            source(plan.result, list(plan.inputs), domains),
            f"#define AXES {axis + 1}",
            f"static const int64_t MOVING[] = {{{', '.join(str(-moves) for moves in self._moving)}}};",
            _BLOCK,
        ]
        self._run = library("\n".join(parts)).run_block
        self._run.argtypes = [ctypes.c_void_p, ctypes.c_int64, *[ctypes.c_void_p] * 3]

    @staticmethod
    def block_size(plan: Plan) -> int:
        """Smaller where blocks may have to be copied."""
        in_place = all(v.dtype == float and v.flags.c_contiguous and v.shape == plan.shape for v in plan.large.values())
        return min(1 << 20 if in_place else 1 << 17, max(1 << 16, math.prod(plan.shape) // 16))

    def __call__(self, inputs: list[Array], out: Array) -> None:
        """Raises FloatingPointError if a step leaves the range of floats, or an input its domain."""
        axis = self._row_axis
        row = out.shape[axis:]
        tables = [
            self._in_rows(v, row) if moves else _doubles(v) for v, moves in zip(inputs, self._moving, strict=True)
        ]
        # One axis of length 1 goes in front, since C has no empty arrays.
        steps = [
            t.strides[a] // 8 if 0 <= a < t.ndim and t.shape[a] > 1 else 0 for t in tables for a in range(-1, axis)
        ]
        starts = _integers([table.ctypes.data for table in tables])
        if self._run(_integers([1, *out.shape[:axis]]), math.prod(row), starts, _integers(steps), out.ctypes.data):
            raise FloatingPointError

    def _in_rows(self, values: Array, row: tuple[int, ...]) -> Array:
        wanted = values.shape[: self._row_axis] + row
        return _doubles(values if values.shape == wanted else np.broadcast_to(values, wanted))


def _row_axis(plan: Plan) -> int:
    """Shorter rows, if along those of the plan an input would have to be written out anew for each block."""
    for axis in range(plan.row_axis, len(plan.shape)):
        rows = [values.shape[axis:] for values in plan.inputs.values()]
        if all(math.prod(row) == 1 or row == plan.shape[axis:] for row in rows):
            return axis if math.prod(plan.shape[axis:]) >= _SHORTEST_ROW else plan.row_axis
    return plan.row_axis


def _doubles(values: Array) -> Array:
    return np.asarray(values, float, order="C") if values.flags.aligned else np.array(values, float, order="C")


def _integers(numbers: list[int]) -> Any:
    return (ctypes.c_int64 * len(numbers))(*numbers)


def shortcut(code: str, most_cells: int) -> Any:
    """A built-in function of small arrays, which returns None where it cannot answer. See shortcut.h."""
    return builtin(code, header("shortcut.h"), most_cells)
