"""Closed forms of random means, found with symbols for the parameters, against averages over a fine grid."""

import random
from contextlib import suppress
from fractions import Fraction

import numpy as np
import pytest
from flint import arb
from scipy import stats

from symderiv.evaluation import Undecided, value_at
from symderiv.provers.methods import root_prover
from symderiv.readers.text import read_formula

SYMBOLS = {"X": "random", "Y": "random", "a": "> 0", "b": "> 0", "c": "real", "p": "(0, 1)", "n": "integer >= 1"}
FIRST = {
    "Normal(c, b)": lambda a, b, c, p, n: stats.norm(c, b**0.5),
    "Uniform(-a, b)": lambda a, b, c, p, n: stats.uniform(-a, a + b),
    "Exponential(b)": lambda a, b, c, p, n: stats.expon(scale=1 / b),
    "Gamma(a, b)": lambda a, b, c, p, n: stats.gamma(a, scale=1 / b),
    "Beta(a, b)": lambda a, b, c, p, n: stats.beta(a, b),
    "Laplace(c, p)": lambda a, b, c, p, n: stats.laplace(c, p),
    "Weibull(1 + a, b)": lambda a, b, c, p, n: stats.weibull_min(1 + a, scale=b),
    "Pareto(b, 8 + a)": lambda a, b, c, p, n: stats.pareto(8 + a, scale=b),
    "LogNormal(0, p/4)": lambda a, b, c, p, n: stats.lognorm(p**0.5 / 2),
    "Poisson(a)": lambda a, b, c, p, n: stats.poisson(a),
    "Binomial(n, p)": lambda a, b, c, p, n: stats.binom(n, p),
    "Geometric(p)": lambda a, b, c, p, n: stats.nbinom(1, p),
    "Bernoulli(p)": lambda a, b, c, p, n: stats.bernoulli(p),
}
SECOND = {
    "Normal(X, a)": lambda x, a, p: stats.norm(x, a**0.5),
    "Uniform(X, X + a)": lambda x, a, p: stats.uniform(x, a),
    "Poisson(1 + X^2)": lambda x, a, p: stats.poisson(1 + x**2),
    "Exponential(a)": lambda x, a, p: stats.expon(scale=1 / a + 0 * x),
    "Binomial(2, p)": lambda x, a, p: stats.binom(2, p + 0 * x),
}
SIDES = ["X", "X", "X^2", "abs(X - 1)", "c*X", "exp(-X)", "b - 2*X", "X*(2 - X)", "min(X, b)", "X^3", "1/(1 + X^2)"]
VALUES = ["1", "X", "X", "X^2", "abs(X)", "max(X, c)", "min(X, a)", "exp(-X/9)", "sign(X - 1)"]
JOINT = ["X + Y", "Y - X", "Y", "max(X, Y)", "X*Y"]
NAMES = {"exp": np.exp, "abs": abs, "min": np.minimum, "max": np.maximum, "sign": np.sign}


def problem(chance):
    second = chance.choice([*SECOND, *[None] * 8])
    sides, values = (JOINT + options[:4] if second else options for options in (SIDES, VALUES))

    def comparison():
        sign = chance.choice(["<", "<=", ">", ">=", "<", ">", "==", "!="])
        return f"({chance.choice(sides)} {sign} {chance.choice(['c', 'a', '1', '0', '3/2'])})"

    event = chance.choice([comparison(), f"{comparison()} {chance.choice(['and', 'or'])} {comparison()}"])
    return chance.choice([*FIRST]), second, chance.choice(values), event, chance.random() < 0.25


def by_grid(first, second, value, event, is_given, point):
    """Midpoints of equal slices of probability, or a count's own masses."""
    numbers = {name: float(number) for name, number in point.items()}
    count = 700 if second else 200_000
    slices = (np.arange(count) + 0.5) / count
    law = FIRST[first](**numbers)
    x = np.arange(150.0) if hasattr(law, "pmf") else law.ppf(slices)
    x, weight = x[:, None], (law.pmf(x) if hasattr(law, "pmf") else 0 * x + 1 / count)[:, None]
    x, weight = x[weight[:, 0] > 1e-12], weight[weight[:, 0] > 1e-12]
    y = SECOND[second](x, numbers["a"], numbers["p"]).ppf((np.arange(601) + 0.3183) / 601) if second else x
    scope = NAMES | numbers | {"X": x + 0 * y, "Y": y}
    inside, body = (
        eval(text.replace("^", "**").replace(" and ", "&").replace(" or ", "|"), scope) for text in (event, value)
    )
    total, chance = ((part * inside * weight).sum() / y.shape[1] for part in (body, 1))
    return (total / chance if chance > 0.1 else None) if is_given else total


def closed_forms_agree(seed):
    chance = random.Random(seed)
    first, second, value, event, is_given = case = problem(chance)
    text = f"E({value} | {event})" if is_given else f"E(({value})*indicator({event}))"
    term, context = read_formula(text, SYMBOLS, [f"X ~ {first}", *([f"Y | X ~ {second}"] if second else [])])
    prover, found = root_prover(context, 10**6), term
    with prover.budget.at_most(600):
        found = prover.reduce(term)
    if found.has("E", "P"):
        return False
    compared = False
    for _ in range(1 if second == "Poisson(1 + X^2)" else 3):
        point = {name: Fraction(chance.choice([2, 3, 4, 8]), 4) for name in "ab"}
        point |= {"c": Fraction(chance.randint(-2, 4), 2), "p": Fraction(chance.choice([2, 3]), 4), "n": 3}
        expected, tolerance = by_grid(*case, point), 0.04 if second else 0.003
        # At a jump, balls may not tell on which side the point lies.
        with suppress(Undecided):
            if expected is not None and (ball := arb(value_at(found, point))).rad() < 1e-9:
                assert float(ball) == pytest.approx(expected, rel=tolerance, abs=tolerance / 3), (case, point)
                compared = True
    return compared


def test_closed_forms():
    assert sum(map(closed_forms_agree, range(4))) >= 2


@pytest.mark.long
def test_many_closed_forms():
    assert sum(map(closed_forms_agree, range(4, 120))) >= 60
