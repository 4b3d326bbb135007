"""What every reader takes for granted: a bar is a mean, a density integrates to 1, a law has its formulas."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

from symderiv.algebra.term import ONE, Term, call, sym
from symderiv.derivation.hypothesis import Hypothesis, Status
from symderiv.readers.manuscript.questions import PageStep, Role
from symderiv.readers.manuscript.syntax import CALLED, names_in, spelled
from symderiv.refereeing.page.densities import as_expectation, factorised, marginal
from symderiv.refereeing.page.law_formulas import OfLaw, named_density
from symderiv.refereeing.page.rules import Rule

_ANY = Term("and")


def conventions(step: PageStep) -> Iterator[Rule]:
    whole = Term("and", [step.relation, *(side for fact in (*step.near, *step.facts) for side in fact.sides)])
    defined = {fact.sides[0] for fact in (*step.near, *step.facts) if not fact.distant}
    defined |= set(map(sym, step.notation.defined))
    yield from (rule for rule in _statistics(step.relation, whole) if rule.old not in defined)
    for given in (given for given in step.givens if given.relation and given.relation.op == "independent"):
        source = replace(given, relation=None)
        yield Rule(_ANY, _ANY, (source,), change=partial(factorised, given.relation or _ANY))
    if whole.has("density") and whole.has("integral", "sum"):
        yield _rule("a density sums or integrates to its marginal", marginal)
    if step.relation.has("E") and step.relation.has("integral", "sum") or step.role is not Role.STEP and whole.has("E"):
        yield _rule("an expectation is an average by the density", lambda node: as_expectation(node, whole))
    if any("^{-1}" in name for name in names_in(whole)):
        yield _rule("a function undoes its inverse", _undone)
    for reading in (0, -1):
        yield _rule("a law's name stands for its density", lambda node, at=reading: named_density(node, at, step))  # type: ignore[misc]
    for given in step.givens:
        if given.relation and given.relation.op == "distributed":
            subject, *laws = given.relation.args
            for law in laws:
                source = replace(given, relation=None, words=f"{spelled(subject)} ~ {law}, within its support")
                for anywhere in (False, True):
                    change = OfLaw(subject, law, step, anywhere).change
                    yield Rule(_ANY, _ANY, (source,), is_forward=law == laws[0] and not anywhere, change=change)


def _rule(words: str, change: Callable[[Term], Term | None]) -> Rule:
    return Rule(_ANY, _ANY, (Hypothesis(None, Status.PRESUMED, words=words),), change=change)


def _statistics(relation: Term, whole: Term) -> Iterator[Rule]:
    """Means, variances and covariances of the families that are summed."""
    ranges: dict[str, tuple[Term, ...]] = {}
    for series in (node for term in (relation, whole) for node in term.walk() if node.op == "sum" and not node.value):
        for node in series.args[0].walk():
            if node.op == "idx" and node.args == series.args[1:2] and series.args[2] == ONE:
                ranges.setdefault(node.value.removesuffix("_{#}"), series.args[1:])
    for series in (node for node in relation.walk() if node.op == "sum" and not node.value):
        summed = {node.value.removesuffix("_{#}") for node in series.args[0].walk() if node.op == "idx"}
        for one in summed & ranges.keys():  # a sum over a part of the sample does not say how large the whole is
            if series.args[2] != ONE or series.args[3] != ranges[one][2] or series.args[3].op == "add":
                del ranges[one]
    names = names_in(whole)

    def average(letter: str, body: Callable[[Term], Term], less: int) -> Term:
        index, lower, upper = ranges[letter]
        return call("sum", body(index), index, lower, upper) / (upper - less if less else upper)

    def member(letter: str, index: Term) -> Term:
        return Term("idx", [index], f"{letter}_{{#}}")

    def deviation(letter: str, index: Term) -> Term:
        return member(letter, index) - sym(rf"\bar{{{letter}}}")

    for one in ranges:
        if (bar := rf"\bar{{{one}}}") in names:
            source = Hypothesis(None, Status.PRESUMED, words=f"{bar} is the mean of the {one}_i")
            yield Rule(sym(bar), average(one, lambda i, x=one: member(x, i), 0), (source,), is_forward=True)  # type: ignore[misc]
        for other in ranges:
            name = f"s_{{{one}}}" if one == other else f"s_{{{one}{other}}}"
            for less in (1, 0) if name in names else ():
                body = average(one, lambda i, x=one, y=other: deviation(x, i) * deviation(y, i), less)  # type: ignore[misc]
                words = f"{name}{'^2' * (one == other)} is a sample moment with the divisor n{' - 1' * less}"
                source = Hypothesis(None, Status.PRESUMED, words=words)
                yield Rule(sym(name) ** 2 if one == other else sym(name), body, (source,), is_forward=bool(less))


def _undone(node: Term) -> Term | None:
    inner = node.args[0] if node.op == "apply" and len(node.args) == 1 else node
    if inner is node or inner.op != "apply" or len(inner.args) != 1:
        return None
    short, long = sorted([node.value, inner.value], key=len)
    return inner.args[0] if long == short.replace(CALLED, "^{-1}" + CALLED) else None
