"""The search for a stable form, its proofs, and the measurement that reports what is still lost."""

import math
from fractions import Fraction

import mpmath
import pytest

import symderiv
from symderiv.codegen import kernels, program
from symderiv.codegen.stability import forms, rules, search
from symderiv.derivation.kernel_spec import KernelSpec
from symderiv.readers.text import read_formula

mp = mpmath.MPContext()
mp.prec = 400


def spec_of(text, symbols=None):
    return KernelSpec("formula", *read_formula(text, symbols, ()))


@pytest.mark.parametrize(
    ("text", "exact", "points"),
    [
        ("1 - x^2", lambda x: 1 - x**2, [1 - 1e-10]),
        ("sqrt(x + 1) - sqrt(x)", lambda x: mp.sqrt(x + 1) - mp.sqrt(x), [0, 1e17]),
        ("1 - Phi(x)", lambda x: mp.ncdf(-x), [-3, 2]),
        ("log(Phi(x))", lambda x: mp.log(mp.ncdf(x)), [-50, 0, 2.5]),
        ("log(1 + exp(x))", lambda x: mp.log1p(mp.exp(x)), [-40, 0, 800]),
        ("log(exp(x) - 1)", lambda x: mp.log(mp.expm1(x)), [1e-20, 800]),
        ("log(cosh(x))", lambda x: mp.log(mp.cosh(x)), [1e-10, -800, 1e9]),
        ("(exp(x) - exp(-x))/(exp(x) + exp(-x))", mp.tanh, [-1e8, 1e-20, 1e8]),
        ("1 - (1 - x)^1000", lambda x: 1 - (1 - x) ** 1000, [1e-20, 0.5, 1]),
        ("(exp(x) - 1 - x)/x^2", lambda x: (mp.expm1(x) - x) / x**2, [-30, 1e-12, 2]),
    ],
)
def test_digits_are_kept_where_the_written_form_loses_them(text, exact, points):
    expected = [float(exact(mp.mpf(x))) for x in points]
    assert symderiv.kernel(text)(x=points) == pytest.approx(expected, rel=2e-15, abs=0)


def test_the_logistic_density_has_a_value_in_both_tails():
    assert symderiv.kernel("exp(-x)/(1 + exp(-x))^2")(x=[-800, 0, 800]).tolist() == [0, 0.25, 0]


def test_a_form_that_is_only_close_is_not_adopted(monkeypatch):
    """It is equal to the last digit at every point, so that only the proof can tell."""
    close = read_formula("1/(y*(y + 1)) + 1/(10^40*y^2)", {"y": "> 0"}, ())[0]
    spec = spec_of("1/y - 1/(y + 1)", {"y": "> 0"})
    offered = []
    monkeypatch.setattr(
        search,
        "proposals",
        lambda node, *_, **__: offered.append(node) or [rules.Proposal("a near miss", close)] * (node == spec.formula),
    )
    assert forms.stable_form(spec.formula, spec.context).formula == spec.formula
    assert spec.formula in offered


def test_lost_digits_are_reported_with_an_input(monkeypatch):
    monkeypatch.setattr(program, "stable_form", lambda formula, *_: forms.StableForm(formula))
    accuracy = kernels.accuracy(spec_of("sqrt(w + 1) - sqrt(w)", {"w": "> 0"}))
    assert accuracy.loses_digits and "ulps at w=" in str(accuracy)
    assert dict(accuracy.at)["w"] > 1e6


def test_an_ill_conditioned_tail_is_not_counted_as_a_loss():
    accuracy = kernels.accuracy(spec_of("2*(1 - Phi(abs(x)))"), points=120)
    assert accuracy.at and not accuracy.loses_digits


def test_whole_numbers_are_not_rounded_across(kernel):
    n = list(range(1, 400))
    exact = [
        math.ceil(k * Fraction(11, 10)) + math.ceil(k / Fraction(7, 10)) + k + math.floor(Fraction(k + 1, 10) ** 2)
        for k in n
    ]
    assert kernel("ceil(n*1.1) + ceil(n/(1 - 0.3)) + floor(n/49*49) + floor((n/10 + 0.1)^2)")(n=n).tolist() == exact


def test_a_probability_outlasts_the_overflow_of_its_factors(kernel):
    symbols = {"n": "integer >= 0", "k": "integer", "p": "[0, 1]"}
    found = kernel("binomial(n, k)*p^k*(1 - p)^(n - k)", symbols)(
        n=[50_000, 4, 4, 4], k=[25_000, 2, 0, 5], p=[0.5, 0.5, 0, 0.5]
    )
    assert found == pytest.approx([float(mp.binomial(50_000, 25_000) / 2**50_000), 0.375, 1, 0], rel=1e-9)
