"""Where a summand or integrand changes its formula. Sound because a branch is chosen only where that is proved."""

from collections.abc import Iterator
from fractions import Fraction

from symderiv.algebra.arithmetic import minus
from symderiv.algebra.operators import NONLOCAL, RELATIONS
from symderiv.algebra.term import PI, Term, call
from symderiv.functions import FUNCTIONS, record_of
from symderiv.provers.calculus.products import Products
from symderiv.provers.identities.writing import written
from symderiv.provers.logic import negation
from symderiv.provers.prover import Prover

KINKS = ("piecewise", *(name for name, function in FUNCTIONS.items() if function.branches))
_HALF_TURNS = range(-2, 4)


def on_one_branch(term: Term, name: str, inside: Prover) -> Term:
    """The term without those kinks that the range does not reach."""
    if name not in term.free or term.op in NONLOCAL or not term.has(*KINKS):
        return term
    if term.op == "piecewise":
        for value, condition in zip(term.args[::2], term.args[1::2], strict=True):
            if inside.defined(condition) and inside.quickly(condition):
                return on_one_branch(value, name, inside)
            if not (inside.defined(condition) and inside.quickly(negation(condition))):
                break
        return term
    node = term.with_args(on_one_branch(arg, name, inside) for arg in term.args)
    if (branches := record_of(node.op).branches) and inside.defined(node):
        for value, conditions in branches(*node.args):
            if all(map(inside.quickly, conditions)):
                return value
    return node


def breakpoints(term: Term, line: Products, *, poles: bool = False) -> list[Term]:
    """Points at which the term may have a kink or, if asked, a pole. There may be others."""
    gaps = (gap for node in term.walk() if line.moves(node) for gap in _gaps(node, poles))
    own = (gap for gap in gaps if line.moves(gap) and gap.free <= term.free and not gap.has(*KINKS))
    return list(dict.fromkeys(root for gap in own for root in _roots(gap, line) if line.prover.defined(root)))


def _gaps(node: Term, poles: bool) -> list[Term]:
    if node.op in RELATIONS:
        return [minus(*node.args)]
    if record_of(node.op).branches:
        return [minus(*test.args) for test in record_of(node.op).smooth(*node.args)]
    if poles and node.op in ("pow", "log"):
        return [node.args[0]]
    if poles and node.op == "tan":
        return [call("cos", node.args[0])]
    return [node.args[1]] if poles and node.op == "div" else []


def _roots(gap: Term, line: Products) -> Iterator[Term]:
    for factor, _ in line.factored(line.of(gap))[1]:
        if (straight := line.linear(factor)) is not None:
            yield written(-straight[1] / straight[0])
        elif (bent := line.coefficients(factor)) is not None and len(bent) == 3:
            spread = call("sqrt", written(bent[1] * bent[1] - bent[0] * bent[2] * 4))
            yield from (written((line.of(spread) * side - bent[1]) / (bent[2] * 2)) for side in (-1, 1))
        elif (wave := written(factor)).op in ("sin", "cos") and (angle := line.linear(line.of(wave.args[0]))):
            zeros = (line.of(PI * (turns + Fraction(wave.op == "cos", 2))) for turns in _HALF_TURNS)
            yield from (written((zero - angle[1]) / angle[0]) for zero in zeros if angle[0].constant)
        elif factor.atom is None:
            yield from _level_crossing(written(factor), line)


def _level_crossing(gap: Term, line: Products) -> Iterator[Term]:
    """Where a exp(b x + c) + d is zero."""
    for node in gap.walk():
        if node.op == "exp" and line.moves(node) and (inner := line.linear(line.of(node.args[0]))):
            weights = line.combination(line.of(gap), [line.of(node), line.number(1)])
            if weights and not weights[0].is_zero:
                yield written((line.function("log", -weights[1] / weights[0]) - inner[1]) / inner[0])
