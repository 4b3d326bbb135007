"""Repairs are those that an author would want, and each is true."""

import pytest

import symderiv
from symderiv.provers.mend import mended
from symderiv.provers.mutations import mutations
from symderiv.provers.strategy import decide
from symderiv.readers.text import read_claim

POSITIVE = dict.fromkeys(["v", "w"], "> 0")
RANDOM = dict.fromkeys("xu", "random")
COUNT = {"n": "integer >= 1"}


def repaired(claim, symbols):
    relation, context = read_claim(claim, symbols)
    return mended(relation, context, decide(relation, context))


@pytest.mark.parametrize(
    ("claim", "symbols", "condition"),
    [
        ("sqrt(x^2) = x", {}, "x >= 0"),
        ("x/x = 1", {}, "x != 0"),
        ("log(x*y) = log(x) + log(y)", {}, "x > 0 and y > 0"),
        ("sum(binomial(n - 1, j), j, 0, 4) = 2^(n - 1)", COUNT, "n <= 5"),
        ("limit(r^n, n, oo) = 0", COUNT | {"r": "(0, 1]"}, "r < 1"),
        ("sum(x[j]^2, j, 1, n) <= sum(x[j], j, 1, n)^2", COUNT, "forall(x[j] >= 0, j)"),
        ("sum(log(x[j]), j, 1, n) <= sum(x[j], j, 1, n) - n", COUNT, "forall(x[j] > 0, j)"),
        ("integral(exp(t*x - v*x), x, 0, oo) = 1/(v - t)", POSITIVE, "t < v"),
        ("sum(p*(1 - p)^j, j, 0, oo) = 1", {"p": "[0, 1]"}, "p > 0"),
        ("Var(x + u) = Var(x) + Var(u)", RANDOM, "Cov(u, x) = 0"),
    ],
)
def test_the_missing_condition(claim, symbols, condition):
    assert str(repaired(claim, symbols).condition) == condition
    assert decide(*read_claim(claim, symbols, [condition])).verdict == "proved"


@pytest.mark.parametrize(
    ("claim", "symbols", "mend"),
    [
        ("(a - b)^2 = a^2 + 2*a*b + b^2", {}, "(a - b)^2 = a^2 - 2*a*b + b^2"),
        ("diff(x^4, x) = 4*x^2", {}, "diff(x^4, x) = 4*x^3"),
        ("v/(v + w) = 1 - v/(v + w)", POSITIVE, "v/(v + w) = 1 - w/(v + w)"),
        ("(x^2 - 2)^2 > 0", {}, "(x^2 - 2)^2 >= 0"),
        ("Var(x + u) = Var(x) + Var(u) + Cov(x, u)", RANDOM, "Var(x + u) = Var(x) + Var(u) + 2*Cov(x, u)"),
        ("sum(2*x[j], j, 1, n) = sum(x[j], j, 1, n)", COUNT, "sum(2*x[j], j, 1, n) = 2*sum(x[j], j, 1, n)"),
        ("1/(1 + exp(-x)) = 1/2 + x/4 + O(x^4)", {}, "1/(1 + exp(-x)) = 1/2 + x/4 + O(x^3)"),
        ("exp(x) = 1 + x + O(x^3)", {}, "exp(x) = 1 + x + O(x^2)"),
    ],
)
def test_the_smallest_edit(claim, symbols, mend):
    assert str(repaired(claim, symbols).mend) == mend


def test_nothing_is_offered_that_is_not_proved():
    found = repaired("sin(x) + exp(x) = atan(x) + 7", {})
    assert (found.verdict, found.condition, found.mend) == ("refuted", None, None)


def test_the_claim_is_not_its_own_condition():
    assert repaired("x > 1", {}).condition is None


def test_mutations_differ_and_leave_bound_variables_alone():
    relation, context = read_claim("sum(a*x[j], j, 1, n) = a*sum(x[j], j, 1, n)", COUNT)
    mutants = list(mutations(relation, context))
    assert len(set(mutants) - {relation}) == len(mutants) > 20
    assert all(mutant.free <= relation.free for mutant in mutants)


def test_the_side_that_was_right_is_left_alone():
    """Dropping the 2 on the left would make it true, and endorse the slip."""
    assert repaired("(x + 2*y)^2 = x^2 + 2*x*y + y^2", {}).mend is None


def test_a_slip_is_not_copied_forward():
    d = symderiv.Derivation("Slip")
    x = d.symbol("x")
    d.chain("c", (x - 1) ** 2, [("=", x**2 + 2 * x + 1, "expand"), ("=", x * (x - 2) + 1, "collect")])
    results = symderiv.verify(d)
    assert (results["c.1"].mend, results["c.2"].verdict, results["c.2"].mend) == (
        "(x - 1)^2 = 1 + x^2 - 2*x",
        "refuted",
        None,
    )


def test_an_event_is_not_edited_until_it_is_trivial():
    assert repaired("P(Y = 1) = 0", {"Y": "random {0, 1}"}).mend != read_claim("P(Y = 2) = 0", {"Y": "random"})[0]
