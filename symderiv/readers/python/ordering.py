"""An author's order for the terms and factors that SymPy has sorted in its own way."""

from collections.abc import Mapping

from symderiv.algebra.context import Sort, Variable
from symderiv.algebra.term import MOMENTS, Term

# Within a product: numbers, then symbols, then moments and functions, then brackets, then sums and integrals.
_FACTOR_CLASS = {"num": 0, "pi": 1, "sym": 2, "idx": 2, "named": 2, "add": 4, "sum": 5, "product": 5, "integral": 5}


def in_reading_order(formula: Term, variables: Mapping[str, Variable]) -> Term:
    """What is added comes before what is subtracted, and symbols come in the order of their declaration."""
    places = {name: place for place, name in enumerate(variables)}

    def declared(node: Term) -> list[int]:
        return sorted(places.get(name, len(places)) for name in node.free)

    def summand(node: Term, counting: bool) -> tuple[object, ...]:
        subtracted = node.op == "neg" or (node.op == "num" and node.value < 0)
        constant_place = (not node.free) == counting  # 1 + x, but n + 1
        return subtracted, constant_place, node.has(*MOMENTS, "sum"), declared(node)

    def factor(node: Term) -> tuple[object, ...]:
        base = node.args[0] if node.op == "pow" else node
        random = base.op in ("sym", "idx") and base.value in variables and variables[base.value].sort is not Sort.SCALAR
        return 6 if base.op == "matmul" else _FACTOR_CLASS.get(base.op, 3), random, declared(base)

    def rule(node: Term) -> Term:
        if node.op == "add":
            counting = all(name in variables and variables[name].domain.integer for name in node.free)
            return node.with_args(sorted(node.args, key=lambda part: summand(part, counting)))
        return node.with_args(sorted(node.args, key=factor)) if node.op == "mul" else node

    return formula.rewrite(rule)
