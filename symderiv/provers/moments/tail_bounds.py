"""Bounds on the probability that a random term lies beyond a constant.

Sound by Markov's inequality, applied to the term if it is never negative, to its even powers, and to the square of its
distance from a point, which gives Chebyshev's and Cantelli's.
"""

from collections.abc import Iterator, Sequence

from symderiv.algebra.term import Term, call
from symderiv.provers.prover import Prover
from symderiv.provers.randomness import variables

_ORDERS = ("lt", "le", "gt", "ge")


def tail_bounds(event: Term, powers: Sequence[int], prover: Prover) -> Iterator[Term]:
    """With these even powers of the term. `prover` knows what holds at almost every outcome."""
    if event.op not in _ORDERS:
        return
    small, large = event.args if event.op in ("lt", "le") else event.args[::-1]
    chance = call("P", event)
    # The event lies where `large >= small`, and its complement where `small >= large`.
    for above, below, share in ((large, small, chance), (small, large, 1 - chance)):
        if not variables(below, prover.context):
            yield from _upper_tail(above, below, share, powers, prover)
        elif not variables(above, prover.context):
            yield from _cantelli(below, call("E", below) - above, share, prover)


def _upper_tail(term: Term, bound: Term, chance: Term, powers: Sequence[int], prover: Prover) -> Iterator[Term]:
    if term.op != "abs":
        yield from _cantelli(term, bound - call("E", term), chance, prover)
    if prover.defined(mean := call("E", term)) and prover.quickly(call("ge", term, 0)):
        yield call("le", bound * chance, mean)
    for power in powers:
        if prover.defined(size := call("E", (term.args[0] if term.op == "abs" else term) ** power)):
            yield call("or", call("lt", bound, 0), call("le", bound**power * chance, size))


def _cantelli(term: Term, distance: Term, chance: Term, prover: Prover) -> Iterator[Term]:
    if prover.defined(spread := call("Var", term)):
        yield call("or", call("lt", distance, 0), call("le", (spread + distance**2) * chance, spread))
