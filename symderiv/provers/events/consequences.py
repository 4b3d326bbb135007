"""Declarations, and the fact that a given has a value, restated as comparisons. Each follows from its given."""

from collections.abc import Iterator

from symderiv.algebra.arithmetic import rational
from symderiv.algebra.operators import LOGICAL, NONLOCAL, RELATIONS, SERIES
from symderiv.algebra.term import Term, call, num
from symderiv.functions import FUNCTIONS
from symderiv.laws import law_of
from symderiv.provers.moments.sums import summands
from symderiv.provers.randomness import AVERAGES, events_of, moment, parts_of


def is_bernoulli(relation: Term) -> bool:
    return relation.op == "distributed" and relation.args[1].value == "Bernoulli"


def bernoulli_meaning(declaration: Term) -> tuple[Term, Term]:
    """Two relations that together say the same: the term is 0 or 1, and it has that mean."""
    term, law, *condition = declaration.args
    binary = call("or", call("eq", term, 0), call("eq", term, 1))
    certain = call("eq", call("P", binary, *condition), 1) if has_events(declaration) else binary
    return certain, call("eq", call("E", term, *condition), law.args[0])


def has_events(declaration: Term) -> bool:
    return any(part.op in LOGICAL for condition in declaration.args[2:] for part in condition.args)


def written_term_by_term(node: Term) -> Term:
    """With each short sum or product written out."""
    if not node.has(*SERIES):
        return node
    if node.op in SERIES and (parts := summands(node)):
        return written_term_by_term(parts[0] if len(parts) == 1 else Term("add" if node.op == "sum" else "mul", parts))
    return node.with_args(map(written_term_by_term, node.args))


def of_law(declaration: Term) -> Iterator[Term]:
    """The mean, the variance and the support, where the law surely has them."""
    term, node, *condition = declaration.args
    if node.op != "law" or has_events(declaration):
        return
    law = law_of(node)
    for order, op, value in ((1, "E", law.mean), (2, "Var", None if is_bernoulli(declaration) else law.variance)):
        if value is not None and law.has_moment is not None and not law.has_moment(num(order)):
            yield call("eq", call(op, term, *condition), value)
    yield from () if is_bernoulli(declaration) else law.support(term)
    yield from (need for need in law.requires if need.op in RELATIONS)


def needs(term: Term) -> Iterator[Term]:
    """Relations that hold with probability 1 if the term has a value, the innermost first."""
    op, args = term.op, term.args
    if op in AVERAGES and (events := events_of(term)):
        known = tuple(part for part in parts_of(term)[2] if part not in events)
        yield call(
            "gt", moment("P", events[0] if len(events) == 1 else Term("and", events), how="condition", on=known), 0
        )
        return
    if op in NONLOCAL - AVERAGES or op in ("and", "or", "piecewise"):
        return
    for arg in args:
        yield from needs(arg)
    if op == "div" and args[1].free:
        yield call("ne", args[1], 0)
    elif op == "pow" and (rational(args[1]) or 0) < 0:
        yield call("ne", args[0], 0)
    elif op in FUNCTIONS and not FUNCTIONS[op].poles and FUNCTIONS[op].has_value is None:
        yield from FUNCTIONS[op].domain(*args)


def is_total(term: Term) -> bool:
    """Has it a value whatever its symbols stand for, if its moments are finite?"""
    for node in term.walk():
        if node.op in AVERAGES:
            is_safe = not events_of(node)
        elif node.op in ("div", "pow"):
            second = rational(node.args[1])
            is_safe = second is not None and second > 0 and (node.op == "div" or second.denominator == 1)
        elif node.op in FUNCTIONS:
            is_safe = not FUNCTIONS[node.op].domain(*node.args)
        else:
            is_safe = node.op not in (*NONLOCAL, "piecewise", "oo")
        if not is_safe:
            return False
    return True
