"""Where a summand or integrand changes its formula. Sound because a branch is chosen only where that is proved."""

from symderiv.algebra.arithmetic import minus
from symderiv.algebra.operators import NONLOCAL, RELATIONS
from symderiv.algebra.term import Term, call
from symderiv.functions import FUNCTIONS, record_of
from symderiv.provers.calculus.products import Products
from symderiv.provers.logic import negation
from symderiv.provers.prover import Prover
from symderiv.provers.solving import solutions

KINKS = ("piecewise", *(name for name, function in FUNCTIONS.items() if function.branches))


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
                return inside.rewrote("the branch that applies", node, value)
    return node


def breakpoints(term: Term, line: Products, *, poles: bool = False) -> list[Term]:
    """Points at which the term may have a kink or, if asked, a pole. There may be others."""
    gaps = (gap for node in term.walk() if line.moves(node) for gap in _gaps(node, poles))
    own = (gap for gap in gaps if line.moves(gap) and gap.free <= term.free and not gap.has(*KINKS))
    return list(
        dict.fromkeys(
            root
            for gap in own
            for root in solutions(gap, line.variable.value, line.prover)
            if line.prover.defined(root)
        )
    )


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
