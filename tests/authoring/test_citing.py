"""What a result takes from the claims that it cites."""

import json

import pytest
from sympy import Eq, log, sqrt

import symderiv
from symderiv import Derivation, Var
from symderiv.report.json_format import verdicts
from symderiv.report.terminal import summary


@pytest.fixture
def d():
    return Derivation("Citing")


def test_a_proof_from_a_false_result_is_conditional_and_fails_the_run(d):
    a, b = d.symbol("a", "> 0"), d.symbol("b", "> 0")
    wrong = d.identity("wrong", (a - b) ** 2, 0)
    equal = d.identity("equal", a, b, given=[wrong])
    d.identity("squares", a**2, b**2, given=[equal])
    d.identity("no_need", (a + b) ** 2, a**2 + 2 * a * b + b**2, given=[wrong])
    results = symderiv.verify(d, only=["equal", "squares", "no_need"])
    assert [set(result.conditional_on) for result in results] == [{"wrong"}, {"equal", "wrong"}, set()]
    assert results.counts == {"proved": 1, "conditionally proved": 2} and not results.passed
    assert json.loads(json.dumps(verdicts(results)))["claims"][0]["conditional_on"] == ["wrong"]
    assert "wrong, which is refuted" in "\n".join(map(str, summary(results)))


def test_a_known_erratum_leaves_a_proof_conditional_but_passes(d):
    a = d.symbol("a", "> 0")
    wrong = d.identity("wrong", a**2, a, expect="refuted")
    d.identity("one", a, 1, given=[wrong])
    results = symderiv.verify(d)
    assert results.passed and results["one"].conditional_on == ["wrong"]


def test_a_result_that_holds_nowhere_does_not_stop_the_run(d):
    x = d.symbol("x")
    d.identity("next", x, 2, given=[d.identity("never", x + 1, x)])
    assert [result.verdict for result in symderiv.verify(d)] == ["refuted", "unknown"]


def test_hypotheses_have_their_status_and_line(d):
    v = d.symbol("v", "> 0")
    x, y = d.random("x", variance=v), d.symbol("y")
    premise = d.assume("premise", Eq(y, 1), given=[v > 2])
    lemma = d.inequality("lemma", Var(x) > 2 * y, given=[premise])
    d.inequality("used", Var(x) > y, given=[lemma])
    found = {one["statement"]: one for one in symderiv.verify(d, only="used")["used"].hypotheses}
    assert {found[text]["status"] for text in ("v: > 0", "Var(x) = v", "y = 1", "v > 2")} == {"declared"}
    assert (found["Var(x) > 2*y"]["status"], found["Var(x) > 2*y"]["line"]) == ("proved", lemma.line)
    assert found["v > 2"]["line"] == premise.line and found["Var(x) = v"]["scope"] == "document"
    assert symderiv.check("z^2 >= 0").hypotheses[0]["status"] == "presumed"


def test_an_assumption_brings_its_conditions(d):
    x = d.symbol("x")
    d.identity("root", sqrt(x**2), x, given=[d.assume("design", None, "By design", given=[x > 0])])
    assert symderiv.verify(d).passed


def test_an_assumed_approximation_is_no_equation(d):
    p, q, a = d.symbol("p", "(0, 1)"), d.symbol("q", "(0, 1)"), d.symbol("a", "> 0")
    ratio = p * (1 - q) / (q * (1 - p))
    rare = d.approximation("rare", ratio, p / q, assumed=True)
    d.approximation("scaled", a * ratio, a * p / q, given=[rare])
    logged = d.chain("logged", log(ratio), [("~", log(p / q), "the outcome is rare", rare)])
    d.identity("collapsed", p, q, given=[rare, logged], expect="refuted")
    d.identity("as_exact", a * ratio, a * p / q, given=[rare], expect="unknown")
    d.approximation("upside_down", ratio, q / p, given=[rare], expect="unknown")
    assert symderiv.verify(d).passed


def test_a_long_line_of_citations_keeps_each_context_small(d):
    x, cited = d.symbol("x"), []
    for k in range(1, 60):
        cited = [d.identity(f"c{k}", (x + k) ** 2, x**2 + 2 * k * x + k**2, given=cited or [x > 0])]
    last = d._document().claims[-1]
    assert len(last.context.givens) < 10 and "x > 0" in map(str, last.context.givens)
