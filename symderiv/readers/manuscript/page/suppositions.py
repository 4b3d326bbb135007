"""What is supposed for a while: in a remark, in a list item, or to reach a contradiction.

When it ends, so does all that was learnt under it but for definitions, since any of that may rest on it.
"""

import re
from dataclasses import dataclass

from symderiv.derivation.hypothesis import Status
from symderiv.readers.manuscript.page.declarations import is_name
from symderiv.readers.manuscript.page.knowledge import Knowledge
from symderiv.readers.manuscript.questions import Fact
from symderiv.readers.manuscript.source.passages import Display, Prose
from symderiv.readers.manuscript.source.scopes import Scope
from symderiv.readers.manuscript.tokens import Token

_SUPPOSES = re.compile(r"\b(suppos|assum(e|ing)\b)|^\W*(\w{1,3}\W+)?(if|when|case)\b", re.I)
_LASTS = re.compile(r"\b(throughout|from (now|here) on|henceforth|hereafter|what follows|sequel|the rest of)\b", re.I)
_FOR_CONTRADICTION = re.compile(r"\b(contradiction|contrary)\b", re.I)
_CONTRADICTS = re.compile(r"\b(contradict|absurd)", re.I)
_FAILS = re.compile(r"\b(fails|impossible|cannot)\b", re.I)


class _Before:
    """What was known when something was supposed."""

    def __init__(self, knowledge: Knowledge) -> None:
        self.knowledge, self.notation = knowledge, knowledge.notation.branch()
        self.facts, self.givens = list(knowledge.facts), list(knowledge.givens)

    def restore(self) -> None:
        now, old = self.knowledge, set(map(id, (*self.facts, *self.givens)))
        now.facts = [fact for fact in now.facts if id(fact) in old or _lasts(fact)]
        now.givens = [given for given in now.givens if id(given) in old or given.status is Status.DECLARED]
        now.notation.symmetric &= self.notation.symmetric
        for name, members in list(now.notation.stated.items()):
            if not any(member.shape for member in members.values()):
                del now.notation.stated[name]
                now.notation.stated.update({name: self.notation.stated[name]} if name in self.notation.stated else {})


def _lasts(fact: Fact) -> bool:
    status, head, body = fact.links[0].status, fact.sides[0], fact.sides[-1]
    is_definition = fact.op == "eq" and is_name(head) and bool(body.free) and not is_name(body)
    return status is Status.DECLARED or (status is Status.PROSE and is_definition and len(fact.sides) == 2)


@dataclass
class Suppositions:
    _passing: tuple[Scope | Token, _Before] | None = None  # with the remark or the item in which it holds
    _latest: _Before | None = None
    _is_announced: bool = False  # the latest is made for a contradiction

    def reach(self, passage: Prose | Display) -> bool:
        """Has a supposition ended before this passage?"""
        if self._passing and not any(self._passing[0] is place for place in (passage.item, *passage.scopes)):
            self._passing[1].restore()
            self._passing = None
            return True
        return False

    def hear(self, words: str, prose: Prose, knowledge: Knowledge) -> None:
        """To be called before the sentence is read."""
        if self._latest and self._latest.knowledge is not knowledge:
            self._latest, self._is_announced = None, False
        if _SUPPOSES.search(words) and not _LASTS.search(words):
            if not self._passing and (place := _passing_place(prose)):
                self._passing = place, _Before(knowledge)
            if not self._is_announced and re.search("suppos|assum", words, re.I):
                self._latest, self._is_announced = _Before(knowledge), bool(_FOR_CONTRADICTION.search(words))
                return
        if self._latest and (_CONTRADICTS.search(words) or (self._is_announced and _FAILS.search(words))):
            self._latest.restore()
            self._latest, self._is_announced = None, False


def _passing_place(prose: Prose) -> Scope | Token | None:
    """The items of a theorem or an assumption are its hypotheses, and hold together."""
    if any(scope.kind in ("theorem", "assumption", "definition") for scope in prose.scopes):
        return None
    return prose.item or next((scope for scope in prose.scopes if scope.kind == "remark"), None)
