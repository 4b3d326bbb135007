"""Which names are random, where no comment says."""

import re
from collections.abc import Callable, Sequence, Set

from symderiv.algebra.context import Sort
from symderiv.algebra.operators import MOMENTS
from symderiv.algebra.term import ZERO, Term
from symderiv.readers.manuscript.notation import Notation
from symderiv.readers.manuscript.syntax import CALLED, letter, moved, names_in

_OF_LAWS = (*MOMENTS, "distributed", "independent", "normal", "iid")
_STATISTIC = re.compile(r"(\\mathbf\{)?[U-Z](?![a-zA-Z])|\\(hat|bar|tilde|(var)?epsilon)")
_COEFFICIENT = re.compile(r"[abcknm]|\\(?!(var)?epsilon|xi)[a-zA-Z]+")


def random_names(terms: Sequence[Term], notation: Notation) -> set[str]:
    """What the page calls random; and what stands only within moments, unless it is a coefficient of the random."""
    whole = Term("and", terms)
    if not whole.has(*_OF_LAWS):
        return set()
    counts = {name for node in whole.walk() if node.op == "idx" for index in node.args for name in names_in(index)}
    bounds = {name for node in whole.walk() if node.op in ("sum", "product") for name in names_in(node.args[3])}
    counts |= bounds - notation.seem_random
    fixed = counts | notation.seem_constant | {variable.value for variable in moved(whole)}
    outside = names_in(terms[0].rewrite(lambda node: ZERO if node.op in _OF_LAWS else node))
    named = {name for name in names_in(whole) if not name.endswith(CALLED)}
    found = {name for name in named if name in notation.seem_random or notation.has_sort(name, Sort.RANDOM)} - counts
    for node in whole.walk():
        if node.op == "under":
            found |= {variable.value for variable in node.args[0].args}
    for node in (node for node in whole.walk() if node.op in MOMENTS):
        parts = [
            part for arg in node.args if arg.op != "under" for part in (arg.args if arg.op == "condition" else [arg])
        ]
        for part in parts:
            inner = (names_in(part) & named) - fixed - notation.declared.keys()
            sure = inner & found or {name for name in inner if _STATISTIC.match(name)}
            free = {name for name in inner - outside if not _COEFFICIENT.fullmatch(letter(name))}
            found |= {name for name in inner if _STATISTIC.match(name) and (name not in outside or not inner & found)}
            peers = set() if sure else {name for name in inner if re.fullmatch("[u-z]", letter(name))}
            found |= (free | peers) or (set() if sure or names_in(part) & found else inner - outside or inner)
    return found


def averaged_over(label: Term | None, random: Set[str]) -> Callable[[Term], bool]:
    """Which symbols and members take a new value at each outcome of an expectation."""
    own = set(label.args[0].args) if label else set()
    if label and not own and len(label.args[1].args) == 1 and label.value == "#":
        lone = label.args[1].args[0]
        own = {lone} if lone.value in random else set()
    if own:
        # A vector stands for its entries too, as y does for y_1.
        stems = {letter(variable.value) for variable in own if variable.op == "sym"}
        return lambda node: node in own or (node.op == "idx" and letter(node.value) in stems)
    return lambda node: node.op in ("sym", "idx") and node.value in random
