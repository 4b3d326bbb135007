"""Statements whose meaning lies partly in their givens. The labels are model-labelled."""

import re

import pytest

from symderiv.derivation.questions import Holds
from symderiv.readers.text import read_claim
from symderiv.verification.answers import answer

SYMBOLS = {
    **dict.fromkeys(["X", "U", "Y", "W", "Z[j]"], "random"),
    **dict.fromkeys(["s", "v", "t", "k", "mu", "r"], "> 0"),
    **dict.fromkeys(["p", "q"], "(0, 1)"),
    "n": "integer >= 1",
    "f": "function",
}
ERROR = ["W = X + U", "Var(W) = t", "Var(U) = v", "Var(X) = s", "Cov(X, U) = 0"]


def finding(claim, given=(), **symbols):
    relation, context = read_claim(claim, SYMBOLS | symbols, given)
    return answer(Holds(relation), context)


@pytest.mark.parametrize(
    ("left", "right", "wrong", "given"),
    [
        ("diff(y, x)", "3*x^2", "0", ["y = x^3"]),
        ("diff(mu, b)", "mu*x", "0", ["mu = exp(eta)", "eta = a + b*x"]),
        ("diff(eta, mu)", "1/mu", "0", ["mu = exp(eta)"]),
        ("diff(p, b)", "x*p*(1 - p)", "0", ["logit(p) = a + b*x"]),
        ("diff(v, p)", "1 - 2*p", "q", ["v = p*q", "q = 1 - p"]),
        ("diff(v, p)", "1 - 2*p", "q", ["v = p*q", "p + q = 1"]),
        ("diff(mu, b)", "mu*x", "0", ["eta = log(mu)", "eta = b*x"]),
        ("integral(s, v, 0, 1)", "2/3", "s", ["v = s^2"]),
        ("diff(Var(U), s)", "2*s", "0", ["sqrt(Var(U)) = s"]),
        ("diff(E(Y), m)", "2", "0", ["E(X) = m", "E(Y) = 2*E(X)"]),
        ("sum(w[m], m, 0, oo)", "2", "1", ["w[j] = 1/2^j"]),
        ("diff(W, b)", "2*x*(b*x - Y)", "0*x + 1", ["Y = b*x + U", "W = (Y - b*x)^2"]),
        ("-E(diff(W, r, 2))", "1/r", "0", ["Y ~ Poisson(r)", "W = Y*log(r) - r"]),
        ("limit(s, t, oo)", "0", "s", ["k = s*t", "k = 10"]),
        ("diff(s, x, 2)", "-1/s^3", "0", ["x^2 + s^2 = 1"]),
        ("diff(sum(d[i]^2, i, 1, n), b)", "-2*sum(d[i], i, 1, n)", "0", ["d[j] = y[j] - b"]),
        ("diff(k*log(p) + t*log(1 - p), p)", "0", "1", ["p = k/(k + t)"]),
        ("integral(x*g, x, 0, oo)", "1/r", "1", ["g = r*exp(-r*x)"]),
        ("integral(g, x, 0, 1)", "1", "g", ["g = 2*x"]),
        ("sum(w, m, 1, 3)", "14", "3*w", ["w = m^2"]),
        ("limit(p, t, 0)", "1", "p", ["p = s/(s + t)"]),
        ("limit((1 - p)^n, n, oo)", "exp(-r)", "exp(-2*r)", ["r = n*p"]),
        ("at(y, x, 2)", "8", "y", ["y = x^3"]),
        ("diff(Var(Y), b, 2)", "2*s", "0", ["Y = b*X + U", "Var(X) = s"]),
        ("diff(Var(W), v)", "1", "0", ERROR),
        ("diff(t, v)", "1", "0", ERROR),
        ("diff(Var(X + U), c)", "2", "0", ["Cov(X, U) = c"]),
        ("limit(Var(U), v, 0)", "0", "v", ["Var(U) = v"]),
        ("diff(E(X^2), r)", "1 + 2*r", "0", ["X ~ Poisson(r)"]),
        ("diff(E(Y | X), X)", "b", "0", ["E(Y | X) = a + b*X"]),
        ("diff(f(x), x)", "2*x", "0", ["f(x) = x^2"]),
        ("Var(Z[1] + Z[2])", "2*v + 2*s", "4*s", ["Cov(Z[i], Z[j]) = s", "Var(Z[j]) = v"]),
        ("Cov(X, y)", "b*Var(X)", "0", ["y = b*X + U", "Cov(X, U) = 0"]),
        ("Var(X + z)", "Var(X) + Var(z)", "Var(X)", ["Cov(X, z) = 0"]),
        ("integral(exp(-x), x, 0, Inf)", "1", "2", []),
        ("e^x*e^y", "e^(x + y)", "e^(x*y)", []),
    ],
)
def test_the_one_natural_reading_is_certified(left, right, wrong, given):
    assert finding(f"{left} = {right}", given).verdict == "proved"
    assert finding(f"{left} = {wrong}", given).verdict == "refuted"


