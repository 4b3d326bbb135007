"""A sum of a law's masses, however it is written, as that law's distribution function. Only so has it another tail."""

from collections.abc import Iterator

from symderiv.algebra.arithmetic import rational
from symderiv.algebra.context import Context
from symderiv.algebra.term import ONE, ZERO, Term, call, sym
from symderiv.codegen.logarithms.kinds import FACTORIALS
from symderiv.codegen.scope import scope_of
from symderiv.codegen.stability.proofs import attempt
from symderiv.codegen.stability.shapes import factored, summands, tidied
from symderiv.laws import law, law_of


def with_distribution_functions(formula: Term, context: Context) -> Term:
    """Where such a sum from 0 is taken from 1. The sum's term is proved to be the mass."""

    def recognised(node: Term) -> Term:
        if node.op != "add" or ONE not in summands(node):
            return node
        return node.with_args(-_as_cdf(arg.args[0], context) if arg.op == "neg" else arg for arg in node.args)

    return formula.rewrite(recognised) if formula.has("sum") else formula


def _as_cdf(total: Term, context: Context) -> Term:
    if total.op != "sum" or rational(total.args[2]) != 0 or not total.free <= context.names or total.has("idx", "oo"):
        return total
    (body, index, _, upper), scope = total.args, scope_of(context).within(total)
    for candidate in _candidates(body, index):
        record = law_of(candidate)
        if not record.discrete or record.lower != ZERO or not record.density or index.value in candidate.free:
            continue
        valid = all(map(scope.shows, record.conditions))
        if body.op == "pdf" or (valid and _proves(call("eq", body, record.density(index)), scope.context)):
            return call("cdf", candidate, upper)
    return total


def _candidates(body: Term, index: Term) -> Iterator[Term]:
    if body.op == "pdf" and body.args[0].op == "law" and body.args[1] == index:
        yield body.args[0]
    sizes = [sym(name) for name in sorted(body.free - index.free)]
    for base in (
        f.args[0] for f, k in factored(body)[1] if f.op == "pow" and f.args[1] == index and body.has(*FACTORIALS)
    ):
        if body.has("exp"):
            yield law("Poisson", base)
        for size in (size for size in sizes if size.value not in base.free):
            yield from (law("Binomial", size, base), law("NegBinomial", size, tidied(1 - base)))


def _proves(relation: Term, context: Context) -> bool:
    return attempt(lambda prover: prover.proves(relation), context)
