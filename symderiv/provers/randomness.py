"""Which terms vary with the outcome."""

from functools import lru_cache

from symderiv.algebra.context import Context, Sort
from symderiv.algebra.operators import BINDERS, LOGICAL, MOMENTS, RANGES, STATISTICAL
from symderiv.algebra.term import Term, call

DECLARATIONS = STATISTICAL & LOGICAL
# Each of these may have a `condition` or a `projection`.
AVERAGES = MOMENTS | {"P"}


class Unsupported(Exception):
    """The term lies outside what these methods can say anything about."""


def parts_of(moment: Term) -> tuple[tuple[Term, ...], str, tuple[Term, ...]]:
    """A moment's random terms, `projection`, `condition` or nothing, and the terms after the bar."""
    *terms, last = moment.args
    return (tuple(terms), last.op, last.args) if last.op in ("projection", "condition") else (moment.args, "", ())


def moment(op: str, *terms: Term, how: str = "projection", on: tuple[Term, ...] = ()) -> Term:
    return Term(op, (*terms, Term(how, on)) if on else terms)


def events_of(average: Term) -> tuple[Term, ...]:
    """The events on which a moment or a probability is conditional."""
    return tuple(part for part in parts_of(average)[2] if part.op in LOGICAL)


def as_moment(average: Term) -> Term:
    """A probability as the mean of an indicator."""
    return call("E", call("indicator", average.args[0]), *average.args[1:]) if average.op == "P" else average


def is_set(term: Term, context: Context) -> bool:
    return term.op in ("sym", "idx") and context[term.value].sort is Sort.SET


def is_variable(term: Term, context: Context) -> bool:
    return variables(term, context) == (term,)


def variables(term: Term, context: Context) -> tuple[Term, ...]:
    """The random variables of which the term is a function. A `family` node stands for unknown members of one."""
    return _variables(term, context.random_names) if speaks_of_chance(term, context) else ()


@lru_cache(maxsize=1 << 14)
def _variables(term: Term, random: frozenset[str]) -> tuple[Term, ...]:
    if term.op in (*DECLARATIONS, "avar"):
        return ()
    inner = term.args
    if term.op in AVERAGES:
        _, how, on = parts_of(term)
        inner = tuple(part for part in on if part.op not in LOGICAL) if how == "condition" or term.op == "E" else ()
    elif term.op in ("pdf", "cdf", "quantile") and inner[0].op != "law":
        inner = inner[1:]
    found = [variable for arg in inner if not arg.free.isdisjoint(random) for variable in _variables(arg, random)]
    if term.op in ("sym", "idx") and term.value in random:
        found.append(Term("family", (), term.value) if found else term)
    if term.op in BINDERS or term.op == "at":
        found = [Term("family", (), v.value) if v.args and _binds(term, v) else v for v in found]
    return tuple(dict.fromkeys(found))


def speaks_of_chance(term: Term, context: Context) -> bool:
    return not term.free.isdisjoint(context.random_names)


def has_random_index(term: Term, context: Context) -> bool:
    """What is known of each `x[j]` says nothing of `x[N]`, where N may pick the largest."""
    return any(node.op == "idx" and any(variables(index, context) for index in node.args) for node in term.walk())


def counts_at_random(node: Term, context: Context) -> bool:
    """Is it a moment of a member that is chosen at random, or moments summed between random bounds?

    The rules would take the member for a fixed one, or put a bound into the moment, where it would be averaged over.
    """
    if node.op in MOMENTS:
        counts = [index for part in node.walk() if part.op == "idx" for index in part.args]
    else:
        counts = list(node.args[2:]) if node.op in RANGES and node.args[0].has(*MOMENTS) else []
    return any(context[name].sort is Sort.RANDOM for count in counts for name in count.free)


def _binds(binder: Term, member: Term) -> bool:
    return binder.op == "at" or binder.args[1].value in member.free
