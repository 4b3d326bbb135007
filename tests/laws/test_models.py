"""Givens that no distribution meets, witnesses, and the steps that a closed form records."""

import pytest

import symderiv
from symderiv.derivation.questions import Holds
from symderiv.provers.methods import root_prover
from symderiv.readers.text import read_claim, read_formula
from symderiv.verification.answers import answer

RANDOM = dict.fromkeys(["X", "Y", "Z", "W", "U[j]"], "random")


@pytest.mark.parametrize(
    ("given", "symbols"),
    [
        (["X ~ Normal(0, 1)"], {"X": "random > 0"}),
        (["X ~ Poisson(1)"], {"X": "random {0, 1}"}),
        (["X ~ Exponential(1)"], {"X": "random integer >= 0"}),
        (["X ~ Normal(0, 1)", "X ~ Normal(1, 1)"], {}),
        (["X ~ Normal(0, 1)", "X > 0"], {}),
        (["X ~ Normal(0, 1)", "Y | X ~ Poisson(X)"], {}),
        (["X ~ Normal(0, 1)", "Y | X ~ Normal(X, 1)", "independent(X, Y)"], {}),
        (["X ~ Poisson(1)", "Var(X) = 2"], {}),
        (["X ~ Exponential(1)", "normal(X)"], {}),
        (["sqrt(X) ~ Normal(0, 1)"], {}),
        (["X ~ Density(6*x - 2, x, 0, 1)"], {}),
        (["U[j] ~ Poisson(1 + j^2)", "iid(U[j])"], {}),
        (
            [
                "X ~ Normal(0, 1)",
                "Z ~ Normal(0, 1)",
                "Y | X, Z ~ Normal(X + Z, 1)",
                "independent(X, Z)",
                "independent(X, Z | Y)",
            ],
            {},
        ),
    ],
    ids=str,
)
def test_impossible_laws_certify_nothing(given, symbols):
    relation, context = read_claim("P(X = X) = 1", RANDOM | symbols, given)
    try:
        assert answer(Holds(relation), context).verdict == "unknown"
    except symderiv.InputError as error:
        assert "contradict" in str(error)


def test_an_own_density_must_have_total_1():
    with pytest.raises(symderiv.InputError, match="its total is c/2"):
        answer(Holds((read := read_claim("E(X) = 2/3", RANDOM, ["X ~ Density(c*x, x, 0, 1)"]))[0]), read[1])


def test_a_witness_names_the_law_that_it_chose():
    result = symderiv.check("E(Y) = exp(E(X))", RANDOM, ["Y | X ~ Poisson(exp(X))"])
    assert result.verdict == "refuted" and "Normal" in str(result.witness["X"])


def test_a_dropped_independence_is_refuted_between_unlike_laws():
    result = symderiv.check("E(X*Y) = 0", RANDOM, ["X ~ Normal(0, 1)", "Y ~ Exponential(1)"])
    assert result.verdict == "refuted" and "densities multiplied by" in result.reason


def test_a_closed_form_records_each_stage():
    term, context = read_formula("E(Y)", RANDOM, ["X ~ Gamma(3, 2)", "Y | X ~ Poisson(X)"])
    prover = root_prover(context, 1000)
    with prover.recording() as record:
        prover.reduce(term)
    steps = {str(step.conclusion): step.rule for top in record.rewrites for step in top.walk()}
    assert steps["E(Y) = E(X)"] == "iterated expectation, under Y | X ~ Poisson(X)"
    assert steps["E(X) = 3/2"] == "the mean, under X ~ Gamma(3, 2)"
