"""The stretches of a manuscript within which a declaration holds: sections, theorems and the like, and proofs."""

import re
from dataclasses import dataclass

from symderiv.readers.manuscript.tokens import Token

_KINDS = {
    "theorem": "theorem thm theo lemma lem corollary cor coro proposition prop prp claim fact result property",
    "definition": "definition defn def defi dfn notation",
    "assumption": "assumption assumptions assum assump asm ass condition cond hypothesis",
    "example": "example exmp exm ex eg",
    "exercise": "exercise exr exer problem question homework",
    "remark": "remark rem rmk note conjecture cnj",
    "proof": "proof pf prf ieeeproof solution sol soln answer derivation",
}
_KIND_OF = {word: kind for kind, words in _KINDS.items() for word in words.split()}
RUN_IN_HEAD = re.compile(
    r"(Theorem|Lemma|Corollary|Proposition|Claim|Definition|Assumption|Example|Exercise|Problem|Remark|Proof|Solution)"
    r"(?: of [\w .~-]{1,40}| [A-Z]?[\d.]+[a-z]?)?(?: \(.{1,80}\))? ?[.:]?"
)


@dataclass(eq=False)
class Scope:
    kind: str  # "section", or a key of `_KINDS`
    title: str
    token: Token
    label: str = ""
    proves: "Scope | None" = None  # of a proof or a solution


def kind_of(name: str) -> str | None:
    """The kind of scope that an environment, or the word that heads it, opens."""
    return _KIND_OF.get(name.lower().rstrip("*"))


class Outline:
    """The scopes that are open."""

    def __init__(self) -> None:
        self.open: tuple[Scope, ...] = ()
        self._ends: dict[Scope, int | str] = {}  # a section's level, an environment's name, or "" after a run-in head
        self._statement: Scope | None = None
        self._labelled: dict[str, Scope] = {}

    def section(self, title: str, level: int, token: Token, cited: list[str]) -> None:
        self.end_run_in()
        while self.open and isinstance(end := self._ends[self.open[-1]], int) and end >= level:
            self.open = self.open[:-1]
        self._push(Scope("section", title, token), level)
        if re.match(r"Proof\b", title):
            self.begin("proof", title, token, "", cited)

    def begin(self, kind: str, title: str, token: Token, environment: str, cited: list[str]) -> None:
        if not environment or kind != "proof" or not self.open or self.open[-1].kind != "exercise":
            self.end_run_in()  # an exercise goes on after the solution of one of its parts
        scope = Scope(kind, title, token)
        if kind == "proof":
            named = [self._labelled[label] for label in cited if label in self._labelled]
            around = [other for other in self.open if other.kind in ("theorem", "exercise")]
            # A proof that names another statement, which is not known, is no proof of the last one.
            last = None if cited or not self._may_be_last(title) else self._statement
            scope.proves = named[0] if named else around[-1] if around else last
        elif kind in ("theorem", "exercise", "example"):
            self._statement = scope
        self._push(scope, environment)

    def end(self, environment: str) -> None:
        for place in reversed(range(len(self.open))):
            if self._ends[self.open[place]] == environment:
                self.open = self.open[:place]
                return

    def end_run_in(self) -> None:
        if self.open and self._ends[self.open[-1]] == "":
            self.open = self.open[:-1]

    def is_in_sections(self) -> bool:
        return all(scope.kind == "section" for scope in self.open)

    def label(self, label: str) -> None:
        if self.open and not self.open[-1].label:
            self.open[-1].label = label
            if self.open[-1].kind != "section":
                self._labelled[label] = self.open[-1]

    def _may_be_last(self, title: str) -> bool:
        named = re.search(r"\bof (\w+ [A-Z]?[\d.]*\d)", title)
        return not named or bool(
            self._statement and re.match(re.escape(named[1]) + r"(?!\.?\d)", self._statement.title)
        )

    def _push(self, scope: Scope, end: int | str) -> None:
        self._ends[scope] = end
        self.open = (*self.open[-40:], scope)
