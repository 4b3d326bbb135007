"""The prose and the displays of a manuscript, in turn, into steps."""

import re
from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace

from symderiv.algebra.context import Context
from symderiv.algebra.term import Term, call
from symderiv.derivation.hypothesis import Hypothesis, Status
from symderiv.readers.manuscript.binding import shown
from symderiv.readers.manuscript.chains import Chain
from symderiv.readers.manuscript.claims import Book
from symderiv.readers.manuscript.page.cues import Cue, is_special, is_to_be_solved, lead_in_cue, sentences
from symderiv.readers.manuscript.page.knowledge import Knowledge, Outline, names_of
from symderiv.readers.manuscript.page.prose import Local, Sentence, read_sentence
from symderiv.readers.manuscript.page.steps import Setting, Steps, Waiting, subject_key
from symderiv.readers.manuscript.page.suppositions import Suppositions
from symderiv.readers.manuscript.questions import Fact
from symderiv.readers.manuscript.sides import read_sides
from symderiv.readers.manuscript.source.passages import FORMULA, Display, Inline, Passage, Prose
from symderiv.readers.manuscript.source.scopes import Scope
from symderiv.readers.manuscript.syntax import names_in
from symderiv.readers.manuscript.tokens import Token, Unreadable

_NEXT_CASE = r"(if|when|for)\b[^.]*,\s*(then|we)\b"
_GOES_ON = re.compile(
    rf"[\s,]*(?!{_NEXT_CASE})(where|with|for|if|when|using|in which|provided|since|because|as long as|here)\b", re.I
)


def _is_in_force(fact: Fact, conditions: tuple[Term, ...]) -> bool:
    """What was said of one case holds in that case. But a function may be given for just the arguments that matter."""
    is_function = fact.sides[0].op in ("apply", "density", "idx")
    own = names_in(fact.sides[0])
    return all(one in conditions or (is_function and one.op != "eq" and names_in(one) & own) for one in fact.conditions)


