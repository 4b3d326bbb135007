"""The methods on their own, with no counterexample search before them to hide a wrong proof."""

import json
from pathlib import Path

import pytest

from symderiv.algebra.context import Context
from symderiv.evaluation import holds_at
from symderiv.provers.inequalities import TOOLKIT, by_longer_search, impossible, models, samples
from symderiv.provers.methods import prover_for
from symderiv.readers.text import read_claim

CLAIMS = map(json.loads, (Path(__file__).parents[1] / "claims" / "inequalities.jsonl").read_text().splitlines())
FALSE = [pytest.param(c["claim"], c["symbols"], c["given"], id=c["id"]) for c in CLAIMS if c["truth"] is False]
FAMILY = {"x[j]": "> 0", "y[j]": "real", "n": "integer >= 1", "m": "integer >= 0"}
TRAPS = [
    ("1/x + 1 > 0", {"x": "!= 0"}, ["x <= -1"]),
    ("atan(1/x) <= 0", {"x": "!= 0"}, ["x >= -1"]),  # falls on each side of a jump
    ("x^y >= y", {"x": "[0, 1]", "y": "[0, 1]"}, []),
    ("x - sin(x) > 0", {"x": ">= 0"}, []),
    ("x - sin(x) >= 0", {"x": "[-1/1000, 1]"}, []),
    ("floor(x) + exp(-x) <= 1", {"x": ">= 0"}, []),
    ("sqrt(x^2 + 1) <= x + 1", {}, []),
    ("atan(x) != 0", {}, []),
    ("(a*x + b*y)^2 < (a^2 + b^2)*(x^2 + y^2)", {"a": "> 0", "y": "> 0"}, []),
    ("a^2*x^2 - b*y^2 >= 0", {"b": "> 0"}, []),
    ("sum(log(1 + x[j]), j, 1, n) <= n*log(sum(x[j], j, 1, n)/n)", FAMILY, []),
    ("gamma(x) > 0", {"x": "(-1, 1) != 0"}, []),
    ("(-2)^n >= 1", {"n": "integer >= 0"}, []),
    ("sum(x[j], j, 1, m) > sum(x[j]/2, j, 1, m)", FAMILY, []),
    ("sum(y[j], j, 1, n)^2 >= sum(y[j]^2, j, 1, n)", FAMILY, []),
    ("sum(x[j], j, 1, n) >= sum(x[j], j, 1, m)", FAMILY, []),
    ("sum(sqrt(x[j]), j, 1, n)/n >= sqrt(sum(x[j], j, 1, n)/n)", FAMILY, []),
    ("sum(x[j]^2, j, 1, n)/n > (sum(x[j], j, 1, n)/n)^2", FAMILY, []),
]


def proof(claim, symbols, given, methods, work):
    relation, context = read_claim(claim, symbols, given)
    for method in methods:
        prover = prover_for(context, work + 1)
        with prover.budget.at_most(work):
            if name := method(relation, prover):
                return name
    return None


@pytest.mark.parametrize("blind", [False, True])
@pytest.mark.parametrize(("claim", "symbols", "given"), FALSE + TRAPS)
def test_false_claims_are_not_proved(claim, symbols, given, blind, monkeypatch):
    if blind:  # sample points would stop most attempts before a faulty rule could show
        monkeypatch.setattr(samples, "_places", lambda *_: ())
    assert proof(claim, symbols, given, TOOLKIT.quick + TOOLKIT.thorough, 60) is None


@pytest.mark.parametrize(
    ("claim", "symbols", "given"),
    [
        ("sum(x[j], j, 1, n) > 0", FAMILY, []),
        ("sum(exp(y[j]), j, 1, n) != 0", FAMILY, []),
        ("sum(y[j], j, 1, n) > 0", FAMILY, ["y[j] > 1"]),
        ("sum(x[j]^2, j, 1, n) > 0", FAMILY, ["sum(x[j], j, 1, n) = 1"]),
        ("Var(u) + 1 > 0", {"u": "random"}, []),
        ("b*v/(v + w) <= b", {"v": "> 0", "w": "> 0"}, ["b >= 0"]),
        ("abs(c/sqrt(a*b)) <= 1", {"a": "> 0", "b": "> 0"}, ["c^2 <= a*b"]),
        ("x > 0", {}, ["x*exp(x) = 1"]),
        ("exp(s) - 1 != 0", {"s": "!= 0"}, []),
        ("Phi_inv(1 - a/2) + Phi_inv(p) > 0", {"a": "(0, 1)", "p": "[1/2, 1)"}, []),
    ],
)
def test_side_conditions_are_quick(claim, symbols, given):
    assert proof(claim, symbols, given, TOOLKIT.quick, 30)


@pytest.mark.parametrize(
    ("givens", "has_point", "has_none"),
    [
        (["x^2 + y^2 = 1", "x*y = 12/25"], True, False),
        (["x^2 + y^2 = 1", "x*y = 2/3"], False, True),
        (["0*sqrt(x) = 0", "x < 0"], False, True),
        (["x/x = 1", "x^2 <= 0"], False, True),
        (["exp(x) = 1 + x + x^2/4", "x > 0"], False, False),  # it has none, though z3 finds one
    ],
)
def test_satisfiability(givens, has_point, has_none):
    _, context = read_claim("x = x", {}, givens)
    prover = prover_for(context)
    assert (prover.example() is not None, impossible([], prover)) == (has_point, has_none)


def test_a_false_algebraic_condition_is_given_up_cheaply():
    relation, context = read_claim("g^2*a + 2*g*c + b != 0", {"g": "> 0", "a": "> 0", "b": ">= 0"}, ["a*b >= c^2"])
    prover = prover_for(context, 5000)
    assert prover.proves(relation) is None
    assert prover.budget.left > 4900


def test_z3_is_not_left_to_sink_into_algebraic_numbers():
    claim = "abs(1/sqrt(x + a) - 1/sqrt(x)) <= abs(a)/(3*(x - abs(a))^(3/2))"
    relation, context = read_claim(claim, {}, ["x > 0", "abs(a) < x"])
    prover = prover_for(context, 5000)
    assert not any(method(relation, prover) for method in (*TOOLKIT.quick, by_longer_search))
    assert not prover.troubles


def test_models_meet_polynomial_relations():
    relation, _ = read_claim("(x - 1000)^2 + (y + 7)^2 < 1/10^6")
    assert holds_at(relation, next(models([relation], prover_for(Context()))))
