"""Which of a page's equations make a step hold. The search puts in first what brings the sides' symbols together."""

from __future__ import annotations

import heapq
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

from symderiv.algebra.term import Term
from symderiv.readers.manuscript.binding.densities import quotient
from symderiv.readers.manuscript.questions import Fact, PageStep, Role
from symderiv.readers.manuscript.syntax import names_in, size
from symderiv.refereeing.page.conventions import conventions
from symderiv.refereeing.page.rules import Rule, is_subject, rules_of, solutions_of
from symderiv.refereeing.trial import Work

OPERATORS = frozenset({"E", "moment", "integral", "diff"})  # these count as quantities too
_MOST_FORMS, _DEEPEST, _LARGEST, _SOLVED = 70, 5, 900, 3


@dataclass(frozen=True)
class Form:
    """A relation with some rules applied in turn."""

    written: Term
    rules: tuple[Rule, ...] = ()

    @cached_property
    def relation(self) -> Term:
        return self.written.with_args([*map(self.applied, self.written.args[:2]), *self.written.args[2:]])

    @cached_property
    def unshared(self) -> frozenset[object]:
        return quantities(self.relation.args[0]) ^ quantities(self.relation.args[1])

    def applied(self, side: Term) -> Term:
        for rule in self.rules:
            side = rule.applied(side)
        return side

    def using(self, rule: Rule) -> Form:
        return Form(self.written, (*self.rules, rule))


@lru_cache(maxsize=20_000)
def quantities(term: Term) -> frozenset[object]:
    """What it is made of, as far as algebra can tell."""
    if term.op == "density":
        return quantities(quotient(term))
    inner = frozenset().union(*map(quantities, term.args))
    if term.op == "idx":
        return frozenset([term if all(index.op == "num" for index in term.args) else term.value])
    if term.op in ("sym", "apply", "opaque"):
        return inner | {term.value}
    if term.op in ("sum", "product", "integral", "at"):
        inner -= quantities(term.args[1])
    return (
        inner | {"moment" if term.op in ("Var", "Cov") else term.op}
        if term.op in ("E", "Var", "Cov", "integral", "diff")
        else inner
    )


class Substitutions:
    def __init__(self, step: PageStep, work: Work) -> None:
        self.step, self.work = step, work

    @cached_property
    def near(self) -> list[Rule]:
        return self._rules(self.step.near, len(self.step.near))

    @cached_property
    def rules(self) -> list[Rule]:
        """Those that the step points to, then the latest."""
        return [*self.near, *self._rules(self.step.facts, _SOLVED), *conventions(self.step)]

    def _rules(self, facts: Sequence[Fact], solved: int) -> list[Rule]:
        signs = ("eq", "proportional") if self.step.relation.op == "proportional" else ("eq",)
        usable = [
            fact
            for fact in facts
            if fact.op == "eq" or (fact.op in signs and fact.sides[0] == self.step.relation.args[0])
        ]
        rules = [
            rule
            for fact in usable
            for rule in rules_of(fact, self.step.notation)
            if fact.op == "eq" or rule.old == fact.sides[0]
        ]
        # An equation that gives a name its formula is solved for something else only where the step points to it.
        unsolved = [fact for fact in usable if fact.op == "eq" and not fact.distant]
        for fact in [fact for fact in unsolved if fact in self.step.near or not is_subject(fact.sides[0])][:solved]:
            rules += solutions_of(fact, self.step.notation)
        return rules

    def forms(self, written: Term) -> Iterator[Form]:
        """The relation as written, then with more and more put in."""
        start = Form(written)
        yield start
        seen, waiting, expanded = {written}, [(0, 0, start)], 0
        while waiting and len(seen) < _MOST_FORMS:
            form = heapq.heappop(waiting)[2]
            children = sorted(self._children(form), key=lambda child: len(child.unshared))
            expanded += 1
            for child in [*children[: 14 if expanded == 1 else 6], *([self.in_full(form)] if expanded < 4 else [])]:
                if child.relation not in seen:
                    seen.add(child.relation)
                    yield child
                    if len(child.rules) < _DEEPEST:
                        lead = child.rules[-1] in self.near or child.rules[-1].old == written.args[0]
                        heapq.heappush(
                            waiting, (2 * len(child.unshared) + len(child.rules) - 3 * lead, len(seen), child)
                        )

    def _children(self, form: Form) -> Iterator[Form]:
        names = names_in(form.relation)
        for rule in self.rules:
            if rule in form.rules or not rule.needs <= names or self._undoes(rule, form):
                continue
            is_telling = not form.unshared.isdisjoint(quantities(rule.old) | quantities(rule.new))
            if is_telling or rule.is_forward or rule.change or rule in self.near or self.step.role is Role.ROW:
                self.work.spend(5)
                child = form.using(rule)
                if child.relation != form.relation and size(child.relation) < _LARGEST:
                    yield child

    def in_full(self, form: Form, wanted: Callable[[Rule], bool] = lambda rule: True) -> Form:
        """With every name written out by its latest formula."""
        for _ in range(3):
            for rule in (rule for rule in self.rules if rule.is_forward and not rule.is_distant and wanted(rule)):
                is_new = (
                    not any(other.old == rule.old and not rule.change for other in form.rules)
                    and rule not in form.rules
                )
                if is_new and rule.needs <= names_in(form.relation) and not self._undoes(rule, form):
                    child = form.using(rule)
                    form = child if child.relation != form.relation and size(child.relation) < _LARGEST else form
        return form

    @staticmethod
    def _undoes(rule: Rule, form: Form) -> bool:
        """Does it come from an equation that has been used, or bring back a name that has been written out?"""
        links = set(rule.links)
        return not rule.change and any(
            links.intersection(other.links) or (is_subject(other.old) and other.old in (rule.new, rule.old))
            for other in form.rules
        )
