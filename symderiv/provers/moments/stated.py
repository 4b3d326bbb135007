"""Equations among the givens, solved for their most complex moment. Sound because the divisor is shown not to be 0."""

from collections.abc import Iterator

from symderiv.algebra.arithmetic import negative, over
from symderiv.algebra.operators import MOMENTS
from symderiv.algebra.term import ZERO, Term, call
from symderiv.provers.moments.expectations import Expectations
from symderiv.provers.moments.polynomial import collected, powers_of
from symderiv.provers.randomness import AVERAGES, Unsupported, parts_of, variables


def stated_value(atom: Term, plain: Expectations) -> Term | None:
    """What a given makes this irreducible moment, in simpler ones. `plain` is an algebra that uses no equation."""
    terms, _, on = parts_of(atom)
    about = [variable for part in (*terms, *on) for variable in variables(part, plain.context)]
    solutions = []
    for equation in plain.premises.instances(about, "eq"):
        if equation.has(*AVERAGES) and (value := _solved(equation, atom, plain)) is not None:
            solutions.append(value)
    return min(solutions, key=lambda value: len(list(outermost_moments(value))), default=None)


def outermost_moments(term: Term) -> Iterator[Term]:
    if term.op in MOMENTS:
        yield term
    else:
        for arg in term.args:
            yield from outermost_moments(arg)


def _solved(equation: Term, atom: Term, plain: Expectations) -> Term | None:
    try:
        difference = plain.reduced(equation.args[0] - equation.args[1])
        if max(outermost_moments(difference), key=_complexity, default=None) != atom:
            return None
        powers = powers_of(atom, difference)
    except Unsupported:
        return None
    slope = collected(powers.get((atom,), ZERO), plain.prover)
    if not powers.keys() <= {(), (atom,)} or variables(slope, plain.context):
        return None
    if not plain.premises.shows(call("ne", slope, 0)):
        return None
    return collected(over(negative(powers.get((), ZERO)), slope), plain.prover)


def _complexity(atom: Term) -> tuple[int, bool, bool, int, str]:
    terms, how, on = parts_of(atom)
    compound = any(term.op not in ("sym", "idx") for term in terms)
    return len(on) + (how == "condition"), compound, atom.op != "E", len(list(atom.walk())), str(atom)
