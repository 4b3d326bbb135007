"""Random values put into moments, and values put in for conditions.

With m(t) = E(X*t), m(Y) is E(X)*Y: the mean is taken first. To write Y for t would average over Y too.
"""

from collections.abc import Mapping
from dataclasses import replace

from symderiv.algebra.context import Context
from symderiv.algebra.operators import MOMENTS
from symderiv.algebra.substitution import substitute
from symderiv.algebra.term import Term, call, sym
from symderiv.readers.resolution.randomness import is_random
from symderiv.readers.resolution.reading import Reading, Unsettled


def with_random_values(reading: Reading) -> Reading:
    """Each `at` whose value is random, or whose variable is, has been checked."""

    def checked(node: Term) -> Term:
        if node.op != "at":
            return node
        values = dict(zip((variable.value for variable in node.variables), node.args[2::2], strict=True))
        return node.with_args([_prepared(node.args[0], values, reading.context), *node.args[1:]])

    if not reading.context.random_names:
        return reading
    term, *givens = (
        part.rewrite(checked) if part.has("at") else part for part in (reading.term, *reading.context.givens)
    )
    return replace(reading, term=term, context=replace(reading.context, givens=tuple(givens)))


def put_in(body: Term, values: Mapping[str, Term], context: Context) -> Term:
    """Raises `Unsettled` where a moment would capture a value."""
    return substitute(_prepared(body, values, context), values)


def _prepared(body: Term, values: Mapping[str, Term], context: Context) -> Term:
    """E(Y | X = t) at t = X is E(Y | X)."""
    random = {name for name, value in values.items() if is_random(value, context)} - context.random_names

    def prepared(node: Term) -> Term:
        if node.op not in (*MOMENTS, "P"):
            return node
        given = list(node.args[-1].args) if node.args[-1].op == "condition" else []
        for name, value in values.items():
            if sym(name) in given and not is_random(value, context):
                raise Unsettled(f"{name} is a condition in {node}; write it as the event {name} = {value}")
            if name in random & node.free:
                given = [value if one == call("eq", value, sym(name)) else one for one in given]
                if value not in given:
                    raise Unsettled(f"{node} would average over {value}, which is put in for {name}; write its formula")
        return node.with_args([*node.args[:-1], Term("condition", given)]) if given else node

    return body.rewrite(prepared)
