"""Where two formulas differ, marked in their LaTeX."""

import re
from difflib import SequenceMatcher

from symderiv.notation.latex_names import GREEK

CHANGED = r"\symchanged"
_TOKEN = re.compile(
    r"\\(?:begin|end|text|mathrm|operatorname\*?)\{[^{}]*\}|\\(?:left|right)(?:\\[a-z]+|\\.|.)|\\[A-Za-z]+|\\.|[\d.]*\d|\s+|.",
    re.S,
)
_OPERATIONS = {"+", "-", "/", r"\cdot"}
_RELATIONS = {"=", "<", ">", r"\le", r"\ge", r"\ne"}


def with_changes_marked(old: str, new: str) -> tuple[str, str]:
    """Only letters, numbers and signs are marked, so that the braces stay as they were."""
    before, after = _TOKEN.findall(old), _TOKEN.findall(new)
    edits = SequenceMatcher(None, before, after, autojunk=False).get_opcodes()
    for _, start, end, first, last in (edit for edit in edits if edit[0] != "equal"):
        before[start:end], after[first:last] = map(_marked, before[start:end]), map(_marked, after[first:last])
    return "".join(before), "".join(after)


def _marked(token: str) -> str:
    marked = rf"{CHANGED}{{{token}}}"
    if token in _OPERATIONS or token in _RELATIONS:
        return rf"\math{'bin' if token in _OPERATIONS else 'rel'}{{{marked}}}"
    is_letter = (
        token.replace(".", "").isalnum() or token[1:] in GREEK or token.startswith((r"\mathrm{", r"\operatorname{"))
    )
    return f"{{{marked}}}" if is_letter or token in "()" else token
