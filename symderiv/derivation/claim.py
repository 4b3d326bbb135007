"""One statement of a derivation, with its place and what its author expects of it."""

from dataclasses import dataclass, field

from symderiv.algebra.context import Context
from symderiv.algebra.operators import RELATIONS
from symderiv.algebra.term import Term, conjuncts
from symderiv.derivation.hypothesis import Hypothesis, Status, declaration
from symderiv.derivation.kind import Kind
from symderiv.derivation.questions import Holds, Question
from symderiv.derivation.verdict import Verdict

__all__ = ["Claim", "Erratum", "Kind"]


@dataclass(frozen=True)
class Erratum:
    """How a statement that fails as printed matters."""

    severity: str  # "error", "condition" (true only under a condition that the text leaves out) or "slip"
    consequence: str = ""
    hedged: bool = False
    undermines: tuple[str, ...] = ()  # the ids of the assumptions on which it casts doubt


@dataclass(frozen=True)
class Claim:
    id: str
    kind: Kind
    question: Question
    context: Context = field(default_factory=Context)
    statement: Term | None = None  # the relation or formula as it is shown
    expected: Verdict | None = Verdict.PROVED  # None, for a manuscript's steps: anything but a failure
    parent: str | None = None
    position: int = 0  # among the claims, as they were written
    uses: tuple[str, ...] = ()  # ids of the assumptions, definitions and results that it refers to directly
    stated: tuple[Term, ...] = ()  # the givens that the author wrote out for this claim, rather than cited
    title: str = ""
    note: str = ""
    label: str = ""  # its number in the text: "Eq.4"
    latex: str = ""  # the symbol of a defined quantity
    section: str = ""
    erratum: Erratum | None = None
    file: str = ""
    line: int = 0
    source: str = ""  # a manuscript's own line
    formula: Term | None = None  # the quantity that it gives a name to: a definition, or the right side of an equation
    hypotheses: tuple[Hypothesis, ...] = ()  # where its givens come from; a cited result has its id and is UNPROVED
    lines: int = 0  # how many lines of a worked chain the reports may show
    offered: tuple[str, ...] = ()  # ids of the equations that a manuscript's step may use; its finding says which

    @property
    def trivial(self) -> bool:
        """Are its two sides the same as written?"""
        relation = self.statement
        return relation is not None and relation.op in RELATIONS and relation.args[0] == relation.args[1]

    @property
    def is_equation(self) -> bool:
        """Is it one whose work can be shown as a chain?"""
        return isinstance(self.question, Holds) and self.question.relation.op == "eq"

    def all_hypotheses(self) -> list[Hypothesis]:
        """Those of its symbols' declarations, then one for each given, whether or not the reader placed it."""
        placed = {part for one in self.hypotheses if one.relation for part in conjuncts(one.relation)}
        others = [given for given in self.context.givens if not placed.issuperset(conjuncts(given))]
        own = [Hypothesis(given, Status.DECLARED, file=self.file, line=self.line) for given in others]
        return [*map(declaration, self.context.variables), *self.hypotheses, *own]
