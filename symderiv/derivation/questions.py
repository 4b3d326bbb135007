"""What a claim asks of the provers. A question and a context settle a verdict, and are all that a worker sees."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from symderiv.algebra.context import Context
from symderiv.algebra.substitution import substitute
from symderiv.algebra.term import Term, call
from symderiv.derivation.verdict import Finding


class Question:
    """Base of the frozen questions."""


@dataclass(frozen=True)
class Holds(Question):
    """Does the relation hold everywhere in the context?"""

    relation: Term
    example: Term | None = None  # what the author says of a point that satisfies the givens
    value: Term | None = None  # the derived answer that it states
    approximations: tuple[Term, ...] = ()  # equations that are assumed to hold only roughly, and so are no givens
    approximate: bool = False  # it claims no more than they do


@dataclass(frozen=True)
class HasValue(Question):
    """Is the term defined everywhere in the context?"""

    term: Term


@dataclass(frozen=True)
class Premise(Question):
    """A relation that is assumed. Some point of the context must satisfy it, unless it is only `approximate`."""

    relation: Term
    approximate: bool = False


@dataclass(frozen=True)
class Attainable(Question):
    """Does the relation hold at some point of the context? This is how rounded numbers are checked."""

    relation: Term


@dataclass(frozen=True)
class Derive(Question):
    """What is the term in closed form? Or, with an `unknown`, what is the one root of the equation?"""

    term: Term
    unknown: str = ""
    quantities: tuple[Term, ...] = ()  # defined ones, in which the answer may be shorter
    wanted: tuple[Term, ...] = ()  # the symbols and quantities in terms of which it is asked for


@dataclass(frozen=True)
class Limit(Question):
    """What does the term tend to as each symbol goes to its point, left to right? Is that `expected`, if given?"""

    term: Term
    steps: tuple[tuple[str, Term], ...]
    expected: Term | None = None
    quantities: tuple[tuple[str, Term], ...] = ()  # the formula behind each moving symbol that stands for one


@dataclass(frozen=True)
class ErrorOrder(Question):
    """Is the error O(small^order) as `small` goes to 0, and what is its leading term?

    The error is `approximate - exact`, or `approximate/exact - 1` if it is `relative`.
    """

    exact: Term
    approximate: Term
    small: str
    order: Fraction
    relative: bool = False


@dataclass(frozen=True)
class ErrorBound(Question):
    """Is `|approximate/exact - 1| <= within` on the box, a tuple of (symbol, lower, upper)?

    With `small`, also: how far may that symbol go from 0, the others staying in the box, before the error passes 1%,
    5% and 10%?
    """

    exact: Term
    approximate: Term
    box: tuple[tuple[str, Fraction, Fraction], ...]
    within: Fraction
    small: str | None = None


@dataclass(frozen=True)
class Simulated(Question):
    """Does `run(seed)`, which gives an estimate and its Monte Carlo error, agree with the constant `predicted`?"""

    predicted: Term
    run: Callable[[int], Any]
    seed: int
    tolerance: Fraction
    false_alarm: Fraction
    inputs: tuple[str, ...] | None = None  # all that it reads but modules: paths, and $NAMES. None if not known


@dataclass(frozen=True)
class Settled(Question):
    """A claim that its reader could already answer, as when a step could not be read."""

    finding: Finding


@dataclass(frozen=True)
class Parts(Question):
    """Do the claims with these ids all hold? It is answered from their verdicts, by no worker."""

    ids: tuple[str, ...]


@dataclass(frozen=True)
class Altered(Question):
    """Does some small alteration make the proved `original` fail?"""

    original: Question


def relation_of(question: Question) -> Term | None:
    """The relation that the question asks about, an approximation being written as an equation."""
    match question:
        case Holds(relation) | Premise(relation) | Attainable(relation):
            return relation
        case ErrorOrder(exact, approximate) | ErrorBound(exact, approximate):
            return call("eq", exact, approximate)
        case Limit(term, _, expected) if expected is not None:
            return call("eq", term, expected)
    return None


def restated(question: Question, relation: Term) -> Question:
    """The same question about another relation than `relation_of` gives."""
    match question:
        case Holds() | Premise() | Attainable():
            return replace(question, relation=relation)
        case ErrorOrder() | ErrorBound():
            return replace(question, exact=relation.args[0], approximate=relation.args[1])
        case Limit():
            return replace(question, term=relation.args[0], expected=relation.args[1])
    raise TypeError(f"{type(question).__name__} asks about no relation")


def root_question(equation: Term, unknown: Term, root: Term, context: Context) -> tuple[Holds, Context]:
    """Does the root meet the equation, and all that the context asks of the unknown?"""
    name = unknown.value
    domain = context[name].domain
    whole = [call("eq", call("floor", unknown), unknown)] if domain.integer else []
    demands = [
        equation,
        *domain.conditions(unknown),
        *whole,
        *(given for given in context.givens if name in given.free),
    ]
    variables = tuple(variable for variable in context.variables if variable.name != name)
    rest = Context(variables, tuple(given for given in context.givens if name not in given.free))
    return Holds(substitute(Term("and", demands), {name: root})), rest
