"""Every function of the language, and every primitive of the stable forms, through every target."""

import math

import mpmath
import numpy as np
import pytest
import sympy

import symderiv
from symderiv.functions import FUNCTIONS

mp = mpmath.MPContext()
mp.prec = 400


def quantile(p):
    return mp.sqrt(2) * mp.erfinv(2 * p - 1)


REAL = [-9.25, -2.5, -0.7, -1e-9, 0.0, 3e-200, 1e-5, 0.3, 0.9, 2.0, 6.5, 31.0]
POSITIVE = [1e-300, 1e-9, 0.02, 0.3, 0.9, 2.0, 3.5, 31.0, 150.25]
UNIT = [-0.9, -0.5, -1e-9, 0.0, 1e-200, 0.3, 0.75]
TAILS = [-2.5, -0.7, -1e-9, 0.0, 0.3, 0.6, 2.0]  # further out these are ill conditioned
PROBABILITIES = [1e-100, 1e-20, 5e-8, 1e-4, 0.025, 0.3, 0.5, 0.8, 0.9999]
OF_X = {
    **{name: (getattr(mp, name), REAL) for name in "exp sign floor ceil sin cos tan atan sinh cosh tanh asinh".split()},
    **{name: (getattr(mp, name), POSITIVE) for name in ("log", "sqrt")},
    **{name: (getattr(mp, name), UNIT) for name in ("asin", "acos", "atanh")},
    "abs": (abs, REAL),
    "erf": (mp.erf, REAL),
    "erfc": (mp.erfc, TAILS),
    "gamma": (mp.gamma, [-2.5, -0.25, 1e-9, 0.3, 1.0, 3.5, 9.0]),
    "factorial": (mp.factorial, [-0.5, 0.0, 1.0, 3.5, 8.0]),
    "Phi": (mp.ncdf, [*TAILS, 9.5, 50.0]),
    "phi": (mp.npdf, TAILS),
    "Phi_inv": (quantile, PROBABILITIES),
    **{
        name: (getattr(mp, name), POSITIVE[1:])
        for name in ("log10", "log1p", "expm1", "cot", "sec", "csc", "coth", "sech")
    },
    "log2": (lambda x: mp.log(x, 2), POSITIVE),
    "acosh": (mp.acosh, [1.0, 1.5, 1e9]),
    "erfinv": (mp.erfinv, UNIT),
    "expit": (lambda x: 1 / (1 + mp.exp(-x)), [*REAL, -700.0, 800.0]),
    "logit": (lambda x: mp.log(x / (1 - x)), PROBABILITIES),
    "loggamma": (mp.loggamma, [1e-9, 0.3, 5.0, 7.5, 1e5]),
    "digamma": (mp.digamma, [1e-9, 0.3, 5.0, 7.5, 1e5]),
    "trigamma": (lambda x: mp.psi(1, x), [1e-9, 0.3, 5.0, 7.5, 1e5]),
}
FORMULAS = {f"{name}(x)": entry for name, entry in OF_X.items()} | {
    "min(x, 1/2, x/2)": (lambda x: min(x, 0.5, x / 2), REAL),
    "max(x, 1/2)": (lambda x: max(x, 0.5), REAL),
    "binomial(x, 3)": (lambda x: x * (x - 1) * (x - 2) / 6, [-4.0, -0.5, 0.0, 2.0, 3.0, 7.5, 40.0, 1000.0]),
    "binomial(9/2, x)": (lambda x: mp.binomial(4.5, x), [-1.0, 0.0, 0.25, 2.0, 2.5, 7.0]),
    "x^(2/3) + x^(-3/2) + x^7 + 2^x + pi": (
        lambda x: mp.cbrt(x) ** 2 + x**-1.5 + x**7 + 2**x + mp.pi,
        POSITIVE[1:],
    ),
    "binomial(x, 1)": (lambda x: x, [1e-9, 3 + 1e-9]),
    "beta(x, 5/2)": (lambda x: mp.beta(x, 2.5), [0.01, 3.0, 400.0]),
    "polygamma(2, x)": (lambda x: mp.psi(2, x), [0.3, 2.0, 50.0]),
    "gammainc(5/2, x)": (lambda x: mp.gammainc(2.5, 0, x, regularized=True), [0.0, 0.5, 2.0, 9.0]),
    "betainc(2, 7/2, x)": (lambda x: mp.betainc(2, 3.5, 0, x, regularized=True), [0.0, 0.01, 0.4, 0.9, 1.0]),
    # As written, each of these loses every digit at one of its points.
    "(exp(x) - 1)*log(1 + x)": (lambda x: mp.expm1(x) * mp.log1p(x), [-0.5, -1e-20, 1e-12, 3.0]),
    "x - sin(x)": (lambda x: x - mp.sin(x), [-3.0, -1e-9, 1e-3, 0.9, 20.0]),
    "log(gamma(x))": (mp.loggamma, [0.1, 5.0, 1e5]),
    "gamma(x + 1/2)/gamma(x)": (lambda x: mp.rf(x, 0.5), [0.5, 8.0, 300.0, 1e12]),
    "Phi(-x)/phi(x)": (lambda x: mp.ncdf(-x) / mp.npdf(x), [-1.0, 0.5, 8.0, 60.0]),
    "Phi_inv(1/2 + x)": (lambda x: quantile(0.5 + x), [-0.2, 1e-20, 1e-5, 0.4]),
    "Phi_inv(x) - Phi_inv(x/2)": (lambda x: quantile(x) - quantile(x / 2), PROBABILITIES[:-1]),
    "Phi(Phi_inv(x) + 1/8)": (lambda x: mp.ncdf(quantile(x) + 0.125), PROBABILITIES),
}


