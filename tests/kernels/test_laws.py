"""Densities, tails and quantiles: their meaning against scipy.stats, and their far reaches against mpmath."""

import mpmath
import numpy as np
import pytest
from scipy import stats

import symderiv
from symderiv.laws import AUTHORED, LAWS

mp = mpmath.MPContext()
mp.prec = 200
A, B = 2.5, 0.75
IN_SCIPY = {
    "Normal(a, b)": stats.norm(A, B**0.5),
    "LogNormal(a, b)": stats.lognorm(B**0.5, scale=np.exp(A)),
    "Bernoulli(b)": stats.bernoulli(B),
    "Binomial(4*a, b)": stats.binom(10, B),
    "Poisson(a)": stats.poisson(A),
    "Geometric(b)": stats.geom(B, loc=-1),
    "NegBinomial(a, b)": stats.nbinom(A, B),
    "Uniform(b, a)": stats.uniform(B, A - B),
    "Beta(a, b)": stats.beta(A, B),
    "Exponential(b)": stats.expon(scale=1 / B),
    "Gamma(a, b)": stats.gamma(A, scale=1 / B),
    "InvGamma(a, b)": stats.invgamma(A, scale=B),
    "Weibull(a, b)": stats.weibull_min(A, scale=B),
    "Pareto(b, a)": stats.pareto(A, scale=B),
    "Logistic(a, b)": stats.logistic(A, B),
    "Laplace(a, b)": stats.laplace(A, B),
    "Cauchy(a, b)": stats.cauchy(A, B),
    "ChiSq(a)": stats.chi2(A),
    "ChiSq(a, b)": stats.ncx2(A, B),
    "StudentT(a)": stats.t(A),
    "StudentT(a, b)": stats.nct(A, B),
    "F(a, 4*a)": stats.f(A, 10),
    "F(a, 4*a, b)": stats.ncf(A, 10, B),
}
QUICK = ("Binomial(4*a, b)", "ChiSq(a, b)")


def test_no_law_is_left_out():
    assert {law.partition("(")[0] for law in IN_SCIPY} == LAWS.keys() - set(AUTHORED)


@pytest.mark.parametrize("law", [pytest.param(law, marks=[pytest.mark.long] * (law not in QUICK)) for law in IN_SCIPY])
def test_a_law_agrees_with_scipy_within_its_support_and_beyond(full_kernel, law):
    own, x, p = IN_SCIPY[law], np.array([-1.5, 0.4, 1, 2, 3.5]), np.array([0.01, 0.2, 0.6, 0.9, 0.999])
    density = getattr(own, "pmf", None) or own.pdf
    if law.startswith("Beta"):
        x[2] = 0.9  # at 1 the density is infinite, and the language makes it 0
    formulas = {"a1": f"pdf({law}, x)", "a2": f"cdf({law}, x)", "a3": f"1 - cdf({law}, x)"}
    formulas |= {f"log_{name}": f"log({text})" for name, text in formulas.items()}
    formulas |= {"lower": f"quantile({law}, p)", "upper": f"quantile({law}, 1 - p)", "unused": "a + b"}
    found = full_kernel(formulas, {"a": "> 0", "b": "(0, 1)", "p": "(0, 1)"})(a=A, b=B, x=x, p=p)
    with np.errstate(divide="ignore"):
        values = [density(x), own.cdf(x), own.sf(x)]
        expected = [*values, *np.log(values), own.ppf(p), own.isf(p)]
    np.testing.assert_allclose(np.reshape(found, (9, 5))[:8], expected, rtol=1e-9, atol=1e-15)


def t_density(v, x):
    return mp.gamma((v + 1) / 2) / mp.gamma(v / 2) / mp.sqrt(v * mp.pi) * (1 + x**2 / v) ** (-(v + 1) / 2)


def noncentral_chi_square_tail(k, m, x):
    weights = (mp.exp(-m / 2) * (m / 2) ** j / mp.factorial(j) for j in range(150))
    return mp.fsum(w * mp.gammainc(k / 2 + j, x / 2, mp.inf, regularized=True) for j, w in enumerate(weights))


def upper_gamma(a, x):
    return mp.gammainc(a, x, mp.inf)


