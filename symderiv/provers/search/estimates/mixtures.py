"""Integrands and series with a narrow or distant mode, which sampling can miss while it converges on the rest.

A mode that stands alone is safe: sums that miss it are erratic, and are refused. So a sum within the body that has a
sharp part is multiplied out, and each component is estimated apart. Where that cannot be done there is no estimate.
"""

from flint import arb

from symderiv.algebra.term import Term
from symderiv.evaluation import NoValue
from symderiv.evaluation.effort import Place
from symderiv.evaluation.outcomes import OutOfReach

_EXTREME = 100  # with constants between this and its reciprocal, a mode is wide enough to be sampled
_MOST_COMPONENTS = 16
_LINEAR = ("sym", "idx", "num", "pi", "add", "neg", "mul")


def components(node: Term, at: Place) -> list[Term]:
    """Integrals or series that add up to the node, none of which hides a sharp part beside another."""
    body, variable, *ends = node.args
    bodies = _apart(body, variable.value, at)
    if len(bodies) > (1 if node.op == "product" else _MOST_COMPONENTS):
        raise OutOfReach
    return [node.with_args([part, variable, *ends]) for part in bodies]


def _apart(body: Term, name: str, at: Place) -> list[Term]:
    if not any(node.op == "add" and any(_is_sharp(arg, name, at) for arg in node.args) for node in body.walk()):
        return [body]
    if body.op == "add":
        return [part for arg in body.args for part in _apart(arg, name, at)]
    for place, arg in enumerate(body.args[:1] if body.op in ("neg", "div") else body.args if body.op == "mul" else ()):
        if len(parts := _apart(arg, name, at)) > 1:
            products = (body.with_args([*body.args[:place], part, *body.args[place + 1 :]]) for part in parts)
            return [part for product in products for part in _apart(product, name, at)]
    raise OutOfReach


def _is_sharp(term: Term, name: str, at: Place) -> bool:
    """Does the variable meet an extreme constant within a power or a function?"""
    curved = [node for node in term.walk() if name in node.free and node.op not in _LINEAR]
    parts = {arg for top in curved for node in top.walk() if name in node.free for arg in node.args}
    return any(_is_extreme(part, at) for part in parts if name not in part.free)


def _is_extreme(constant: Term, at: Place) -> bool:
    try:
        size = abs(arb(at.value(constant)))
    except (NoValue, OutOfReach):  # such as the index of an inner sum
        return any(_is_extreme(arg, at) for arg in constant.args)
    return bool(size >= _EXTREME or 0 < size * _EXTREME <= 1)
