"""Every record against SciPy."""

import math
from fractions import Fraction as Q

import pytest
from scipy import stats

from symderiv.algebra.term import Term, call, num
from symderiv.evaluation import NoValue, holds_at, value_at
from symderiv.laws import AUTHORED, LAWS, law, law_of

CASES = [
    (law("Normal", Q(1, 2), 4), stats.norm(0.5, 2)),
    (law("LogNormal", Q(1, 2), Q(1, 4)), stats.lognorm(0.5, scale=math.exp(0.5))),
    (law("Bernoulli", Q(3, 10)), stats.bernoulli(0.3)),
    (law("Binomial", 7, Q(3, 10)), stats.binom(7, 0.3)),
    (law("Poisson", Q(5, 2)), stats.poisson(2.5)),
    (law("Geometric", Q(3, 10)), stats.nbinom(1, 0.3)),
    (law("NegBinomial", Q(5, 2), Q(3, 10)), stats.nbinom(2.5, 0.3)),
    (law("Uniform", -1, 3), stats.uniform(-1, 4)),
    (law("Beta", Q(5, 2), 3), stats.beta(2.5, 3)),
    (law("Exponential", 3), stats.expon(scale=1 / 3)),
    (law("Gamma", Q(5, 2), 3), stats.gamma(2.5, scale=1 / 3)),
    (law("InvGamma", Q(7, 2), 3), stats.invgamma(3.5, scale=3)),
    (law("Weibull", Q(3, 2), 2), stats.weibull_min(1.5, scale=2)),
    (law("Pareto", 2, Q(7, 2)), stats.pareto(3.5, scale=2)),
    (law("Logistic", 1, 2), stats.logistic(1, 2)),
    (law("Laplace", 1, 2), stats.laplace(1, 2)),
    (law("Cauchy", 1, 2), stats.cauchy(1, 2)),
    (law("ChiSq", 3), stats.chi2(3)),
    (law("ChiSq", 3, Q(5, 2)), stats.ncx2(3, 2.5)),
    (law("ChiSq", 1, 2), stats.ncx2(1, 2)),
    (law("StudentT", Q(7, 2)), stats.t(3.5)),
    (law("StudentT", 9, Q(-3, 2)), stats.nct(9, -1.5)),
    (law("F", 3, 7), stats.f(3, 7)),
    (law("F", 3, 11, 2), stats.ncf(3, 11, 2)),
]
each_law = pytest.mark.parametrize(("named", "oracle"), CASES, ids=[str(named) for named, _ in CASES])


def number(term):
    return float(value_at(term, {}))


def holds(relations):
    return holds_at(Term("and", relations), {})


def test_every_law_is_checked():
    assert {named.value for named, _ in CASES} == set(LAWS) - set(AUTHORED)


@each_law
def test_density_and_cdf_everywhere(named, oracle):
    record = law_of(named)
    density = oracle.pmf if record.discrete else oracle.pdf
    for x in (-2, Q(-1, 3), 0, Q(2, 5), 1, 2, Q(7, 2), 7, 9):
        if math.isfinite(density(float(x))):
            assert number(call("pdf", named, x)) == pytest.approx(density(float(x)), rel=1e-8, abs=1e-14), x
        assert number(call("cdf", named, x)) == pytest.approx(oracle.cdf(float(x)), rel=1e-8, abs=1e-14), x
        if record.cdf:
            point = num(math.floor(x) if record.discrete else x)
            assert number(record.cdf_anywhere(point, record.cdf(point))) == pytest.approx(oracle.cdf(float(x))), x


@each_law
def test_quantiles(named, oracle):
    for chance in (Q(1, 7), Q(39, 40)):
        assert number(call("quantile", named, chance)) == pytest.approx(oracle.ppf(float(chance)), rel=1e-8)


@each_law
def test_moments_and_when_they_exist(named, oracle):
    record = law_of(named)
    for order in range(1, 5):
        expected = oracle.moment(order) if order < 3 else moment_from_shape(oracle, order)
        assert holds(record.has_moment(num(order))) == math.isfinite(expected)
        if math.isfinite(expected):
            assert number(record.moment(order)) == pytest.approx(expected, rel=1e-7, abs=1e-12)


def moment_from_shape(oracle, order):
    mean, variance, skew, excess = map(float, oracle.stats("mvsk"))
    third = skew * variance**1.5
    if order == 3:
        return third + 3 * mean * variance + mean**3
    return (excess + 3) * variance**2 + 4 * mean * third + 6 * mean**2 * variance + mean**4


@each_law
def test_other_means(named, oracle):
    record, r, t = law_of(named), Q(-1, 3), Q(-1, 5)
    if record.power_mean:
        assert holds(record.has_moment(num(r)))
        assert number(record.power_mean(num(r))) == pytest.approx(oracle.expect(lambda x: x**r), rel=1e-6)
    if record.partial_mean:
        end = Q(oracle.ppf(0.6)).limit_denominator(100)
        expected = oracle.expect(lambda x: x**r, ub=float(end))
        assert number(record.partial_mean(num(r), num(end))) == pytest.approx(expected, rel=1e-6)
    if record.mgf:
        assert holds(record.has_mgf(num(t)))
        expected = oracle.expect(lambda x: math.e ** (float(t) * (x if record.discrete else max(x, -400))))
        assert number(record.mgf(num(t))) == pytest.approx(expected, rel=1e-6)


@each_law
def test_other_forms_of_the_law(named, oracle):
    record, z = law_of(named), num(Q(3, 4))
    if record.standard:
        simpler, onto = record.standard
        assert number(call("cdf", simpler, z)) == pytest.approx(oracle.cdf(number(onto(z))))
    if record.general:
        assert number(call("cdf", record.general, z)) == pytest.approx(oracle.cdf(0.75))
    if record.adds and record.mgf:
        doubled = named.with_args(2 * arg if place in record.adds else arg for place, arg in enumerate(named.args))
        assert number(law_of(doubled).mgf(-z / 4)) == pytest.approx(number(record.mgf(-z / 4)) ** 2)


@pytest.mark.parametrize(
    "named",
    [law("Normal", 0, 0), law("Binomial", Q(1, 2), 1), law("Bernoulli", 2), law("Geometric", 0), law("Uniform", 1, 1)],
    ids=str,
)
def test_a_parameter_outside_its_range_gives_no_value(named):
    with pytest.raises(NoValue):
        value_at(call("pdf", named, -5), {})
