"""Densities and probabilities as quotients of joint ones, so that the rules of conditioning are plain algebra.

One letter names another function for each set of variables, as in p(x) and p(y), but the same whatever their order.
"""

from symderiv.algebra.operators import LOGICAL, RELATIONS
from symderiv.algebra.term import ONE, Term, conjuncts
from symderiv.readers.manuscript.syntax import CALLED, VARIANT, is_capital, names_in, stem

_REVERSED = {"gt": "lt", "ge": "le"}


def quotient(density: Term) -> Term:
    outcome, condition, *indices = density.args
    top = joint(density.value, [*outcome.args, *condition.args], indices)
    return top / joint(density.value, list(condition.args), indices) if condition.args else top


def as_call(density: Term) -> Term:
    outcome, condition, *indices = density.args
    items = [Term("indicator", [item]) if item.op in LOGICAL else item for item in (*outcome.args, *condition.args)]
    return Term("apply", [*indices, *items], density.value + f"{VARIANT}|" * bool(condition.args) + CALLED)


def joint(name: str, items: list[Term], indices: list[Term]) -> Term:
    parts = sorted({_keyed(part) for item in items for part in conjuncts(item)}, key=repr)
    if not parts:
        return ONE
    keys = ",".join(key for key, _ in parts)
    return Term(
        "apply", [*indices, *(value for _, values in parts for value in values)], f"{name}{VARIANT}{keys}{CALLED}"
    )


def _keyed(item: Term) -> tuple[str, tuple[Term, ...]]:
    """Which variable or event it is, and the numbers on which it depends."""
    if item.op in ("sym", "idx"):
        return f"{stem(item.value)}{'' if item.args else item.value.removeprefix(stem(item.value))}", (*item.args, item)
    if item.op == "eq" and item.args[0].op in ("sym", "idx"):
        return f"{item.args[0].value}=", (*item.args[0].args, item.args[1])
    subject = " ".join(sorted(filter(is_capital, names_in(item))))
    if item.op in RELATIONS:  # the event is settled by the difference of its sides
        left, right = item.args[::-1] if item.op in _REVERSED else item.args
        return f"{subject}{RELATIONS[_REVERSED.get(item.op, item.op)]}", (left - right,)
    return item.value if item.op == "opaque" else " ".join(sorted(names_in(item))), (item,)