class Page:
    def __init__(
        self,
        book: Book,
        passages: list[Passage],
        chains: dict[int, list[Chain]],
        tokens_of: Callable[[Inline], list[Token]],
    ) -> None:
        self.book, self.tokens_of = book, tokens_of
        self.outline, self.steps = Outline(book.notation), Steps(book)
        self.suppositions = Suppositions()
        self.proofs: dict[Scope, Scope] = {}
        subjects: dict[Scope, set[str]] = defaultdict(set)
        for display in (passage for passage in passages if isinstance(passage, Display)):
            for scope in display.scopes:
                subjects[scope].update(subject_key(chain) for chain in chains.get(id(display), []) if chain.links)
                if scope.proves and scope.proves.kind == "theorem":
                    self.proofs.setdefault(scope.proves, scope)
        self.derived = {one: frozenset(subjects[t] & subjects[p]) for t, p in self.proofs.items() for one in (t, p)}
        self.conclusions: list[tuple[Waiting, Scope]] = []
        self.lead_in, self.local, self.cue = "", Local(), Cue.NONE
        self.read_ahead: Prose | None = None
        self.inline_count = 0
        self.taken: set[str] = set()  # the ids of the comments that are known

    def prose(self, prose: Prose) -> None:
        knowledge = self.enter(prose)
        if prose.is_footnote:
            self._footnote(prose, knowledge.branch())
            return
        self.suppositions.reach(prose)
        parts = self._sentences(prose)
        for sentence in parts[prose is self.read_ahead :]:
            self.suppositions.hear(sentence.words, prose, knowledge)
            self.local = read_sentence(sentence, knowledge, lambda chain, cue: self._inline(chain, cue, knowledge))
        if prose is self.read_ahead and len(parts) == 1:
            self.local = Local()
        if parts:
            self.lead_in = parts[-1].words

    def _footnote(self, prose: Prose, apart: Knowledge) -> None:
        for sentence in self._sentences(prose):
            read_sentence(sentence, apart, lambda chain, cue: self._inline(chain, cue, apart))

    def display(
        self, display: Display, chains: list[Chain], stem: str, following: Passage | None, *, assumed: bool
    ) -> None:
        knowledge = self.enter(display)
        local = Local() if self.suppositions.reach(display) else self.local
        if isinstance(following, Prose) and _GOES_ON.match(following.text) and following.scopes == display.scopes:
            self.read_ahead = following
            after = read_sentence(self._sentences(following)[0], knowledge, lambda chain, cue: False)
            local = Local([*local.facts, *after.facts], [*local.givens, *after.givens])
        if lead_in_cue(self.lead_in) is not Cue.NONE or not re.match(r"\W*($|and\b|as well as|or\b)", self.lead_in):
            self.cue = lead_in_cue(self.lead_in)
        kinds = [scope for scope in display.scopes if scope.kind != "section"]
        inner = kinds[-1] if kinds else None
        cue = Cue.PREMISE if assumed or (inner and inner.kind in ("definition", "assumption")) else self.cue
        is_theorem = inner is not None and inner.kind == "theorem"
        derived = self.derived.get(inner, frozenset()) if inner else frozenset()
        special = is_special(self.lead_in) or (cue is Cue.PREMISE and inner is None)
        special |= is_to_be_solved(self.lead_in, following.text if isinstance(following, Prose) else "")
        self.steps.read(
            chains, Setting(stem, knowledge, cue, special, self.lead_in, display.cited, local, derived, is_theorem)
        )
        for waiting in self.steps.waiting:
            if waiting.is_conclusion and inner:
                self.conclusions.append((waiting, inner))
            else:
                self._ask(waiting, knowledge)
        self.steps.waiting, self.lead_in, self.local = [], "", Local()

    def take_premises(self) -> None:
        """What comments define or assume holds wherever the page has reached, and from there on."""
        premises = self.book.premises
        defined = [entry for known in premises.definitions.values() for entry in known.values()]
        for entry in (*defined, *(entry for entries in premises.assumptions.values() for entry in entries)):
            if entry.id in self.taken:
                continue
            self.taken.add(entry.id)
            claim = next(claim for claim in reversed(self.book.claims) if claim.id == entry.id)
            source = Hypothesis(None, Status.DECLARED, "", "document", claim.file, claim.line, "the comment")
            relation = next(part for part in entry.relation.walk() if part.op != "forall")
            if entry.unsigned:
                relation = call("eq", relation.args[0] ** 2, relation.args[1].args[0])
            for knowledge in (self.outline.root, *self.outline.known.values()):
                if relation.op == "eq" and len(relation.args) == 2:
                    knowledge.learn(Fact("eq", relation.args, (source,)))
                elif relation.op != "eq":
                    knowledge.grant(replace(source, relation=entry.relation if relation.op == "or" else relation))

    def finish(self) -> None:
        """A theorem is compared with what its proof has reached."""
        for waiting, theorem in self.conclusions:
            self._ask(waiting, self.outline.known.get(self.proofs.get(theorem, theorem), waiting.knowledge))

    def enter(self, passage: Passage) -> Knowledge:
        knowledge = self.outline.at(passage.scopes)
        if self.book.notation is not knowledge.notation:
            self.book.notation, self.lead_in, self.local, self.cue = knowledge.notation, "", Local(), Cue.NONE
        return knowledge

    def _sentences(self, prose: Prose) -> list[Sentence]:
        found = []
        for start, words in sentences(prose.text):
            first = prose.text.count(FORMULA, 0, start)
            found.append(
                Sentence(words, list(map(self.tokens_of, prose.formulas[first : first + words.count(FORMULA)])))
            )
        return found

    def _inline(self, chain: Chain, cue: Cue, knowledge: Knowledge) -> bool:
        """An equation in a sentence is a claim if it rewrites a formula in the same symbols, or is arithmetic."""
        if cue is Cue.CASE or any(link.sign.text not in ("=", r"\approx") or link.hedged for link in chain.links):
            return False
        terms = [side.term for side in read_sides(chain.sides, knowledge.notation)]
        left, right = terms[-2:]
        if left is None or right is None or left.has("opaque") or right.has("opaque"):
            return False
        is_arithmetic = not names_in(left) and not names_in(right) and bool(left.args)
        is_formula = all(side.args and not side.has("apply", "density") and side.op != "idx" for side in (left, right))
        if not is_arithmetic and not (is_formula and left.free == right.free and cue is not Cue.PREMISE):
            return False
        self.inline_count += 1
        previous = self.steps.previous
        self.steps.read([chain], Setting(f"inline{self.inline_count}", knowledge, special=True))
        for waiting in self.steps.waiting:
            self._ask(waiting, knowledge)
        self.steps.waiting, self.steps.previous = [], previous
        return True

    def _ask(self, waiting: Waiting, knowledge: Knowledge) -> None:
        step, claim = waiting.step, self.book.claims[waiting.place]
        named = names_in(step.relation).union(*(names_of(fact) for fact in step.near if fact.links[0].id))
        step = replace(step, near=tuple(fact for fact in step.near if fact.links[0].id or names_of(fact) & named))
        own = {link.id for fact in waiting.own for link in fact.links}
        later = {one.id for one in self.book.claims[waiting.place :]} if not waiting.is_conclusion else own
        linked = knowledge.linked([step.relation, *(side for fact in step.near for side in fact.sides)])
        # Of what follows in its own display, only a definition is in reach.
        facts = [
            replace(fact, sides=fact.sides[:2], links=fact.links[:1]) if fact.links[-1].id in later else fact
            for fact in linked
            if not any(fact is one for one in step.near)
            and fact.links[0].id not in own
            and (waiting.is_conclusion or _is_in_force(fact, waiting.conditions))
            and (fact.links[0].id not in later or fact.links[0].status is Status.PROSE)
        ]
        around = [step.relation, *filter(None, [step.before, step.after]), *(term for _, term in step.readings)]
        names = names_in(Term("and", around)).union(*map(names_of, (*step.near, *facts)))
        givens = (*step.givens, *knowledge.givens_about(names))
        names = names.union(*(names_in(given.relation) for given in givens if given.relation))
        notation = knowledge.notation.about(names)
        step = replace(
            step, notation=notation, facts=tuple(facts), givens=givens, comment=self.book.comment_form(claim)
        )
        links = [link for fact in (*step.near, *facts) for link in fact.links]
        claim = replace(
            claim,
            question=step,
            offered=tuple(dict.fromkeys(link.id for link in links if link.id and link.id not in later)),
        )
        try:
            bound = shown(step.relation, notation)
            claim = replace(claim, statement=bound.relations[0], context=Context(bound.variables))
        except Unreadable:
            pass
        self.book.claims[waiting.place] = claim
