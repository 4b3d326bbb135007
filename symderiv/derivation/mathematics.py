"""A claim as lines of mathematics, which the appendix, the web report and notebooks all show."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from symderiv.algebra.context import Variable
from symderiv.algebra.operators import LOGICAL
from symderiv.algebra.term import Term, num
from symderiv.derivation.kind import Kind
from symderiv.derivation.questions import Limit, Parts
from symderiv.derivation.step import Line
from symderiv.notation.latex_printer import SIGNS, LatexPrinter

if TYPE_CHECKING:
    from symderiv.derivation.claim import Claim
    from symderiv.derivation.document import Document

UNREAD = r"\boxed{\cdots}"  # for a quantity of a manuscript whose spelling TeX could not set by itself
_PART_OF_AN_ARRAY = re.compile(r"\\(matrix|begin|end|\\)|&")


@dataclass(frozen=True)
class Row:
    """`left sign right`, in LaTeX. A row with no left side continues the one before."""

    left: str
    sign: str
    right: tuple[str, ...]  # summands, between which a line may break
    step: str = ""  # in a chain, the id of the claim that this row is, or the number of the worked line

    def __str__(self) -> str:
        return " ".join(filter(None, [self.left, self.sign, *self.right]))


class Mathematics:
    def __init__(self, document: Document | None, variables: tuple[Variable, ...] = ()) -> None:
        """A claim that stands alone has no document, but it has its `variables`."""
        self._variables, self._claims = (document.variables, document.by_id) if document else (variables, {})
        if document and document.is_manuscript:
            self._variables = tuple(replace(one, latex=_typesettable(one.latex)) for one in self._variables)
        self.latex = LatexPrinter(self._variables, document.quantity_symbols if document else {})

    def rows(self, claim: Claim, limit: Term | None = None, lines: Sequence[Line] = ()) -> list[Row]:
        """`limit` is the value derived for a limit that states none. `lines` are an equation's worked chain."""
        statement = claim.statement
        if statement is None:
            return []
        if isinstance(claim.question, Limit):
            return [self._limit(claim.question, statement, limit)]
        if claim.kind is Kind.PRINTED:
            return [
                self._printed(low, high) for low, high in zip(statement.args[::2], statement.args[1::2], strict=True)
            ]
        if statement.op not in LOGICAL:
            return [Row(claim.latex, ":=" * bool(claim.latex), tuple(self.latex.summands(statement)))]
        if claim.kind is Kind.CHAIN and isinstance(claim.question, Parts):
            steps = [self._claims[id] for id in claim.question.ids]
            links = [(step.statement, step.kind, step.id) for step in steps if step.statement]
        elif lines:
            links = [(Term("eq", (one.left, one.right)), claim.kind, str(place)) for place, one in enumerate(lines)]
        else:
            links = [(link, claim.kind, "") for link in (statement.args if statement.op == "and" else [statement])]
        if claim.kind is not Kind.APPROXIMATION or not claim.latex:
            return self._linked(links, claim.latex)
        # The name is the approximation's, so it stands beside the right side.
        *earlier, row = self._linked(links, "")
        return [*earlier, replace(row, right=(*row.right, f"=: {claim.latex}"))]

    def statements(self, relations: Sequence[Term]) -> list[Row]:
        return self._linked([(relation, Kind.IDENTITY, "") for relation in relations], "")

    def relation(self, relation: Term, *, approximate: bool = False) -> str:
        """As it stands in a sentence."""
        links = relation.args if relation.op == "and" else [relation]
        with self.latex.inline():
            rows = self._linked(
                [(link, Kind.APPROXIMATION if approximate else Kind.IDENTITY, "") for link in links], ""
            )
        return " ".join(r",\quad " * (place > 0 and bool(row.left)) + str(row) for place, row in enumerate(rows))

    def _linked(self, links: list[tuple[Term, Kind, str]], name: str) -> list[Row]:
        rows, previous = [], None
        for link, kind, step in links:
            if link.op not in SIGNS:
                rows.append(Row(self.latex(link), "", (), step))
                continue
            left = "" if link.args[0] == previous else self.latex(link.args[0])
            left = f"{name} = {left}" if name and not rows and name != left else left
            sign = r"\approx" if kind is Kind.APPROXIMATION and link.op == "eq" else SIGNS[link.op]
            rows.append(Row(left, sign, tuple(self.latex.summands(previous := link.args[1])), step))
        return rows

    def _limit(self, question: Limit, statement: Term, derived: Term | None) -> Row:
        formula, value = (statement, derived) if question.expected is None else statement.args
        with self.latex.inline():
            signs = [
                rf"\lim_{{{self.moving(name, question)} \to {self.latex(to)}}}" for name, to in question.steps[::-1]
            ]
        left = " ".join([*signs, self.latex.operand(formula)])
        return Row(left, "=", tuple(self.latex.summands(value))) if value else Row(left, "", ())

    def moving(self, name: str, question: Limit) -> str:
        """The symbol, or the defined quantity, that goes to a point."""
        if (formula := dict(question.quantities).get(name)) is None:
            return self.latex.symbol(name)
        claims = (claim for claim in self._claims.values() if re.sub(r"\W", "_", claim.id) == name)
        return next((claim.latex for claim in claims if claim.latex), "") or self.latex(formula)

    def _printed(self, above: Term, below: Term) -> Row:
        (lower, formula), upper = above.args, below.args[1]
        places = len(str((upper.value - lower.value).denominator)) - 1
        middle = (lower.value + upper.value) / 2
        return Row(
            self.latex(formula), r"\doteq", (f"{float(middle):.{places}f}" if places else self.latex(num(middle)),)
        )


def _typesettable(spelling: str) -> str:
    """A family's spelling may have lost the index that its script held."""
    return UNREAD if _PART_OF_AN_ARRAY.search(spelling) else re.sub(r"(?<!\\)[_^](?=\}|$)", "", spelling)
