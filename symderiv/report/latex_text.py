"""An author's plain text as LaTeX that prints it, and does nothing else, in any font encoding."""

import re
import unicodedata

from symderiv.notation.latex_names import greek_letter

_SPELT = {
    **{special: f"\\{special}" for special in "&%$#_{}"},
    **{sign: f"${sign}$" for sign in "<>|"},
    **{bracket: f"{{{bracket}}}" for bracket in "[]`"},
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    '"': "''",
    **dict(zip("–—‘’“”…\u00a0", ["--", "---", "`", "'", "``", "''", r"\dots{}", "~"], strict=True)),
    **{letter: f"\\{name}{{}}" for letter, name in zip("ßøØłŁæÆœŒ§", "ss o O l L ae AE oe OE S".split(), strict=True)},
    **{
        sign: f"$\\{name}$"
        for sign, name in zip(
            "±×·≤≥≠≈→←∞∑∏∫∂√∈⊥ϱϑϕ",
            "pm times cdot le ge ne approx to gets infty sum prod int partial surd in perp varrho vartheta phi".split(),
            strict=True,
        )
    },
    "−": "$-$",
    "′": "$'$",
    "°": r"$^\circ$",
}
_ACCENTS = dict(
    zip("\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327", "`'^~=u.\"rHvc", strict=True)
)
_LONGEST_WORD = 24


def escaped(text: str) -> str:
    """A very long word may break anywhere, rather than run into the margin."""
    words = re.split(r"( )", re.sub(r"[ \t\r\n\f\v]+", " ", unicodedata.normalize("NFC", str(text))))
    spelt = "".join((r"\allowbreak{}" if len(word) > _LONGEST_WORD else "").join(map(_letter, word)) for word in words)
    return spelt.replace("!--", "!-{}-").replace("--$>$", "-{}-$>$")  # the ends of a Markdown comment are no dashes


def _letter(character: str) -> str:
    if character in _SPELT:
        return _SPELT[character]
    if character.isascii():
        return character if character.isprintable() else " "
    form, *codes = unicodedata.decomposition(character).split() or [""]
    if form in ("<sub>", "<super>"):
        return f"${'_' if form == '<sub>' else '^'}{{\\mathrm{{{_letter(chr(int(codes[0], 16))).strip('$')}}}}}$"
    if greek := greek_letter(character):
        return f"${greek}$"
    base, *marks = list(unicodedata.normalize("NFD", character))
    if base.isascii() and len(marks) == 1 and marks[0] in _ACCENTS:
        return f"\\{_ACCENTS[marks[0]]}{{{base}}}"
    return "" if unicodedata.combining(character) else f"{{[}}U+{ord(character):04X}{{]}}"
