"""What is wrong with a formula whatever its symbols mean."""

from symderiv.algebra.term import Term
from symderiv.readers.manuscript.chains import Link
from symderiv.readers.manuscript.page.laws import family_of
from symderiv.readers.manuscript.syntax import names_in
from symderiv.readers.manuscript.tokens import Token

_ARGUMENTS = frozenset("xyztu")


def flaw_of(relation: Term, link: Link, written: list[Token], is_first: bool) -> str:
    left, right = relation.args[:2]
    texts = [token.text for token in written]
    is_normal = link.sign.text == r"\sim" and family_of(right) == "Normal" and not right.has("opaque")
    if is_normal and len(right.args) > 2 and not names_in(left) & names_in(right.args[0]) and ";" not in texts:
        return f"a normal law has 2 parameters, and this one has {len(right.args)}"
    if r"\sum" in texts and texts[-2:-1] == [r"\mathrm{d}"] and r"\int" not in texts:
        return "it ends in a differential, but has a sum and no integral"
    if is_first and relation.op == "eq" and left.op == "apply" and left.args and left.args[0].value in _ARGUMENTS:
        strays = sorted((right.free & _ARGUMENTS) - names_in(left))
        is_explicit = right.args and not right.has("apply", "opaque", "density", "E")
        if strays and is_explicit and left.args[0].value not in names_in(right):
            return (
                f"the left side is a function of {left.args[0].value}, but the right side has {strays[0]} in its place"
            )
    return ""
