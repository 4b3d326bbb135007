"""Stable forms of sums over data: members measured from a pivot, centred moments, and log-sum-exp.

Each is proved for a pivot that is any real number, so it does not matter how well floating point finds that pivot.
"""

from collections.abc import Iterator

from symderiv.algebra.arithmetic import folded, times
from symderiv.algebra.context import Context
from symderiv.algebra.substitution import replaced, substitute
from symderiv.algebra.term import ONE, TRUE, ZERO, Term, call, fresh, sym
from symderiv.codegen.stability.proofs import is_identity
from symderiv.codegen.stability.shapes import tidied
from symderiv.functions.derivative import derivative

_MEMBER = sym("any member")


class Moments:
    """One term that combines sums, such as a matched set's share of a score. `finished()` is its stable form."""

    def __init__(self, term: Term, context: Context) -> None:
        self._term, self._context = term, context
        self._pivots: dict[str, Term] = {}
        self.techniques: list[str] = []

    def finished(self) -> Term:
        for family in dict.fromkeys(member.value for total in _sums(self._term) for member in _members(total)):
            self._recentre(family)
        self._shift_exponents()
        for name, pivot in reversed(self._pivots.items()):
            self._term = replaced(self._term, {sym(name): pivot})
        return self._term

    def _symbol(self, value: Term, label: str) -> Term:
        name = fresh("pivot ", [*self._pivots, *self._context.names])
        self._pivots[name.value] = Term("named", [value], label)
        return name

    def _adopt(self, technique: str, new: Term) -> bool:
        if new == self._term or not is_identity(self._term, new, self._context):
            return False
        self._term = new
        self.techniques.append(technique)
        return True

    def _recentre(self, family: str) -> None:
        sums = [(total, member) for total in _sums(self._term) for member in _members(total) if member.value == family]
        outside = replaced(self._term, dict.fromkeys(_sums(self._term), ZERO))
        if len(sums) + (family in outside.free) < 2 and not any(total.args[0].has("sum") for total, _ in sums):
            return
        peak = next(filter(None, (_heaviest(total, member) for total, member in sums)), None)
        means = [mean for total, member in sorted(sums, key=lambda p: len(str(p[0]))) if (mean := _mean(total, member))]
        if peak:
            pivot = self._symbol(peak, "heaviest")
            if self._adopt("members measured from the heaviest", _shifted(self._term, family, pivot, ("idx",))):
                self._use_log1p()
                if means and any(_is_quadratic(total, member) for total, member in sums):
                    self._centre_exactly(family, pivot, _shifted(means[0], family, pivot, ("idx",)))
                return
        if means and is_identity(means[0], means[0], self._context):
            self._adopt("centred moments", _shifted(self._term, family, self._symbol(means[0], "mean"), ("idx", "exp")))

    def _centre_exactly(self, family: str, pivot: Term, mean: Term) -> None:
        """Members are already small, so the mean needs no correction, and the first moment about it is 0."""
        firsts = [total for total in _sums(self._term) if total in mean.walk() and total != mean.args[-1]]
        members = [node for node in self._term.walk() if node.op == "idx" and node.value == family]
        kept = {node: node for node in self._term.walk() if node.op == "exp"}
        centred = {member - pivot: member - pivot - mean for member in members}
        if self._adopt("centred moments", replaced(_without(self._term, firsts), kept | centred)):
            self._term = replaced(self._term, {mean: Term("named", [mean], "mean")})

    def _shift_exponents(self) -> None:
        """Take the largest exponent out, where it then cancels or comes out of a logarithm."""
        for total in _sums(self._term):
            body, index = total.args[:2]
            for power in (node for node in _own(body).walk() if node.op == "exp" and index.value in node.free):
                if power.free & self._pivots.keys() and "members measured from the heaviest" in self.techniques:
                    continue
                peak = self._symbol(_largest(power.args[0], total), "peak")
                logarithms = [node for node in self._term.walk() if node.op == "log" and total in node.walk()]
                lowered = {p: call("exp", p.args[0] - peak) for p in _like(power, total, self._term)}
                raised = {node: peak + replaced(node, lowered) for node in logarithms}
                for changes in (lowered | raised, lowered):
                    if self._adopt("log-sum-exp", replaced(self._term, changes)):
                        self._use_log1p()
                        break

    def _use_log1p(self) -> None:
        """The largest weight is 1, and the others may be tiny; `floor` sets them apart."""
        for node in self._term.walk():
            if node.op == "log" and (total := node.args[0]).op == "sum" and total.args[0].op == "exp":
                weight, *span = total.args
                whole = call("floor", weight)
                others = call("sum", weight - whole, *span) + (call("sum", whole, *span) - 1)
                if is_identity(total, 1 + others, self._context):
                    self._term = replaced(self._term, {node: call("log1p", others)})
                    self.techniques.append("log1p")


