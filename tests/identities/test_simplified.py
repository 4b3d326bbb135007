import pytest

from symderiv.provers.identities import factors, fraction, simplified
from symderiv.provers.methods import prover_for
from symderiv.readers.text import read_formula

SYMBOLS = {"s": "> 0", "v": "> 0", "p": "(0, 1)", "R": "(0, 1)", "n": "integer >= 1"}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("-R^2 + 1", "1 - R^2"),
        ("1/(v - v*R^2)", "1/(v*(1 - R^2))"),
        ("p - p^2", "p*(1 - p)"),
        ("sqrt(v)^2/v^(3/2)", "1/sqrt(v)"),
        ("x/sqrt(2*pi*s^2)", "x/(sqrt(2*pi)*s)"),
        ("exp(2*m + 2*s^2) - exp(2*m + s^2)", "exp(2*m + s^2)*(exp(s^2) - 1)"),
        ("exp(-log(p))", "1/p"),
        ("log(1) + cos(0)*tanh(x)*Phi(0)", "tanh(x)/2"),
        ("log(p/(1 - p))", "log(p/(1 - p))"),
        ("gamma(n + 2)/gamma(n)", "n*(n + 1)"),
        ("v^x*v/v^y", "v^(x - y + 1)"),
        ("sum(2*y[j], j, 1, n) - sum(y[k], k, 1, n)", "sum(y[j], j, 1, n)"),
    ],
)
def test_results_read_as_an_author_would_write_them(text, expected):
    term, context = read_formula(text, SYMBOLS)
    assert str(simplified(term, prover_for(context))) == expected


def test_fractions_and_factors_are_in_lowest_terms():
    term, context = read_formula("(2*v^2 - 2)/(v*s + s)^2", SYMBOLS)
    constant, parts = factors(term, prover_for(context))
    assert (constant, {str(part): count for part, count in parts}) == (2, {"s": -2, "v - 1": 1, "v + 1": -1})
    assert tuple(map(str, fraction(term, prover_for(context)))) == ("2*v - 2", "s^2 + s^2*v")
