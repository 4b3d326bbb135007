"""Points on thin sets: poles, ends of definition, kinks, and where a relation or a given is an equality."""

from collections.abc import Iterator
from fractions import Fraction

from symderiv.algebra.arithmetic import rational
from symderiv.algebra.operators import RELATIONS, SERIES
from symderiv.algebra.substitution import substitute
from symderiv.algebra.term import Term, call, infinity
from symderiv.evaluation import Point
from symderiv.evaluation.point import Key
from symderiv.functions import record_of
from symderiv.functions.derivative import derivative
from symderiv.provers.definedness import conditions
from symderiv.provers.identities import factors
from symderiv.provers.prover import Prover
from symderiv.provers.search.fitting import SOLVING
from symderiv.provers.search.meter import Meter
from symderiv.provers.search.roots import beside, roots
from symderiv.provers.search.space import Space

_MOST_EDGES = 30
_MOST_ENTRIES = 6


def poles(term: Term) -> list[Term]:
    """Terms that vanish where a part of this one may begin to lack a value."""
    found = []
    for node in _visible(term):
        gaps = [condition.args[0] - condition.args[1] for condition in conditions(node)]
        found += gaps
        if record_of(node.op).poles:
            found += [gap + shift for gap in gaps for shift in (1, 2, 3)]
    return _moving(found)


def kinks(term: Term) -> list[Term]:
    """Terms that vanish where a comparison within this one turns, or a function changes its formula."""
    found = []
    for node in _visible(term):
        if node.op in (*RELATIONS, "min", "max"):
            found.append(node.args[0] - node.args[1])
        elif node.op in ("abs", "sign") or (node.op == "pow" and rational(node.args[1]) == Fraction(2)):
            found.append(node.args[0])
        elif node.op in ("sin", "cos"):
            found += [call("sin", *node.args), call("cos", *node.args)]
    return _moving(found)


def turning_points(relation: Term, space: Space, prover: Prover) -> list[Term]:
    """Terms that vanish where the gap between the sides is stationary, as it is where they touch."""
    found: list[Term] = []
    if relation.op in RELATIONS and len(space.scalars) <= _MOST_ENTRIES:
        for name in space.scalars:
            slope = derivative(relation.args[0] - relation.args[1], name)
            with prover.budget.at_most(50):
                found += [factor for factor, count in factors(slope, prover)[1] if count > 0] if slope else []
    return _moving(found)


def on_edges(edges: list[Term], start: Point, space: Space, meter: Meter) -> Iterator[tuple[Point, Key]]:
    """The point moved onto each edge and to each side of it, with the entry that was moved."""
    for edge in edges:
        for key in meter.entries(call("eq", edge, 0), start)[:_MOST_ENTRIES]:
            meter.used += SOLVING
            found = roots(edge, key, start)
            for value in dict.fromkeys([*found, *(near for root in found[:4] for near in beside(root))]):
                if space.admits(key[0], value):
                    yield start.changed(key, value), key


def _visible(term: Term) -> Iterator[Term]:
    """Subterms with no bound variable in them, and those of the first and last terms of each sum or product."""
    for node in term.walk():
        if node.free <= term.free:
            yield node
            if node.op in SERIES:
                body, index, *ends = node.args
                for end in (end for end in ends if not infinity(end)):
                    yield from (part for part in substitute(body, {index.value: end}).walk() if part.free <= term.free)


def _moving(terms: list[Term]) -> list[Term]:
    return [term for term in dict.fromkeys(terms) if term.free][:_MOST_EDGES]