def _sums(term: Term) -> list[Term]:
    """Those that do not depend on the index of another within the term."""
    found: dict[Term, None] = {}

    def visit(node: Term, bound: frozenset[str]) -> None:
        if node.op == "sum" and not node.free & bound:
            found[node] = None
        for arg in node.args:
            visit(arg, bound | node.args[1].free if node.op in ("sum", "product") else bound)

    visit(term, frozenset())
    return list(found)


def _members(total: Term) -> list[Term]:
    """The members that the sum runs over, and that no sum within it does."""
    return [n for n in _own(total.args[0]).walk() if n.op == "idx" and total.args[1].value in n.args[-1].free]


def _own(body: Term) -> Term:
    return replaced(body, {node: ZERO for node in body.walk() if node.op == "sum"})


def _slope(term: Term, member: Term) -> Term | None:
    return derivative(replaced(term, {member: _MEMBER}), _MEMBER.value)


def _unweighted(total: Term) -> tuple[Term, dict[Term, Term]]:
    """The body with a symbol for each exponential and each inner sum, and the way back."""
    parts = [node for node in total.args[0].walk() if node.op in ("exp", "sum")]
    symbols = {part: sym(f"weight {place}") for place, part in enumerate(parts)}
    return replaced(total.args[0], symbols), {name: part for part, name in symbols.items()}


def _mean(total: Term, member: Term) -> Term | None:
    """If the sum is of a weight times the member: the mean with those weights."""
    body, back = _unweighted(total)
    weight = _slope(body, member)
    if weight is None or _MEMBER.value in weight.free or tidied(body, -times(weight, member)) != ZERO:
        return None
    weight = replaced(weight, back)
    count = tidied(total.args[3], -total.args[2], ONE)
    return total / (
        call("sum", weight, *total.args[1:]) if total.args[1].value in weight.free else times(weight, count)
    )


def _is_quadratic(total: Term, member: Term) -> bool:
    slope = _slope(_unweighted(total)[0], member)
    return slope is not None and _MEMBER.value in slope.free and not total.args[0].has("sum")


def _heaviest(total: Term, member: Term) -> Term | None:
    """If the terms have a weight exp(k*member): the member whose weight is the largest."""
    index = total.args[1].value
    for node in total.args[0].walk():
        rate = _slope(node.args[0], member) if node.op == "exp" else None
        if rate is None or rate.free & {index, _MEMBER.value}:
            continue
        if index not in tidied(node.args[0], -times(rate, member)).free:
            direction = Term("named", [call("piecewise", -1, call("lt", rate, 0), 1, TRUE)], "direction")
            return direction * _largest(direction * member, total)
    return None


def _largest(values: Term, total: Term) -> Term:
    """Its index has a name of its own, since to `Term.free` it is no binder."""
    index = sym(f"{total.args[1].value} ")
    return call("largest", substitute(values, {total.args[1].value: index}), index, *total.args[2:])


def _like(power: Term, total: Term, term: Term) -> Iterator[Term]:
    """The exponential under each name that the term's sums give its index, and at single members."""
    yield power
    indices = [index for node in term.walk() if node.op == "idx" for index in node.args[-1:]]
    yield from (substitute(power, {total.args[1].value: index}) for index in indices)


def _shifted(term: Term, family: str, pivot: Term, reach: tuple[str, ...]) -> Term:
    """With the pivot taken from the family's members; but not within exponentials, if `reach` ends at those."""
    parts = [node for node in term.walk() if node.op in reach and (node.op == "exp" or node.value == family)]
    return replaced(term, {node: node if node.op == "exp" else node - pivot for node in parts})


def _without(term: Term, zeros: list[Term]) -> Term:
    """With those sums set to 0, and the rest left as written."""

    def visit(node: Term) -> Term:
        if node in zeros:
            return ZERO
        if node.op == "sum":
            return node
        new = node.with_args(map(visit, node.args))
        if new.op == "add" and ZERO in new.args:
            rest = [arg for arg in new.args if arg != ZERO]
            return Term("add", rest) if len(rest) > 1 else [*rest, ZERO][0]
        return ZERO if ZERO in new.args and folded(new) == ZERO else new

    return visit(term)