REFUSED = {"c": ("gammainc", "betainc"), "jax": ("gammainc", "betainc")}


def test_no_function_is_left_out():
    assert not {name for name in FUNCTIONS if not any(f"{name}(" in text for text in FORMULAS)}


@pytest.mark.parametrize("text", FORMULAS)
def test_within_16_ulps_of_mpmath_or_refused_by_name(any_kernel, text, request):
    exact, points = FORMULAS[text]
    if text.startswith(REFUSED.get(request.node.callspec.params["any_kernel"], ())):
        with pytest.raises(symderiv.InputError, match=f"target has no {text.partition('inc')[0]}"):
            any_kernel(text)
        return
    function, expected = any_kernel(text), np.array([float(exact(mp.mpf(x))) for x in points])
    *together, missing = np.array(function(x=np.array([*points, np.nan])))
    assert math.isnan(missing)
    for found in (together, [float(function(x=x)) for x in points]):
        assert max(np.abs(found - expected) / np.spacing(np.abs(expected))) <= 16


def test_a_branch_that_is_not_taken_neither_warns_nor_spoils(kernel):
    x = sympy.Symbol("x", real=True)
    formula = sympy.Piecewise((sympy.log(x), (x > 0) & sympy.Ne(x, 2)), (1 / x, (x < -1) | sympy.Eq(x, 2)), (7, True))
    np.testing.assert_allclose(kernel(formula)(x=[math.e, 2, 0, -4, np.nan]), [1, 0.5, 7, -0.25, np.nan], rtol=1e-15)


def test_zero_to_the_zero_is_one_and_a_missing_base_stays_missing(kernel):
    np.testing.assert_array_equal(kernel("x^y")(x=[0, -2, np.nan, 1], y=[0, 3, 0, np.nan]), [1, -8, np.nan, np.nan])


@pytest.mark.parametrize(
    ("text", "cause"),
    [("sum(x^j, j, 0, oo)", "infinite"), ("limit(x/t, t, 1)", "limit")],
)
def test_what_no_target_can_express_is_refused_by_name(kernel, text, cause):
    with pytest.raises(symderiv.InputError, match=f"cannot generate the kernel formula.*{cause}"):
        kernel(text)


def test_matrices_are_computed_or_refused_by_name(kernel, request):
    symbols = {"A": "matrix p by p", "b": "matrix p by 1"}
    if request.node.callspec.id == "c":
        with pytest.raises(symderiv.InputError, match="C target has no matrices"):
            kernel("inverse(A)*b", symbols)
        return
    a, b = np.array([[2.0, 1.0], [0.0, 4.0]]), [4.0, 8.0]
    assert kernel("inverse(A)*b", symbols)(A=a, b=b) == pytest.approx([1, 2])
    assert kernel("transpose(b)*A*b*det(A)/trace(A)", symbols)(A=a, b=b) == pytest.approx(320 * 8 / 6)


def test_an_unknown_target_is_refused():
    with pytest.raises(symderiv.InputError, match="numpy, c, r"):
        symderiv.kernel("x", target="fortran")
