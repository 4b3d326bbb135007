import pytest
import sympy
from sympy import Eq, Rational, exp, oo

import symderiv
from symderiv import Cov, Derivation, InputError, Var


@pytest.fixture
def d():
    return Derivation("Mine")


def verdicts(d):
    return {result.id: result.verdict for result in symderiv.verify(d)}


def test_an_assumption_holds_only_where_it_is_cited(d):
    x, u = d.random("x"), d.random("u")
    uncorrelated = d.assume("uncorrelated", Eq(Cov(x, u), 0))
    d.identity("with", Var(x + u), Var(x) + Var(u), given=[uncorrelated])
    d.identity("without", Var(x + u), Var(x) + Var(u))
    assert verdicts(d) == {"uncorrelated": "assumed", "with": "proved", "without": "refuted"}


def test_what_a_result_rests_on_is_transitive(d):
    x = d.symbol("x")
    positive = d.assume("positive", x > 0)
    d.assume("unused", x < 9)
    root = d.identity("root", sympy.sqrt(x**2), x, given=[positive])
    twice = d.define("twice", 2 * root)
    d.identity("last", twice, x + x)
    assert symderiv.verify(d)["last"].rests_on == ["positive"]


def test_a_chain_is_as_weak_as_its_weakest_step(d):
    x = d.symbol("x")
    d.chain("square", (x + 1) ** 2, [("=", x**2 + 2 * x + 1, "expand"), (">=", 2 * x + 2, "drop the square")])
    assert verdicts(d) == {"square": "refuted", "square.1": "proved", "square.2": "refuted"}


def test_an_erratum_must_fail_and_its_correction_must_hold(d):
    x = d.symbol("x")
    d.erratum(d.identity("real", (x + 1) ** 2, x**2 + x + 1), corrected=x**2 + 2 * x + 1)
    d.erratum(d.identity("imagined", (x + 1) ** 2, x**2 + 2 * x + 1), corrected=x**2)
    passed = {result.id: result.passed for result in symderiv.verify(d)}
    assert passed == {"real": True, "real.corrected": True, "imagined": False, "imagined.corrected": False}


def test_limits_are_derived_from_left_to_right(d):
    x, y = d.symbol("x", "> 0"), d.symbol("y", "> 0")
    d.define("share", x / (x + y))
    assert symderiv.limit(d, "share", {"x": 0, "y": 0}).derived["limit"] == 0
    assert symderiv.limit(d, "share", {"y": 0, "x": 0}).derived["limit"] == 1
    d.limit("far", 1 / x, {x: oo}, equals=1)
    assert verdicts(d)["far"] == "refuted"


def test_an_approximation_has_its_order_and_its_bound_checked(d):
    x = d.symbol("x")
    d.approximation("second", exp(x), 1 + x, small=x, order=2)
    d.approximation("third", exp(x), 1 + x, small=x, order=3)
    d.approximation("loose", exp(x), 1 + x, box={x: (0, 0.1)}, within=0.005)
    d.approximation("tight", exp(x), 1 + x, box={x: (0, 0.1)}, within=0.004)
    assert verdicts(d) == {"second": "proved", "third": "refuted", "loose": "proved", "tight": "refuted"}
    assert symderiv.verify(d)["second"].derived["leading error"] == -(x**2) / 2


def test_printed_numbers_are_rounding_intervals(d):
    d.printed("right", [(Rational(2, 3), "0.67")])
    d.printed("truncated", [(Rational(2, 3), "0.66")])
    d.printed("from_rounded", [(10 * d.rounded("0.67"), "6.66")])
    assert verdicts(d) == {"right": "proved", "truncated": "refuted", "from_rounded": "proved"}


def test_a_simulation_is_never_a_proof(d):
    d.simulation("near", 1, lambda seed: (1.01, 0.01))
    d.simulation("far", 1, lambda seed: (1.1, 0.01))
    d.simulation("tolerated", 1, lambda seed: (1.1, 0.01), tolerance=0.1)
    assert verdicts(d) == {"near": "tested", "far": "contradicted", "tolerated": "tested"}


def test_a_formula_comes_out_as_plain_sympy(d):
    x = d.symbol("x")
    d.define("outer", d.define("inner", x + 1) ** 2)
    assert d.formula("outer") == (x + 1) ** 2
    assert symderiv.evaluate(d, "outer", {"x": [1, 2]}).tolist() == [4, 9]


def test_notebooks_show_mathematics(d):
    x = d.symbol("x", "> 0", latex=r"\xi")
    claim = d.inequality("sum", x + 1 / x >= 2, "A <b> title")
    results = symderiv.verify(d)
    for shown in (d, claim, results, results["sum"]):
        assert r"$$\xi + \frac{1}{\xi} \ge 2$$" in shown._repr_markdown_()
        assert "<b>" not in shown._repr_markdown_()


def test_an_approximation_needs_a_reason(d):
    x = d.symbol("x")
    with pytest.raises(InputError, match="say why"):
        d.approximation("bare", exp(x), 1 + x)


def test_the_example_holds(checkout):
    assert symderiv.verify(checkout / "derivations/examples/cluster_trial.py").passed


def test_a_moving_quantity_stays_on_its_side(d):
    x = d.symbol("x")
    positive, either = d.define("positive", exp(x)), d.define("either", x + 1)
    d.limit("pole", 1 / positive, {positive: 0}, equals=oo)
    d.limit("jump", 1 / either, {either: 0}, equals=oo)
    assert (verdicts(d)["pole"], verdicts(d)["jump"]) == ("proved", "unknown")


def test_a_sympy_limit_may_not_come_from_outside_the_domain(d):
    p = d.symbol("p", "(0, 1)")
    with pytest.raises(InputError, match="outside the domain"):
        d.identity("right", sympy.Limit(sympy.sqrt(1 - p), p, 1), 0)
    d.identity("within", sympy.Limit(sympy.sqrt(1 - p), p, 1, "+-"), 0)
    assert verdicts(d) == {"within": "proved"}


def test_matrix_powers(d):
    d.symbol("n", "integer >= 1")
    h = d.symbol("H", "matrix n by n")
    d.identity("cube", h**3, h, given=[[h * h, "=", h]])
    d.identity("square", h**2, h)
    assert verdicts(d) == {"cube": "proved", "square": "refuted"}


def test_an_assumed_approximation_need_not_be_exact_anywhere(d):
    p = d.symbol("p", "(0, 1)")
    d.approximation("rare", p / (1 - p), p, assumed=True)
    assert verdicts(d) == {"rare": "assumed"}
