"""What SymPy would cancel, round or pass over before the claim is read."""

import pytest
import sympy
from sympy import Eq, Identity, Idx, Limit, Rational, Sum, diff, exp, integrate, log, series, simplify, sqrt, symbols

import symderiv
from symderiv import Cov, Derivation, E, InputError, Var


@pytest.fixture
def d():
    return Derivation("As written")


def verdicts(d):
    return {result.id: result.verdict for result in symderiv.verify(d)}


def odds(risk):
    rest = 1 - risk
    return risk / rest


def test_a_cancelled_part_must_still_have_a_value(d):
    x, y, p, n = d.symbol("x"), d.symbol("y"), d.symbol("p", "[0, 1]"), d.symbol("n", "integer >= 1")
    matrix = d.symbol("A", "matrix n by n")
    step = x / y
    step *= y
    d.identity("factor", (n - 2) * x / (n - 2), x)
    d.identity("root", sqrt(x) ** 2, x)
    d.identity("inverse_function", exp(log(x)), x)
    d.identity("in_steps", step, x)
    d.identity("in_a_function", odds(p) * (1 - p), p)
    d.identity("put_in", (x / y).subs(y, x), 1)
    d.identity("matrix", matrix * matrix.inv(), Identity(n))
    d.identity("in_a_loop", sum((x - k) / (x - k) for k in range(2)), 2)
    assert set(verdicts(d).values()) == {"undefined"}


def test_a_harmless_cancellation_leaves_the_statement_alone(d):
    x, a = d.symbol("x"), d.symbol("a", "> 0")
    d.identity("plain", x * (a + 1) / (a + 1), x)
    d.identity("given", x * a / x, a, given=[x > 0])
    assert str(d._document().claims[0].statement) == "x = x"
    assert set(verdicts(d).values()) == {"proved"}


def test_floats_are_the_decimals_that_were_typed(d):
    x = d.symbol("x")
    d.inequality("near_one", [(1 - exp(-x)).subs(x, 50.0), "<", 1])
    d.identity("sum", 0.1 * x + 0.2 * x, 3 / 10 * x)
    d.identity("tiny", exp(-900.0), 0)
    d.identity("lost", 1 + 1e-18, 1.000000000000000002)
    assert verdicts(d) == {"near_one": "proved", "sum": "proved", "tiny": "refuted", "lost": "refuted"}


def test_without_its_source_a_rounded_float_is_refused(d):
    for exponent in (900.0, -900.0):
        with pytest.raises(InputError, match="looks rounded"):
            eval("d.identity('a', exp(e), 0)", {"d": d, "exp": exp, "e": exponent})


def test_nothing_with_an_effect_is_done_twice(d):
    x, calls = d.symbol("x"), []

    def counted():
        calls.append(1)
        return x

    d.identity("once", counted() + 1, 1 + x)
    assert calls == [1]


def test_subs_and_calculus_reach_a_declared_moment(d):
    s, v = d.symbol("s", "> 0"), d.symbol("v", ">= 0")
    x, u = d.random("x", variance=s), d.random("u", variance=v)
    slope = d.define("slope", Cov(x, x + u) / Var(x + u), given=[Eq(Cov(x, u), 0)])
    d.identity("put_in", simplify(slope.subs(v, s)), Rational(1, 2))
    d.identity("plain_formula", d.formula("slope").subs(v, 0), 1, given=[slope])
    d.inequality("falls", diff(slope, v) < 0)
    d.identity("area", integrate(Var(u), (v, 0, 2)), 2)
    d.identity("from_the_right", Limit(slope, v, 0), 1)
    d.limit("no_error", slope, {v: 0}, equals=1)
    d.approximation("small_error", slope, 1, small=v, order=1)
    d.identity("unmoved", Var(u).subs(v, 3), v, expect="refuted")
    assert symderiv.verify(d).passed


def test_a_function_that_cannot_see_a_tie_is_refused(d):
    v = d.symbol("v", "> 0")
    u = d.random("u", variance=v)
    with pytest.raises(InputError, match="cannot see"):
        d.identity("first_term", series(Var(u), v, 0, 1).removeO(), 0)


