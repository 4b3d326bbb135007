"""Integrands that may be expanded under the integral sign, as in the mean of g(x + s Z) for a normal Z and a small s.

Sound by Taylor's theorem and dominated convergence. A tempered term and all its derivatives in s are smooth, and at
most C exp(C |z|) for s near 0: each rule below keeps that. A weight that falls faster than any exponential then makes
every remainder integrable.
"""

from contextlib import suppress

from symderiv.algebra.arithmetic import rational, times
from symderiv.algebra.linear_form import multiplicands
from symderiv.algebra.term import ZERO, Term, infinity, sym
from symderiv.functions import record_of
from symderiv.provers.calculus.cases import Beyond
from symderiv.provers.calculus.polynomials import Polynomials
from symderiv.provers.identities.ratio import NoNormalForm
from symderiv.provers.identities.writing import written
from symderiv.provers.prover import Prover
from symderiv.provers.ranges import Ranges
from symderiv.provers.scopes import between

SMALL = sym("#small")
# Each derivative of these is bounded on the whole line.
_FLAT = ("sin", "cos", "atan", "tanh", "asinh", "Phi", "phi")


def with_parts_apart(body: Term, moving: str, variable: str) -> tuple[Term, list[Term]]:
    """The body with `SMALL` for each largest part that moves and is free of the variable; and those parts."""
    parts: dict[Term, None] = {}

    def visit(node: Term) -> Term:
        if moving not in node.free:
            return node
        if variable not in node.free and node.free <= body.free:
            parts[node] = None
            return SMALL
        if node.op == "div" and variable not in node.args[1].free and moving in node.args[1].free:
            return visit(node.args[0] * (1 / node.args[1]))
        return node.with_args(map(visit, node.args))

    return visit(body), list(parts)


def is_dominated(integral: Term, moving: str, prover: Prover) -> bool:
    """For a body in `SMALL`, and ends that stay where they are. The integral's variable means nothing to the prover."""
    body, z, lower, upper = integral.args
    if moving in integral.free or not all(infinity(end) or prover.defined(end) for end in (lower, upper)):
        return False
    if not (infinity(lower) < 0 or infinity(upper) > 0 or prover.quickly(Term("le", (lower, upper)))):
        return False
    small = SMALL.value
    line = Polynomials(z, prover, between(prover, z, lower, upper))
    factors = multiplicands(body)
    weights = [factor for factor in factors if small not in factor.free and _is_gaussian(factor, line)]
    if not weights and (infinity(lower) or infinity(upper)):
        return False
    with suppress(Beyond, NoNormalForm):
        return _is_tempered(times(*(factor for factor in factors if factor not in weights)), small, line)
    return False


def _is_gaussian(factor: Term, line: Polynomials) -> bool:
    if factor.op not in ("exp", "phi") or not line.inside.defined(factor):
        return False
    exponent = factor.args[0] if factor.op == "exp" else -(factor.args[0] ** 2)
    found = line.coefficients(line.of(exponent))
    return found is not None and len(found) == 3 and line.prover.quickly(Term("lt", (written(found[2]), ZERO)))


def _is_tempered(term: Term, small: str, line: Polynomials) -> bool:
    op, args = term.op, term.args
    if small not in term.free and not line.moves(term):
        return line.prover.defined(term)
    if not all(_is_tempered(arg, small, line) for arg in args):
        return False
    if op == "exp":
        return line.linear(line.of(args[0])) is not None
    if op == "pow" and (exponent := rational(args[1])) is not None and exponent % 1 == 0 <= exponent:
        return True
    if op in ("div", "pow", "log", "sqrt"):
        inner = args[op == "div"]
        is_fixed = small not in inner.free and not line.moves(inner)
        if op == "pow" and (small in args[1].free or line.moves(args[1])):
            return False
        return line.inside.defined(term) if is_fixed else Ranges.within(line.inside.context).of(inner).low > 0
    if spelling := record_of(op).spelling:
        return op in _FLAT or _is_tempered(spelling(*args), small, line)
    return op in ("sym", "add", "neg", "mul", *_FLAT)