FAR = [
    ("log(pdf(StudentT(v), x))", lambda v, x: mp.log(t_density(v, x)), [(343, 2), (1e15, 2), (3, 1e200)]),
    ("gamma((v + 1)/2)/(gamma(v/2)*sqrt(pi*v))*(1 + x^2/v)^(-(v + 1)/2)", t_density, [(7, 1.3), (5000, 2)]),
    (
        "y*log(m) - m - log(factorial(y))",
        lambda y, m: y * mp.log(m) - m - mp.loggamma(y + 1),
        [(1e9, 1e9 + 40), (400, 0.02)],
    ),
    (
        "log(pdf(Poisson(m), 1)/(1 - exp(-m)))",
        lambda m: mp.log(m / mp.expm1(m)),
        [(1e-9,), (2,), (900,)],
    ),
    (
        "pdf(Gamma(a, 1), x)/(1 - cdf(Gamma(a, 1), x))",
        lambda a, x: x ** (a - 1) * mp.exp(-x) / upper_gamma(a, x),
        [(2.5, 1), (2.5, 1e6)],
    ),
    (
        "log(pdf(Normal(-m, 1), x)/(1 - cdf(Normal(-m, 1), 0)))",
        lambda m, x: mp.log(mp.npdf(x + m) / mp.ncdf(-m)),
        [(1, 2), (3000, 0.001)],
    ),
    (
        "log(Phi(a + h) - Phi(a))",
        lambda a, h: mp.log(mp.ncdf(-a) - mp.ncdf(-a - h)),
        [(1, 1e-12), (45, 1), (0.1, 1)],
    ),
    (
        "log(1 - betainc(a, b, 1/4))",
        lambda a, b: mp.log(mp.betainc(b, a, 0, 0.75, regularized=True)),
        [(2, 3), (2.5, 5000)],
    ),
    (
        "log(1 - cdf(ChiSq(k, m), x))",
        lambda k, m, x: mp.log(noncentral_chi_square_tail(k, m, x)),
        [(3, 2, 9), (3, 2, 2000)],
    ),
    ("quantile(StudentT(2), 1 - a/2)", lambda a: (1 - a) * mp.sqrt(2 / (a * (2 - a))), [(0.05,), (1e-100,)]),
]


@pytest.mark.parametrize(("text", "exact", "points"), FAR, ids=[case[0] for case in FAR])
def test_digits_are_kept_far_out(full_kernel, text, exact, points):
    names = exact.__code__.co_varnames[: exact.__code__.co_argcount]
    found = full_kernel(text, dict.fromkeys(names, "> 0"))(**dict(zip(names, np.array(points).T, strict=True)))
    assert found == pytest.approx([float(exact(*map(mp.mpf, point))) for point in points], rel=2e-14, abs=0)


def test_a_parameter_outside_its_range_gives_no_value(full_kernel):
    np.testing.assert_array_equal(
        full_kernel("cdf(Binomial(n, p), 0)")(n=[2, 2.5, 2], p=[0.5, 0.5, 2]), [0.25, np.nan, np.nan]
    )


def test_one_less_a_sum_of_masses_is_a_tail_only_if_they_are_masses():
    symbols = {"m": "> 0", "y": "integer >= 0"}
    tail = symderiv.kernel("1 - sum(m^j*exp(-m)/factorial(j), j, 0, y)", symbols)
    assert tail(m=2, y=60) == pytest.approx(stats.poisson.sf(60, 2), rel=1e-12, abs=0)
    assert symderiv.kernel("1 - sum(m^j*exp(-m - 1)/factorial(j), j, 0, y)", symbols)(m=2, y=60) == pytest.approx(
        1 - 1 / np.e
    )


def test_a_given_may_state_the_law():
    assert symderiv.kernel("cdf(X, 0)", {"X": "random", "m": "> 0"}, ["X ~ Poisson(m)"])(m=2) == pytest.approx(
        np.exp(-2)
    )


def test_products_and_determinants_stay_finite(full_kernel):
    n = {"n": "integer >= 1"}
    assert full_kernel("product(x[j], j, 1, n)^(1/n)", n)(x=[-170.0] * 200) == pytest.approx(170, rel=1e-14)
    assert full_kernel("sum(sqrt(1 + x[j]^2), j, 1, n)", n)(x=[3e200, 4e200]) == pytest.approx(7e200, rel=1e-14)
    logarithm = full_kernel("log(det(A))", {"A": "matrix n by n"})
    assert logarithm(A=np.eye(90) / 1e5) == pytest.approx(-450 * np.log(10), rel=1e-14)
    assert np.isnan(logarithm(A=np.diag([1.0, -1.0])))


def test_many_counts_are_looked_up_and_still_checked(target):
    y = np.random.default_rng(0).poisson(9, 70_000).astype(float)
    density = symderiv.kernel("log(pdf(Poisson(m), y))", {"m": "> 0", "y": "integer >= 0"}, target=target)
    np.testing.assert_allclose(density(m=7.5, y=y), stats.poisson.logpmf(y, 7.5), rtol=1e-13)
    y[500] = -1
    with pytest.raises(ValueError, match="y must be an integer >= 0"):
        density(m=7.5, y=y)
