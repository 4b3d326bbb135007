r"""Mathematics with its layout taken out, and one spelling for each thing.

A word becomes the one token `\mathrm{Var}`, a styled letter `\mathbf{x}`, prose `\text{for all}`, a label `\label{a}`
and a citation `\ref{a}`. What is written over a relation sign follows it, as citations and `\note{...}`.
"""

import re
import unicodedata
from collections.abc import Sequence
from itertools import takewhile

from symderiv.readers.manuscript.source.passages import REFERENCES
from symderiv.readers.manuscript.tokens import (
    DEEPEST_NESTING,
    Cursor,
    Token,
    Unreadable,
    spelling,
    tokenise,
    with_depths,
    wording,
)
from symderiv.readers.manuscript.vocabulary import (
    ARROWS,
    GREEK,
    RELATION_SIGNS,
    SYNONYMS,
    is_digit,
    is_latin,
    is_letter,
    upright,
)

_GAPS = frozenset([*r"\, \; \: \> ~ \thinspace \enspace \medspace \thickspace".split(), "\\ "])
_IGNORED = frozenset(
    r"\! \displaystyle \textstyle \scriptstyle \limits \nolimits \nonumber \notag \allowbreak \qedhere \mathstrut "
    r"\strut \relax \protect \small \footnotesize \normalsize \large \/ \hline \boxed \mathop \mathrel "
    r"\mathbin \mathord \mathit \xspace \scriptscriptstyle \tiny \scriptsize \Large \centering \nobreak "
    r"\hfill \noindent \mathinner \mathpunct \mathnormal \qed \unskip \ignorespaces \allowdisplaybreaks".split()
)
_IGNORED_WITH_OPTION = frozenset(r"\displaybreak \smash \MoveEqLeft \pagebreak \nopagebreak \footnotemark".split())
_IGNORED_WITH_ARGUMENT = frozenset(
    r"\phantom \vphantom \hphantom \vspace \color \textcolor \colorbox \footnote \index \noalign \raisetag \cssId "
    r"\class \htmlClass \require \mspace".split()
)
_LENGTH = r"[-+]?[\d.]*(?:pt|ex|em|mm|cm|in|mu|bp|pc|px|\\jot|\\[a-z]*(?:skip|skipamount|width|sep))"
_UNWRAPPED = frozenset(r"\lefteqn \shoveleft \shoveright \mathclap \mathllap \mathrlap \cramped".split())
_SIZE = re.compile(r"\\(?:[bB]igg?([lrm]?)|(l)eft|(r)ight|(m)iddle|m(l)eft|m(r)ight)")
_WORDS = frozenset(r"\mathrm \operatorname \mathsf \mathtt".split())
_TEXTS = frozenset(r"\text \textrm \textit \textbf \textsf \textup \textnormal \textsc \mbox \hbox \emph".split())
_FONTS = {
    **dict.fromkeys(r"\mathbf \boldsymbol \bm \pmb \bf \mathbfit".split(), r"\mathbf"),
    **{font: font for font in r"\mathcal \mathbb \mathscr \mathfrak".split()},
    r"\cal": r"\mathcal",
    r"\mathbbm": r"\mathbb",
    r"\mathds": r"\mathbb",
}
_LAYOUTS = frozenset(
    "split aligned gathered alignedat array align alignat gather equation eqnarray multlined lgathered rgathered "
    "multline flalign subequations".split()
)
_CONNECTIVES = frozenset(
    "if iff at for where with when whenever while and but or so hence thus therefore then since because as otherwise "
    "else given provided assuming unless except".split()
)
_PAIRS = {(":", "="): r"\coloneqq", ("=", ":"): r"\eqqcolon", (r"\not", "="): r"\ne", ("<", "="): r"\le"} | {
    (">", "="): r"\ge"
}


def plain(tokens: Sequence[Token], depth: int = 0) -> list[Token]:
    if depth > DEEPEST_NESTING or (not depth and any(level > 2 * DEEPEST_NESTING for _, level in with_depths(tokens))):
        raise Unreadable(f"it is nested more than {DEEPEST_NESTING} levels deep")
    return _Cleaner(tokens, depth).cleaned()


