"""Moments of normal variables are shown to be finite, and not presumed to be."""

import pytest

from symderiv.provers.moments.finiteness import may_be_finite
from symderiv.provers.outcomes import almost_surely
from symderiv.provers.strategy import decide
from symderiv.readers.text import read_claim, read_formula

SYMBOLS = {"x": "random", "u": "random", "y": "random", "v": "random > 0", "t": "real", "k": "integer >= 0"}
GIVEN = ["normal(x, u)", "normal(log(v))", "Var(x) = 1"]
FINITE = (
    "x^k, x^3*exp(t*x + u), exp(y^2)*x, exp(-x^2), abs(x)/(1 + u^2), 1/exp(x), log(1 + x^2), 2^x, sin(exp(x^2)), v^t"
)
NOT_SHOWN = "exp(x^2), exp(x*u), exp(exp(x)), exp(v), 1/x^2, x/u, gamma(1 + x^2), (1 + x^2)^(x^2), x^t, 1/exp(-x^2)"


@pytest.mark.parametrize(
    ("term", "finite"), [(term, terms is FINITE) for terms in (FINITE, NOT_SHOWN) for term in terms.split(", ")]
)
def test_growth(term, finite):
    assert may_be_finite(*read_formula(f"E({term})", SYMBOLS, GIVEN)) is finite


def test_an_infinite_mean_gets_no_proof():
    claim = read_claim("E(exp(x^2)) > 0", {"x": "random"}, ["normal(x)", "Var(x) = 1"])
    assert decide(*claim).verdict != "proved"


@pytest.mark.parametrize(
    ("claim", "wrong"), [("diff(Var(x), s) = 1", "refuted"), ("diff(Var(x) + s, s) = 1", "proved")]
)
def test_a_moment_moves_with_the_symbol_that_it_equals(claim, wrong):
    assert decide(*read_claim(claim, {"x": "random", "s": "> 0"}, ["Var(x) = s"])).verdict != wrong


@pytest.mark.parametrize(
    ("moment", "tie", "finite"),
    [
        ("E(exp(y^2))", "Cov(x, y) = 1", False),
        ("E(y)", "y >= exp(x^2)", False),
        ("E(exp(y))", "E((y - x^3)^2) = 0", False),
        ("E(v)", "E((log(v) - x^2)^2) = 0", False),
        ("E(y^4*exp(y))", "Cov(x, y) = 1", True),
        ("E(exp(y^2))", "Cov(x, y) = 0", True),
        ("E(exp(y^2))", "independent(x, y)", True),
    ],
)
def test_a_variable_that_is_tied_to_a_normal_one(moment, tie, finite):
    node, context = read_formula(moment, SYMBOLS, ["normal(x)", tie])
    assert may_be_finite(node, almost_surely(context)) is finite
