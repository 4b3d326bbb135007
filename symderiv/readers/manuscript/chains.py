"""A display cut into chains: sides, and the relation signs between them."""

import re
from dataclasses import dataclass, field

from symderiv.readers.manuscript.restrictions import bounds_symbol, restricts
from symderiv.readers.manuscript.rows import ASIDES, SPACES, pieces, rows, with_whole_numbers
from symderiv.readers.manuscript.tokens import Token, split, with_depths
from symderiv.readers.manuscript.vocabulary import ARROWS, OPERATORS, RELATION_SIGNS, TIMES, TIMES_AFTER_SUM, is_prose

_CONDITION = re.compile(
    r"\W*(if|at|for|where|with|when|whenever|given|provided|assuming|since|because|as|s\.t|subject)\b"
)
_NAMING = re.compile(r"\W*(where|with)\b")
_REASON = re.compile(r"\W*(since|because|as(?! long))\b")
_CONSEQUENCE = re.compile(r"\W*(so|hence|thus|therefore|then|i\.e|or equivalently)\b")
_QUALIFYING = re.compile(r"[dD]|\\math\w+\{[dDL]\}|dist\w*\.?|approx\w*\.?|asy\w*\.?|H_.*")
_HEDGE = re.compile(r"(?<!\\)\b(or(?! equivalently)|unless|except|iff|only if|equality|tight|even|large|small)\b", re.I)


@dataclass
class Link:
    sign: Token
    cited: list[str] = field(default_factory=list)
    note: str = ""  # what is written over the sign
    remark: str = ""  # prose on its row
    label: str = ""
    hedged: bool = False  # words or a name in its row qualify it, as "or", "unless" and "H_0:" do

    @property
    def is_qualified(self) -> bool:
        """Does the note over its sign make it hold in law, approximately, or under a hypothesis?"""
        is_rough = self.sign.text == r"\sim" and self.note in ("a", "A", r"\cdot", r"\bullet", ".")
        return is_rough or (self.sign.text in ("=", r"\sim") and bool(_QUALIFYING.fullmatch(self.note.strip())))


@dataclass
class Chain:
    """There is one side more than there are links. An empty first side is the last of the display before."""

    sides: list[list[Token]] = field(default_factory=lambda: [[]])
    links: list[Link] = field(default_factory=list)
    opening: str = ""  # "row" or "arrow" if it may follow from the chain before; "condition" after "for", "where", ...
    conditions: list["Chain"] = field(default_factory=list)
    labels: list[str] = field(default_factory=list)
    since: int = 0  # for a condition, the first link of the row on which it stands
    worded: bool = False  # it is a condition that a word introduces
    naming: bool = False  # it is a condition after "where" or "with", which may define a symbol
    asserted: bool = False  # it is a condition that "since" or "because" gives as a fact
    reversible: bool = False  # its arrow points both ways


def read_chains(tokens: list[Token], environment: str = "") -> list[Chain]:
    """The chains of a display, whose markup is plain. Side conditions hang on the chain that they follow."""
    if environment in ("multline", "dmath"):
        tokens = [
            token.spelled("&") if token.text == r"\\" and not depth else token for token, depth in with_depths(tokens)
        ]
    cutter = _Cutter()
    for row in rows(with_whole_numbers(tokens)):
        cutter.add_row(row)
    chains = [chain for chain in cutter.chains if chain.links or chain.sides[0]]
    for chain in chains:  # one label outside the rows, as around `split`, names them all
        chain.labels += (
            cutter.labels if len(cutter.labels) == 1 and not environment.endswith(("align", "gather")) else []
        )
    return chains


def _has_sign(tokens: list[Token]) -> bool:
    return len(split(tokens, *RELATION_SIGNS)) > 1


def _goes_on(marks: list[str], piece: list[Token]) -> bool:
    """Does an alignment mark only part a long side from its last bracket?"""
    is_plain = not _has_sign(piece) and not any(is_prose(token.text) for token in piece)
    return marks == ["&"] and piece[0].text in ("(", "[", r"\{") and len(piece) > 6 and is_plain


