"""Which terms vary with the outcome, and which givens hold at almost every outcome."""

from functools import lru_cache

from symderiv.algebra.context import Context, Sort
from symderiv.algebra.operators import BINDERS, MOMENTS
from symderiv.algebra.term import ONE, TRUE, ZERO, Term, call

DECLARATIONS = ("normal", "independent")


class Unsupported(Exception):
    """The term lies outside what these methods can say anything about."""


def parts_of(moment: Term) -> tuple[tuple[Term, ...], str, tuple[Term, ...]]:
    """A moment's random terms, `projection`, `condition` or nothing, and the terms after the bar."""
    *terms, last = moment.args
    return (tuple(terms), last.op, last.args) if last.op in ("projection", "condition") else (moment.args, "", ())


def moment(op: str, *terms: Term, how: str = "projection", on: tuple[Term, ...] = ()) -> Term:
    return Term(op, (*terms, Term(how, on)) if on else terms)


def is_set(term: Term, context: Context) -> bool:
    return term.op in ("sym", "idx") and context[term.value].sort is Sort.SET


def is_variable(term: Term, context: Context) -> bool:
    return variables(term, context) == (term,)


def variables(term: Term, context: Context) -> tuple[Term, ...]:
    """The random variables of which the term is a function. A `family` node stands for unknown members of one."""
    return _variables(term, context.random_names) if speaks_of_chance(term, context) else ()


@lru_cache(maxsize=1 << 14)
def _variables(term: Term, random: frozenset[str]) -> tuple[Term, ...]:
    if term.op in DECLARATIONS:
        return ()
    inner = term.args
    if term.op in MOMENTS:
        _, how, on = parts_of(term)
        inner = on if how == "condition" or term.op == "E" else ()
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


def almost_surely(context: Context) -> Context:
    """An author's context, with each given about the outcome restated as an event of probability 1.

    A proof by cases also adds givens such as `x > 0`, but those speak of one outcome and say nothing of `E(x)`.
    """
    events = [given for given in context.givens if variables(given, context)]
    return context.assuming(*(call("eq", call("E", call("piecewise", ONE, g, ZERO, TRUE)), ONE) for g in events))


def certain_event(given: Term) -> Term | None:
    """The relation to which this given assigns probability 1."""
    if given.op == "eq" and given.args[1] == ONE and given.args[0].op == "E" and len(given.args[0].args) == 1:
        indicator = given.args[0].args[0]
        if indicator.op == "piecewise" and (indicator.args[0], *indicator.args[2:]) == (ONE, ZERO, TRUE):
            return indicator.args[1]
    return None


def _binds(binder: Term, member: Term) -> bool:
    return binder.op == "at" or binder.args[1].value in member.free
