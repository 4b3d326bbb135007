"""The forms in which a step is put to the provers, from the step as written to the step with all that it may use."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

from symderiv.algebra.context import Context, Sort
from symderiv.algebra.operators import MOMENTS
from symderiv.algebra.term import Term, call
from symderiv.derivation.questions import Holds, Question, relation_of
from symderiv.derivation.verdict import Finding, Verdict
from symderiv.errors import InputError
from symderiv.provers.questions.closed_form import closed_form
from symderiv.provers.strategy import decide
from symderiv.readers.manuscript.questions import ManuscriptStep
from symderiv.readers.manuscript.syntax import expand_definitions, variables_of_operators
from symderiv.readers.resolution import settle
from symderiv.refereeing.short_inquiry import short_inquiry


def resolved(relation: Term, context: Context, inquiry: Callable[[Term, Context], Finding | None]) -> Finding:
    """What the inquiry finds under all the natural readings."""

    def answer(question: Question, own: Context) -> Finding:
        return inquiry(relation_of(question) or relation, own) or Finding(Verdict.UNKNOWN)

    return next(settle(Holds(relation), context, answer, closed_form))


@dataclass(frozen=True)
class Attempt:
    relation: Term
    context: Context
    using: str = ""
    presumed: tuple[Term, ...] = ()  # conditions that the context holds, and that no one stated
    used: tuple[str, ...] = ()  # the ids of the equations that it takes as premises

    @property
    def is_scalar(self) -> bool:
        """Is it free of matrices and random variables, among which a search is slow?"""
        return all(self.context[name].sort in (Sort.SCALAR, Sort.FUNCTION) for name in self.relation.free)

    def finding(self) -> Finding:
        """The verdict of a full inquiry. Raises `InputError` if nothing satisfies the givens."""
        finding = resolved(self.relation, self.context, decide)
        return self._proved(finding.method) if finding.verdict is Verdict.PROVED else finding

    def finding_if_satisfiable(self) -> Finding | None:
        try:
            return self.finding()
        except InputError:
            return None

    def short_inquiry(self) -> Finding | None:
        """A short inquiry: `proved`, or `unknown` if it fails at one of the first points. None says nothing."""
        found: Finding | None = resolved(self.relation, self.context, short_inquiry)
        found = found if found and (found.reason or found.verdict is Verdict.PROVED) else None
        return self._proved(found.method) if found and found.verdict is Verdict.PROVED else found

    def proof(self) -> Finding | None:
        found = self.short_inquiry()
        return found if found and found.verdict is Verdict.PROVED else None

    def holds(self) -> bool:
        """Is it proved, by a full inquiry if a short one says nothing?"""
        found = self.short_inquiry() or self.finding_if_satisfiable()
        return found is not None and found.verdict is Verdict.PROVED

    @property
    def constants(self) -> str:
        """What stands within a moment, and is not random."""
        inside = {
            name for node in self.relation.walk() if node.op in MOMENTS for name in node.free
        } & self.relation.free
        fixed = [name for name in sorted(inside) if self.context[name].sort is Sort.SCALAR]
        return f"not random: {', '.join(fixed)}" if fixed else ""

    def _proved(self, method: str) -> Finding:
        reason = "; ".join(filter(None, [self.using and f"using {self.using}", self.constants]))
        return Finding(Verdict.PROVED, method, reason, used=self.used)


def as_written(step: ManuscriptStep, context: Context) -> Attempt | None:
    """With defined symbols left as free ones, unless an operator ranges over something within a definition."""
    moving = variables_of_operators(step.relation)
    if any(moving & (definition.args[1].free - definition.args[0].free) for definition in step.definitions):
        return None
    if any(definition.args[1].op == "sqrt" for definition in step.definitions) and step.relation.op != "eq":
        return None  # what is named like a square need not be one
    return Attempt(step.relation, context)


def in_full(step: ManuscriptStep, context: Context, relation: Term | None = None) -> Attempt:
    """With the definitions written out."""
    relation = relation or step.relation
    whole = expand_definitions(relation, step.definitions)
    givens = [expand_definitions(given, step.definitions) for given in context.givens]
    givens += _ranges_of_defined(step, context, Term("and", (whole, *givens)))
    return Attempt(whole, Context(context.variables, tuple(givens)), "the definitions" * (whole != relation))


def with_premises(step: ManuscriptStep, context: Context, premises: Sequence[Term], using: str) -> Attempt:
    full = in_full(step, context)
    givens = [expand_definitions(premise, step.definitions) for premise in premises]
    return replace(full, context=full.context.assuming(*givens), using=using, used=_sources(step, premises))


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
                yield replace(in_full(step, context, changed), using=using, used=_sources(step, [equation]))


def _own(term: Term) -> set[str]:
    return variables_of_operators(term) - term.free


def _sources(step: ManuscriptStep, premises: Sequence[Term]) -> tuple[str, ...]:
    pairs = zip((*step.cited, *step.above), step.sources, strict=True)
    return tuple(dict.fromkeys(source for relation, source in pairs if source and relation in premises))


def _ranges_of_defined(step: ManuscriptStep, context: Context, whole: Term) -> Iterator[Term]:
    """What is declared of a defined symbol holds of its formula; and a defined member keeps its value in its family."""
    for definition in step.definitions:
        head = definition.args[0]
        body = expand_definitions(definition.args[1], step.definitions)
        if head.op == "sym":
            domain = context[head.value].domain
            yield from domain.conditions(body)
        elif head.op == "idx" and head.value in whole.free and not any(index.op == "sym" for index in head.args):
            yield call("eq", head, body)