class _Cleaner:
    def __init__(self, tokens: Sequence[Token], depth: int) -> None:
        self.cursor, self.depth = Cursor(tokens), depth
        self.out: list[Token] = []
        self.gap = False
        self.lefts: list[int | None] = []  # for each open `\left`, where it stands if it is invisible
        self.environments: list[bool] = []  # for each open environment, whether it is mere layout

    def cleaned(self) -> list[Token]:
        while self.cursor:
            token = self.cursor.take()
            text = _usual(token.text)
            if text in _GAPS:
                self.gap = True
            elif text[0] != "\\":
                self._character(token.spelled(text))
            elif size := _SIZE.fullmatch(text):
                self._delimiter(text, size[size.lastindex or 1])
            elif text not in _IGNORED:
                self._command(token.spelled(text))
        return self.out

    def _emit(self, *tokens: Token) -> None:
        for token in tokens:
            self.out.append(token._replace(gap=True) if self.gap else token)
            self.gap = False

    def _argument(self) -> list[Token]:
        return plain(self.cursor.argument(), self.depth + 1)

    def _character(self, token: Token) -> None:
        if self.out and (pair := _PAIRS.get((self.out[-1].text, token.text))):
            self.out[-1] = token.spelled(pair)
        elif token.text in "²³":
            self._emit(token.spelled("^"), token.spelled(str(unicodedata.digit(token.text))))
        elif token.text == "{" and self.cursor.peek(1) == "}" and self.cursor.peek() in (*RELATION_SIGNS, ",", "."):
            self._emit(self.cursor.take())
            self.cursor.take()
        elif token.text == "{" and self.cursor.peek() == "}" and self.cursor.peek(1) not in ("_", "^"):
            self.cursor.take()
        elif token.text == "{" and self.cursor.peek() in (r"\rm", r"\sf", r"\bf", r"\cal"):
            self.cursor.at -= 1
            switch, *styled = self.cursor.bracketed()
            self._styled(switch, styled, braced=self.out[-1].text in "^_" if self.out else False)
        else:
            self._emit(token)

    def _delimiter(self, size: str, side: str) -> None:
        token = self.cursor.take()
        text, paired = _usual(token.text), size.endswith(("left", "right"))
        invisible = self.lefts.pop() if paired and side == "r" and self.lefts else None
        if paired and side == "l":
            self.lefts.append(len(self.out) if text == "." else None)
        if text == "|" and invisible is not None and self.cursor.peek() in ("_", "^"):
            self.out.insert(invisible, token.spelled("["))  # an evaluation bar, which means what brackets do
            self._emit(token.spelled("]"))
        elif text == "|" and side:
            self._emit(token.spelled(r"\mid" if side == "m" or invisible is not None else rf"\{side}vert"))
        elif text == "|" or text != ".":
            angles = {"<": r"\langle", ">": r"\rangle", r"\|": rf"\{side}Vert" if side in ("l", "r") else text}
            self._emit(token.spelled(angles.get(text, text)))

    def _command(self, token: Token) -> None:
        text, cursor = token.text, self.cursor
        if text in _IGNORED_WITH_ARGUMENT:
            cursor.accept("*")
            self._skip_option(".*")
            cursor.argument()
        elif text in _IGNORED_WITH_OPTION:
            self._skip_option(r"[\d.]+|[tb]{1,2}")
        elif text in (r"\kern", r"\mkern", r"\hskip", r"\mskip"):
            length = re.match(_LENGTH, "".join(map(cursor.peek, range(12))))
            cursor.at += len(tokenise(length[0])) if length else 0
            self.gap = True
        elif text == r"\ensuremath":
            self._emit(*(self._argument() if cursor.peek() == "{" else ()))
        elif text in _UNWRAPPED:
            self._emit(*self._argument())
        elif text in (r"\hspace", r"\tag", r"\label", *REFERENCES):
            cursor.accept("*")
            kind = r"\ref" if text in REFERENCES else text
            argument = spelling(cursor.argument())
            self._emit(token.spelled(r"\quad" if text == r"\hspace" else f"{kind}{{{argument}}}"))
        elif text in (r"\intertext", r"\shortintertext"):
            self._emit(token.spelled(rf"\intertext{{{wording(cursor.argument())}}}"))
        elif text in _WORDS or text in _TEXTS or text in _FONTS:
            cursor.accept("*")
            self._styled(token, cursor.rest() if text in (r"\bf", r"\cal") else cursor.argument())
        elif text in (r"\overset", r"\stackrel", r"\underset"):
            self._stacked(token, self._argument(), self._argument())
        elif text in (r"\underbrace", r"\overbrace", r"\underbracket", r"\overbracket"):
            self._skip_option(_LENGTH)
            self._emit(token.spelled("{"), *self._argument(), token.spelled("}"))
            if cursor.accept("_" if text.startswith(r"\under") else "^"):
                cursor.argument()
        elif text in (r"\begin", r"\end"):
            self._environment(token, spelling(cursor.argument()).rstrip("*"))
        elif text == r"\xrightarrow":
            self._skip_option(".*")
            self._stacked(token, self._argument(), [token.spelled(r"\to")])
        else:
            self._emit(token)
            if text == r"\\":
                cursor.accept("*")
                self._skip_option(_LENGTH)

    def _skip_option(self, pattern: str) -> None:
        """An optional argument is no factor; any other square bracket is one."""
        if self.cursor.peek() == "[" and re.match(rf"\[(?:{pattern})\]", "".join(map(self.cursor.peek, range(24)))):
            self.cursor.bracketed()

    def _styled(self, style: Token, tokens: list[Token], *, braced: bool = False) -> None:
        if style.text in _TEXTS and not re.fullmatch(r"[A-Za-z][\w-]*", wording(tokens).strip()):
            self._prose(style, tokens)
            return
        inner = plain(tokens, self.depth + 1)
        word = "".join(token.text for token in inner)
        if style.text in _FONTS:
            font = _FONTS[style.text]
            if word in ("E", "V", "Var", "Cov") and (font == r"\mathbb" or len(word) > 1):
                inner = [style.spelled(rf"\mathrm{{{word}}}")]
            elif font == r"\mathcal" and re.fullmatch("[A-Z]{2,}", word):
                inner = [style.spelled(f"{font}{{{word}}}")]
            else:
                inner = [t.spelled(f"{font}{{{t.text}}}") if _takes_font(t.text) else t for t in inner]
        elif word.lower() in _CONNECTIVES:
            inner = [style.spelled(rf"\text{{{word}}}")]
        elif re.fullmatch(r"[A-Za-z][A-Za-z0-9.-]*", word):
            inner = [style.spelled(rf"\mathrm{{{word}}}")]
        elif len(inner) > 1 and upright(inner[0].text):
            inner[0] = inner[0]._replace(spaced=True)
        if len(inner) > 1 and (braced or (self.out and self.out[-1].text in ("^", "_"))):
            inner = [style.spelled("{"), *inner, style.spelled("}")]
        self._emit(*inner)

    def _prose(self, style: Token, tokens: list[Token]) -> None:
        """Mathematics within the prose is mathematics again."""
        stretches: list[list[Token]] = [[]]
        for token in tokens:
            if token.text == "$":
                stretches.append([])
            else:
                stretches[-1].append(token)
        for place, stretch in enumerate(stretches):
            words = wording(stretch).strip()
            if place % 2:
                self._emit(*plain(stretch, self.depth + 1))
            elif words:
                self._emit(style.spelled(words if words in (".", ",", ";") else rf"\text{{{words}}}"))
                self._emit(*(style.spelled(rf"\ref{{{label}}}") for label in re.findall(r"ref\{(.*?)\}", words)))

    def _stacked(self, command: Token, note: list[Token], base: list[Token]) -> None:
        if not base or not (base[0].text in RELATION_SIGNS or base[0].text in ARROWS):
            under = command.text == r"\underset" and len(base) == 1
            script = [command.spelled("_" if under else command.text), command.spelled("{")]
            self._emit(*base, *script, *note, command.spelled("}"))
            return
        citations = [token for token in note if token.text.startswith(r"\ref{")]
        words = [token.text for token in note if token not in citations and token.text not in "(),"]
        remark = re.sub(r"\\(?:text|mathrm)\{(.*)\}", r"\1", "".join(words))
        self._emit(*base, *citations, *([command.spelled(rf"\note{{{remark}}}")] if remark else []))

    def _environment(self, command: Token, name: str) -> None:
        if command.text == r"\end":
            if not (self.environments and self.environments.pop()):
                self._emit(command)
            return
        if name == "matrix" and not self.out and not self.depth and self._states_relations():
            name = "aligned"  # as Word's stacks of equations come
        if name in _LAYOUTS:
            self._skip_option("[tbc]")
        if name == "multlined":
            self._skip_option(_LENGTH)
        if name in ("array", "alignedat", "alignat"):
            self.cursor.argument()
        bracket = self.out[-1].text if self.out else ""
        self.environments.append(name in _LAYOUTS and not (name == "array" and bracket in ("(", "[", r"\lvert")))
        if name in _LAYOUTS and bracket == r"\{":
            self.out.pop()
            name, self.environments[-1] = "cases", False
        if not self.environments[-1]:
            self._emit(command, command.spelled(rf"\text{{{name}}}"))

    def _states_relations(self) -> bool:
        """Does a relation sign stand directly within the environment that has just begun?"""
        within = takewhile(
            lambda pair: pair[0].text != r"\end" or pair[1], with_depths(self.cursor.tokens[self.cursor.at :])
        )
        return any(not depth and _usual(token.text) in RELATION_SIGNS for token, depth in within)


def _takes_font(text: str) -> bool:
    return is_latin(text) or text in GREEK or is_digit(text)


def _usual(text: str) -> str:
    if text in SYNONYMS or text.isascii() or len(text) > 1:
        return SYNONYMS.get(text, text)
    greek = re.fullmatch(r"GREEK (SMALL|CAPITAL) LETTER (\w+)", unicodedata.name(text, ""))
    name = "\\" + (greek[2].lower() if greek[1] == "SMALL" else greek[2].title()) if greek else ""
    return name if is_letter(name) else text
