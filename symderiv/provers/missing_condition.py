"""The given that a claim lacks. It is offered only if some point satisfies it and the claim is proved under it."""

from collections.abc import Iterator
from itertools import combinations

from symderiv.algebra.arithmetic import rational
from symderiv.algebra.context import Sort
from symderiv.algebra.term import Term, call, num, sym
from symderiv.provers.definedness import conditions, inside_out
from symderiv.provers.logic import conjuncts
from symderiv.provers.proof import proof
from symderiv.provers.prover import Prover
from symderiv.provers.satisfiability import example
from symderiv.provers.search.sample import Sample

_ATTEMPTS = 3
_EACH = 60
_MOST_PAIRED = 5
_COMPARISONS = ("ge", "le", "gt", "lt", "ne")


def missing_condition(relation: Term, sample: Sample, prover: Prover) -> Term | None:
    if sample.space.is_scalar and not sample.holding:
        return None
    guesses = [*_for_values(relation, prover), *_on_moments(relation, prover), *_on_symbols(relation, sample, prover)]
    guesses = [guess for guess in guesses if set(guess.args) != set(relation.args)]  # not the claim itself
    if sample.space.is_scalar:
        shares = {guess: sample.share(guess) for guess in guesses}
        guesses = sorted((guess for guess in shares if shares[guess]), key=lambda guess: -shares[guess])
    for guess in guesses[:_ATTEMPTS]:
        narrower = prover.under(*conjuncts(guess))
        # A holding point of the sample at which the guess is true already shows that it can be satisfied.
        if proof(relation, narrower, _EACH) and (sample.space.is_scalar or example(narrower) is not None):
            return guess
    return None


def _for_values(relation: Term, prover: Prover) -> Iterator[Term]:
    """All that the parts need in order to have values, but for what follows from the rest."""
    needed: list[Term] = []
    for node in inside_out(relation):
        for condition in conditions(node) if node.free else ():
            if not prover.under(*needed).quickly(condition):
                needed.append(condition)
    for condition in needed[::-1] if len(needed) > 1 else ():
        others = [other for other in needed if other != condition]
        if len(others) < 4 and all(map(prover.defined, condition.args)) and prover.under(*others).quickly(condition):
            needed = others
    if 0 < len(needed) < 4:
        yield needed[0] if len(needed) == 1 else Term("and", needed)


def _on_moments(relation: Term, prover: Prover) -> Iterator[Term]:
    randoms = [name for name in sorted(relation.free) if prover.context[name].sort is Sort.RANDOM]
    plain = [sym(name) for name in randoms if not prover.context[name].indices][:_MOST_PAIRED]
    guesses = [call("eq", call("Cov", *pair), 0) for pair in combinations(plain, 2)]
    guesses = [guess for guess in guesses if not prover.quickly(guess)]
    yield from guesses
    if len(guesses) > 1:
        yield Term("and", guesses)
    yield from (call("eq", call("E", variable), 0) for variable in plain)


def _on_symbols(relation: Term, sample: Sample, prover: Prover) -> Iterator[Term]:
    """Bounds at 0, at 1 and where the sample turns, and comparisons of two symbols."""
    if not sample.space.is_scalar:
        return
    moving = relation.args[2].free if relation.op == "order" else frozenset()
    moving = moving.union(*(node.args[1].free for node in relation.walk() if node.op == "limit"))
    names = [name for name in sample.space.scalars if name in relation.free - moving]
    constants = [
        node for node in relation.walk() if node.op in ("pow", "num") and rational(node) not in (None, 0, 1, 2)
    ][:2]
    for name in names:
        failing = [value for point in sample.failing if (value := rational(point[name, ()])) is not None]
        if prover.context[name].domain.integer and failing:
            yield from (call("le", sym(name), min(failing) - 1), call("ge", sym(name), max(failing) + 1))
        yield from (call(op, sym(name), bound) for bound in (0, 1) for op in _COMPARISONS)
        yield from (call(op, sym(name), num(value)) for value in failing[:1] for op in ("gt", "lt", "ne"))
        yield from (call(op, sym(name), constant) for constant in constants for op in ("le", "ge"))
    for first, second in combinations(names[:_MOST_PAIRED], 2):
        yield from (call(op, sym(first), sym(second)) for op in _COMPARISONS)
