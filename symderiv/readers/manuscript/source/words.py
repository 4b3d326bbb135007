"""LaTeX's running text as the words that it prints."""

import unicodedata
from collections.abc import Iterator, Sequence

from symderiv.readers.manuscript.tokens import COMMENT, Cursor, Token, Unreadable
from symderiv.readers.manuscript.vocabulary import GREEK

_ACCENTS = dict(
    zip(
        r"\` \' \^ \~ \= \u \. \" \r \H \v \c \k".split(),
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327\u0328",
        strict=True,
    )
)
_PRINTED = {
    **{"\\" + character: character for character in "&%$#_{}"},
    **dict.fromkeys(["~", "\\ ", *r"\, \; \: \\ \quad \qquad \newline \and \space \item".split()], " "),
    **dict.fromkeys(["{", "}", "$", r"\(", r"\)"], ""),
    **dict(zip(r"\i \ss \o \O \l \L \ae \aa \AA \S \times \le \ge \infty".split(), "ißøØłŁæåÅ§×≤≥∞", strict=True)),
    **{"\\" + name: name for name in "LaTeX TeX log exp min max".split()},
    **dict.fromkeys([r"\dots", r"\ldots"], "…"),
}
_SILENT = frozenset(
    r"\label \thanks \index \vspace \hspace \color \textcolor \includegraphics \cite \citep \citet \citealp \nocite "
    r"\parencite \textcite \bibliography \bibliographystyle \pagestyle \thispagestyle \ref \eqref \cref \Cref "
    r"\autoref \pageref \footnotemark".split()
)


def printed(tokens: Sequence[Token], *, heading: bool = False) -> Iterator[tuple[str, Token]]:
    """Each piece of text with its token. A space is a piece of its own, and never follows another."""
    cursor, spaced, started = Cursor(tokens), False, False
    while cursor:
        token = cursor.take()
        try:
            text = _text(token, cursor, heading)
        except Unreadable:
            text = ""
        spaced |= token.spaced or text == " "
        if text.strip():
            if spaced and started:
                yield " ", token
            yield text, token
            spaced, started = False, True


def without_footnotes(tokens: Sequence[Token]) -> list[list[Token]]:
    """The running text, and then each of its footnotes that is whole."""
    parts: list[list[Token]] = [[]]
    cursor = Cursor(tokens)
    while cursor:
        parts[0].append(cursor.take())
        if parts[0][-1].text == r"\footnote" and cursor.peek() == "{":
            start = cursor.at
            try:
                parts.append(cursor.argument())
            except Unreadable:
                cursor.at = start
    return parts


def words(tokens: Sequence[Token]) -> str:
    """A heading's text."""
    text = "".join(piece for piece, _ in printed(tokens, heading=True))
    return text.replace("---", "—").replace("--", "\u2013").replace("``", "“").replace("''", "”")


def _text(token: Token, cursor: Cursor, heading: bool) -> str:
    text = token.text
    if text in _PRINTED:
        return _PRINTED[text]
    if text in _ACCENTS:
        letter = "".join(_PRINTED.get(inner.text, inner.text) for inner in cursor.argument())
        return unicodedata.normalize("NFC", letter + _ACCENTS[text])
    if text in _SILENT or (heading and text == r"\footnote"):
        cursor.accept("*")
        while cursor.peek() == "[":
            cursor.bracketed()
        if cursor.peek() == "{":
            cursor.argument()
    elif text == r"\texorpdfstring":
        shown = cursor.argument()
        cursor.argument()
        return words([inner for inner in shown if inner.text != text])
    elif text in GREEK:
        name = text[1:].removeprefix("var").replace("ambda", "amda")
        try:
            return unicodedata.lookup(f"GREEK {'CAPITAL' if name[0].isupper() else 'SMALL'} LETTER {name}")
        except KeyError:
            return name
    return "" if text[0] in ("\\", COMMENT) else text
