"""Reduced moments and witnesses, against the definitions worked out on explicit distributions."""

import random
from functools import reduce
from operator import mul

import numpy as np
import pytest

from symderiv.provers.methods import prover_for
from symderiv.provers.moments.algebra import Algebra
from symderiv.provers.randomness import parts_of
from symderiv.provers.strategy import decide
from symderiv.readers.text import read_claim, read_formula

SYMBOLS = {**dict.fromkeys("xyuz", "random"), "a": "real", "C": "set"}
OUTCOMES = 60


def value(term, table):
    """The term at each of some equally likely outcomes. A set of regressors has several columns."""
    if term.op == "sym":
        return table[term.value]
    if term.op == "num":
        return np.full(OUTCOMES, float(term.value))
    if term.op in ("E", "Var", "Cov"):
        terms, how, on = parts_of(term)
        given = np.column_stack([np.ones(OUTCOMES), *(value(part, table) for part in on)])
        if how == "condition":
            given = np.all(given[:, None] == np.unique(given, axis=0), axis=2).astype(float)
        fit = given @ np.linalg.pinv(given, rcond=1e-10)
        first, last = value(terms[0], table), value(terms[-1], table)
        if term.op == "E":
            return fit @ first
        products = (first - fit @ first) * (last - fit @ last)
        return fit @ products if how == "condition" else np.full(OUTCOMES, products.mean())
    parts = [value(arg, table) for arg in term.args]
    if term.op in ("add", "mul"):
        return sum(parts) if term.op == "add" else reduce(mul, parts)
    return {"neg": np.negative, "div": np.divide, "pow": np.power, "exp": np.exp}[term.op](*parts)


def random_term(draw, depth):
    if depth == 0:
        return draw.choice(["x", "y", "u", "z", "a*x", "y - 2", "x*z"])
    left, right = random_term(draw, depth - 1), random_term(draw, draw.randrange(depth))
    return draw.choice([f"({left}) + a*({right})", f"({left})*({right})", random_moment(draw, depth - 1)])


def random_moment(draw, depth):
    bar = draw.choice(["", "", "; z", "; u, z", "; C", "; y + u, C", " | z"])
    terms = [random_term(draw, depth), random_term(draw, 0)]
    return draw.choice([f"E({terms[0]}{bar})", f"Var({terms[0]}{bar})", f"Cov({terms[0]}, {terms[1]}{bar})"])


@pytest.mark.parametrize("seed", range(60))
def test_a_reduced_moment_keeps_its_value(seed):
    term, context = read_formula(random_moment(random.Random(seed), 1), SYMBOLS)
    draw = np.random.default_rng(seed)
    mixed = draw.gamma(2, 0.5, (OUTCOMES, 5)) @ draw.uniform(-1, 1, (5, 5))
    table = dict(zip("xyu", mixed.T, strict=False))
    table |= {"C": mixed[:, 3:], "z": np.digitize(mixed.sum(axis=1), np.quantile(mixed.sum(axis=1), [0.3, 0.6])) * 1.0}
    table["a"] = np.full(OUTCOMES, 0.7)
    reduced = Algebra(prover_for(context, 50_000), lambda *_: True).reduced(term)
    assert value(reduced, table) == pytest.approx(value(term, table), rel=1e-7, abs=1e-7)


@pytest.mark.parametrize(
    ("claim", "given"),
    [
        ("Var(x + u) = Var(x) + Cov(x, u) + Var(u)", []),
        ("Cov(x, x + u)/Var(x + u) <= 1", ["Var(x + u) > 0"]),
        ("Cov(x, y; z) = Cov(x, y)", []),
        ("Cov(x, y; z) = 0", ["Cov(x, y) = 0"]),
        ("Var(x; C) = Var(x)", []),
        ("Cov(x, z) >= 0", ["Cov(x, y) > 0", "Cov(y, z) > 0"]),
        ("Cov(x, y; u, z) = Cov(x, y; z)", ["Cov(u, z) = 0"]),
        ("Var(x + u; C) = Var(x; C) + Cov(x, u; C) + Var(u; C)", []),
    ],
)
def test_a_witness_is_a_distribution_at_which_the_claim_fails(claim, given):
    relation, context = read_claim(claim, SYMBOLS, given)
    finding = decide(relation, context)
    assert finding.verdict == "refuted"
    names, covariance = "xyuzC", np.zeros((5, 5))
    for moment, number in finding.witness:
        if moment.op in ("Var", "Cov"):
            i, j = names.index(moment.args[0].value), names.index(moment.args[-1].value)
            covariance[i, j] = covariance[j, i] = number.value
    sizes, axes = np.linalg.eigh(covariance)
    assert sizes.min() > -1e-12
    noise = np.random.default_rng(0).normal(size=(OUTCOMES, 5))
    white = np.linalg.qr(noise - noise.mean(axis=0))[0] * OUTCOMES**0.5
    table = dict(zip(names, (axes * np.sqrt(np.where(sizes > 1e-12, sizes, 0))) @ white.T, strict=True))

    def holds(stated):
        gap = (value(stated.args[0], table) - value(stated.args[1], table))[0]
        return {"eq": abs(gap) < 1e-9, "le": gap < 1e-9, "ge": gap > -1e-9, "gt": gap > 1e-9}[stated.op]

    assert all(map(holds, context.givens))
    assert not holds(relation)


def test_a_constant_regressor_explains_nothing():
    assert decide(*read_claim("Var(x; z) = Var(x) - Cov(x, z)^2/Var(z)", SYMBOLS)).verdict == "undefined"
    assert decide(*read_claim("Var(x; z) = Var(x)", SYMBOLS, ["Var(z) = 0"])).verdict == "proved"
