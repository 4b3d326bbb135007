"""The forms in which a step is put to the provers, from the step as written to the step with all that it may use."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from symderiv.algebra.context import Context, Sort
from symderiv.algebra.operators import MOMENTS
from symderiv.algebra.term import Term, call
from symderiv.derivation.manuscript_step import ManuscriptStep, variables_of_operators, written_out
from symderiv.derivation.verdict import Finding, Verdict
from symderiv.errors import InputError
from symderiv.provers.strategy import decide
from symderiv.refereeing.presumptions import presumptions
from symderiv.refereeing.short_inquiry import short_inquiry


@dataclass(frozen=True)
class Attempt:
    relation: Term
    context: Context
    using: str = ""
    presumed: tuple[Term, ...] = ()

    @property
    def whole_context(self) -> Context:
        return self.context.assuming(*self.presumed)

    @property
    def is_scalar(self) -> bool:
        """Is it free of matrices and random variables, among which a search is slow?"""
        return all(self.context[name].sort in (Sort.SCALAR, Sort.FUNCTION) for name in self.relation.free)

    def finding(self) -> Finding:
        """The verdict of a full inquiry. Raises `InputError` if nothing satisfies the givens."""
        finding = decide(self.relation, self.whole_context)
        return self._proved(finding.method) if finding.verdict is Verdict.PROVED else finding

    def finding_if_satisfiable(self) -> Finding | None:
        try:
            return self.finding()
        except InputError:
            return None

    def short_inquiry(self) -> Finding | None:
        """A short inquiry: `proved`, or `unknown` if it fails at one of the first points. None says nothing."""
        found = short_inquiry(self.relation, self.whole_context)
        return self._proved(found.method) if found and found.verdict is Verdict.PROVED else found

    def proof(self) -> Finding | None:
        found = self.short_inquiry()
        return found if found and found.verdict is Verdict.PROVED else None

    def holds(self) -> bool:
        """Is it proved, by a full inquiry if a short one says nothing?"""
        found = self.short_inquiry() or self.finding_if_satisfiable()
        return found is not None and found.verdict is Verdict.PROVED

    def _proved(self, method: str) -> Finding:
        where = "where its formulas have values: " + ", ".join(map(str, self.presumed)) if self.presumed else ""
        inside = {
            name for node in self.relation.walk() if node.op in MOMENTS for name in node.free
        } & self.relation.free
        fixed = ", ".join(name for name in sorted(inside) if self.context[name].sort is Sort.SCALAR)
        reason = "; ".join(
            filter(None, [self.using and f"using {self.using}", where, fixed and f"not random: {fixed}"])
        )
        condition = Term("and", self.presumed) if len(self.presumed) > 1 else next(iter(self.presumed), None)
        return Finding(Verdict.PROVED, method, reason, condition=condition)


def as_written(step: ManuscriptStep, context: Context) -> Attempt | None:
    """With defined symbols left as free ones, unless an operator ranges over something within a definition."""
    moving = variables_of_operators(step.relation)
    if any(moving & (definition.args[1].free - definition.args[0].free) for definition in step.definitions):
        return None
    return _attempt(step, step.relation, context, "")


def in_full(step: ManuscriptStep, context: Context, relation: Term | None = None) -> Attempt:
    """With the definitions written out."""
    relation = relation or step.relation
    whole = written_out(relation, step.definitions)
    givens = [written_out(given, step.definitions) for given in context.givens]
    givens += _ranges_of_defined(step, context, Term("and", (whole, *givens)))
    return _attempt(step, whole, Context(context.variables, tuple(givens)), "the definitions" * (whole != relation))


def with_premises(step: ManuscriptStep, context: Context, premises: Sequence[Term], using: str) -> Attempt:
    full = in_full(step, context)
    givens = [written_out(premise, step.definitions) for premise in premises]
    return replace(full, context=full.context.assuming(*givens), using=using)


def rewritten(step: ManuscriptStep, context: Context) -> Iterator[Attempt]:
    """With one side of a cited equation put in for the other, which asks less of the provers than a given does."""
    for equation in (*step.cited, *step.above):
        for old, new in (equation.args, equation.args[::-1]) if equation.op == "eq" else ():
            if (
                old.free
                and old in step.relation.walk()
                and old.free.isdisjoint(variables_of_operators(step.relation) - _own(old))
            ):
                changed = step.relation.rewrite(lambda node, old=old, new=new: new if node == old else node)  # type: ignore[misc]
                using = "the cited equation" if equation in step.cited else "the row before"
                yield replace(in_full(step, context, changed), using=using)


def _own(term: Term) -> set[str]:
    return variables_of_operators(term) - term.free


def _attempt(step: ManuscriptStep, relation: Term, context: Context, using: str) -> Attempt:
    return Attempt(relation, context, using, () if step.strict else presumptions(relation, context))


def _ranges_of_defined(step: ManuscriptStep, context: Context, whole: Term) -> Iterator[Term]:
    """What is declared of a defined symbol holds of its formula; and a defined member keeps its value in its family."""
    for definition in step.definitions:
        head = definition.args[0]
        body = written_out(definition.args[1], step.definitions)
        if head.op == "sym":
            domain = context[head.value].domain
            yield from domain.conditions(body)
        elif head.op == "idx" and head.value in whole.free and not any(index.op == "sym" for index in head.args):
            yield call("eq", head, body)
