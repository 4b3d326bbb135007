"""Claims that cite an assumed approximation.

As an equation, A ~ B would shrink the domain to the points at which it is exact, where nearly anything holds. So it
licenses one thing alone: putting one of its sides for the other, which gives another approximation.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace

from symderiv.algebra.context import Context
from symderiv.algebra.term import Term, call
from symderiv.derivation.questions import Holds, Question
from symderiv.derivation.verdict import Finding, Verdict


def by_approximations(question: Holds, context: Context, answer: Callable[[Question, Context], Finding]) -> Finding:
    exact = answer(replace(question, approximations=()), context)
    if exact.verdict in (Verdict.PROVED, Verdict.UNDEFINED):
        return exact
    pairs = [(one.args[0].unnamed(), one.args[1].unnamed()) for one in question.approximations if one.op == "eq"]
    for variant in dict.fromkeys(_variants(question.relation, pairs)):
        if variant != question.relation and (found := answer(Holds(variant), context)).verdict is Verdict.PROVED:
            if question.approximate:
                return Finding(Verdict.PROVED, f"the assumed approximation, then {found.method}")
            advice = "state it with `approximation`, or with ~ in a chain"
            return Finding(Verdict.UNKNOWN, reason=f"it follows from an approximation, so it is not exact; {advice}")
    reason = "it is not exact, and does not follow by putting one side of the assumed approximation for the other"
    return Finding(Verdict.UNKNOWN, reason=reason) if question.approximate else exact


def _variants(relation: Term, pairs: list[tuple[Term, Term]]) -> Iterator[Term]:
    """SymPy merges a factor or a summand with its neighbours, so it is also exchanged by arithmetic."""
    for exchange in (dict(pairs), *({old: new} for pair in pairs for old, new in (pair, pair[::-1]))):

        def exchanged(term: Term, exchange: dict[Term, Term] = exchange) -> Term:
            return term.rewrite(lambda node: exchange.get(node, node))

        if relation.op == "eq":
            yield call("eq", exchanged(relation.args[0]), relation.args[1])
        yield exchanged(relation)
    for old, new in pairs if relation.op == "eq" else ():
        left, right = relation.args
        yield from (call("eq", left * (new / old) ** power, right) for power in (1, -1, 2, -2))
        yield from (call("eq", left + sign * (new - old), right) for sign in (1, -1) if old.op == "add")