def test_other_ways_to_move_a_tied_symbol_are_refused(d):
    v, s, w, j = d.symbol("v", "> 0"), d.symbol("s", "> 0"), d.symbol("w[j]"), d.index("j")
    u = d.random("u", variance=v)
    with pytest.raises(InputError, match="cannot see"):
        d.identity("in_turn", Var(u).subs([(v, s), (s, 3)]), 3)
    with pytest.raises(InputError, match="cannot see"):
        d.identity("number", Var(u).evalf(subs={v: 2}), 2)
    with pytest.raises(InputError, match="cannot see"):
        d.identity("jacobian", sympy.Matrix([Var(u) + v]).jacobian([v])[0], 1)
    with pytest.raises(InputError, match="cannot see"):
        d.identity("hessian", sympy.hessian(Var(u) ** 2, [v])[0, 0], 0)
    with pytest.raises(InputError, match="cannot see"):
        d.identity("member", Sum(w[j], (j, 1, 2)).subs(w[1], 0), w[1] + w[2])
    with pytest.raises(InputError, match="cannot see"):
        d.identity("function", sympy.Lambda(v, Var(u))(2), v)
    with pytest.raises(InputError, match="cannot see"):
        d.identity("square", Var(u).subs(v**2, 4), 2)
    x = d.random("x")
    with pytest.raises(InputError, match="as an event"):
        d.identity("condition", E(u, given=[x]).subs(x, 1), E(u))


def test_each_spelling_of_subs_and_diff_reaches_a_declared_moment(d):
    v = d.symbol("v", "> 0")
    u = d.random("u", variance=v)
    d.identity("counted", diff(Var(u), (v, 1)), 1)
    d.identity("by_name", Var(u).subs("v", 2), 2)
    d.identity("unevaluated", sympy.Subs(Var(u), v, 2).doit(), 2)
    d.identity("in_a_relation", Eq(Var(u), v).subs(v, 2).lhs, 2)
    assert set(verdicts(d).values()) == {"proved"}


def test_a_moment_is_taken_before_a_random_value_goes_in(d):
    t, x, y = d.symbol("t"), d.random("x"), d.random("y")
    d.identity("captured", E(x * t).subs(t, y), E(x * y))
    assert verdicts(d) == {"captured": "unknown"}


def test_doit_does_not_hold_fixed_what_moves(d):
    x, y = d.symbol("x"), d.symbol("y")
    d.identity("area", sympy.Integral(y, (x, 0, 1)).doit(), Rational(1, 3), given=[Eq(y, x**2)])
    assert verdicts(d) == {"area": "proved"}


def test_diff_reaches_an_implicit_tie(d):
    x, y = d.symbol("x"), d.symbol("y")
    d.identity("slope", diff(y, x), -1, given=[Eq(x + y, 1)])
    assert verdicts(d) == {"slope": "proved"}


def test_a_limit_keeps_its_side_and_its_givens(d):
    x, y, c = d.symbol("x"), d.symbol("y"), d.symbol("c")
    d.identity("left", Limit(y, x, 0, "-"), -1, given=[Eq(y, abs(x) / x)])
    d.identity("right", Limit(y, x, c), 1, given=[Eq(y, abs(x - c) / (x - c))])
    assert set(verdicts(d).values()) == {"proved"}


def test_a_declared_index_runs_in_a_given(d):
    i, n, m = d.symbol("i", "integer >= 1"), d.symbol("n", "integer >= 1"), d.symbol("m")
    x = d.random("x[i]")
    d.identity("total", E(Sum(x[i], (i, 1, n))), n * m, given=[Eq(E(x[i]), m)])
    assert verdicts(d) == {"total": "proved"}


def test_check_reads_sympy_as_written():
    x, j = symbols("x j")
    assert symderiv.check(Eq(x**2 / x, x)).verdict == "undefined"
    assert "two readings" in symderiv.check(Eq(Sum(j, (j, 4, 1)), 0)).reason
    assert symderiv.check(Idx("i", (2, 6)) ** 2 >= 4).verdict == "proved"