class _Cutter:
    def __init__(self) -> None:
        self.chains: list[Chain] = []
        self.labels: list[str] = []
        self.columns: dict[int, Chain] = {}  # the chain that a leading sign continues, in each column of an alignment
        self.current: Chain | None = None
        self.column = 0
        self.row_has_sign = self.hedged = False
        self.new_links: list[Link] = []
        self.remarks: list[str] = []
        self.cited: list[str] = []

    def add_row(self, row: list[Token]) -> None:
        self.column, self.new_links, self.remarks, self.cited = 0, [], [], []
        labels, row = self._without_asides(row)
        self.row_has_sign = _has_sign(row)
        words = [token.text[6:-1].lower() for token in row if is_prose(token.text)]
        opens_with_if = bool(words) and is_prose(row[0].text) and _CONDITION.match(words[0])
        is_named = len(split(row, ":")) > 1  # as a hypothesis is
        self.hedged = bool(opens_with_if) or is_named or any(_HEDGE.search(word) for word in words)
        touched: list[Chain | None] = []
        for place, (before, piece) in enumerate(pieces(row)):
            self.remarks += [token.text[6:-1] for token in before if is_prose(token.text)]
            if piece:
                self._add_piece(before, piece, starts_row=not touched)
                touched.append(self.columns.get(self.column))
            elif place == 0 and any(token.text in ARROWS for token in before):
                self._start("arrow").reversible = any(token.text == r"\Leftrightarrow" for token in before)
        for link in self.new_links:
            link.cited += self.cited
            link.hedged = self.hedged or link.is_qualified
            link.remark, link.label = " ".join(self.remarks), "".join(labels[:1])
        for chain in filter(None, touched or [self.current]):
            chain.labels += labels
        self.labels += labels

    def _without_asides(self, row: list[Token]) -> tuple[list[str], list[Token]]:
        """Citations and notes stay only where they follow their sign."""
        labels: list[str] = []
        kept: list[Token] = []
        for token in row:
            kind, _, content = token.text[:-1].partition("{")
            on_sign = bool(kept) and (kept[-1].text in RELATION_SIGNS or kept[-1].text.startswith(ASIDES))
            if not token.text.startswith(ASIDES) or (on_sign and kind in (r"\ref", r"\note")):
                kept.append(token)
            elif kind in (r"\label", r"\tag"):
                labels.append(content)
            elif kind == r"\ref":
                self.cited += content.split(",")
            else:
                self.remarks.append(content)
                self.cited += re.findall(r"ref\{(.*?)\}", content)
        return labels, kept

    def _add_piece(self, before: list[Token], piece: list[Token], *, starts_row: bool) -> None:
        marks = [token.text for token in before]
        words = " ".join(mark[6:-1].lower() for mark in marks if is_prose(mark))
        first, spaced_only = piece[0].text, all(mark in SPACES for mark in marks)
        if starts_row:
            self.current = self.columns.get(0)
        elif marks.count("&") > 1 and first in RELATION_SIGNS and self.column + 1 in self.columns:
            self.column += 1
            self.current = self.columns[self.column]
        if ARROWS.intersection(marks) or _CONSEQUENCE.match(words):
            self._start("arrow").reversible = r"\Leftrightarrow" in marks
        elif self.current is None:
            self._start("")
        elif first in RELATION_SIGNS:
            pass
        elif _HEDGE.search(words):
            self._start("")
        elif r"\forall" in marks or _CONDITION.match(words):
            self._start("condition").asserted = bool(_REASON.match(words))
            self.current.naming = bool(_NAMING.match(words))
            self.current.worded = not self.current.naming
        elif starts_row and not self._continues(marks, piece):
            self._start("" if words else "row")
        elif starts_row or (spaced_only and (first in OPERATORS or not self.current.links or _goes_on(marks, piece))):
            self._extend([] if spaced_only else before)
            if starts_row and first in TIMES and len(split(self.current.sides[-1][1:], "+", "-")) > 1:
                piece = [piece[0].spelled(TIMES_AFTER_SUM), *piece[1:]]
        elif not self._begins_aside(marks, piece):
            self._extend(before)  # nothing is dropped, so the side will be unreadable
        elif self.current.opening != "condition" or first != "(":
            piece = self._aside(marks, piece)
        self._extend(piece)

    def _continues(self, marks: list[str], piece: list[Token]) -> bool:
        """Does a row that starts with no relation sign carry on the side before it?"""
        assert self.current is not None
        side, first = self.current.sides[-1], piece[0].text
        if not side or side[-1].text in OPERATORS or (first in OPERATORS and first != "-"):
            return True
        if first == "-":
            return bool(marks) or not self.current.links or not self.row_has_sign
        return bool(marks) and not _has_sign(piece) and first != r"\dots"

    def _begins_aside(self, marks: list[str], piece: list[Token]) -> bool:
        """Is it a new statement, rather than more of a side that holds commas or prose?"""
        assert self.current is not None
        if piece[0].text in OPERATORS - {"-"}:
            return False
        if marks == [","] and not (self.current.links and _has_sign(piece)):
            return False
        return marks != ["."] and (marks != [r"\quad"] or _has_sign(piece) or piece[0].text == "(")

    def _aside(self, marks: list[str], piece: list[Token]) -> list[Token]:
        assert self.current is not None
        if piece[0].text == "(" and piece[-1].text == ")" and len(split(piece[1:], ")")) == 2:
            self.remarks.append("a remark in brackets")
            inner = [token for token in piece[1:-1] if not is_prose(token.text)]
            if not _has_sign(inner):
                return []
            is_reason = any(is_prose(token.text) and _REASON.match(token.text[6:].lower()) for token in piece)
            self._start("" if self.hedged else "condition").asserted = is_reason
            self.current.naming = any(is_prose(t.text) and _NAMING.match(t.text[6:].lower()) for t in piece)
            return inner
        is_restriction, asserted = restricts(piece), self.current.asserted
        naming, worded = self.current.naming, self.current.worded
        follows_inequality = any(link.sign.text in ("<", ">", r"\le", r"\ge", r"\ne") for link in self.current.links)
        if is_restriction and follows_inequality and self.current.opening != "condition" and not bounds_symbol(piece):
            self.hedged = True  # it may be a second claim as well as a condition
        listed = self.current.opening == "condition" or (is_restriction and not self.hedged)
        self.column += "&" in marks and not listed
        self._start("condition" if listed and self.current.links else "").asserted = asserted
        self.current.naming, self.current.worded = naming, worded
        return piece

    def _start(self, opening: str) -> Chain:
        owner = self.columns.get(self.column)
        self.current = Chain(opening=opening)
        if opening == "condition" and owner is not None and owner.links:
            self.current.since = len(owner.links) - len(self.new_links) if self.new_links else 0
            owner.conditions.append(self.current)
        else:
            self.chains.append(self.current)
            self.columns[self.column] = self.current
        return self.current

    def _extend(self, tokens: list[Token]) -> None:
        chain = self.current
        assert chain is not None
        for place, (token, depth) in enumerate(with_depths(tokens)):
            side, text = chain.sides[-1], token.text
            last = side[-1].text if side else chain.links[-1].sign.text if chain.links else ""
            is_repeated = text == last or (text in TIMES and last in TIMES)
            if place == 0 and is_repeated and (text in OPERATORS or text in RELATION_SIGNS):
                continue  # repeated after the break of a row
            if text in RELATION_SIGNS and not depth:
                chain.links.append(Link(token))
                chain.sides.append([])
                self.new_links.append(chain.links[-1])
            elif text.startswith(r"\ref{") and not side:
                chain.links[-1].cited += text[5:-1].split(",")
            elif text.startswith(r"\note{") and not side:
                chain.links[-1].note = text[6:-1]
            else:
                side.append(token)
