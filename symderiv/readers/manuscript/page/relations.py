"""What one sign claims of its two sides, where no comment says what an approximation or a law means."""

import re
from contextlib import suppress
from dataclasses import dataclass

from symderiv.algebra.term import Term, call
from symderiv.readers.manuscript.chains import Link
from symderiv.readers.manuscript.notation import Doubt
from symderiv.readers.manuscript.page.laws import LAW_OF, family_of
from symderiv.readers.manuscript.sides import Side
from symderiv.readers.manuscript.signs import draft_of
from symderiv.readers.manuscript.syntax import ADDITIVE
from symderiv.readers.manuscript.tokens import Unreadable
from symderiv.readers.manuscript.vocabulary import SIGNS

_CONSTANT = re.compile(r"\\mathrm\{[Cc]onst\w*\.?\}")


@dataclass(frozen=True)
class Read:
    relation: Term
    doubts: tuple[Doubt, ...]
    readings: tuple[tuple[str, Term], ...] = ()
    rounded: Term | None = None
    is_approximate: bool = False
    names: bool = False  # the sign says that it is a definition

    @property
    def is_usable(self) -> bool:
        """An approximation is no equation."""
        return not self.is_approximate and len(self.relation.args) >= 2 and self.relation.op not in ("and", "order")


def read_link(link: Link, left: Side, right: Side, earlier: Link | None, first: Side) -> Read:
    sign = link.sign.text
    if sign == r"\sim" and left.term and right.term and (right.term.op == "apply" or family_of(right.term)):
        subject = left.term if earlier and earlier.sign.text == sign else Term("apply", [left.term], LAW_OF)
        return Read(call("eq", subject, right.term), (*left.doubts, *right.doubts))
    if sign == r"\propto" and left.term and right.term:
        variables = _varying(first.term)
        return Read(Term("proportional", [left.term, right.term, *variables]), (*left.doubts, *right.doubts))
    if sign == "=" and left.term and right.term and (loose := _up_to_constant(left.term, right.term, first.term)):
        return Read(
            loose, tuple(doubt for doubt in (*left.doubts, *right.doubts) if "the constant" not in doubt.reason)
        )
    draft = draft_of(link, left, right, None)
    op, relation = SIGNS[sign], draft.relation
    if relation.args[:2] != (left.term, right.term):
        return Read(relation, tuple(draft.doubts), is_approximate=op == "approx")
    kinds = dict.fromkeys(kind for side in (left, right) for kind, _ in side.others)
    pairs = [
        (kind, relation.with_args([one, other]))
        for kind in kinds
        for one in dict.fromkeys([dict(left.others).get(kind, relation.args[0]), relation.args[0]])
        for other in dict.fromkeys([dict(right.others).get(kind, relation.args[1]), relation.args[1]])
    ]
    names = op in ("defines", "names") or link.note.strip(". ").lower() in ("def", r"\triangle", r"\delta")
    is_new = relation.args[1].op in ("sym", "idx") and relation.args[1].value not in relation.args[0].free
    if op == "names" or (op == "equiv" and is_new and relation.args[0].args):
        relation, names = relation.with_args(relation.args[::-1]), True
    readings = tuple(pair for pair in pairs if pair[1] != draft.relation)
    return Read(relation, tuple(draft.doubts), readings, draft.rounded, op == "approx", names)


def _up_to_constant(left: Term, right: Term, subject: Term | None) -> Term | None:
    """With `+ const`, the sides differ by what is free of the variables."""

    def bare(side: Term) -> Term:
        unsigned = (part.args[0] if part.op == "neg" else part for part in side.args)
        kept = [part for part, own in zip(side.args, unsigned, strict=True) if not _CONSTANT.fullmatch(str(own.value))]
        return side if side.op != "add" or not kept else Term("add", kept) if len(kept) > 1 else kept[0]

    if (bare(left), bare(right)) == (left, right):
        return None
    with suppress(Unreadable):
        return Term("proportional", [bare(left), bare(right), *_varying(subject)], ADDITIVE)
    return None


def _varying(subject: Term | None) -> list[Term]:
    """The variables of a proportionality are those of the density or function that opens its chain."""
    subject = subject.args[0] if subject is not None and subject.op == "log" else subject
    parts = () if subject is None else subject.args[0].args if subject.op == "density" else subject.args
    if subject is not None and subject.op == "apply" and "|" in subject.value:
        parts = parts[: subject.value.partition("|")[0].count(",") + 1]
    variables = [part.args[0] if part.op == "pow" else part.args[1] if part.op == "eq" else part for part in parts]
    variables = [variable for variable in variables if variable.op in ("sym", "idx")]
    if subject is None or subject.op not in ("density", "apply") or not variables:
        raise Unreadable("a proportionality is read only for the variables of a density or a function")
    return variables
