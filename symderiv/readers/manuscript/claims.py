"""Claims, each bound to the declarations and earlier statements that bear on it."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TypeVar

from symderiv.algebra.context import Context
from symderiv.algebra.operators import NEGATED
from symderiv.algebra.term import Term
from symderiv.derivation.claim import Claim, Kind
from symderiv.derivation.hypothesis import Hypothesis
from symderiv.derivation.questions import Settled
from symderiv.derivation.verdict import Finding, Verdict
from symderiv.readers.manuscript.binding import bind
from symderiv.readers.manuscript.causes import cause_of, with_advice
from symderiv.readers.manuscript.chains import Chain, Link
from symderiv.readers.manuscript.notation import Bars, Doubt, Notation
from symderiv.readers.manuscript.premises import Entry, Premises, Support, check_signs, relations
from symderiv.readers.manuscript.questions import Fact, ManuscriptStep, PageStep, Role
from symderiv.readers.manuscript.source.files import Files, is_markdown
from symderiv.readers.manuscript.stated_ranges import beyond_stated_ranges
from symderiv.readers.manuscript.syntax import expand_definitions, names_in
from symderiv.readers.manuscript.tokens import Token, Unreadable
from symderiv.readers.manuscript.vocabulary import SIGNS

_Item = TypeVar("_Item")


@dataclass
class Draft:
    """A relation as the grammar read it, and what else its display offers."""

    relation: Term
    role: Role = Role.STEP
    doubts: list[Doubt] = field(default_factory=list)
    conditions: list[Entry] = field(default_factory=list)
    cited: list[Entry] = field(default_factory=list)
    above: list[Entry] = field(default_factory=list)
    below: Term | None = None
    rounded: Term | None = None
    before: Term | None = None
    after: Term | None = None
    asserted: list[Term] = field(default_factory=list)
    converse: list[Term] = field(default_factory=list)
    approximation: Term | None = None


@dataclass
class Book:
    """The claims so far, and all that later ones are read against."""

    files: Files
    notation: Notation
    premises: Premises = field(default_factory=Premises)
    claims: list[Claim] = field(default_factory=list)
    section: str = ""
    granted: set[str] = field(default_factory=set)  # the ids of the equations that the author assumes
    stated_ranges: dict[str, tuple[Term, list[Term]]] = field(default_factory=dict)  # a function's head and conditions
    _waiting: dict[int, Draft] = field(default_factory=dict)
    _ids: Counter[str] = field(default_factory=Counter)

    def blank(self, stem: str, place: Token, kind: Kind, label: str = "") -> Claim:
        """A claim with its place, and the next id under the stem."""
        self._ids[stem] += 1
        claim = Claim(f"{stem}.{self._ids[stem]}", kind, Settled(Finding(Verdict.UNKNOWN)), expected=None, label=label)
        return replace(claim, section=self.section, file=place.file, line=place.line, source=self.files.source(place))

    def blank_for(self, link: Link, chain: Chain, stem: str) -> Claim:
        label, op = link.label or "".join(chain.labels[:1]), SIGNS.get(link.sign.text, "eq")
        kind = (
            Kind.APPROXIMATION if op == "approx" else Kind.INEQUALITY if op in NEGATED and op != "eq" else Kind.IDENTITY
        )
        return self.blank(re.sub(r"[^\w:.-]+", "", label) or stem, link.sign, kind, label)

    def settle(self, claim: Claim, verdict: Verdict, reason: str) -> None:
        self.claims.append(replace(claim, question=Settled(Finding(verdict, reason=reason))))

    def give_up(self, claim: Claim, problem: Unreadable) -> None:
        self.claims.append(self._unread(claim, problem))

    def ask(self, claim: Claim, draft: Draft) -> None:
        self.claims.append(self._asked(claim, draft))

    def ask_later(self, claim: Claim, draft: Draft) -> None:
        """Keep the claim's place, and let it use whatever is assumed before `catch_up`."""
        self._waiting[len(self.claims)] = draft
        self.claims.append(claim)

    def catch_up(self) -> None:
        while self._waiting:
            place, draft = self._waiting.popitem()
            self.claims[place] = self._asked(self.claims[place], draft)

    def _asked(self, claim: Claim, draft: Draft) -> Claim:
        try:
            support = self._support(draft)
            try:
                check_signs(_terms(draft), support)
                return self._bound(claim, draft, support)
            except Unreadable as problem:  # it may still hold without what could not be bound
                alone = Draft(
                    draft.relation, draft.role, [Doubt(problem.reason, problem.comment, Bars.SUSPICION), *draft.doubts]
                )
                alone.doubts += [doubt for doubt in support.doubts if doubt.bars is Bars.PROOF]
                alone.converse, alone.approximation = draft.converse, draft.approximation
                return self._bound(claim, alone, Support())
        except Unreadable as problem:
            return self._unread(claim, problem)

    def _unread(self, claim: Claim, problem: Unreadable) -> Claim:
        return self._doubted(claim, Doubt(problem.reason, problem.comment))

    def _doubted(self, claim: Claim, doubt: Doubt) -> Claim:
        reason = with_advice(doubt, self.comment_form(claim))
        finding = Finding(Verdict.UNKNOWN, reason=reason, cause=cause_of(doubt), remedy=doubt.comment)
        return replace(claim, question=Settled(finding))

    def assumed(self, claim: Claim, relation: Term, reason: str = "") -> None:
        try:
            bound = bind([relation], [], self.notation)
            claim = replace(claim, statement=bound.relations[0], context=Context(bound.variables))
        except Unreadable as problem:
            reason = reason or problem.reason
        self.granted.add(claim.id)
        self.settle(replace(claim, kind=Kind.ASSUMPTION), Verdict.ASSUMED, reason)

    def _support(self, draft: Draft) -> Support:
        terms = _terms(draft)
        support = self.premises.support(terms)
        self.premises.check_ties(terms[0], support)
        return support

    def _bound(self, claim: Claim, draft: Draft, support: Support) -> Claim:
        groups: Sequence[Sequence[Term]] = (
            [draft.relation],
            relations([*support.assumptions, *draft.conditions]),
            relations(draft.cited),
            relations(draft.above),
            draft.asserted,
            draft.converse,
            *([term] if term else [] for term in (draft.below, draft.rounded, draft.approximation)),
        )
        bound = bind([term for group in groups for term in group], relations(support.definitions), self.notation)
        terms = iter(bound.relations)
        (relation,), givens, cited, above, asserted, converse, *rest = (tuple(next(terms) for _ in g) for g in groups)
        below, rounded, sides = (next(iter(group), None) for group in rest)
        offered = [*draft.conditions, *draft.cited, *draft.above]
        doubts = [*draft.doubts, *bound.doubts, *support.doubts, *(doubt for one in offered for doubt in one.doubts)]
        doubts += beyond_stated_ranges(draft.relation, self.stated_ranges)
        doubt = max(doubts, key=lambda one: one.bars is Bars.PROOF, default=None)
        if doubt and doubt.bars is Bars.PROOF:
            return replace(self._doubted(claim, doubt), statement=relation, context=Context(bound.variables))
        sources = tuple("" if entry.id in self.granted else entry.id for entry in (*draft.cited, *draft.above))
        question = ManuscriptStep(
            relation,
            draft.role,
            bound.definitions,
            cited,
            above,
            sources,
            below,
            rounded,
            doubt and doubt._replace(reason=with_advice(doubt, self.comment_form(claim))),
            asserted,
            converse,
            sides,
            self._second_look(draft, support, doubts, claim),
        )
        uses = _distinct(entry.id for entry in (*support.definitions, *support.assumptions, *offered))
        context = Context(bound.variables, _distinct((*givens, *bound.implied)))
        formula = expand_definitions(relation.args[1], bound.definitions) if draft.role is Role.DEFINITION else None
        claim = replace(claim, question=question, context=context, statement=sides or relation)
        return replace(claim, uses=uses, formula=formula, offered=_distinct(sources))

    def _second_look(self, draft: Draft, support: Support, doubts: list[Doubt], claim: Claim) -> PageStep | None:
        """The step as syntax, with which to tell whether it is suspect, and which side to mend."""
        if draft.role is not Role.STEP or draft.relation.op != "eq" or draft.approximation or draft.rounded:
            return None
        entries = [*draft.cited, *draft.above, *support.definitions[::-1], *support.assumptions, *draft.conditions]
        terms = [draft.relation, *filter(None, [draft.before, draft.after]), *relations(entries)]
        bare = [(entry.id, next(part for part in entry.relation.walk() if part.op != "forall")) for entry in entries]
        return PageStep(
            draft.relation,
            self.notation.about(names_in(Term("and", terms))),
            Role.STEP if draft.before else Role.STATEMENT,
            near=tuple(Fact("eq", one.args, (Hypothesis(None, id=id),)) for id, one in bare if one.op == "eq"),
            givens=tuple(Hypothesis(one) for _, one in bare if one.op != "eq"),
            before=draft.before,
            after=draft.after,
            doubts=tuple(doubts),
            comment=self.comment_form(claim),
        )

    def comment_form(self, claim: Claim) -> str:
        return "<!-- symderiv: {} -->" if is_markdown(Path(claim.file)) else "% symderiv: {}"


def _terms(draft: Draft) -> list[Term]:
    """The step, and then all else whose symbols must be looked up."""
    step = draft.relation.args[1] if draft.role is Role.DEFINITION else draft.relation
    offered = relations([*draft.conditions, *draft.cited, *draft.above])
    return [step, *offered, *filter(None, [draft.below]), *draft.asserted, *draft.converse]


def _distinct(items: Iterable[_Item]) -> tuple[_Item, ...]:
    return tuple(filter(None, dict.fromkeys(items)))
