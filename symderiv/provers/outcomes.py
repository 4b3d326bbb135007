"""Facts about the distribution, kept apart from facts about one outcome.

A given that varies with the outcome, such as `x > 0`, speaks of the outcome at hand. A proof by cases adds such givens,
and they say nothing of `E(x)`. An author's given holds with probability 1, so it is also stated as `P(x > 0) = 1`,
which does not vary. Whatever looks beyond the outcome at hand reads the givens through this module.
"""

from symderiv.algebra.context import Context
from symderiv.algebra.term import ONE, Term, call, conjuncts
from symderiv.provers.randomness import variables


def almost_surely(context: Context) -> Context:
    """An author's context, with each given about the outcome stated both ways."""
    parts = [part for given in context.givens for part in conjuncts(given)]
    events = [part for part in parts if variables(part, context)]
    certain = filter(None, map(certain_event, parts))
    return context.assuming(*(call("eq", call("P", event), ONE) for event in events), *certain)


def certain_event(given: Term) -> Term | None:
    """The relation to which this given assigns probability 1."""
    if given.op == "eq" and given.args[1] == ONE and given.args[0].op == "P" and len(given.args[0].args) == 1:
        return given.args[0].args[0]
    return None


def lasting_givens(context: Context) -> list[Term]:
    """What holds at almost every outcome: facts about constants, about the distribution, and certain events."""
    parts = [part for given in context.givens for part in conjuncts(given) if not variables(part, context)]
    return list(dict.fromkeys(fact for part in parts for fact in conjuncts(certain_event(part) or part)))


def outcome_givens(context: Context) -> list[Term]:
    """What is known of the outcome at hand alone."""
    lasting = set(lasting_givens(context))
    return [
        part
        for given in context.givens
        for part in conjuncts(given)
        if part not in lasting and variables(part, context)
    ]


def of_distribution(context: Context) -> Context:
    """The context of any other outcome of the same distribution."""
    if not context.random_names or not (passing := set(outcome_givens(context))):
        return context
    kept = (part for given in context.givens for part in conjuncts(given) if part not in passing)
    return Context(context.variables, tuple(kept))


def of_constants(context: Context) -> Context:
    """With only the givens that name no random variable."""
    return Context(context.variables, tuple(g for g in context.givens if g.free.isdisjoint(context.random_names)))
