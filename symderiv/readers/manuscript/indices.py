"""Indices are terms: those that are equal as linear forms are written alike."""

from collections import defaultdict
from fractions import Fraction

from symderiv.algebra.term import ONE, Term, num


def linear_form(term: Term) -> dict[Term, Fraction]:
    """The coefficient of each part that is no sum or multiple. That of `ONE` is the constant."""
    if term.op == "num":
        return {ONE: term.value} if term.value else {}
    if term.op == "neg":
        return {part: -weight for part, weight in linear_form(term.args[0]).items()}
    if term.op == "mul" and len(term.args) == 2 and term.args[0].op == "num" and term.args[0].value:
        return {part: term.args[0].value * weight for part, weight in linear_form(term.args[1]).items()}
    if term.op != "add":
        return {term: Fraction(1)}
    total: dict[Term, Fraction] = defaultdict(Fraction)
    for arg in term.args:
        for part, weight in linear_form(arg).items():
            total[part] += weight
    return {part: weight for part, weight in total.items() if weight}


def in_order(index: Term) -> Term:
    """`1 + t - 2` as `t - 1`."""
    if not index.args:
        return index
    form, parts = linear_form(index), []
    for part in sorted(form, key=lambda part: (part == ONE, form[part] < 0, repr(part))):
        size = abs(form[part])
        multiple = num(size) if part == ONE else part if size == 1 else num(size) * part
        parts.append(multiple if form[part] > 0 else -multiple)
    return Term("add", parts) if len(parts) > 1 else parts[0] if parts else num(0)


def with_ordered_indices(term: Term) -> Term:
    if not term.has("idx"):
        return term
    return term.rewrite(lambda node: node.with_args(map(in_order, node.args)) if node.op == "idx" else node)
