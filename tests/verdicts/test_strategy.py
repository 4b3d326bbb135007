"""What each entry point of the strategy promises."""

from fractions import Fraction

import pytest

import symderiv
from symderiv.algebra.arithmetic import rational
from symderiv.errors import InputError
from symderiv.provers import methods
from symderiv.provers.methods import prover_for
from symderiv.provers.proof import proof
from symderiv.provers.prover import Toolkit
from symderiv.provers.search.counterexample import Search
from symderiv.provers.search.numerical import by_crossings
from symderiv.provers.strategy import attainable, decide, has_value, premise
from symderiv.readers.text import read_claim, read_formula

COUNT = {"n": "integer >= 1"}


def finding(claim, symbols=None, given=()):
    return decide(*read_claim(claim, symbols, given))


def witness(found):
    return {str(name): str(value) for name, value in found.witness}


@pytest.mark.parametrize(
    ("symbols", "given"),
    [
        ({}, ["x > 2", "x < 1"]),
        ({}, ["1 > 2"]),
        ({}, ["exp(x) <= x"]),
        ({}, ["sin(x) > 1"]),
        ({"x": "> 0"}, ["x < 0"]),
        ({"x": "integer"}, ["2*x = 1"]),
    ],
)
def test_givens_that_nothing_satisfies_are_an_error(symbols, given):
    with pytest.raises(InputError, match="nothing satisfies"):
        finding("x = x", symbols, given)


def test_nothing_is_proved_from_givens_with_no_known_point():
    assert finding("n = n", COUNT, ["sin(n) = 1/3"]).verdict == "unknown"


def test_a_given_with_no_closed_solution_is_shown_satisfiable():
    assert finding("x*exp(x) + 1 = 2", given=["x*exp(x) = 1"]).verdict == "proved"
    assert finding("x > 1", given=["x*exp(x) = 1"]).verdict == "contradicted"


def test_undefined_outranks_refuted():
    found = finding("1/(x - 17) = 5")
    assert (found.verdict, witness(found)) == ("undefined", {"x": "17"})
    assert found.reason == "1/(x - 17) divides by zero"


@pytest.mark.parametrize(
    ("claim", "symbols", "given", "expected"),
    [
        ("sqrt(x^2) = x", {}, [], {"x": "-1"}),
        ("(x^2 - 2)^2 > 0", {"x": "> 0"}, [], {"x": "sqrt(2)"}),
        ("1/(cos(x) - 1/2) != 0", {"x": "(0, 2)"}, [], {"x": "pi/3"}),
        ("tan(x) = tan(x)", {"x": "(1000, 1004)"}, [], {"x": "637*pi/2"}),
        ("-p*log(p) < exp(-1)", {"p": "(0, 1)"}, [], {"p": "exp(-1)"}),
        ("min(x, 10^40) = x", {}, [], {"x": "2*10^40"}),
        ("n^10 <= 17600000*2^n", COUNT, [], {"n": "14"}),
        ("x < 1", {}, ["x^2 = 2"], {"x": "sqrt(2)"}),
        ("x[3] < 3", {}, ["x[j] = j"], {"x[3]": "3"}),
        ("sum(x[j], j, 1, n) < sum(y[j], j, 1, n)", COUNT, ["x[j] <= y[j]"], {"n": "1", "x[1]": "0", "y[1]": "0"}),
    ],
)
def test_witnesses_reach_thin_sets_and_are_small(claim, symbols, given, expected):
    found = finding(claim, symbols, given)
    assert found.verdict in ("refuted", "undefined")
    assert witness(found) == expected


def test_a_long_vector_is_found_and_shrunk():
    mean = "sum(x[k], k, 1, m)/m"
    found = finding(f"(x[1] - {mean})^2 <= 9*sum((x[j] - {mean})^2, j, 1, m)/(m - 1)", {"m": "integer >= 2"})
    values = witness(found)
    assert int(values.pop("m")) == len(values) == 11
    assert set(values.values()) == {"0", "1"}


def test_a_sum_is_searched_at_thousands_of_terms():
    relation, context = read_claim("sum(1/j, j, 1, n) < 8", COUNT)
    search = Search(relation, prover_for(context))
    assert search.in_order(10, 5000) is None
    assert rational(search.at_length(40_000).point["n", ()]) >= 1674


def test_sides_are_exact_when_short_and_else_told_apart():
    assert finding("x/3 = x/2", {"x": "[1, 2]"}).sides == ("1/3", "1/2")
    assert finding("pi = 3.14159265").sides == ("3.14159265359", "62831853/20000000")


def test_a_pole_with_no_closed_form_is_evidence_and_no_certificate():
    relation, context = read_claim("(x - cos(x))/(x - cos(x)) = 1")
    found = by_crossings(Search(relation, prover_for(context)))
    assert found.verdict == "contradicted"
    assert abs(rational(found.witness[0][1]) - Fraction("0.7390851332")) < 1e-9


