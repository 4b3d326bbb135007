"""The order of nested finite sums. Sound because a finite sum over a set of tuples does not depend on their order."""

from dataclasses import dataclass
from itertools import permutations

from symderiv.algebra.arithmetic import rational, times
from symderiv.algebra.substitution import substitute
from symderiv.algebra.term import Term, call, fresh, sym
from symderiv.provers.identities.form import Form
from symderiv.provers.identities.signs import shows

_MOST_INDICES = 4
_HIGHEST_POWER = 10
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


def rearranged_triangle(form: Form, node: Term) -> Term | None:
    """A double sum with an inner bound that follows the outer index, in a form that is nearer to normal."""
    ranges: list[_Range] = []
    body = _flattened(node, ranges)
    if len(ranges) != 2:
        return None
    j = node.args[1]
    k = fresh(j.value, node.free | {j.value})
    names = {index.value: name for (index, _, _), name in zip(ranges, (j, k), strict=True)}
    body, start, end = (substitute(part, names) for part in (body, *ranges[1][1:]))
    triangle, plain = _Triangle(form, body, j, k, *node.args[2:]), Form(form.prover)
    for moving, fixed, rearranged in ((start, end, triangle.above), (end, start, triangle.below)):
        step = plain.read(moving - j).integer
        if step is not None and j.value not in fixed.free and form.prover.defined(fixed):
            return rearranged(step, fixed)
    return None


@dataclass(frozen=True)
class _Triangle:
    """The sum of `body` over j from `lower` to `upper`, and over k on one side of j + step."""

    form: Form
    body: Term
    j: Term
    k: Term
    lower: Term
    upper: Term

    def above(self, step: int, end: Term) -> Term | None:
        """With k outside, the triangle lies below the diagonal."""
        if not shows(self.form, "ge", self.form.read(self.upper + step - end)):
            return None
        inner = call("sum", self.body, self.j, self.lower, self.k - step)
        return call("sum", inner, self.k, self.lower + step, end)

    def below(self, step: int, start: Term) -> Term | None:
        """With j inside if it can then be summed, and otherwise as half a square if the body is symmetric."""
        form, body, j, k = self.form, self.body, self.j, self.k
        if not shows(form, "le", form.read(self.lower + step - start)):
            return None
        if _is_polynomial_in(j.value, body):
            return call("sum", call("sum", body, j, k - step, self.upper), k, start, self.upper + step)
        if step not in (0, -1) or form.formal_key(body) != form.formal_key(substitute(body, {j.value: k, k.value: j})):
            return None
        square = call("sum", call("sum", body, k, start, self.upper), j, start, self.upper)
        diagonal = call("sum", substitute(body, {k.value: j}), j, start, self.upper)
        half = (square - diagonal if step else square + diagonal) / 2
        return half if form.prover.defined(half) else None


def _is_polynomial_in(name: str, term: Term) -> bool:
    if term.op == "sym" or name not in term.free:
        return True
    if term.op == "pow":
        return term.args[0].op == "sym" and rational(term.args[1]) in range(_HIGHEST_POWER)
    if term.op == "div" and name in term.args[1].free:
        return False
    return term.op in ("mul", "neg", "div") and all(_is_polynomial_in(name, arg) for arg in term.args)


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
