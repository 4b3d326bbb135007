"""LaTeX as MathML, which browsers typeset with no script and no font to fetch."""

import html
from functools import cache
from xml.etree.ElementTree import Element

from latex2mathml.converter import convert_to_element
from markupsafe import Markup

_KEPT_ATTRIBUTES = {"mathvariant", "stretchy", "fence", "form", "accent", "width", "linethickness", "displaystyle"}


@cache
def mathml(latex: str, display: bool = False) -> Markup:
    """Written out here, tag by tag, so that no text or attribute in a formula can become markup."""
    try:
        root = convert_to_element(_respelt(latex), display="block" if display else "inline")
    except Exception:  # the converter raises many kinds, on LaTeX that it does not know
        return Markup("<code>{}</code>").format(latex)
    return Markup("<math" + ' displaystyle="true"' * display + ">" + "".join(map(_written, root)) + "</math>")


def _respelt(latex: str) -> str:
    """What the converter would space or place differently from TeX."""
    return latex.replace(r"\!", "").replace(":=", "≔").replace("=:", "≕").replace(r"\lim_", r"\lim\limits_")


def _written(node: Element) -> str:
    attributes = dict(node.attrib)
    text = html.unescape(node.text or "")
    if node.tag == "mo" and text in "()[]|" and "fence" not in attributes:
        attributes["stretchy"] = "false"
    if node.tag == "mi" and len(text) == 1 and "Α" <= text <= "Ω":  # TeX sets Greek capitals upright
        attributes["mathvariant"] = "normal"
    kept = "".join(f' {name}="{html.escape(value)}"' for name, value in attributes.items() if name in _KEPT_ATTRIBUTES)
    tag = "mo" if text in ("≔", "≕") else node.tag
    return f"<{tag}{kept}>{html.escape(text)}{''.join(map(_written, node))}</{tag}>"
