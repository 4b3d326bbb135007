"""LaTeX as MathML, which browsers typeset with no script and no font to fetch."""

import html
import re
import unicodedata
from contextlib import suppress
from functools import cache
from itertools import pairwise
from xml.etree.ElementTree import Element

from latex2mathml.converter import convert_to_element
from markupsafe import Markup

from symderiv.report.changes import CHANGED

_KEPT_ATTRIBUTES = {
    *"mathvariant stretchy fence form accent width linethickness".split(),
    *"displaystyle scriptlevel columnalign lspace rspace class".split(),
}
_RESPELT = {
    r"\perp\!\!\!\perp": "⫫",
    r"\!": "",
    ":=": "≔",
    "=:": "≕",
    r"\lim_": r"\lim\limits_",
    r"\doteq": "≐",
    CHANGED: r"\textcolor{changed}",
    r"\begin{pmatrix}": r"\left(\begin{matrix}",
    r"\end{pmatrix}": r"\end{matrix}\right)",
}
_STYLES = {"bold": "BOLD", "bold-italic": "BOLD ITALIC"}


@cache
def mathml(latex: str, display: bool = False) -> Markup:
    """Written out here, tag by tag, so that no text or attribute in a formula can become markup."""
    try:
        root = convert_to_element(_respelt(latex), display="block" if display else "inline")
    except Exception:  # the converter raises many kinds, on LaTeX that it does not know
        return Markup("<code>{}</code>").format(latex)
    return Markup("<math" + ' displaystyle="true"' * display + ">" + _children(root) + "</math>")


def _respelt(latex: str) -> str:
    """What the converter would space or place differently from TeX."""
    latex = re.sub(r"\\math(?:bin|rel)\{(\\symchanged\{[^{}]*\})\}", r"\1", latex)
    latex = re.sub(r"\\operatorname\*\{([^{}]*)\}_", lambda name: rf"\mathop{{\mathrm{{{name[1]}}}}}\limits_", latex)
    latex = re.sub(r"\\sim(?![a-z])", "∼", latex)
    for tex, spelt in _RESPELT.items():
        latex = latex.replace(tex, spelt)
    return latex


def _children(node: Element) -> str:
    """The converter's rows are flat, so a browser cannot tell that a minus after a bracket or a sign is a prefix."""
    for before, after in pairwise(node):
        is_open = before.tag == "mo" and html.unescape(before.text or "") in set("([,=<>≤≥≠≈")
        if is_open and after.tag == "mo" and html.unescape(after.text or "") == "−":
            after.set("form", "prefix")
    return "".join(map(_written, node))


def _written(node: Element) -> str:
    attributes, tag = dict(node.attrib), node.tag
    text = html.unescape(node.text or "")
    if tag == "mo" and text in "()[]|/" and "fence" not in attributes:
        attributes |= {"stretchy": "false", "lspace": "0", "rspace": "0"}
    if tag == "mo" and text.isalpha() and text.isascii():  # an operator's name
        attributes |= {"lspace": "0.1em", "rspace": "0.05em"}
    if tag == "mi" and len(text) == 1 and "Α" <= text <= "Ω":  # TeX sets Greek capitals upright
        attributes["mathvariant"] = "bold" if attributes.get("mathvariant") in _STYLES else "normal"
    if attributes.get("mathvariant") in _STYLES:  # browsers ignore this attribute, and need the bold characters
        text = "".join(_bold(letter, _STYLES[attributes["mathvariant"]]) for letter in text)
        attributes["mathvariant"] = "normal"
    attributes.pop("class", None)
    if attributes.get("mathcolor") == "changed":
        attributes["class"] = "changed"
    kept = "".join(f' {name}="{html.escape(value)}"' for name, value in attributes.items() if name in _KEPT_ATTRIBUTES)
    tag = "mo" if text in ("≔", "≕", "⫫", "≐", "∼") else tag
    return f"<{tag}{kept}>{html.escape(text)}{_children(node)}</{tag}>"


def _bold(letter: str, style: str) -> str:
    name = re.sub(r"GREEK |LATIN |LETTER |LUNATE ", "", unicodedata.name(letter, ""))
    for tried in (style, "BOLD"):
        with suppress(KeyError):
            return unicodedata.lookup(f"MATHEMATICAL {tried} {name}")
    return letter
