"""What one relation sign claims of its two sides."""

from symderiv.algebra.operators import RELATIONS
from symderiv.algebra.term import call
from symderiv.readers.manuscript.approximations import in_regime, rounded, with_order
from symderiv.readers.manuscript.chains import Link
from symderiv.readers.manuscript.claims import Draft
from symderiv.readers.manuscript.comments import Regime
from symderiv.readers.manuscript.notation import Bars, Doubt
from symderiv.readers.manuscript.sides import Side
from symderiv.readers.manuscript.tokens import Unreadable
from symderiv.readers.manuscript.vocabulary import SIGNS, UNCHECKED_SIGNS

_NO_REGIME = Doubt("no regime is declared for the approximation", r"approx x \to 0")


def draft_of(link: Link, left: Side, right: Side, regime: Regime | None) -> Draft:
    sign, doubts = link.sign.text, [*left.doubts, *right.doubts]
    if sign in UNCHECKED_SIGNS:
        raise Unreadable(f"{sign} makes {UNCHECKED_SIGNS[sign]}, which is not checked")
    if left.term is None or right.term is None:
        raise Unreadable(*(left if left.term is None else right).doubts[0][:2])
    if link.note.strip(".") in ("d", "D", r"\mathcal{D}", r"\mathcal{L}", "p", "P"):
        raise Unreadable("equality in distribution or in probability is not checked")
    op = SIGNS[sign]
    if op == "proportional":
        raise Unreadable(f"{sign} makes a proportionality, which is not checked beside declarations")
    if op in ("approx", "eq") and (order := with_order(left.term, right.term)):
        return Draft(order, doubts=doubts)
    if link.hedged:
        doubts.append(Doubt("its row may state it as a hypothesis, a condition or an alternative", bars=Bars.SUSPICION))
    if link.note in ("?", "c", "+c", "+C"):
        doubts.append(Doubt(f"the {link.note} over the sign may weaken it", bars=Bars.SUSPICION))
    if right.text.endswith(r"\%") and "100" in left.text:
        doubts.append(
            Doubt("the percent sign may name the unit of a side that was multiplied by 100", bars=Bars.SUSPICION)
        )
    nearly = rounded(left.term, right.term, right.text)
    if op != "approx":
        relation = call(op if op in RELATIONS else "eq", left.term, right.term)
        return Draft(relation, doubts=doubts, rounded=nearly if relation.op == "eq" else None)
    if nearly and not regime:
        return Draft(nearly, doubts=doubts + [_NO_REGIME] * bool(left.term.free))
    relation, sides = in_regime(left.term, right.term, regime or Regime()), call("eq", left.term, right.term)
    is_limit = relation.op == "eq" and relation != sides
    return Draft(relation, doubts=doubts + [_NO_REGIME] * (not regime), approximation=sides if is_limit else None)
