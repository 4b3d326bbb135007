"""One claim for each relation sign of a display, with what the page offers it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from symderiv.algebra.operators import RELATIONS
from symderiv.algebra.term import Term, call
from symderiv.derivation.claim import Claim, Kind
from symderiv.derivation.hypothesis import Hypothesis, Status
from symderiv.derivation.verdict import Verdict
from symderiv.readers.manuscript.chains import Chain, Link
from symderiv.readers.manuscript.claims import Book
from symderiv.readers.manuscript.notation import Bars, Doubt
from symderiv.readers.manuscript.page.cues import Cue
from symderiv.readers.manuscript.page.declarations import is_name
from symderiv.readers.manuscript.page.flaws import flaw_of
from symderiv.readers.manuscript.page.knowledge import Knowledge, distant, names_of
from symderiv.readers.manuscript.page.prose import Local, note_definition, read_relations
from symderiv.readers.manuscript.page.relations import Read, read_link
from symderiv.readers.manuscript.questions import Fact, PageStep, Role
from symderiv.readers.manuscript.sides import Side, read_sides
from symderiv.readers.manuscript.syntax import names_in
from symderiv.readers.manuscript.tokens import Unreadable, spelling
from symderiv.readers.manuscript.vocabulary import SIGNS

_UNREAD_CONDITION = Doubt("a side condition could not be read", "assume ...", Bars.SUSPICION)


@dataclass
class Setting:
    """What surrounds a display."""

    stem: str
    knowledge: Knowledge
    cue: Cue = Cue.NONE
    special: bool = False
    words: str = ""
    cited: tuple[str, ...] = ()
    local: Local = field(default_factory=Local)
    derived: frozenset[str] = frozenset()  # in a theorem or its proof, the subjects that both have
    is_theorem: bool = False


@dataclass
class Waiting:
    """A step whose facts are not all known yet."""

    place: int
    step: PageStep
    knowledge: Knowledge
    own: list[Fact]  # those of its own chain, which it may not use
    is_conclusion: bool = False
    conditions: tuple[Term, ...] = ()


@dataclass
class _Row:
    chain: Chain
    sides: list[Side]
    facts: list[Fact] = field(default_factory=list)
    count: int = 0  # the links of the chain in earlier displays


def subject_key(chain: Chain) -> str:
    """The first side, whatever brackets it is typed with."""
    return re.sub(r"[{}\s]|\\math\w+", "", spelling(chain.sides[0])).replace("[", "(").replace("]", ")")


class Steps:
    def __init__(self, book: Book) -> None:
        self.book = book
        self.previous: _Row | None = None
        self.labelled: dict[str, list[Fact]] = {}
        self.waiting: list[Waiting] = []

    def read(self, chains: list[Chain], setting: Setting) -> None:
        for place, chain in enumerate(chains):
            follows = chain.opening == "arrow" or (chain.opening == "row" and place > 0)
            later = chains[place + 1 : place + 2]
            self._chain(chain, setting, self.previous if follows else None, later[0].opening if later else "")

    def _chain(self, chain: Chain, setting: Setting, above: _Row | None, next_opening: str) -> None:
        knowledge, local = setting.knowledge, Local(list(setting.local.facts), list(setting.local.givens))
        doubts = [
            doubt for condition in chain.conditions for doubt in self._condition(condition, chain, setting, local)
        ]
        row = _Row(chain, read_sides(chain.sides, knowledge.notation))
        lead: list[Side] = []
        if not chain.sides[0] and self.previous is not None:
            row.sides[0], row.count = self.previous.sides[-1], self.previous.count + len(self.previous.chain.links)
            row.facts, lead = self.previous.facts[-1:], self.previous.sides[-2:-1]
        own = [given.relation for given in local.givens if given.relation]
        named = names_in(Term("and", [side.term for side in row.sides if side.term]))
        cases = [fact for fact in local.facts if fact.links[0].scope == "claim"]
        is_case = bool(re.search(r"\b(if|when|case)\b", setting.words, re.I))
        conditions = (*own, *(call("eq", *fact.sides) for fact in cases if is_case or names_of(fact) & named))
        is_conclusion = self._is_conclusion(row, setting)
        start = len(self.waiting)
        for position, link in enumerate(chain.links):
            claim = replace(self._blank(link, chain, setting), title=f"Step {row.count + position + 1}")
            left, right = row.sides[position : position + 2]
            try:
                read = read_link(link, left, right, chain.links[position - 1] if position else None, row.sides[0])
            except Unreadable as problem:
                self._unread(claim, problem, link, chain, setting)
                row.facts.append(Fact("", (), ()))
                continue
            is_first = row.count + position == 0
            role, otherwise, is_premise = self._role(
                read, link, subject_key(chain), setting, above if is_first else None, is_first, next_opening
            )
            if is_conclusion:
                role, otherwise, is_premise = Role.THEOREM if is_first else role, Verdict.UNKNOWN, False
            if link.sign.text == r"\sim":
                granted = is_premise and next_opening != "arrow"
                self._declare(chain, position, Cue.PREMISE if granted else Cue.RESULT, setting)
            step = PageStep(
                read.relation,
                knowledge.notation,
                role,
                otherwise,
                read.readings,
                tuple(self._near(link, setting, local, above if is_first or above and link.cited else None)),
                givens=tuple(local.givens),
                before=(
                    [*lead, *row.sides][len(lead) + position - 1].term
                    if (lead and not position) or (position and chain.links[position - 1].sign.text == link.sign.text)
                    else None
                ),
                after=self._after(row, position),
                doubts=(*read.doubts, *doubts, *self._citing(link)),
                explained=bool(link.cited or link.note or link.remark),
                special=setting.special and is_first and role is not Role.ROW,
                is_approximate=read.is_approximate,
                rounded=read.rounded,
                converse=above.facts[-1] if above and above.facts and chain.reversible and is_first else None,
                flaw=flaw_of(read.relation, link, chain.sides[position + 1], is_first),
            )
            kind = {Verdict.DEFINED: Kind.DEFINITION, Verdict.ASSUMED: Kind.ASSUMPTION}.get(otherwise, claim.kind)
            self.waiting.append(Waiting(len(self.book.claims), step, knowledge, [], is_conclusion, conditions))
            self.book.claims.append(replace(claim, kind=kind if is_premise else claim.kind))
            status = Status.PROSE if is_premise else Status.UNPROVED
            source = Hypothesis(
                None, status, claim.id, knowledge.reach, claim.file, claim.line, f"the equation at line {claim.line}"
            )
            if read.is_usable and not link.hedged:
                _extend(row.facts, Fact(read.relation.op, read.relation.args[:2], (source,), conditions))
                if is_first and read.relation.op == "eq" and not is_conclusion:
                    note_definition(read.relation.args[0], read.relation.args[1], knowledge.notation)
            else:
                row.facts.append(Fact("", (), ()))
        facts = [fact for fact in row.facts if fact.op]
        for waiting in self.waiting[start:]:
            waiting.own = facts
        for fact in facts if not is_conclusion else ():
            knowledge.learn(fact)
        for label in chain.labels if not is_conclusion else ():
            self.labelled.setdefault(label, []).extend(facts)
        for label in chain.labels:
            self.labelled.setdefault(label, [])
        self.previous = row

    def _role(
        self, read: Read, link: Link, key: str, setting: Setting, above: _Row | None, is_first: bool, next_opening: str
    ) -> tuple[Role, Verdict, bool]:
        """Its role, its verdict if it is not proved, and whether later steps may take it on trust."""
        knowledge, (left, right) = setting.knowledge, read.relation.args[:2]
        head = left.args[0] if left.op == "pow" and left.args[1].op == "num" else left
        is_head = read.relation.op == "eq" and not read.is_approximate and _may_name(head, right) and not link.hedged
        if read.names or link.note in ("!", "set"):
            return Role.DEFINITION, Verdict.DEFINED if read.names else Verdict.ASSUMED, read.names
        if link.sign.text == r"\sim" and setting.cue is Cue.PREMISE and not above:
            return Role.STATEMENT, Verdict.ASSUMED, True
        if not is_first:
            return Role.STEP, Verdict.UNKNOWN, False
        is_known = any(not fact.distant for fact in knowledge.about(left))
        is_solved = above is not None and any(
            (names_in(head) or names_in(right)) & names_of(fact) for fact in above.facts
        )
        role = Role.ROW if is_solved else Role.STATEMENT
        if setting.cue is Cue.PREMISE and not (above and above.facts and not is_head) and not link.hedged:
            return role, Verdict.DEFINED if is_head else Verdict.ASSUMED, not is_known and not (is_solved and is_head)
        if is_head and not is_known and key not in setting.derived:
            is_new = is_name(head) and not is_solved and not link.cited
            return role, Verdict.DEFINED, is_new
        if next_opening == "arrow" and not above:
            return Role.HYPOTHESIS, Verdict.ASSUMED, False
        return role, Verdict.UNKNOWN, False

    def _is_conclusion(self, row: _Row, setting: Setting) -> bool:
        """Is it what a theorem claims? That is so of what its proof derives, and of all that defines nothing."""
        first = row.sides[0].term
        if not setting.is_theorem or first is None or not row.chain.links:
            return False
        if subject_key(row.chain) in setting.derived:
            return not re.match(r"\W*(let|assum|suppos|consider|given|defin)(?!.*\bthen\b)", setting.words, re.I | re.S)
        head = first.args[0] if first.op == "pow" else first
        is_equation = row.chain.links[0].sign.text != r"\sim"
        return setting.cue is not Cue.PREMISE and not (is_name(head) and is_equation)

    def _near(self, link: Link, setting: Setting, local: Local, above: _Row | None) -> list[Fact]:
        labels = [*link.cited, *([link.note] if link.note in self.labelled else []), *setting.cited]
        cited = [fact for label in labels for fact in self.labelled.get(label, [])]
        visible = set(map(id, setting.knowledge.facts))
        cited = [fact if id(fact) in visible else replace(distant(fact), distant=False) for fact in cited]
        return list({id(f): f for f in [*(above.facts if above else []), *cited, *local.facts] if f.op}.values())

    def _citing(self, link: Link) -> list[Doubt]:
        unknown = [label for label in link.cited if not self.labelled.get(label)]
        unknown += [link.note] if link.note.isdigit() and link.note not in self.labelled else []
        return [
            Doubt(f"it cites {label}, which is no equation that it can use", "assume ...", Bars.SUSPICION)
            for label in unknown
        ]

    def _after(self, row: _Row, position: int) -> Term | None:
        goes_on = any(link.sign.text == "=" for link in row.chain.links[position + 1 : position + 2])
        return row.sides[position + 2].term if goes_on else None

    def _blank(self, link: Link, chain: Chain, setting: Setting) -> Claim:
        return self.book.blank_for(link, chain, setting.stem)

    def _declare(self, chain: Chain, position: int, cue: Cue, setting: Setting) -> None:
        part = Chain(chain.sides[position : position + 2], chain.links[position : position + 1])
        if all(part.sides) and not part.links[0].hedged:
            read_relations(part, cue, setting.words.lower(), setting.knowledge, Local())

    def _unread(self, claim: Claim, problem: Unreadable, link: Link, chain: Chain, setting: Setting) -> None:
        if link.sign.text in (r"\in", r"\sim"):
            self._declare(chain, chain.links.index(link), setting.cue, setting)
        if link.sign.text in (r"\in", r"\sim") and setting.cue is Cue.PREMISE:
            self.book.settle(replace(claim, kind=Kind.ASSUMPTION), Verdict.ASSUMED, "it declares its symbols")
        else:
            self.book.give_up(claim, problem)

    def _condition(self, condition: Chain, owner: Chain, setting: Setting, local: Local) -> Sequence[Doubt]:
        """What follows "where" defines or declares. What follows "if" or "for" holds in its chain alone."""
        knowledge, count = setting.knowledge, len(local.facts) + len(local.givens)
        is_whole = bool(condition.links) and all(condition.sides)
        if is_whole:
            read_relations(condition, Cue.PREMISE if condition.naming else Cue.CASE, "", knowledge, local)
        sides = read_sides(condition.sides, knowledge.notation)
        for link, left, right in zip(condition.links, sides, sides[1:], strict=False):
            claim, op = self._blank(link, owner, setting), SIGNS.get(link.sign.text, "")
            if left.term and right.term and op in RELATIONS:
                self.book.assumed(claim, call(op, left.term, right.term), "a side condition")
            else:
                self.book.settle(replace(claim, kind=Kind.ASSUMPTION), Verdict.ASSUMED, "a side condition")
        is_range = any(link.sign.text in (r"\in", r"\sim") for link in condition.links) or not condition.links
        is_index = sides[0].term is not None and knowledge.notation.counts(str(sides[0].term.value))
        return [] if is_range or is_index or len(local.facts) + len(local.givens) > count else [_UNREAD_CONDITION]


def _may_name(head: Term, body: Term) -> bool:
    if head.op == "apply":
        return (
            all(is_name(arg) or arg.op == "pow" for arg in head.args)
            and head not in body.walk()
            and "law" not in head.value
        )
    return (is_name(head) or head.op == "density") and head not in body.walk()


def _extend(facts: list[Fact], new: Fact) -> None:
    """Equations that follow each other make one fact."""
    last = facts[-1] if facts else None
    if last and last.op == new.op and new.op in ("eq", "proportional") and last.sides[-1] == new.sides[0]:
        facts[-1] = replace(last, sides=(*last.sides, new.sides[1]), links=(*last.links, *new.links))
    else:
        facts.append(new)