@pytest.mark.parametrize(
    ("claim", "given", "symbols", "advice"),
    [
        ("diff(p*q, p) = q", ["q = 1 - p"], {}, "write its formula"),
        ("diff(p*q, p) = q - p", ["p + q = 1"], {}, "another name"),
        ("diff(y^2, x) = 5*diff(y, x)", [], {}, "declare y a function"),
        ("y = 0", ["diff(y, x) = k*y"], {}, "declare y a function"),
        ("Cov(X, z) = 0", [], {}, "declare z random"),
        ("E(Y | x) = E(Y)", [], {"x": "real"}, "declare x random"),
        ("Var(Y) = b^2*Var(X)", ["Y = b*X + e"], {}, "declare e random"),
        ("diff(z, m) = 0", ["x = m + s*z"], {}, "to let z move"),
        ("f(1) > 0", ["f(x) > 0"], {}, "meant for all"),
        ("limit((1 - p)^n, n, oo) = 0", ["r = n*p"], {}, "to let p move"),
        ("diff(1/s + 1/t, s) = -1/s^2", ["s + t = k"], {}, "to let t move"),
        ("Var(X + U) = 0", ["y = X + U"], {"y": "real"}, "declare y random"),
        ("Var(y) = 2*Var(y)", [], {"y": "real"}, "declare y random"),
        ("E(X^2) = 1", ["E(exp(z*X)) = exp(z^2/2)"], {}, "meant for all"),
        ("diff(y, x) = 2", ["y - z = x", "y + z = 3*x"], {}, "by each other"),
        ("diff(E(X), m) = 1", ["E(X - m) = 0"], {}, "without saying how"),
        ("diff(E(X), m) = 0", ["(X - m)/s ~ Normal(0, 1)"], {}, "without saying how"),
        ("diff(E(Y), r) = 0", ["X ~ Poisson(r)", "Y - X ~ Normal(0, 1)"], {}, "may move with r"),
        ("diff(f(1), b) = 0", ["f(1) = b"], {}, "without saying how"),
        ("diff(Var(X), v) = 0", ["W = X + U", "Var(W) = 1", "Var(U) = v"], {}, "add a given|without saying how"),
        ("diff(y, p) = 0", ["y = k*log(p) + (n - k)*log(1 - p)", "n*p = k"], {}, "may only name the point"),
        ("x[n + 2] = 4*x[n]", ["x[n + 1] = 2*x[n]"], {}, "forall"),
        ("diff(Y*b*X - W, b) = X*Y", ["W = exp(b*X)"], {}, "to let W move"),
        ("t = O(1)", [], {}, "as t -> oo"),
        ("diff(E(U^4), v) = 0", ["Var(U) = v"], {}, "may move with v"),
        ("E(Z[i] - Z[1]) = 0", ["E(Z[i]) = m"], {"i": "integer"}, "forall"),
        ("Cov(y, y) = 3*Var(y)", [], {"y": "vector n"}, ""),
    ],
)
def test_readings_that_differ_are_unknown_and_say_how_to_choose(claim, given, symbols, advice):
    found = finding(claim, given, **symbols)
    assert found.verdict == "unknown" and re.search(advice, found.reason)


def test_each_way_of_choosing_works():
    assert finding("diff(p*(1 - p), p) = q - p", ["q = 1 - p"]).verdict == "proved"
    assert finding("diff(p*q, p) = q", ["q = 1 - p0", "p = p0"]).verdict == "proved"
    assert finding("Cov(X, z) = 0", z="real").verdict == "proved"
    assert finding("E(Z[i] - Z[1]) = 0", ["forall(E(Z[i]) = m, i)"], i="integer").verdict == "proved"


