"""The closure of independence statements, against the four rules applied to sets."""

import random
from itertools import product

import pytest

from symderiv.algebra.term import sym
from symderiv.provers.moments.independence import Independences, Statement

NAMES = [sym(name) for name in "abcde"]


def triples():
    for roles in product(range(4), repeat=len(NAMES)):
        left, right, given = (frozenset(n for n, r in zip(NAMES, roles, strict=True) if r == k) for k in range(3))
        if left and right:
            yield left, right, given


def closure(known):
    while True:
        found = {(right, left, given) for left, right, given in known}
        for left, right, given in known:
            for name in right if len(right) > 1 else ():
                found |= {(left, right - {name}, given), (left, right - {name}, given | {name})}
            found |= {
                (left, right | more, given) for same, more, wider in known if (same, wider) == (left, given | right)
            }
        if found <= known:
            return known
        known |= found


@pytest.mark.parametrize("seed", range(12))
def test_just_what_the_rules_give(seed):
    stated = random.Random(seed).sample(list(triples()), 5)
    everything = {sym("any"): frozenset(NAMES)}  # so that each name is known
    independences = Independences([Statement(*triple) for triple in stated], everything)
    assert {triple for triple in triples() if independences.hold(*triple)} == closure(set(stated))


def test_a_function_inherits_independence():
    x, y, z, f = NAMES[:4]
    independences = Independences(
        [Statement(frozenset([x]), frozenset([y]))], {f: frozenset([x]), z: frozenset([x, y])}
    )
    assert independences.hold([f], [y]) and independences.hold([x], [y], [f])
    assert not independences.hold([z], [y]) and not independences.hold([x], [y], [z])
