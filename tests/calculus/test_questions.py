"""Limits and leading errors that are derived, not checked."""

from fractions import Fraction

import pytest

from symderiv.algebra.term import OO, ZERO, call
from symderiv.derivation.questions import ErrorOrder, Limit
from symderiv.errors import InputError
from symderiv.provers.questions.asymptotics import answer_error_order, answer_limit
from symderiv.provers.strategy import decide
from symderiv.readers.text import read_formula


def limit(text, steps, symbols, given=()):
    term, context = read_formula(text, symbols, given)
    return answer_limit(Limit(term, tuple(steps.items())), context), context


def error_order(exact, approximate, order, symbols, relative=False):
    both, context = read_formula(f"max({exact}, {approximate})", symbols)
    return answer_error_order(ErrorOrder(*both.args, "t", Fraction(order), relative), context), context


def equals(finding, text, context):
    return decide(call("eq", finding.derived[0][1], read_formula(text)[0]), context).verdict == "proved"


@pytest.mark.parametrize(
    ("text", "steps", "symbols", "expected"),
    [
        ("x/(x + y)", {"x": ZERO, "y": ZERO}, {"x": "> 0", "y": "> 0"}, "0"),
        ("x/(x + y)", {"y": ZERO, "x": ZERO}, {"x": "> 0", "y": "> 0"}, "1"),
        ("k*r/(1 + (k - 1)*r)", {"k": OO}, {"k": "integer >= 1", "r": "[0, 1)"}, "ceil(r)"),
        ("exp(a*t)/(exp(a*t) + 1)", {"t": OO}, {}, "(1 + sign(a))/2"),
        ("1/(1 + exp(-1/x))", {"x": ZERO}, {"x": "< 0"}, "0"),
        ("(1 + a)^n", {"n": ZERO}, {"n": "integer >= 0", "a": "> 0"}, "1"),
    ],
)
def test_limits_are_right_at_every_parameter(text, steps, symbols, expected):
    finding, context = limit(text, steps, symbols)
    assert finding.verdict == "proved"
    assert equals(finding, expected, context)


def test_a_limit_that_is_missing_at_some_parameters_has_a_witness():
    finding, _ = limit("a*abs(x)/x", {"x": ZERO}, {})
    assert finding.verdict == "undefined"
    assert finding.witness[0][1] != ZERO


@pytest.mark.parametrize(("symbols", "given"), [({"x": "> 1"}, []), ({}, ["x^2 > 1"]), ({}, ["x = y"])])
def test_a_point_that_cannot_be_approached_gives_no_limit(symbols, given):
    finding, _ = limit("x + y", {"x": ZERO}, symbols, given)
    assert (finding.verdict, finding.derived) == ("unknown", ())


def test_a_limit_keeps_the_spelling_of_what_does_not_move():
    finding, _ = limit("Phi_inv(1 - a/s)*(1 + v)", {"v": ZERO}, {"a": "(0, 1)", "s": "{1, 2}"})
    assert str(finding.derived[0][1]) == "Phi_inv(1 - a/s)"


def test_contradictory_givens_are_refused():
    with pytest.raises(InputError):
        limit("x + y", {"x": ZERO}, {}, ["y^2 < 0"])


@pytest.mark.parametrize(
    ("exact", "approximate", "order", "relative", "leading"),
    [
        ("exp(a*t)", "1 + a*t", 2, False, "-a^2*t^2/2"),
        ("exp(t) - 1", "t", 1, True, "-t/2"),
        ("exp(a*t)/(exp(a*t) + exp(b*t))", "1/2", 1, False, "(b - a)*t/4"),
        ("exp((a - b)^3*t)", "1", 1, False, "(b - a)^3*t"),
    ],
)
def test_leading_error_is_one_term(exact, approximate, order, relative, leading):
    finding, context = error_order(exact, approximate, order, {"t": "!= 0"}, relative)
    assert finding.verdict == "proved"
    assert not finding.derived[0][1].has("piecewise")
    assert equals(finding, leading, context)


def test_sides_that_differ_keep_their_own_leading_errors():
    finding, context = error_order("exp(abs(t))", "1", 1, {})
    assert equals(finding, "-abs(t)", context)


def test_too_high_an_order_is_refuted_where_the_leading_term_does_not_vanish():
    finding, context = error_order("(1 + t)^a", "1 + a*t", 3, {"t": "> 0", "a": "[0, 1]"})
    assert finding.verdict == "refuted"
    assert 0 < finding.witness[0][1].value < 1
    assert equals(finding, "a*(1 - a)*t^2/2", context)
