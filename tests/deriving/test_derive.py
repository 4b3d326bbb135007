"""Derived answers: their form, their worked chains, and their use in a derivation."""

import pytest
from sympy import Eq, Symbol, sqrt

import symderiv
from symderiv import Cov, Derivation, InputError, Var

ERROR = {"x": "random", "u": "random", "w": "random", "vx": "> 0", "vu": "> 0"}
MODEL = ["w = x + u", "Var(x) = vx", "Var(u) = vu", "Cov(x, u) = 0"]


def value(*problem, **options):
    return str(dict(symderiv.derive(*problem, timeout=60, **options)._finding.derived)["value"])


def test_each_step_follows_the_last_and_is_proved_as_text():
    result = symderiv.derive("Var(x; w)", ERROR, MODEL, 60)
    vx, vu = Symbol("vx"), Symbol("vu")
    assert (result.verdict, result.derived) == ("proved", {"value": vx * vu / (vx + vu)})
    assert 2 <= len(result.steps) <= 12
    assert [step["left"] for step in result.steps] == ["Var(x; w)", *(step["right"] for step in result.steps[:-1])]
    assert "bilinearity of covariance" in [step["reason"] for step in result.steps]
    for step in result.steps:
        assert symderiv.check("{left} {sign} {right}".format(**step), ERROR, MODEL, 60).verdict == "proved"


@pytest.mark.parametrize(
    ("formula", "symbols", "given", "expected"),
    [
        ("Var(y; x)", {"x": "random", "y": "random"}, ["Var(x) = 1", "Var(y) = 1", "Cov(x, y) = rho"], "1 - rho^2"),
        ("Var(2*x + u)", ERROR, [], "4*Var(x) + Var(u) + 4*Cov(x, u)"),
        ("sum(2*x[j] + 1, j, 1, n)", {"n": "integer >= 1"}, ["sum(x[k], k, 1, n) = n*m"], "n*(2*m + 1)"),
        ("diff(y, x)", {}, ["y = x^3"], None),
    ],
)
def test_the_form_is_a_textbook_s(formula, symbols, given, expected):
    result = symderiv.derive(formula, symbols, given, 60)
    found = dict(result._finding.derived).get("value")
    assert str(found) == expected if expected else str(found) != "0"


def test_in_terms_of_chosen_quantities():
    given = [*MODEL, "lam = vx/(vx + vu)"]
    assert value("Var(x; w)", ERROR, given, in_terms_of="lam, vx") == "vx*(1 - lam)"
    with pytest.raises(InputError, match="rho is in neither"):
        value("Var(x; w)", ERROR, given, in_terms_of="rho")


@pytest.mark.parametrize(
    ("formula", "verdict"), [("integral(1/t, t, 0, 1)", "undefined"), ("integral(t^t, t, 0, 1)", "unknown")]
)
def test_where_there_is_no_answer(formula, verdict):
    result = symderiv.derive(formula, timeout=60)
    assert (result.verdict, result.derived, result.steps) == (verdict, {}, [])


def test_any_proved_identity_shows_its_work_when_asked():
    result = symderiv.check("Cov(x, w)/Var(w) = 1 - vu/(vx + vu)", ERROR, MODEL, 60)
    assert len(result.steps) > 2
    assert result.steps[-1]["right"] == "1 - vu/(vx + vu)"
    assert r"\begin{aligned}" in result._repr_markdown_()
    assert symderiv.check("Var(w) = vx", ERROR, MODEL, 60).steps == []


def test_the_command(command):
    ran = command("derive", "integral(3*t^2, t, 0, x)", "--json", "--timeout", 60)
    (claim,) = ran.json["claims"]
    assert (ran.code, claim["derived"], claim["steps"][-1]["right"]) == (0, {"value": "x^3"}, "x^3")


def test_derived_and_solved_quantities_serve_like_any_other():
    d = Derivation("Attenuation")
    vx, vu, t, z, n = (d.symbol(name, "> 0") for name in ("vx", "vu", "t", "z", "n"))
    x, u = d.random("x", variance=vx), d.random("u", variance=vu)
    classical = d.assume("classical", Eq(Cov(x, u), 0))
    reliability = d.define("reliability", vx / (vx + vu))
    slope = d.derive("slope", Cov(t * x, x + u) / Var(x + u), given=[classical], work=2)
    assert slope.args[1] == t * reliability
    d.limit("no_error", slope, {vu: 0}, equals=t)
    d.kernel("size", d.solve("size", Eq(slope * sqrt(n), z), n))
    results = symderiv.verify(d)
    assert results.passed
    assert results["size.unique"].verdict == "proved"
    assert len(results["slope"].steps) == 2
    assert "(A1)" in results["slope"].steps[-1]["reason"]
    assert symderiv.evaluate(d, "size", {"vx": 1, "vu": 1, "t": 1, "z": 2}) == 16


@pytest.mark.parametrize(("domains", "problem"), [(("real", "> 0"), "only one"), (("> 0", "real"), "not shown")])
def test_a_root_must_exist_and_be_the_only_one(domains, problem):
    d = Derivation("Roots")
    x, y = map(d.symbol, "xy", domains)
    with pytest.raises(InputError, match=problem):
        d.solve("root", Eq(x**2, y), x)
