"""Uncertified numerics on their own: they may refuse a claim, but must never contradict a true one."""

import pytest

from symderiv.evaluation import Point
from symderiv.provers.methods import prover_for
from symderiv.provers.search.estimates import estimated
from symderiv.provers.search.meter import Meter, Outcome
from symderiv.readers.text import read_claim

SYMBOLS = {"p": "> 0", "n": "integer >= 1"}
EVALUATED = [
    "integral(phi(x - 100), x, -oo, oo) = 1",
    "integral(phi(x)/2 + phi(x - 300)/2, x, -oo, oo) = 1",
    "integral(max(0, 1000 - 10^6*abs(x - 5)), x, 0, 9) = 1",
    "integral(x^(-1/2)*(1 - x)^(-1/2)/pi, x, 0, 1) = 1",
    "integral(log(x), x, 1, 0) = 1",
    "integral(exp(-x/10^6)/10^6, x, 0, oo) = 1",
    "integral(2*sin(x)/x/pi, x, 0, oo) = 1",
    "integral(sin(x)^2/(x^2 + 1), x, -oo, oo)/(pi*(1 - exp(-2))/2) = 1",
    "integral(sin(x^2), x, 0, oo)*sqrt(8/pi) = 1",
    "sum(exp(-100)*100^k/factorial(k), k, 0, oo) = 1",
    "sum(6/(pi*k)^2, k, 1, oo) = 1",
    "sum(4*(-1)^k/(2*k + 1)/pi, k, 0, oo) = 1",
    "sum(2^(-abs(k))/3, k, -oo, oo) = 1",
    "limit((1 + 1/n)^n/exp(1), n, oo) = 1",
    "limit(p^p, p, 0) = 1",
    "limit(6*(x - sin(x))/x^3, x, 0) = 1",
]
TREACHEROUS = [
    "integral(sin(x)*sin(11*x/10)/x^2, x, 0, oo) = pi/2",
    "integral(cos(x)/(1 + (x - 1000)^2), x, -oo, oo) = pi*cos(1000)/exp(1)",
    "integral(1/(x*log(x)^2), x, exp(1), oo) = 1",
    "integral(x^(-99/100), x, 0, 1) = 100",
    "integral(cos(200*pi*x)^2, x, 0, 1) = 1/2",
    "sum(exp(-3000)*3000^k/factorial(k), k, 0, oo) = 1",
    "sum(1/(k + 10^6) - 1/(k + 10^6 + 1), k, 0, oo) = 10^(-6)",
    "sum(sin(k)/k, k, 1, oo) = (pi - 1)/2",
    "sum(1/log(k) - 1/log(k + 1), k, 2, oo) = 1/log(2)",
    "sum(binomial(k, 40)/2^k, k, 0, oo) = 2",
    "limit(p/(p + 10^(-400)), p, 0) = 0",
    "limit(p^(1/10^20), p, 0) = 0",
    "limit(1/log(log(p)), p, oo) = 0",
    "limit(log(p)^300/p^(1/2), p, oo) = 0",
    "limit(1000*log(p)/(log(p) + 10^9), p, oo) = 1000",
    "p*log(p)^9 = 0 + O(p^(999/1000))",
]


def outcome(claim):
    relation, context = read_claim(claim, SYMBOLS)
    return estimated(relation, Point(), prover_for(context), Meter(), 100_000)[0]


@pytest.mark.parametrize("claim", EVALUATED)
def test_a_true_value_is_matched_and_a_near_miss_is_not(claim):
    assert outcome(claim) in (Outcome.CLOSE, Outcome.HOLDS)
    assert outcome(claim + ".000001") is Outcome.FAILS


@pytest.mark.parametrize("claim", TREACHEROUS)
def test_a_treacherous_true_claim_is_not_contradicted(claim):
    assert outcome(claim) not in (Outcome.FAILS, Outcome.NO_VALUE)


@pytest.mark.parametrize(
    "claim",
    [
        "sum(2^k, k, 0, oo) = -1",
        "sum((-1)^k, k, 0, oo) = 1/2",
        "limit(sin(pi*p), p, oo) = 0",
        "integral(sin(x), x, 0, oo) = 1",
        "integral(sin(x)^2/sqrt(x + 1), x, 0, oo) = 1",
    ],
)
def test_what_has_no_value_is_given_none(claim):
    assert outcome(claim) is Outcome.BEYOND


@pytest.mark.parametrize(("power", "expected"), [(3, Outcome.HOLDS), (4, Outcome.FAILS)])
def test_orders(power, expected):
    assert outcome(f"sin(x) = x + O(x^{power})") is expected
