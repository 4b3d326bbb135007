"""The given that a claim lacks. It is offered only if some point satisfies it and the claim is proved under it."""

from collections.abc import Iterator
from itertools import chain, combinations, islice

from symderiv.algebra.arithmetic import rational
from symderiv.algebra.context import Sort
from symderiv.algebra.term import Term, call, conjuncts, num, sym
from symderiv.provers.definedness import conditions, inside_out
from symderiv.provers.events.repairs import missing_assumptions
from symderiv.provers.logic import negation
from symderiv.provers.outcomes import almost_surely
from symderiv.provers.proof import proof
from symderiv.provers.prover import Prover
from symderiv.provers.satisfiability import example
from symderiv.provers.scopes import unused
from symderiv.provers.search.sample import Sample

_ATTEMPTS = 3
_EACH = 60
_MOST_PAIRED = 5
_COMPARISONS = ("ge", "le", "gt", "lt", "ne")


def missing_condition(relation: Term, sample: Sample, prover: Prover) -> Term | None:
    for guess in _guesses(relation, sample, prover):
        narrower = prover.afresh(almost_surely(prover.context.assuming(*conjuncts(guess))))
        if proof(relation, narrower, _EACH) and (sample.satisfies(guess) or example(narrower) is not None):
            return guess
    return None


def _guesses(relation: Term, sample: Sample, prover: Prover) -> Iterator[Term]:
    """The few that are worth an attempt at a proof, the weakest first."""
    if not sample.space.is_scalar:
        yield from missing_assumptions(relation, prover)
        yield from [*_for_values(relation, prover), *_on_moments(relation, prover)][:_ATTEMPTS]
    elif sample.holding:
        guesses = [*_for_values(relation, prover), *_on_symbols(relation, sample, prover)]
        shares = {guess: sample.share(guess) for guess in guesses if set(guess.args) != set(relation.args)}
        ranked = sorted(filter(shares.get, shares), key=lambda guess: (-shares[guess], len(list(guess.walk()))))
        likely = chain(ranked[: 2 * _ATTEMPTS], islice(_on_members(relation, prover), _ATTEMPTS))
        yield from islice(filter(sample.survives_under, likely), _ATTEMPTS + 1)
    elif sample.failing and sample.is_blind:
        guesses = [guess for guess in _off_witness(relation, sample) if not prover.quickly(negation(guess))]
        yield from guesses[: 2 * _ATTEMPTS]


def _off_witness(relation: Term, sample: Sample) -> Iterator[Term]:
    """Bounds that just exclude the witness, which as a rule has been shrunk onto the edge of the failure."""
    values = {name: sample.failing[0][name, ()] for name in _parameters(relation, sample)}
    domains = sample.space.domains
    ends = [name for name in values if rational(values[name]) in {domains[name].lower, domains[name].upper} - {None}]
    yield from (call(op, sym(name), values[name]) for name in ends for op in ("gt", "lt"))
    for first, second in combinations(values, 2):
        if values[first] == values[second]:
            yield from (call(op, sym(first), sym(second)) for op in ("ne", "gt", "lt"))
    yield from (call(op, sym(name), values[name]) for name in values if name not in ends for op in ("ne", "gt", "lt"))


def _parameters(relation: Term, sample: Sample) -> list[str]:
    """The scalars that do not go to a limit."""
    moving = relation.args[2].free if relation.op == "order" else frozenset()
    moving = moving.union(*(node.args[1].free for node in relation.walk() if node.op == "limit"))
    return [name for name in sample.space.scalars if name in relation.free - moving]


def _on_members(relation: Term, prover: Prover) -> Iterator[Term]:
    """A sign for all the members of one family."""
    members = {node.value: node for node in relation.walk() if node.op == "idx" and len(node.args) == 1}
    index = unused("j", prover, *map(sym, relation.free))
    for op in ("ge", "gt"):
        for name in sorted(members):
            guess = call("forall", call(op, Term("idx", [index], name), 0), index)
            if prover.context[name].sort is Sort.SCALAR and not prover.quickly(guess):
                yield guess


def _for_values(relation: Term, prover: Prover) -> Iterator[Term]:
    """All that the parts need in order to have values, but for what follows from the rest."""
    needed: list[Term] = []
    for node in inside_out(relation):
        for condition in conditions(node) if node.free else ():
            if condition not in needed and not prover.quickly(condition):
                needed.append(condition)
    for condition in sorted(needed, key=lambda part: -len(str(part))) if len(needed) > 1 else ():
        others = [other for other in needed if other != condition]
        if len(others) < 6 and all(map(prover.defined, condition.args)) and prover.under(*others).quickly(condition):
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
    names = _parameters(relation, sample)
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
