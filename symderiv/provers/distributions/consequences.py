"""What a search can test in place of a claim about laws, and why a moment has no value at given parameters.

A mean has none if its sum or integral diverges at any stage, by Fubini's theorem; if its condition has no probability;
or if its formula lacks a value with a positive probability.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

from symderiv.algebra.arithmetic import rational
from symderiv.algebra.operators import LOGICAL, NONLOCAL, OF_LAW, RELATIONS, operator
from symderiv.algebra.term import Term, call, conjuncts
from symderiv.evaluation import holds_at
from symderiv.functions import FUNCTIONS, unfolded
from symderiv.laws import AUTHORED, law_of
from symderiv.provers.calculus.cases import Beyond
from symderiv.provers.definedness import conditions
from symderiv.provers.distributions.model import Model, speaks_of_law
from symderiv.provers.distributions.one_variable import Infinite
from symderiv.provers.distributions.reducers import is_discrete, reduced_average
from symderiv.provers.logic import negation
from symderiv.provers.oracle import ByProof
from symderiv.provers.prover import Prover
from symderiv.provers.randomness import AVERAGES, events_of, moment, parts_of, speaks_of_chance

_PLACES = (1, 0, Fraction(1, 2), 2)


@dataclass(frozen=True)
class Consequence:
    relation: Term
    note: str = ""
    # Whether the claim has no value where this has none. If not, only a plain failure counts.
    shares_values: bool = True
    where: tuple[Term, ...] = ()


def consequences(relation: Term) -> Iterator[Consequence]:
    """Relations that the claim implies."""
    if not relation.has("distributed", "independent"):
        yield Consequence(relation)
        return
    for place, part in enumerate(conjuncts(relation)):
        if part.op == "distributed" and part.args[1].value not in AUTHORED:
            yield Consequence(call("ge", call("cdf", part.args[1], 0), 0), shares_values=not place)
            yield from _of_law(*part.args)
        elif part.op == "independent" and not part.has("group"):
            terms, _, known = parts_of(part)
            for pair in (terms, [term**2 for term in terms]) if len(terms) == 2 else ():
                covariance = moment("Cov", *pair, how="condition", on=known)
                yield Consequence(call("eq", covariance, 0), f"{covariance} is not 0", False)
        elif not part.has("distributed", "independent"):
            yield Consequence(part, shares_values=not place)


def plain_parts(relation: Term, prover: Prover) -> Iterator[Consequence]:
    """That each formula in the parameters alone, which the claim needs, has a value."""
    for part in _reached(conjuncts(relation)[0]):
        is_plain = part.args and part.op not in LOGICAL and not operator(part.op).part and not speaks_of_law(part)
        if is_plain and not speaks_of_chance(part, prover.context) and not prover.defined(part):
            yield Consequence(call("eq", part, part))


def off_the_edges(relation: Term, plain: Term, model: Model) -> list[Term]:
    """Where the closed form `plain` of a density changes its formula, any value would do. No witness may lie there."""
    densities = [node for node in relation.walk() if node.op == "pdf" and node.args[0].op not in ("law", "sym", "idx")]
    names = {name for node in densities if not is_discrete(node.args[0], model) for name in node.args[1].free}
    tests = [test for node in plain.walk() if node.op == "piecewise" for test in node.args[1::2]]
    edges = [part for test in tests for part in test.walk() if part.op in RELATIONS and part.free & names]
    return [call("ne", *edge.args) for edge in edges if edge.free <= plain.free]


def _of_law(subject: Term, named: Term, *bar: Term) -> Iterator[Consequence]:
    """Where the law's own moment is not finite, a term whose moment is finite has not that law either."""
    record = law_of(named)
    pairs = [(call("E", subject, *bar), record.mean), (call("Var", subject, *bar), record.variance)]
    pairs += [(call("P", call("le", subject, place), *bar), call("cdf", named, place)) for place in _PLACES]
    for ours, theirs in pairs:
        if theirs is not None:
            yield Consequence(call("eq", ours, theirs), f"{ours} is not that of the law", False, record.conditions)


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
        sizes = [call("E", _size(term), *node.args[len(terms) :]) for term in terms if node.op != "P"]
        for own in (node, *sizes):
            try:
                if reduced_average(unfolded(own), prover, or_integral=True) is not None and own == node:
                    break
            except Infinite:
                return f"{node} is not finite"
            except Beyond:
                continue
    return None


def _size(term: Term) -> Term:
    return term.with_args(map(_size, term.args)) if term.op in ("mul", "div") else call("abs", term)


def _lacks_value(term: Term, node: Term, model: Model) -> str | None:
    events = events_of(node)
    for part in _reached(unfolded(model.without_defined(term))):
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
