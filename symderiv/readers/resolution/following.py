"""A formula with all that moves with a symbol written out in terms of that symbol."""

from collections.abc import Callable
from functools import cache

from symderiv.algebra.context import Context, Variable
from symderiv.algebra.domain import INTEGER
from symderiv.algebra.operators import operator
from symderiv.algebra.substitution import with_definitions
from symderiv.algebra.term import Term
from symderiv.readers.resolution.motion import Motion
from symderiv.readers.resolution.reading import Unsettled
from symderiv.readers.resolution.ties import SUMMARIES, summaries_of, ties_in

# An equal term, in which moments are reduced as far as is proved throughout the context.
Simplifier = Callable[[Term, Context], Term]


def followed(body: Term, found: Motion, context: Context, simplify: Simplifier, *, wholly: bool, partial: bool) -> Term:
    """Unless it is followed `wholly`, only declared laws move. A `partial` derivative lets other moments stand."""
    by_law = {name for name, ties in found.laws.items() if any(tie.relation.op == "distributed" for tie in ties)}
    laws, definitions = (set(found.laws), found.equations) if wholly else (by_law, [])
    body = with_definitions(body, definitions)
    if not body.has(*SUMMARIES) or not (laws or definitions):
        return body
    context, names = _of_laws(found, body, context), {found.name, *laws}
    moving = set(summaries_of(body, names))

    @cache
    def closed(part: Term) -> Term:
        if part not in moving:
            return part if part.free.isdisjoint(names) else part.with_args(map(closed, part.args))
        value = simplify(part, context)
        for left in summaries_of(value, laws):
            if not (partial and found.stands_still(left)):
                raise Unsettled(
                    f"by {found.laws[min(left.free & laws)][0]}, {left} may move with {found.name}, and the givens "
                    "do not say how; add a given for it, or write its formula"
                )
        return value

    return with_definitions(closed(body), definitions)


def _of_laws(found: Motion, body: Term, context: Context) -> Context:
    """The context without what would hide the symbol: equations among numbers, and other names for moments."""
    moving = [tie for ties in found.laws.values() for tie in ties]
    solved = {tie.given: tie.restated() for tie in moving}
    named = {summary[0] for tie in moving if (summary := tie.summary())}
    hiding = {tie.given for head, tie in found.definitions.items() if head not in context.random_names}
    for tie in ties_in(context):
        is_rival = (summary := tie.summary()) and summary[0] in named and tie.given.free.isdisjoint(found.names)
        if tie.given not in solved and (is_rival or tie.given.free.isdisjoint(context.random_names)):
            hiding.add(tie.given)
    counters = {v.value for part in body.walk() if operator(part.op).counts for v in part.variables}
    counters |= {name for part in body.walk() if part.op == "idx" for index in part.args for name in index.free}
    indices = [Variable(name, INTEGER) for name in sorted(counters) if name not in context]
    givens = tuple(solved.get(given, given) for given in context.givens if given not in hiding)
    return Context(context.variables, givens).declaring(*indices)


def as_function_of_outcome(body: Term, name: str, op: str, context: Context) -> Term:
    """Where a random variable is the one that moves, E(y | x) is a function of it, and E(x) is not."""
    if name not in context.random_names or op == "proportional":
        return body
    ties = [
        summary for tie in ties_in(context) if not tie.indices and not tie.exceptions and (summary := tie.summary())
    ]
    stated = {subject: value for subject, value in ties if value.op != "law"}
    body = body.rewrite(lambda part: stated.get(part, part) if part.op in SUMMARIES and name in part.free else part)
    for moment in summaries_of(body, {name}):
        if op != "at" or moment.has("condition", "projection"):
            raise Unsettled(f"{name} is both the variable of {op} and random in {moment}; use two names")
    return body
