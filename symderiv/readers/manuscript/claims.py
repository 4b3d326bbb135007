"""Claims, each bound to the declarations and earlier statements that bear on it."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TypeVar

from symderiv.algebra.context import Context
from symderiv.algebra.term import Term
from symderiv.derivation.claim import Claim, Kind
from symderiv.derivation.manuscript_step import ManuscriptStep, Role, written_out
from symderiv.derivation.questions import Settled
from symderiv.derivation.verdict import Finding, Verdict
from symderiv.readers.manuscript.binding import bind
from symderiv.readers.manuscript.notation import Doubt, Notation
from symderiv.readers.manuscript.premises import Entry, Premises, Support, check_signs, relations
from symderiv.readers.manuscript.source.files import Files, is_markdown
from symderiv.readers.manuscript.tokens import Token, Unreadable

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
    context_needed: str = ""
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
    _waiting: dict[int, Draft] = field(default_factory=dict)
    _ids: Counter[str] = field(default_factory=Counter)

    def blank(self, stem: str, place: Token, kind: Kind, label: str = "") -> Claim:
        """A claim with its place, and the next id under the stem."""
        self._ids[stem] += 1
        claim = Claim(f"{stem}.{self._ids[stem]}", kind, Settled(Finding(Verdict.UNKNOWN)), expected=None, label=label)
        return replace(claim, section=self.section, file=place.file, line=place.line, source=self.files.source(place))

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
                alone = Draft(draft.relation, draft.role, [Doubt(problem.reason, problem.comment), *draft.doubts])
                alone.converse, alone.approximation = draft.converse, draft.approximation
                return self._bound(claim, alone, Support())
        except Unreadable as problem:
            return self._unread(claim, problem)

    def _unread(self, claim: Claim, problem: Unreadable) -> Claim:
        reason = self._advice(Doubt(problem.reason, problem.comment), claim)
        return replace(claim, question=Settled(Finding(Verdict.UNKNOWN, reason=reason)))

    def assumed(self, claim: Claim, relation: Term, reason: str = "") -> None:
        try:
            bound = bind([relation], [], self.notation)
            claim = replace(claim, statement=bound.relations[0], context=Context(bound.variables))
        except Unreadable as problem:
            reason = reason or problem.reason
        self.settle(replace(claim, kind=Kind.ASSUMPTION), Verdict.ASSUMED, reason)

    def _support(self, draft: Draft) -> Support:
        terms = _terms(draft)
        support = self.premises.support(terms)
        support.doubts += self.premises.ties(terms[0], support)
        return support

    def _bound(self, claim: Claim, draft: Draft, support: Support) -> Claim:
        groups: Sequence[Sequence[Term]] = (
            [draft.relation],
            relations([*support.assumptions, *draft.conditions]),
            relations(draft.cited),
            relations(draft.above),
            [draft.below] if draft.below else [],
            [draft.rounded] if draft.rounded else [],
            draft.asserted,
            draft.converse,
            [draft.approximation] if draft.approximation else [],
        )
        bound = bind([term for group in groups for term in group], relations(support.definitions), self.notation)
        terms = iter(bound.relations)
        parts = (tuple(next(terms) for _ in group) for group in groups)
        (relation,), givens, cited, above, below, rounded, asserted, converse, sides = parts
        offered = [*draft.conditions, *draft.cited, *draft.above]
        doubts = [*draft.doubts, *bound.doubts, *support.doubts, *(doubt for one in offered for doubt in one.doubts)]
        question = ManuscriptStep(
            relation,
            self.notation.strict,
            draft.role,
            bound.definitions,
            cited,
            above,
            below[0] if below else None,
            rounded[0] if rounded else None,
            self._advice(doubts[0], claim) if doubts else "",
            "" if self.notation.strict else draft.context_needed,
            asserted,
            converse,
            sides[0] if sides else None,
        )
        uses = _distinct(entry.id for entry in (*support.definitions, *support.assumptions, *offered))
        context = Context(bound.variables, _distinct((*givens, *bound.implied)))
        formula = written_out(relation.args[1], bound.definitions) if draft.role is Role.DEFINITION else None
        shown = question.approximation or relation
        return replace(claim, question=question, context=context, statement=shown, uses=uses, formula=formula)

    def _advice(self, doubt: Doubt, claim: Claim) -> str:
        line = (
            f"<!-- symderiv: {doubt.comment} -->" if is_markdown(Path(claim.file)) else f"% symderiv: {doubt.comment}"
        )
        return f"{doubt.reason}; to {'pass over it' if doubt.comment == 'skip' else 'settle it'}, add `{line}`"


def _terms(draft: Draft) -> list[Term]:
    """The step, and then all else whose symbols must be looked up."""
    step = draft.relation.args[1] if draft.role is Role.DEFINITION else draft.relation
    offered = relations([*draft.conditions, *draft.cited, *draft.above])
    return [step, *offered, *filter(None, [draft.below]), *draft.asserted, *draft.converse]


def _distinct(items: Iterable[_Item]) -> tuple[_Item, ...]:
    return tuple(filter(None, dict.fromkeys(items)))
