"""One step of a manuscript, with just the earlier statements that bear on it."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum
from functools import cache

from symderiv.algebra.operators import BINDERS
from symderiv.algebra.substitution import substitute
from symderiv.algebra.term import ONE, Term, num
from symderiv.derivation.questions import Question


class Role(StrEnum):
    STEP = "step"
    DEFINITION = "definition"  # the right side must have a value
    SOLUTION = "solution"  # a lone symbol under an equation: it follows from that, or else is being defined
    HYPOTHESIS = "hypothesis"  # it stands before an arrow, so it need not hold


@dataclass(frozen=True)
class ManuscriptStep(Question):
    relation: Term
    strict: bool  # is it judged on the declarations alone?
    role: Role = Role.STEP
    definitions: tuple[Term, ...] = ()  # equations whose left side is a symbol, a member or a function
    cited: tuple[Term, ...] = ()
    above: tuple[Term, ...] = ()  # the row before it in a stack of equations
    below: Term | None = None  # the row after it, if it is the first of a stack
    rounded: Term | None = None  # the relation if the decimal on its right has been rounded
    doubt: str = ""  # why it may not be called wrong: its reading is not the only one
    context_needed: str = ""  # a sign that it leans on the prose, which counts only if it is not strict
    asserted: tuple[Term, ...] = ()  # the reasons that it gives with "since", which are no premises
    converse: tuple[Term, ...] = ()  # the row before an equivalence sign, which must follow from it in turn
    approximation: Term | None = None  # its two sides, as an equation, if the relation is a limit that compares them


def covers(head: Term, member: Term) -> bool:
    """Does what is said of `head` speak of `member`? An index or argument that is a plain symbol stands for any."""
    if (head.op, head.value, len(head.args)) != (member.op, member.value, len(member.args)):
        return False
    values: dict[Term, Term] = {}
    pairs = zip(head.args, member.args, strict=True)
    return all((values.setdefault(index, other) if index.op == "sym" else index) == other for index, other in pairs)


def is_even_power(node: Term) -> bool:
    return node.op == "pow" and node.args[1].op == "num" and node.args[1].value % 2 == 0


def variables_of_operators(term: Term) -> set[str]:
    """The names that a sum, an integral, a limit or a derivative ranges over."""
    names = {node.args[1].value for node in term.walk() if node.op in BINDERS or node.op == "diff"}
    return names | {name.value for node in term.walk() if node.op == "at" for name in node.args[1::2]}


def written_out(term: Term, definitions: Sequence[Term]) -> Term:
    """The term with each defined quantity replaced. A definition may use only those that stand before it.

    An operator does bind its variable within a definition: after y = x^2, the derivative of y is 2x.
    """
    for definition in reversed(definitions):
        head, body = definition.args
        if head.value in term.free:
            term = _replaced(term, head, body)
    return term


def _replaced(term: Term, head: Term, body: Term) -> Term:
    @cache
    def visit(node: Term) -> Term:
        if head.value not in node.free:
            return node
        if body.op == "sqrt" and is_even_power(node) and covers(head, node.args[0]):
            half, square = num(node.args[1].value / 2), visit(node.args[0]).args[0]
            return square if half == ONE else square**half
        kept = 2 if node.op in (*BINDERS, "diff", "at") and node.args[1] == head else 0
        node = node.with_args([*node.args[:kept], *map(visit, node.args[kept:])])
        if not covers(head, node):
            return node
        pairs = zip(head.args, node.args, strict=True)
        return substitute(body, {name.value: value for name, value in pairs if name != value})

    return visit(term)
