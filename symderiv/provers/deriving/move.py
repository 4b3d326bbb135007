"""A proposed line of a worked chain, and the ways in which the moves look through a formula."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

from symderiv.algebra.arithmetic import negative, over, times
from symderiv.algebra.context import Context, Variable
from symderiv.algebra.domain import INTEGER, REAL
from symderiv.algebra.operators import RANGES, STATISTICAL, operator
from symderiv.algebra.term import ONE, PI, Term, call, infinity
from symderiv.provers.prover import Prover


@dataclass(frozen=True)
class Move:
    term: Term
    reason: str
    givens: tuple[Term, ...] = ()


# What one part of a formula may be rewritten to.
Rule = Callable[[Term, Prover], Move | None]


def applied(rule: Rule, term: Term, prover: Prover) -> Move | None:
    """The rule at each outermost place where it has something to say, for the first reason that it gives."""
    moves: list[Move] = []

    def visit(node: Term, scope: Prover) -> Term:
        if not node.args:
            move = rule(node, scope)
        elif (move := rule(node, scope)) is None or move.term == node:
            scopes = [_within(node, scope), *[scope] * (len(node.args) - 1)]
            return node.with_args(map(visit, node.args, scopes))
        if move is None or (moves and move.reason != moves[0].reason):
            return node
        moves.append(move)
        return move.term

    new = visit(term, prover)
    givens = tuple(dict.fromkeys(given for move in moves for given in move.givens))
    return Move(new, moves[0].reason, givens) if new != term else None


def _within(node: Term, prover: Prover) -> Prover:
    if node.op not in RANGES or node.args[1].value in prover.context.names:
        return prover
    variable, counts = node.args[1], operator(node.op).counts
    ends = zip(("ge", "le") if counts else ("gt", "lt"), node.args[2:], strict=True)
    bounds = [call(op, variable, end) for op, end in ends if not infinity(end)]
    return prover.under(*bounds, declare=[Variable(variable.value, INTEGER if counts else REAL)])


def is_random(term: Term, context: Context) -> bool:
    def fixed(node: Term) -> Term:
        on = node.args[-1].args if node.args and operator(node.args[-1].op).part else ()
        return PI if node.op in STATISTICAL - {"pdf", "cdf"} and all(operator(v.op).logical for v in on) else node

    return bool(term.rewrite(fixed).free & context.random_names)


def linear_parts(term: Term, moves: Callable[[Term], bool]) -> list[tuple[Term, Term]]:
    """Pairs of a fixed coefficient and a part that `moves`, or 1, whose products add up to the term."""
    if not moves(term):
        return [(term, ONE)]
    if term.op == "add":
        return [pair for arg in term.args for pair in linear_parts(arg, moves)]
    if term.op == "neg":
        return [(negative(weight), part) for weight, part in linear_parts(term.args[0], moves)]
    if term.op == "div" and not moves(term.args[1]):
        return [(over(weight, term.args[1]), part) for weight, part in linear_parts(term.args[0], moves)]
    if term.op == "div" and (top := linear_parts(term.args[0], moves))[0][0] != ONE and len(top) == 1:
        return [(top[0][0], top[0][1] / term.args[1])]
    if term.op == "mul":
        fixed, moving = ([arg for arg in term.args if moves(arg) is side] for side in (False, True))
        inner = linear_parts(moving[0], moves) if len(moving) == 1 else [(ONE, times(*moving))]
        return [(times(*fixed, weight), part) for weight, part in inner]
    return [(ONE, term)]


def statements(context: Context, *ops: str) -> Iterator[tuple[Term, Term]]:
    """Each given of these kinds, with what it says once its quantifiers are taken off."""
    for given in context.givens:
        body = given
        while body.op == "forall":
            body = body.args[0]
        if body.op in ops:
            yield given, body


def about(names: Iterable[str], context: Context, *ops: str) -> list[tuple[Term, Term]]:
    """Those statements whose first argument is one of these variables."""
    return [(given, body) for given, body in statements(context, *ops) if body.args[0].value in names]
