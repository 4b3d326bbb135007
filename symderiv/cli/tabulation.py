"""`symderiv eval`: a quantity at every combination of the values given."""

import itertools
import math
import sys
import warnings

import numpy as np

from symderiv.api import formulas
from symderiv.cli import arguments
from symderiv.errors import InputError
from symderiv.number_lists import MOST_VALUES, numbers
from symderiv.readers.targets import read_target
from symderiv.report import json_format


def evaluate(words: list[str], as_csv: bool, as_json: bool) -> None:
    target, id, texts = arguments.quantity_and_values(words)
    spec = formulas.spec_to_evaluate(read_target(target), id, texts)
    if any(variable.shape for variable in spec.context.variables):
        raise InputError(f"{id} takes matrices, which a command line cannot; call symderiv.evaluate or the kernel")
    values = {name: numbers(name, text) for name, text in texts.items()}
    # A family's list is its data, and not a row of the table each.
    axes = {name: listed for name, listed in values.items() if not spec.context[name].indices}
    if math.prod(map(len, axes.values())) > MOST_VALUES:
        raise InputError(f"the table would have more than {MOST_VALUES:,} rows; call the kernel from Python")
    rows = list(itertools.product(*axes.values()))
    columns = dict(zip(axes, np.array(rows).T, strict=True))
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        found = formulas.called(spec, values | {name: _compact(column) for name, column in columns.items()})
    for warning in caught:
        print(f"warning: {warning.message}", file=sys.stderr)
    results = np.broadcast_to(found, len(rows)).tolist()
    if as_json:
        listed = [
            {"arguments": dict(zip(axes, map(_finite, row), strict=True)), "value": _finite(value)}
            for row, value in zip(rows, results, strict=True)
        ]
        single = {"value": listed[0]["value"]} if len(rows) == 1 else {}
        sys.stdout.write(json_format.dumps({"id": id, **single, "rows": listed}))
    elif as_csv:
        print(
            "\n".join(
                ",".join(map(str, row))
                for row in [[*axes, id], *((*row, value) for row, value in zip(rows, results, strict=True))]
            )
        )
    elif len(rows) == 1:
        print(results[0])
    else:
        _table({name: columns[name].tolist() for name in axes if len(axes[name]) > 1}, id, results)


def _table(columns: dict[str, list[float]], id: str, results: list[float]) -> None:
    cells = [[name, *(f"{value:.8g}" for value in column)] for name, column in [*columns.items(), (id, results)]]
    widths = [max(map(len, column)) for column in cells]
    print("\n".join("  ".join(map(str.rjust, row, widths)) for row in zip(*cells, strict=True)))


def _compact(column: np.ndarray) -> np.ndarray | float:
    return float(column[0]) if (column == column[0]).all() else column


def _finite(value: float) -> float | None:
    return value if math.isfinite(value) else None
