"""An author's order for the terms and factors that SymPy has sorted in its own way."""

import math
from collections.abc import Mapping

from symderiv.algebra.context import Sort, Variable
from symderiv.algebra.operators import MOMENTS
from symderiv.algebra.term import Term

# Within a product: numbers, then symbols, then moments and functions, then brackets, then sums and integrals.
_FACTOR_CLASS = {"num": 0, "pi": 1, "sym": 2, "idx": 2, "named": 2, "add": 4, "sum": 5, "product": 5, "integral": 5}


class ReadingOrder:
    """What is added comes before what is subtracted, and symbols come in the order of their declaration."""

    def __init__(self, variables: Mapping[str, Variable], places: Mapping[str, int]) -> None:
        self._variables, self._places = variables, places
        self._done: dict[Term, Term] = {}

    def __call__(self, formula: Term) -> Term:
        if formula not in self._done:
            self._done[formula] = self._sorted(formula.with_args(map(self, formula.args)))
        return self._done[formula]

    def _sorted(self, node: Term) -> Term:
        if node.op == "add":
            counting = all(name in self._variables and self._variables[name].domain.integer for name in node.free)
            return node.with_args(sorted(node.args, key=lambda part: self._summand(part, counting)))
        return node.with_args(sorted(node.args, key=self._factor)) if node.op == "mul" else node

    def _declared(self, node: Term) -> list[float]:
        return sorted(self._places.get(name, math.inf) for name in node.free)

    def _summand(self, node: Term, counting: bool) -> tuple[object, ...]:
        subtracted = node.op == "neg" or (node.op == "num" and node.value < 0)
        constant_place = (not node.free) == counting  # 1 + x, but n + 1
        return subtracted, constant_place, node.has(*MOMENTS, "sum"), self._declared(node)

    def _factor(self, node: Term) -> tuple[object, ...]:
        base = node.args[0] if node.op == "pow" else node
        variable = self._variables.get(base.value) if base.op in ("sym", "idx") else None
        random = variable is not None and variable.sort is not Sort.SCALAR
        return 6 if base.op == "matmul" else _FACTOR_CLASS.get(base.op, 3), random, self._declared(base)
