"""Limits of Riemann sums. Sound because the function that is sampled is proved continuous on the closed interval."""

from symderiv.algebra.arithmetic import power, rational, times
from symderiv.algebra.substitution import replaced, substitute
from symderiv.algebra.term import ONE, OO, ZERO, Term, call
from symderiv.functions.derivative import continuity
from symderiv.provers.identities import simplified
from symderiv.provers.inequalities.cells import sizes_a_matrix
from symderiv.provers.prover import Prover
from symderiv.provers.scopes import between, counting, unused


def reduce_riemann_sum(node: Term, prover: Prover) -> Term | None:
    """The integral to which a multiple of a sum from 0 or 1 to n - 1 or n tends, as the integer n grows."""
    if node.op != "limit" or node.args[2] != OO:
        return None
    body, n, _ = node.args
    sums = [part for part in body.walk() if part.op == "sum" and n.value in part.args[3].free]
    domain = prover.context[n.value].domain
    if len(sums) != 1 or not domain.integer or domain.upper is not None or not _is_multiple(body, sums[0]):
        return None
    if sizes_a_matrix(n.value, body, prover.context):
        return None
    summand, index, lower, upper = sums[0].args
    if any(n.value in given.free for given in prover.context.givens) or index == n:
        return None
    if rational(lower) not in (0, 1) or rational(simplified(upper - n, prover.afresh())) not in (-1, 0):
        return None
    u, size = unused("u", prover, node), unused("size", prover, node)
    inside = between(counting(prover, size, ONE, OO), u, ZERO, ONE)
    member = substitute(summand, {index.value: n * u})
    sampled = substitute(n * replaced(body, {sums[0]: member}), {n.value: size})
    if not inside.defined(sampled):
        return None
    for excess in range(3):  # a sum that is divided by further powers of n tends to 0
        function = simplified(times(sampled, power(size, excess)), inside)
        if size.value not in function.free and all(map(inside.quickly, continuity(function, u.value))):
            return ZERO if excess else call("integral", function, u, 0, 1)
    return None


def _is_multiple(term: Term, part: Term) -> bool:
    holders = [arg for arg in term.args if part in arg.walk()]
    if term == part or len(holders) != 1:
        return term == part
    return (term.op in ("mul", "neg") or (term.op == "div" and holders[0] is term.args[0])) and _is_multiple(
        holders[0], part
    )
