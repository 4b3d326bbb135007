"""A claim as lines of mathematics, which the appendix, the web report and notebooks all show."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from symderiv.algebra.context import Variable
from symderiv.algebra.operators import LOGICAL
from symderiv.algebra.term import Term, num
from symderiv.derivation.kind import Kind
from symderiv.derivation.questions import Limit, Parts
from symderiv.notation.latex_printer import SIGNS, LatexPrinter

if TYPE_CHECKING:
    from symderiv.derivation.claim import Claim
    from symderiv.derivation.document import Document


@dataclass(frozen=True)
class Row:
    """`left sign right`, in LaTeX. A row with no left side continues the one before."""

    left: str
    sign: str
    right: tuple[str, ...]  # summands, between which a line may break
    step: str = ""  # in a chain, the id of the claim that this row is

    def __str__(self) -> str:
        return " ".join(filter(None, [self.left, self.sign, *self.right]))


class Mathematics:
    def __init__(self, document: Document | None, variables: tuple[Variable, ...] = ()) -> None:
        """A claim that stands alone has no document, but it has its `variables`."""
        self._variables, self._claims = (document.variables, document.by_id) if document else (variables, {})
        self.latex = LatexPrinter(self._variables, document.quantity_symbols if document else {})

    def rows(self, claim: Claim, limit: Term | None = None) -> list[Row]:
        """`limit` is the value derived for a limit that states none."""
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
        else:
            links = [(link, claim.kind, "") for link in (statement.args if statement.op == "and" else [statement])]
        if claim.kind is not Kind.APPROXIMATION or not claim.latex:
            return self._linked(links, claim.latex)
        # The name is the approximation's, so it stands beside the right side.
        (row,) = self._linked(links, "")
        return [replace(row, right=(*row.right, f"=: {claim.latex}"))]

    def relation(self, relation: Term) -> str:
        links = relation.args if relation.op == "and" else [relation]
        rows = self._linked([(link, Kind.IDENTITY, "") for link in links], "")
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
        signs = [rf"\lim_{{{self._moving(name)} \to {self.latex(point)}}}" for name, point in reversed(question.steps)]
        left = " ".join([*signs, self.latex.operand(formula)])
        return Row(left, "=", tuple(self.latex.summands(value))) if value else Row(left, "", ())

    def _moving(self, name: str) -> str:
        quantity = self._claims.get(name)
        is_symbol = any(variable.name == name for variable in self._variables)
        return quantity.latex if quantity and quantity.latex and not is_symbol else self.latex.symbol(name)

    def _printed(self, above: Term, below: Term) -> Row:
        (lower, formula), upper = above.args, below.args[1]
        places = len(str((upper.value - lower.value).denominator)) - 1
        middle = (lower.value + upper.value) / 2
        return Row(
            self.latex(formula), r"\doteq", (f"{float(middle):.{places}f}" if places else self.latex(num(middle)),)
        )