def test_readings_that_agree_are_certified():
    assert finding("diff(x*y, x) = 17", ["y = x^2"]).verdict == "refuted"
    assert finding("log(1 + 1/t) = 1/t + O(1/t^2)").verdict == "proved"


@pytest.mark.parametrize(
    ("claim", "given", "symbols", "verdict"),
    [
        ("E(sum(Z[i], i, 1, n)) = n*m", ["E(Z[i]) = m"], {"i": "integer >= 1"}, "proved"),
        ("x[0] > 0", ["x[j] > 0"], {"j": "integer >= 1"}, "refuted"),
        ("x[5] > 0", ["x[j] > 0", "j <= 3"], {}, "refuted"),
        ("sum(x[j], j, 1, n) = 0", ["x[n] = 0"], {}, "refuted"),
        ("Var(Z[1]) = c[1, 1]", ["Cov(Z[i], Z[j]) = c[i, j]"], {}, "proved"),
        ("Var(Z[1]) = 0", ["E(Z[i])*E(Z[j]) = E(Z[i]*Z[j])"], {}, "refuted"),
        ("diff(sum(j*d[j], j, 1, 3), b) = -14", ["d[j] = y[j] - b*j"], {"j": "integer >= 1"}, "proved"),
        ("E(Y | A = 1) = b", ["E(Y | A = a) = b*a"], {"A": "random {0, 1}", "a": "{0, 1}"}, "proved"),
        ("Var(c*X) = c^2*Var(X)", ["c = E(Y | U > 0)"], {}, "proved"),
        ("argmin(1/s + 1/t, s) = k/2", ["s + t = k"], {}, "proved"),
        ("sum(E(Y | A = a)*P(A = a), a, 0, 1) = E(Y)", ["P(A = a) > 0"], {"A": "random {0, 1}"}, "proved"),
        ("e^n > 0", [], {}, "refuted"),
        ("integral(x, x, 0, a) = e", ["a^2 = 2*e"], {}, "proved"),
        ("1/(1 - p)^2 = O(1/(1 - p))", [], {}, "refuted"),
        ("f(y) = 0", ["f(a) = 0"], {}, "refuted"),
        ("log(t) = t - 1 + O((t - 1)^2)", [], {}, "proved"),
        ("log(t) = 2*(t - 1) + O((t - 1)^2)", [], {}, "refuted"),
        ("1/(n + 1) = 2/n + O(1/n^2)", [], {}, "refuted"),
        ("x <= 0 or limit(abs(x)/x, x, 0) = 1", [], {}, "undefined"),
    ],
)
def test_indices_orders_and_limits_keep_their_range(claim, given, symbols, verdict):
    assert finding(claim, given, **symbols).verdict == verdict


def test_a_witness_is_in_the_authors_names():
    assert [str(name) for name, _ in finding("limit(x + 1, x, 0) = x + 1", ["x > 0"]).witness] == ["x"]


@pytest.mark.parametrize("given", ["x > 1 or x = -1/2", "floor(x) = 3", "floor(x) = n", "x^2 = 4", "x = 1 or x > a"])
def test_an_equation_may_restrict_the_range_of_an_optimum(given):
    assert finding("argmin(x^2, x) = 0", [given]).verdict != "proved"


@pytest.mark.parametrize(
    ("claim", "given"),
    [
        ("at(E(Y | X), X, 1) = E(Y)", []),
        ("at(E(X*a), a, Y) = E(X*Y)", []),
        ("f(Y) = E(X*Y)", ["f(a) = E(X*a)"]),
        ("f(X) = 0", ["f(a) = P(X > a)"]),
        ("f(X) = E(Y)", ["f(a) = E(Y | X = a)"]),
        ("Var(f(1)) = 0", ["f(a) = a*X"]),
        ("c[floor(Y)] = E(X*floor(Y))", ["c[j] = E(X*j)"]),
    ],
)
def test_a_moment_captures_no_value_that_is_put_in(claim, given):
    assert finding(claim, given).verdict != "proved"


def test_a_regression_function_at_its_regressor_is_the_conditional_mean():
    assert finding("f(X) = E(Y | X)", ["f(a) = E(Y | X = a)"]).verdict == "proved"
    assert finding("Var(f(2)) = 4*Var(X)", ["f(a) = a*X"]).verdict == "proved"
