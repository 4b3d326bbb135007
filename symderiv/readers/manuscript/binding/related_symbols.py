"""Undeclared symbols whose spelling ties them to others, so that they may not be free to take any value."""

import re

from symderiv.algebra.context import Sort
from symderiv.readers.manuscript.binding.scope import Scope
from symderiv.readers.manuscript.notation import Bars, Doubt

_PART = re.compile(r"(.+)\^\{[-+]\}")
# A subscript that is a formula or a decimal, or else the level of a quantile.
_LEVEL = re.compile(r"[^_]+_\{(.*(?:[-+/]|\.\d|\\frac).*)\}|(?:[zZtFqu]|\\chi)_\{(.*\\(?:alpha|beta|gamma).*)\}")


def doubt_related(scope: Scope) -> None:
    for name in scope.variables:
        if scope.notation.knows(scope.original(name).value):
            continue
        others = [other for other in scope.variables if other != name]
        if reason := _as_entry(scope, name) or _as_kronecker(scope.original(name).value):
            scope.doubts.append(Doubt(reason, bars=Bars.SUSPICION))
        elif reason := _as_part(name) or _as_quantile(scope.original(name).value, others):
            scope.doubts.append(Doubt(reason, f"define {name.replace('#', 'i')} = ...", Bars.SUSPICION))


def _as_entry(scope: Scope, name: str) -> str:
    stem = re.sub(r"_\{[#,]+\}$", "", scope.original(name).value)
    is_whole = any(scope.notation.has_sort(whole, Sort.MATRIX) for whole in (stem, rf"\mathbf{{{stem}}}"))
    return f"the entries of {stem} are not tied to {stem} itself" * (is_whole and stem != scope.original(name).value)


def _as_kronecker(name: str) -> str:
    return r"\delta may be Kronecker's" if re.fullmatch(r"\\delta_\{[#a-z],?[#a-z]\}", name) else ""


def _as_part(name: str) -> str:
    return f"{name} may be the positive or negative part of {part[1]}" if (part := _PART.fullmatch(name)) else ""


def _as_quantile(name: str, others: list[str]) -> str:
    """Alone with its level it is as good as any number."""
    if not (found := _LEVEL.fullmatch(name)):
        return ""
    letters = _letters(found[1] or found[2])
    is_tied = not letters or any(letters & _letters(other) for other in others)
    return f"{name} may be a function of its subscript, as a quantile is" * is_tied


def _letters(text: str) -> set[str]:
    return set(re.findall(r"\\[a-zA-Z]+|[a-zA-Z]", text)) - {r"\frac"}
