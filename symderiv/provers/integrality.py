"""Whether a term that has a value is always an integer. Sound because the integers are closed under each rule."""

from itertools import product
from math import prod

from symderiv.algebra.arithmetic import rational
from symderiv.algebra.operators import SERIES
from symderiv.algebra.substitution import substitute
from symderiv.algebra.term import Term, call, is_series, num
from symderiv.functions import FUNCTIONS
from symderiv.functions.record import Known
from symderiv.provers.prover import Prover
from symderiv.provers.scopes import within_range

_MOST_RESIDUES = 256


def is_integer(term: Term, prover: Prover) -> bool:
    op, args = term.op, term.args
    if (constant := rational(term)) is not None:
        return constant.denominator == 1
    if op in ("sym", "idx", "apply"):
        return prover.context[term.value].domain.integer or _given_as_integer(term, prover)
    if op in FUNCTIONS:
        rule = FUNCTIONS[op].integer
        return rule(*[False] * len(args)) or (rule(*[True] * len(args)) and all(is_integer(a, prover) for a in args))
    if op in SERIES and not is_series(term):
        body, _, inner = within_range(term, prover)
        return is_integer(body, inner)
    if op == "piecewise":
        return all(is_integer(value, prover) for value in args[::2])
    if op in ("add", "mul", "neg", "pow") and all(is_integer(arg, prover) for arg in args):
        return op != "pow" or rational(args[0]) in (1, -1) or prover.quickly(call("ge", args[1], 0))
    return _integer_polynomial(term, prover)


def known(prover: Prover) -> Known:
    """The prover, as a function's record asks it."""
    return Known(prover.quickly, lambda claim: prover.proves(claim) is not None, lambda term: is_integer(term, prover))


def _given_as_integer(term: Term, prover: Prover) -> bool:
    """Does a given equate it with an integer? That given is left out of the proof, so this ends."""
    context = prover.context
    for given in context.givens:
        if given.op == "eq" and term in given.args:
            others = type(context)(context.variables, tuple(other for other in context.givens if other != given))
            if is_integer(given.args[given.args[0] == term], prover.afresh(others)):
                return True
    return False


def _integer_polynomial(term: Term, prover: Prover) -> bool:
    """A polynomial of degree d, such as n(n + 1)/2, is an integer at all integers if it is at 0, ..., d."""
    degree, names = _degree(term), sorted(term.free)
    if degree is None or prod(degree + 1 for _ in names) > _MOST_RESIDUES:
        return False
    if not all(prover.context[name].domain.integer for name in names):
        return False
    grid = (dict(zip(names, map(num, corner), strict=True)) for corner in product(range(degree + 1), repeat=len(names)))
    values = (rational(substitute(term, corner)) for corner in grid)
    return all(value is not None and value.denominator == 1 for value in values)


def _degree(term: Term) -> int | None:
    op, args = term.op, term.args
    if op in ("num", "sym"):
        return int(op == "sym")
    if op in ("div", "pow"):
        constant, inner = rational(args[1]), _degree(args[0])
        if constant is None or inner is None or (op == "pow" and (constant < 0 or constant.denominator != 1)):
            return None
        return inner if op == "div" else inner * int(constant)
    degrees = [degree for arg in args if (degree := _degree(arg)) is not None]
    if op not in ("add", "neg", "mul") or len(degrees) < len(args):
        return None
    return sum(degrees) if op == "mul" else max(degrees)
