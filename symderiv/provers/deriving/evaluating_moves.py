"""Putting its value for a moment, a sum, an integral or the like, with the reason that a reader would give."""

from symderiv.algebra.arithmetic import plus
from symderiv.algebra.context import Context
from symderiv.algebra.operators import CALCULUS, MATRIX_OPERATIONS, MOMENTS, NONLOCAL, STATISTICAL, operator
from symderiv.algebra.substitution import substitute
from symderiv.algebra.term import ZERO, Term, call
from symderiv.functions.derivative import derivative
from symderiv.provers.deriving.layout import laid_out
from symderiv.provers.deriving.move import Move, about, statements
from symderiv.provers.deriving.names import in_names
from symderiv.provers.deriving.probability_moves import stating
from symderiv.provers.deriving.textbook import length, shortened, textbook_forms
from symderiv.provers.prover import Prover
from symderiv.provers.scopes import names_in

ALGEBRA = "algebra"
_REASONS = {
    "sum": "summing",
    "product": "multiplying out",
    "integral": "integrating",
    "limit": "taking the limit",
    "diff": "differentiating",
    "at": "substituting",
    "argmax": "finding the one maximum",
    "argmin": "finding the one minimum",
    "plim": "the law of large numbers",
    "avar": "the central limit theorem and the delta method",
    "P": "the rules of probability",
    **dict.fromkeys(MOMENTS, "the rules for moments"),
    **dict.fromkeys(MATRIX_OPERATIONS, "matrix algebra"),
}


def reason_for(term: Term) -> str:
    """By its outermost operator that is more than arithmetic."""
    return next((_REASONS[node.op] for node in term.walk() if node.op in _REASONS), ALGEBRA)


def vanishing(node: Term, prover: Prover) -> Move | None:
    """A covariance of two plain variables that is 0."""
    if node.op != "Cov" or not all(arg.op in ("sym", "idx") or operator(arg.op).part for arg in node.args):
        return None
    return evaluated(node, prover) if prover.reduce(node) == ZERO else None


def cancelling(node: Term, prover: Prover, whole: Term) -> Move | None:
    """A line that arithmetic alone makes much shorter."""
    if node != whole:
        return None
    short = shortened(node, prover)
    return Move(short, "cancelling") if short.has(*NONLOCAL) and 4 * length(short)[0] <= 3 * length(node)[0] else None


def of_conditional_law(node: Term, prover: Prover) -> Move | None:
    """A moment of a variable, given just what its law is stated in."""
    laws = (body for _, body in statements(prover.context, "distributed") if len(body.args) > 2)
    return evaluated(node, prover) if node.op in MOMENTS and any(law.args[::2] == node.args for law in laws) else None


def as_proved(node: Term, prover: Prover) -> Move | None:
    """The first step that the prover itself took with this part, if it is not the last."""
    if node.op not in STATISTICAL and node.op not in MATRIX_OPERATIONS:
        return None
    with prover.recording() as record:
        value = prover.reduce(node)
    for step in (step for rewrite in record.rewrites for step in rewrite.walk() if step.conclusion.op == "eq"):
        old, new = step.conclusion.args
        is_readable = all(name.isidentifier() for name in names_in(new)) and new.free <= prover.context.names
        if old == node and new not in (node, value) and step.rule and "closed form" not in step.rule and is_readable:
            return Move(new, step.rule.removeprefix("by "))
    return None


def stated(node: Term, prover: Prover) -> Move | None:
    return evaluated(node, prover) if node.op in NONLOCAL and stating(node, prover.context) else None


def innermost(node: Term, prover: Prover) -> Move | None:
    if node.op not in NONLOCAL or node.op in ("argmax", "argmin"):
        return None
    inner = (part for arg in node.args for part in arg.walk() if part.op in NONLOCAL and part.free <= node.free)
    return None if any(prover.reduce(part) != part for part in inner) else evaluated(node, prover)


def evaluated(node: Term, prover: Prover) -> Move | None:
    if node.op not in NONLOCAL and node.op not in MATRIX_OPERATIONS:
        return None
    value = in_names(prover.reduce(node), prover)
    if value == node or (node.op in CALCULUS - {"sum"} and value.has(node.op)):
        return None
    value = textbook_forms(value, prover)[0]
    if node.op in ("argmax", "argmin") and (slope := derivative(node.args[0], node.args[1].value)):
        slope = laid_out(plus(*(shortened(part, prover) for part in (slope.args if slope.op == "add" else [slope]))))
        if prover.quickly(call("eq", substitute(slope, {node.args[1].value: value}), 0)):
            return Move(value, f"the one optimum is where the derivative, `{slope}`, is 0")
    return Move(value, *_grounds(node, prover.context))


def _grounds(node: Term, context: Context) -> tuple[str, tuple[Term, ...]]:
    if given := stating(node, context):
        return "", (given,)
    if node.op not in STATISTICAL or node.op in CALCULUS:
        return reason_for(node), ()
    if laws := about(node.args[0].free, context, "distributed"):
        what = "moments" if node.op in MOMENTS else "probabilities"
        return f"{what} of the {laws[0][1].args[1].value} law", tuple(given for given, _ in laws)
    variables = node.free & context.random_names
    for op, reason, fewest in (("independent", "independence", 2), ("normal", "moments of normal variables", 1)):
        givens = tuple(given for given, body in statements(context, op) if variables <= body.free)
        if givens and len(variables) >= fewest:
            return reason, givens
    related = (given for given in context.givens if given.has(*STATISTICAL))
    return reason_for(node), tuple(given for given in related if given.free & context.random_names <= variables)