def test_an_open_claim_says_what_was_searched():
    found = finding("sin(n) != 1/3", COUNT)
    assert found.verdict == "tested"
    assert "no failure at" in found.reason


def test_huge_values_do_not_hang():
    assert finding("x^x^x^x^x < 10^100", {"x": "[3, 9]"}).verdict in ("refuted", "unknown")
    assert finding("factorial(factorial(n)) < 10^1000", COUNT).verdict == "refuted"
    assert finding("sum(sin(j^2), j, 1, 10^12) < 10").verdict == "unknown"


def test_a_finding_is_the_same_every_time():
    claim = ("(a - b*c)^2 <= (1 - b^2)*(1 - c^2)", dict.fromkeys("abc", "(-1, 1)"))
    assert finding(*claim) == finding(*claim)


@pytest.mark.filterwarnings("ignore:a method stopped")
@pytest.mark.parametrize("entry", ["quick", "thorough", "reducers", "refuters"])
def test_a_broken_method_costs_only_its_own_turn(monkeypatch, entry):
    def bottomless(*arguments):
        return bottomless(*arguments)

    toolkits = (Toolkit(**{entry: (bottomless,)}), *methods.TOOLKITS)
    monkeypatch.setattr(methods, "TOOLKITS", toolkits)
    assert finding("integral(exp(-t), t, 0, x) <= x").verdict == "proved"
    undecided = finding("sum(sin(j^2), j, 1, 10^12) < 10")
    assert (undecided.verdict, undecided.interrupted) == ("unknown", True)
    assert "RecursionError" in undecided.reason


@pytest.mark.parametrize(
    ("claim", "symbols", "given"),
    [
        ("x <= 0 or limit(abs(x)/x, x, 0) = 1", {}, []),
        ("piecewise(limit(abs(x)/x, x, 0), x > 0, 1) = 1", {}, []),
        ("E(x[N]) = m", {"N": "random integer >= 1", "x[j]": "random"}, ["E(x[j]) = m"]),
        ("E(x[N]) <= m", {"N": "random integer >= 1", "x[j]": "random"}, ["E(x[j]) <= m"]),
        ("sum(Var(j), j, N, N) = Var(N)", {"N": "random integer >= 1"}, []),
        ("E(exp(x^2)) > 0", {"x": "random"}, ["normal(x)", "Var(x) = 1"]),
    ],
)
def test_a_fact_is_not_used_outside_its_scope(claim, symbols, given):
    relation, context = read_claim(claim, symbols, given)
    assert proof(relation, methods.root_prover(context, 1000), 200) is None


def test_has_value():
    assert has_value(*read_formula("log(1 + x^2)/(2 + sin(x))")).verdict == "defined"
    assert has_value(*read_formula("integral(phi(z)/(1 + exp(-a - z)), z, -oo, oo)")).verdict == "defined"
    assert has_value(*read_formula("1/(1 - r^2)", {"r": "[0, 1]"})).verdict == "undefined"


def test_a_premise_must_be_satisfiable():
    assert premise(*read_claim("x^2 = 3")).verdict == "assumed"
    with pytest.raises(InputError):
        premise(*read_claim("x^2 = -3"))


@pytest.mark.parametrize(("printed", "verdict"), [("0.6531", "proved"), ("0.6991", "proved"), ("0.6993", "refuted")])
def test_a_printed_number_is_attainable_from_rounded_inputs(printed, verdict):
    claim = f"{printed} - 0.00005 <= a*b/(a + b) <= {printed} + 0.00005"
    found = attainable(*read_claim(claim, {"a": "[1.25, 1.35]", "b": "[1.35, 1.45]"}))
    assert found.verdict == verdict
    a, b = (rational(value) for _, value in found.witness)
    assert (abs(a * b / (a + b) - Fraction(printed)) <= Fraction("0.00005")) == (verdict == "proved")


def test_an_author_can_supply_a_point_of_the_givens():
    claim = "a^3 + b^3 - c^3 = 1", dict.fromkeys("abc", "integer >= 100"), ["a^3 + b^3 = c^3 + 1"], 60
    assert "example" in symderiv.check(*claim).reason
    assert symderiv.check(*claim, example={"a": 135, "b": 235, "c": 249}).verdict == "proved"
    with pytest.raises(symderiv.InputError, match="does not satisfy"):
        symderiv.check(*claim, example=["a = 135", "b = 235", "c = 250"])


@pytest.mark.parametrize(
    "claim",
    [
        "sum(sqrt(k)*(exp(-2)*2^k + exp(-5000)*5000^k)/factorial(k)/2, k, 0, oo) > 30",
        "integral(log(3 + x^2)*(phi(x) + 1000*phi(1000*(x^3 - 20))*3*x^2), x, -oo, oo) > 3",
        "integral(sqrt(1 + x + 10^12*exp(-10^8*(x^5 + x - 1)^2)), x, 0, 1) > 50",
    ],
)
def test_a_mode_that_sampling_may_miss_contradicts_nothing(claim):
    assert decide(*read_claim(claim)).verdict in ("proved", "tested", "unknown")
