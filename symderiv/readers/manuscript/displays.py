"""One claim for each relation sign of a display: a definition, a condition, or a step with what it may use."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from symderiv.algebra.operators import RELATIONS
from symderiv.algebra.term import ZERO, Term, call
from symderiv.derivation.claim import Claim, Kind
from symderiv.derivation.verdict import Verdict
from symderiv.readers.manuscript.chains import Chain, Link
from symderiv.readers.manuscript.claims import Book, Draft
from symderiv.readers.manuscript.comments import Regime
from symderiv.readers.manuscript.definitions import (
    can_define,
    define,
    defined_name,
    generalised,
    is_recurrence,
    under_conditions,
)
from symderiv.readers.manuscript.notation import Bars, Doubt
from symderiv.readers.manuscript.premises import Entry
from symderiv.readers.manuscript.questions import Role
from symderiv.readers.manuscript.sides import Side, read_sides
from symderiv.readers.manuscript.signs import draft_of
from symderiv.readers.manuscript.tokens import Unreadable
from symderiv.readers.manuscript.vocabulary import SIGNS

_EQUALITIES = ("eq", "equiv", "defines", "names")
_SET_EQUAL = ("!", "set")
_TALLEST_STACK = 12
_UNDECLARED_REASON = Doubt("it is given as a reason, and may rest on the prose", "assume ...", Bars.SUSPICION)


@dataclass
class Setting:
    """What the comments and the prose before a display say of it."""

    stem: str
    regime: Regime | None = None
    assumed: bool = False
    supposed: list[Term] = field(default_factory=list)  # conditions in the prose, which are no premises
    is_solved: bool = False  # the prose calls it an equation for an unknown


@dataclass
class _Row:
    """A chain that has been read."""

    chain: Chain
    sides: list[Side]
    conditions: list[Entry] = field(default_factory=list)
    since: dict[str, int] = field(default_factory=dict)  # the first link of each special case, such as "if x = 0"
    asserted: list[Term] = field(default_factory=list)
    doubts: list[Doubt] = field(default_factory=list)
    facts: list[Entry] = field(default_factory=list)  # its relations, but for definitions
    perhaps_defined: list[tuple[Side, Side, Entry]] = field(default_factory=list)
    before: int = 0  # the steps of the chain in earlier displays


class Displays:
    def __init__(self, book: Book) -> None:
        self.book = book
        self.setting = Setting("")
        self.previous: _Row | None = None

    def read(self, chains: list[Chain], setting: Setting) -> None:
        self.setting = setting
        for place, chain in enumerate(chains):
            row = self._row(chain)
            follows = chain.opening == "arrow" or (chain.opening == "row" and place > 0)
            above = self.previous if follows else None
            for position in range(len(chain.links)):
                self._link(row, position, above, chains[place + 1 : place + _TALLEST_STACK])
            self._record(row)
            self.previous = row

    def _row(self, chain: Chain) -> _Row:
        row = _Row(chain, [])
        for condition in chain.conditions:
            self._condition(condition, row)
        row.sides = read_sides(chain.sides, self.book.notation)
        if not chain.sides[0] and self.previous is not None:
            row.sides[0] = self.previous.sides[-1]
            row.before = self.previous.before + len(self.previous.chain.links)
        return row

    def _blank(self, link: Link, chain: Chain) -> Claim:
        return self.book.blank_for(link, chain, self.setting.stem)

    def _condition(self, chain: Chain, owner: _Row) -> None:
        """What follows "for" or "where" is a definition, or else is assumed in its chain."""
        sides = read_sides(chain.sides, self.book.notation)
        for link, left, right in zip(chain.links, sides, sides[1:], strict=False):
            claim, op = self._blank(link, owner.chain), SIGNS.get(link.sign.text, "")
            is_reason = chain.asserted
            if not (left.term and right.term and (op in RELATIONS or op == "defines")):
                self.book.settle(replace(claim, kind=Kind.ASSUMPTION), Verdict.ASSUMED, "a side condition, not read")
                if not (left.term and self.book.notation.counts(left.term.value)):
                    owner.doubts.append(Doubt("a side condition could not be read", "assume ...", Bars.SUSPICION))
                continue
            relation = call(op if op in RELATIONS else "eq", left.term, right.term)
            may_define = op in _EQUALITIES and not (is_reason and self.book.notation.declaration(left.term))
            may_define = may_define and bool(right.term.free) and can_define(left, right, self.book)
            if may_define and (chain.naming or is_reason or op == "defines"):
                define(claim, left, right, self.book)
            elif is_reason:
                self.book.ask(claim, Draft(relation, doubts=[_UNDECLARED_REASON]))
                owner.asserted.append(relation)
            else:
                self.book.assumed(claim, relation, "a side condition")
                owner.conditions.append(Entry(claim.id, relation, left.doubts + right.doubts))
                owner.since[claim.id] = chain.since if relation.op == "eq" else 0
                if may_define and not self.book.notation.declaration(left.term):  # it may be meant to last
                    owner.perhaps_defined.append((left, right, owner.conditions[-1]))

    def _link(self, row: _Row, position: int, above: _Row | None, later: list[Chain]) -> None:
        link, (left, right) = row.chain.links[position], row.sides[position : position + 2]
        claim = replace(self._blank(link, row.chain), title=f"Step {row.before + position + 1}")
        is_first = row.before + position == 0
        solves = above is not None and any(_mentions(fact.relation, left) for fact in above.facts)
        if link.sign.text == r"\sim" and left.term is not None and left.term.op in ("sym", "idx"):
            self.book.notation.seem_random.add(left.term.value)
        may_define = not (is_first and solves) and not link.hedged and link.note not in ("?", *_SET_EQUAL)
        if later and later[0].reversible and above is None and link.sign.text == "=" and len(row.sides) == 2:
            may_define = False  # as a definition it would hold in both directions
        if may_define and self._defined(claim, link, left, right, row, is_first):
            return
        try:
            draft = draft_of(link, left, right, self.setting.regime)
        except Unreadable as problem:
            self.book.give_up(claim, problem)
            row.facts.append(
                Entry(
                    "",
                    Term("and"),
                    (Doubt("an equation that it follows or cites could not be read", "assume ...", Bars.SUSPICION),),
                )
            )
            return
        fact = Entry(claim.id, draft.relation, tuple(draft.doubts))
        row.facts.append(fact)
        if self.setting.assumed or link.note in _SET_EQUAL or (is_first and is_recurrence(left, right, self.book)):
            self.book.assumed(claim, draft.relation)
            if link.note not in _SET_EQUAL:
                self.book.premises.assume(generalised(under_conditions(fact, row.conditions), self.book.notation))
            return
        draft.conditions = [entry for entry in row.conditions if row.since[entry.id] <= position]
        if draft.conditions != row.conditions:
            draft.doubts.append(
                Doubt("the condition on a later row may hold for this one too", "assume ...", Bars.SUSPICION)
            )
        self._offer(draft, link, row, above)
        if position and row.chain.links[position - 1].sign.text == "=":
            draft.before = row.sides[position - 1].term
        if any(later.sign.text == "=" for later in row.chain.links[position + 1 : position + 2]):
            draft.after = row.sides[position + 2].term
        if above is not None and row.chain.reversible and position == 0:
            draft.converse = _as_written(above)
        if is_first and solves and not link.hedged and can_define(left, right, self.book) and draft.relation.op == "eq":
            draft.role = Role.SOLUTION
        elif later and _may_be_solved(row, position) and (above is None or not above.facts):
            if later[0].opening == "arrow":
                draft.role = Role.HYPOTHESIS
            elif later[0].opening == "row":
                draft.below = self._next_equation(draft.relation, later)
        self.book.ask(claim, draft)
        if draft.role is Role.SOLUTION:
            define(None, left, right, self.book, claim.id)

    def _defined(self, claim: Claim, link: Link, left: Side, right: Side, row: _Row, is_first: bool) -> bool:
        op = (
            "defines"
            if link.note.strip(". ").lower() in ("def", r"\triangle", r"\delta")
            else SIGNS.get(link.sign.text)
        )
        options = [(left, right)] if op in ("defines", "equiv") or (op == "eq" and is_first) else []
        options += [(right, left)] if op in ("names", "equiv") or (op == "defines" and not is_first) else []
        for head, body in options:
            if can_define(head, body, self.book, anew=op in ("defines", "names")):
                define(claim, head, replace(body, doubts=(*body.doubts, *row.doubts)), self.book, "", row.conditions)
                return True
        return False

    def _offer(self, draft: Draft, link: Link, row: _Row, above: _Row | None) -> None:
        """Add what the step may use."""
        book = self.book
        draft.doubts += row.doubts
        draft.asserted = [*row.asserted, *(one for one in self.setting.supposed if one.free & _names(draft, book))]
        if self.setting.is_solved and above is None and len(row.chain.links) == 1:
            draft.doubts.append(Doubt("the prose calls it an equation to be solved", "assume", Bars.SUSPICION))
        tags = [link.note] if link.note in book.premises.labelled else []
        for label in (*link.cited, *tags):
            if label in book.premises.labelled:
                draft.cited += [generalised(entry, book.notation) for entry in book.premises.labelled[label]]
            elif label in link.cited:
                draft.doubts.append(
                    Doubt(f"it cites {label}, which is no earlier equation", "assume ...", Bars.SUSPICION)
                )
        if link.note.isdigit() and not tags:
            draft.doubts.append(
                Doubt(f"it cites equation {link.note} by number, not by label", "assume ...", Bars.SUSPICION)
            )
        draft.above = above.facts if above else []
        for offered in (draft.cited, draft.above):
            draft.doubts += [doubt for entry in offered if not entry.id for doubt in entry.doubts]
        names = _names(draft, book) if draft.cited or draft.above else set()
        draft.cited = [entry for entry in draft.cited if entry.relation.free & names]
        draft.above = [entry for entry in draft.above if entry.relation.free & names]

    def _next_equation(self, relation: Term, later: list[Chain]) -> Term | None:
        """The row below, if the stack may solve the equation. Sides with the same symbols suggest an identity."""
        rows = [read_sides(chain.sides, self.book.notation) for chain in later]
        is_solved = any(_mentions(relation, side) for sides in rows for side in sides)
        if not later[0].links or (relation.args[0].free == relation.args[1].free and not is_solved):
            return None
        try:
            return draft_of(later[0].links[0], rows[0][0], rows[0][1], self.setting.regime).relation
        except Unreadable:
            return None

    def _record(self, row: _Row) -> None:
        """Keep the chain under its labels, with its conditions."""
        entries = [under_conditions(entry, row.conditions) for entry in (*row.facts, *self._ends(row))]
        for label in dict.fromkeys(row.chain.labels):
            self.book.premises.labelled.setdefault(label, []).extend(entries)
        for head, body, condition in row.perhaps_defined:
            define(None, head, body, self.book, condition.id, [condition])

    def _ends(self, row: _Row) -> Iterator[Entry]:
        first, last = row.sides[0], row.sides[-1]
        if first.term and last.term and len(row.sides) > 2 and _is_equation(row.chain) and row.facts:
            whole = call("eq", first.term, last.term)
            yield from (Entry(fact.id, whole, first.doubts + last.doubts) for fact in row.facts if fact.id)


def _is_equation(chain: Chain) -> bool:
    return all(SIGNS.get(link.sign.text) in _EQUALITIES and not link.hedged for link in chain.links)


def _as_written(row: _Row) -> list[Term]:
    """Its relations; or one that never holds, if some are definitions or could not be read."""
    facts = [fact.relation for fact in row.facts if fact.id]
    return facts if len(facts) == len(row.chain.links) else [call("ne", ZERO, ZERO)]


def _may_be_solved(row: _Row, position: int) -> bool:
    """Is the link its row's only one, or does it set a side to 0?"""
    return row.before + len(row.chain.links) == 1 or any(side.term == ZERO for side in row.sides[position:][:2])


def _mentions(relation: Term, side: Side) -> bool:
    name = defined_name(side)
    return name is not None and name.op in ("sym", "idx") and name in relation.walk()


def _names(draft: Draft, book: Book) -> set[str]:
    return {node.value for node in book.premises.reached(draft.relation)} | {
        name for node in draft.relation.walk() if node.op == "opaque" for name in node.free
    }
