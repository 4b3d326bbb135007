"""One pass over rows as a built-in function: several sums at once, with the checks of its columns. See rows.h."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from ..arguments import Domain
from ..graph import CONDITIONS, Node
from ..summation import NEUTRAL
from .builtin import builtin
from .compiler import header
from .printer import indented, number, outside, prelude, statements


def compiled_pass(
    ops: Sequence[str],
    terms: Sequence[Node],
    numbers: Sequence[Node],
    columns: Sequence[Node],
    domains: Mapping[Node, Domain],
) -> tuple[Callable[..., Any], str]:
    """A function of the numbers and columns, which raises ValueError at a value outside its domain; and its source."""
    names = {node: f"numbers[{k}]" for k, node in enumerate(numbers)}
    names |= {node: f"columns[{k}]" for k, node in enumerate(columns)}
    steps, results = statements([term + 0 if term.op in CONDITIONS else term for term in terms], names)
    body = [f"*wrong |= {outside(names[node], domain)};" for node, domain in domains.items()]
    body += [*steps, *(f"terms[{k}] = {result};" for k, result in enumerate(results))]
    joined = [f"so_far[{k}] = v_{op}(so_far[{k}], more[{k}]);" for k, op in enumerate(ops)]
    source = "\n".join(
        [
            prelude(),
            f"#define NUMBERS {len(numbers)}\n#define COLUMNS {len(columns)}\n#define SUMS {len(ops)}",
            f"static const double NEUTRAL[] = {{{', '.join(number(NEUTRAL[op]) for op in ops)}}};",
            "INLINE void formula(mask *wrong, const vec *numbers, const vec *columns, vec *terms) {",
            *indented(body),
            "}",
            "INLINE void gather(vec *so_far, const vec *more) {",
            *indented(joined),
            "}",
        ]
    )
    compiled = builtin(source, header("rows.h"))

    def run(*inputs: Any) -> Any:
        found = compiled(*inputs)
        if found is None:  # it takes only floats, and contiguous arrays of doubles or integers
            own = inputs[len(numbers) :]
            found = compiled(*map(float, inputs[: len(numbers)]), *(np.require(x, float, ["C", "A"]) for x in own))
        if found is None:
            raise ValueError("a value lies outside its domain")
        return found

    return run, source
