"""The order of nested finite sums. Sound because a finite sum over a set of tuples does not depend on their order."""

from itertools import permutations

from symderiv.algebra.arithmetic import rational, times
from symderiv.algebra.substitution import substitute
from symderiv.algebra.term import Term, call, sym
from symderiv.provers.identities.form import Form
from symderiv.provers.identities.signs import shows
from symderiv.provers.identities.writing import written

_MOST_INDICES = 4
_Range = tuple[Term, Term, Term]  # index, lower, upper


def order_free_key(form: Form, node: Term) -> object:
    """Something that two nested sums share if they differ only in the names and order of their indices."""
    ranges: list[_Range] = []
    body = _flattened(node, ranges)
    if len(ranges) > _MOST_INDICES:
        return node
    keys = []
    for order in permutations(ranges):
        names = {index.value: sym(f"index {place}") for place, (index, _, _) in enumerate(order)}
        parts = [body, *(bound for _, *bounds in order for bound in bounds)]
        keys.append(tuple(form.formal_key(substitute(part, names)) for part in parts))
    return min(keys)


def turned_triangle(form: Form, node: Term) -> Term | None:
    """A sum over j of a sum over k >= j + c, as one over k of a sum over j <= k - c."""
    ranges: list[_Range] = []
    body = _flattened(node, ranges)
    if len(ranges) != 2:
        return None
    (first, lower, upper), (second, start, end) = ranges
    plain = Form(form.prover)
    step = (plain.read(start) - plain.read(first)).integer
    if step is None or first.value in end.free or not form.prover.defined(end):
        return None
    if not shows(form, "ge", form.read(upper) + step - form.read(end)):
        return None
    j, k = node.args[1], sym(f"{node.args[1].value}'")
    if k.value in node.free:
        return None
    inner = call("sum", substitute(body, {first.value: j, second.value: k}), j, lower, k - step)
    return call("sum", inner, k, written(form.read(lower) + step), end)


def _flattened(term: Term, ranges: list[_Range]) -> Term:
    """The body of the one multiple sum that a product of sums is. Its ranges are added to the list."""
    op, args = term.op, term.args
    if op == "sum" and not any(bound.has("oo") for bound in args[2:]):
        index = sym(f"nested {len(ranges)}")
        ranges.append((index, args[2], args[3]))
        return _flattened(substitute(args[0], {args[1].value: index}), ranges)
    if op in ("mul", "neg"):
        return term.with_args([_flattened(arg, ranges) for arg in args])
    if op == "div":
        return _flattened(args[0], ranges) / args[1]
    if op == "pow" and args[0].op == "sum" and (count := rational(args[1])) in range(1, _MOST_INDICES):
        return times(*(_flattened(args[0], ranges) for _ in range(int(count or 0))))
    return term
