"""What a search can test in place of a claim about laws, and why a moment has no value at given parameters.

A mean has none if its sum or integral diverges at any stage, by Fubini's theorem; if its condition has no probability;
or if its formula lacks a value with a positive probability.
"""

from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction

from symderiv.algebra.arithmetic import rational
from symderiv.algebra.operators import LOGICAL, NONLOCAL, OF_LAW
from symderiv.algebra.term import Term, call, conjuncts
from symderiv.evaluation import holds_at
from symderiv.functions import FUNCTIONS, unfolded
from symderiv.laws import AUTHORED, law_of
from symderiv.provers.calculus.cases import Beyond
from symderiv.provers.definedness import conditions
from symderiv.provers.distributions.model import Model, speaks_of_law
from symderiv.provers.distributions.one_variable import Infinite
from symderiv.provers.distributions.reducers import reduced_average
from symderiv.provers.logic import negation
from symderiv.provers.oracle import ByProof
from symderiv.provers.prover import Prover
from symderiv.provers.randomness import AVERAGES, events_of, moment, parts_of

_PLACES = (1, 0, Fraction(1, 2), 2)


def consequences(relation: Term) -> Iterator[tuple[str, Term]]:
    """Relations that the claim implies, and that have no value only where it has none; each with a note."""
    if not relation.has("distributed", "independent"):
        yield "", relation
    for part in conjuncts(relation) if relation.has("distributed", "independent") else ():
        if part.op == "distributed" and part.args[1].value not in AUTHORED:
            yield from _of_law(*part.args)
        elif part.op == "independent" and not part.has("group"):
            terms, _, known = parts_of(part)
            for power in (1, 2) if len(terms) == 2 else ():
                covariance = moment("Cov", *(t**2 if power == 2 else t for t in terms), how="condition", on=known)
                yield f"{covariance} is not 0", call("eq", covariance, 0)
        if part is conjuncts(relation)[0] and not part.has("distributed", "independent"):
            yield "", part


def _of_law(subject: Term, named: Term, *bar: Term) -> Iterator[tuple[str, Term]]:
    record = law_of(named)
    # Where the claimed law has no value, neither has this guard.
    guard = call("ge", call("cdf", named, 0), 0)
    for op, order, value in (("E", 1, record.mean), ("Var", 2, record.variance)):
        if value is not None and record.has_moment:
            infinite = negation(Term("and", record.has_moment(call("add", 0, order))))
            test = call("eq", call(op, subject, *bar), value)
            if not bar:
                test = call("and", guard, call("or", infinite, test)) if infinite.args else call("and", guard, test)
            if not (bar and infinite.args):
                yield f"{call(op, subject, *bar)} is not that of the law", test
    for place in _PLACES:
        chance = call("P", call("le", subject, place), *bar)
        yield f"{chance} is not that of the law", call("eq", chance, call("cdf", named, place))


def why_no_value(relation: Term, prover: Prover) -> str | None:
    """For a relation whose parameters are all numbers."""
    model = Model.of(prover)
    for node in _reached(relation):
        if node.op == "distributed" and (cause := _lacks_value(node.args[0], node, model)):
            return cause
        if node.op not in AVERAGES or parts_of(node)[1] == "projection":
            continue
        terms, events = parts_of(node)[0], events_of(node)
        if events and _holds(call("eq", call("P", Term("and", events)), 0), prover):
            return f"{node} has a condition of probability 0"
        if cause := next(filter(None, (_lacks_value(term, node, model) for term in terms)), None):
            return cause
        sizes = [node.with_args([call("abs", terms[0]), *node.args[1:]])] if node.op == "E" else []
        for own in (node, *sizes):
            try:
                if reduced_average(unfolded(own), prover, at_point=True) is not None:
                    break
            except Infinite:
                return f"{node} is not finite"
            except Beyond:
                continue
    return None


def _lacks_value(term: Term, node: Term, model: Model) -> str | None:
    events = events_of(node)
    for part in _reached(unfolded(model.written_out(term))):
        is_root = (
            part.op == "pow" and (count := rational(part.args[1])) is not None and (count > 0 or count.denominator == 1)
        )
        is_plain = part.op == "div" or is_root or (part.op in FUNCTIONS and not FUNCTIONS[part.op].poles)
        needs = conditions(part) if is_plain else ()
        if part.op in OF_LAW and part.args[0].op == "law" and part.args[0].value not in AUTHORED:
            needs = law_of(part.args[0]).conditions
        for need in needs:
            if _holds(call("gt", call("P", call("and", *events, negation(need))), 0), model.prover):
                return f"{part} lacks a value with a positive probability"
    return None


def _reached(term: Term) -> Iterator[Term]:
    """The parts that must have a value, innermost first."""
    if term.op in AVERAGES or term.op not in (*NONLOCAL - OF_LAW, "piecewise", "and", "or"):
        for arg in term.args[:1] if term.op in AVERAGES and events_of(term) else term.args:
            yield from (part for part in _reached(arg) if term.op not in AVERAGES or part.op in AVERAGES)
    yield term


def _holds(relation: Term, prover: Prover) -> bool:
    plain = prover.reduce(relation)
    return not plain.free and not speaks_of_law(plain) and holds_at(plain, {}, ByProof(prover.afresh()))


def with_integrals(relation: Term, prover: Prover) -> Term:
    """With each unconditional or closed mean as a number, or else as a sum or integral of numbers."""
    if relation.op in AVERAGES:
        with suppress(Beyond):
            value = prover.reduce(relation)
            return (
                reduced_average(unfolded(relation), prover, at_point=True) or value if speaks_of_law(value) else value
            )
    if relation.op in NONLOCAL:
        return relation if relation.op in LOGICAL else prover.reduce(relation)
    return relation.with_args(with_integrals(arg, prover) for arg in relation.args)
