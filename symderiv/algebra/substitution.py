"""Putting terms in for symbols and other parts. Each pass visits a shared subterm once."""

from collections.abc import Callable, Mapping, Sequence
from functools import cache

from symderiv.algebra.operators import OVER_DOMAIN, RENAMABLE, operator
from symderiv.algebra.term import ZERO, Term, call, fresh, sym


def substitute(term: Term, values: Mapping[str, Term]) -> Term:
    """Replace free symbols, all at once. No bound variable is captured, and nothing is simplified."""
    if term.free.isdisjoint(values):
        return term
    return _substituted(term, tuple(values.items()), {})


_Values = tuple[tuple[str, Term], ...]


def _substituted(term: Term, values: _Values, done: dict[tuple[Term, _Values], Term]) -> Term:
    free = term.free
    if not (values := tuple(pair for pair in values if pair[0] in free)):
        return term
    if term.op == "sym":
        return values[0][1]
    if (known := done.get((term, values))) is None:
        known = done[term, values] = _within(term, values, done)
    return known


def _within(term: Term, values: _Values, done: dict[tuple[Term, _Values], Term]) -> Term:
    if term.op == "order" or not term.variables:
        return term.with_args([_substituted(arg, values, done) for arg in term.args])
    if term.op == "at":
        body, pairs = term.args[0], zip(term.variables, term.args[2::2], strict=True)
        inner = {name.value: _substituted(value, values, done) for name, value in pairs}
        return _at(body, {name: value for name, value in values if name in body.free} | inner)
    place, (bound,) = operator(term.op).place, term.variables
    incoming = frozenset().union(*(value.free for _, value in values))
    within = tuple(pair for pair in values if pair[0] != bound.value)
    if term.op in RENAMABLE and bound.value in incoming:
        renamed = fresh(bound.value, incoming | term.args[0].free)
        within, bound = (*within, (bound.value, renamed)), renamed
    elif bound.value in incoming or (term.op not in OVER_DOMAIN | RENAMABLE and within != values):
        # The variable cannot be renamed: a derivative is taken before a value goes in, and a limit needs its domain.
        return _at(term, dict(values))
    inside = [_substituted(arg, within, done) for arg in term.args[:place]]
    return term.with_args([*inside, bound, *(_substituted(arg, values, done) for arg in term.args[place + 1 :])])


def _at(body: Term, values: Mapping[str, Term]) -> Term:
    return Term("at", [body, *(part for name in sorted(values) for part in (sym(name), values[name]))])


def rename(term: Term, names: Mapping[str, str]) -> Term:
    """Rename symbols, families and functions wherever they stand, bound or free."""
    return term.rewrite(
        lambda node: (
            Term(node.op, node.args, names[node.value])
            if node.op in ("sym", "idx", "apply") and node.value in names
            else node
        )
    )


def replaced(term: Term, parts: Mapping[Term, Term], enters: Callable[[Term], bool] | None = None) -> Term:
    """Whole parts replaced, outermost first. It is blind to binding, unless `enters` keeps it out of the binders."""
    done = dict(parts)

    def visit(node: Term) -> Term:
        if node not in done:
            done[node] = node.with_args(map(visit, node.args)) if enters is None or enters(node) else node
        return done[node]

    return visit(term)


def names_in(*terms: Term) -> set[str]:
    """Every name, bound or free."""
    return {node.value for term in terms for node in term.walk() if node.op in ("sym", "idx", "apply")}


def with_definitions(term: Term, definitions: Sequence[Term]) -> Term:
    """The term with the left side of each equation, a symbol, member or call, written out. Each may use earlier ones.

    An operator does bind its variable within a definition: after y = x^2, the derivative of y is 2x.
    """
    for definition in reversed(definitions):
        term = _with_definition(term, *definition.args)
    return term


def _with_definition(term: Term, head: Term, body: Term) -> Term:
    @cache
    def visit(node: Term) -> Term:
        if head.value not in node.free:
            return node
        kept = operator(node.op).place + 1 if head in node.variables else 0
        node = node.with_args([*node.args[:kept], *map(visit, node.args[kept:])])
        if (node.op, node.value, len(node.args)) != (head.op, head.value, len(head.args)):
            return node
        pairs = zip(head.args, node.args, strict=True)
        return substitute(body, {name.value: value for name, value in pairs if name != value})

    return visit(term)


def one_sided(body: Term, variable: Term, point: Term, side: str) -> Term:
    """The limit from the right (`+`) or the left (`-`): the variable is the point, plus or minus a square."""
    step = fresh(f"{variable.value}_step", names_in(body, point))
    return call("limit", call("at", body, variable, _beside(point, step, side)), step, 0)


def approach_of(limit: Term) -> tuple[Term, Term, Term, str]:
    """A limit's body, variable and point, and its side if `one_sided` made it."""
    body, step, point = limit.args
    if body.op == "at" and len(body.args) == 3 and body.args[2].op == "add" and point == ZERO:
        inner, variable, moved = body.args
        for side in "+-" if step.value not in inner.free | moved.args[0].free else "":
            if moved == _beside(moved.args[0], step, side):
                return inner, variable, moved.args[0], side
    return body, step, point, ""


def _beside(point: Term, step: Term, side: str) -> Term:
    return point + step**2 if side == "+" else point - step**2
