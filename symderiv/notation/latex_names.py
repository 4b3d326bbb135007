"""LaTeX for a symbol whose author gave none, and for numbers."""

import re
import unicodedata
from fractions import Fraction

GREEK = frozenset(
    "alpha beta gamma delta epsilon varepsilon zeta eta theta vartheta iota kappa lambda mu nu xi pi rho varrho sigma "
    "tau upsilon phi varphi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega".split()
)


def greek_letter(character: str) -> str | None:
    """The command for a Greek character, if TeX has one."""
    words = unicodedata.name(unicodedata.normalize("NFKC", character)[0], "").split()
    if words[:1] != ["GREEK"]:
        return None
    name = words[-1].lower().replace("lamda", "lambda")
    name = name.capitalize() if "CAPITAL" in words else name
    return f"\\{name}" if name in GREEK else None


def default_latex(name: str) -> str:
    """`gamma1` and `var_x` take subscripts; a word is upright."""
    head, *subscripts = [part for part in re.split(r"_+|(?<=[^\W\d_])(?=\d+$)", name) if part] or ["?"]
    return _word(head) + (f"_{{{','.join(map(_word, subscripts))}}}" if subscripts else "")


def _word(word: str) -> str:
    if word in GREEK:
        return f"\\{word}"
    letters = "".join(c if c.isascii() and c.isalnum() else f"{{{greek_letter(c) or '?'}}}" for c in word)
    return letters if len(word) == 1 or word.isdigit() else rf"\mathrm{{{letters}}}"


def decimal_digits(value: Fraction) -> str | None:
    """The digits of a fraction that an author would write as a decimal: 0.919, but not 3/4."""
    places = next((count for count in range(1, 13) if (value * 10**count).denominator == 1), None)
    if places is None or value.denominator in (1, 2, 4, 8, 16, 32, 64):
        return None
    digits = str(abs(value * 10**places)).rjust(places + 1, "0")
    return f"{'-' * (value < 0)}{digits[:-places]}.{digits[-places:]}"
