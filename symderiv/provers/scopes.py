"""What is known inside a binder, or inside one case of a piecewise term."""

from collections.abc import Iterator

from symderiv.algebra.arithmetic import rational
from symderiv.algebra.context import Variable
from symderiv.algebra.domain import INTEGER, Domain
from symderiv.algebra.substitution import substitute
from symderiv.algebra.term import TRUE, Term, call, fresh
from symderiv.provers.evaluation.evaluator import infinity
from symderiv.provers.logic import conjuncts, negation
from symderiv.provers.prover import Prover


def within_range(node: Term, prover: Prover) -> tuple[Term, Term, Prover]:
    """The body of a sum or product, its index under a new name, and a prover that knows the index's range."""
    body, index, lower, upper = node.args
    name = fresh(index.value, prover.context.names | node.free | _moving(body))
    least, most = rational(lower), rational(upper)
    domain = Domain(least, most, least is None, most is None, integer=True)
    if any(end is not None and end.denominator != 1 for end in (least, most)) or (
        least is not None and most is not None and least > most
    ):
        domain, least, most = INTEGER, None, None
    givens = [
        call(op, name, bound)
        for op, bound, known in (("ge", lower, least), ("le", upper, most))
        if known is None and not infinity(bound)
    ]
    return substitute(body, {index.value: name}), name, prover.under(*givens, declare=[Variable(name.value, domain)])


def cases(node: Term, prover: Prover) -> Iterator[tuple[Term, Prover, Term, Prover]]:
    """Each value of a piecewise term with a prover for where it applies, and its condition with one for where that is asked."""
    for value, condition in zip(node.args[::2], node.args[1::2], strict=True):
        yield value, prover.under(*conjuncts(condition)), condition, prover
        if condition == TRUE:
            return
        prover = prover.under(*conjuncts(negation(condition)))


def _moving(body: Term) -> frozenset[str]:
    # A limit takes its variable's domain from the context, so declaring that name would change the limit.
    return frozenset(node.args[1].value for node in body.walk() if node.op == "limit")
