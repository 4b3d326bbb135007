"""Putting terms in for symbols, without capturing a bound variable."""

from collections.abc import Mapping

from symderiv.algebra.operators import BINDERS
from symderiv.algebra.term import Term, fresh, sym


def substitute(term: Term, values: Mapping[str, Term]) -> Term:
    """Replace free symbols, all at once, and simplify nothing."""
    values = {name: value for name, value in values.items() if name in term.free}
    if not values:
        return term
    if term.op == "sym":
        return values[term.value]
    incoming = frozenset().union(*(value.free for value in values.values()))
    if term.op == "at":
        return _into_at(term, values)
    if term.op in ("diff", "limit"):
        # The variable cannot be renamed: a derivative is taken before a value goes in, and a limit needs its domain.
        name = term.args[1].value
        if name in incoming or (term.op == "diff" and name in values):
            return _at(term, values)
    if term.op in BINDERS:
        body, bound, *rest = term.args
        inner = {name: value for name, value in values.items() if name != bound.value}
        if bound.value in incoming:
            renamed = fresh(bound.value, incoming | body.free)
            inner[bound.value], bound = renamed, renamed
        return term.with_args([substitute(body, inner), bound, *(substitute(arg, values) for arg in rest)])
    return term.with_args(substitute(arg, values) for arg in term.args)


def rename(term: Term, names: Mapping[str, str]) -> Term:
    """Rename symbols, families and functions wherever they stand, bound or free."""
    return term.rewrite(
        lambda node: (
            Term(node.op, node.args, names[node.value])
            if node.op in ("sym", "idx", "apply") and node.value in names
            else node
        )
    )


def _at(body: Term, values: Mapping[str, Term]) -> Term:
    return Term("at", [body, *(part for name in sorted(values) for part in (sym(name), values[name]))])


def _into_at(term: Term, values: Mapping[str, Term]) -> Term:
    body, *pairs = term.args
    inner = {name.value: substitute(value, values) for name, value in zip(pairs[::2], pairs[1::2], strict=True)}
    return _at(body, {name: value for name, value in values.items() if name in body.free} | inner)
