"""Laws with a location and a scale."""

from fractions import Fraction
from math import factorial, prod

from flint import fmpq

from symderiv.algebra.arithmetic import over, plus, power, times
from symderiv.algebra.term import PI, TRUE, Term, call
from symderiv.laws.record import Law, law, positive, shifted


def Normal(mean: Term, variance: Term) -> Law:
    scale = call("sqrt", variance)
    return Law(
        requires=positive(variance),
        density=lambda x: call("exp", -((x - mean) ** 2 / (2 * variance))) / call("sqrt", 2 * PI * variance),
        cdf=lambda x: call("Phi", (x - mean) / scale),
        quantile=lambda q: mean + scale * call("Phi_inv", q),
        moment=shifted(mean, lambda i: times(prod(range(1, 2 * i, 2)), power(variance, i))),
        mgf=lambda t: call("exp", mean * t + variance * t**2 / 2),
        standard=(law("Normal", 0, 1), lambda z: mean + scale * z),
        adds=(0, 1),
    )


def Uniform(a: Term, b: Term) -> Law:
    return Law(
        requires=(call("lt", a, b),),
        lower=a,
        upper=b,
        density=lambda x: 1 / (b - a),
        cdf=lambda x: (x - a) / (b - a),
        quantile=lambda q: a + (b - a) * q,
        moment=lambda k: over(plus(*(times(power(a, i), power(b, k - i)) for i in range(k + 1))), k + 1),
        mgf=lambda t: (call("exp", b * t) - call("exp", a * t)) / ((b - a) * t),
    )


def Logistic(location: Term, scale: Term) -> Law:
    def odds_against(x: Term) -> Term:
        return call("exp", -((x - location) / scale))

    def central(i: int) -> Term:
        bernoulli = fmpq.bernoulli(2 * i)
        return times(abs((4**i - 2) * Fraction(int(bernoulli.p), int(bernoulli.q))), power(PI * scale, 2 * i))

    return Law(
        requires=positive(scale),
        density=lambda x: odds_against(x) / (scale * (1 + odds_against(x)) ** 2),
        cdf=lambda x: 1 / (1 + odds_against(x)),
        quantile=lambda q: location + scale * call("log", q / (1 - q)),
        moment=shifted(location, central),
        mgf=lambda t: call("exp", location * t) * call("gamma", 1 + scale * t) * call("gamma", 1 - scale * t),
        has_mgf=lambda t: (call("gt", scale * t, -1), call("lt", scale * t, 1)),
        standard=(law("Logistic", 0, 1), lambda z: location + scale * z),
    )


def Laplace(location: Term, scale: Term) -> Law:
    def cdf(x: Term) -> Term:
        z = (x - location) / scale
        return call("piecewise", call("exp", z) / 2, call("lt", x, location), 1 - call("exp", -z) / 2, TRUE)

    def quantile(q: Term) -> Term:
        z = call("piecewise", call("log", 2 * q), call("lt", 2 * q, 1), -call("log", 2 * (1 - q)), TRUE)
        return location + scale * z

    return Law(
        requires=positive(scale),
        density=lambda x: call("exp", -(call("abs", x - location) / scale)) / (2 * scale),
        cdf=cdf,
        quantile=quantile,
        moment=shifted(location, lambda i: times(factorial(2 * i), power(scale, 2 * i))),
        mgf=lambda t: call("exp", location * t) / (1 - (scale * t) ** 2),
        has_mgf=lambda t: (call("gt", scale * t, -1), call("lt", scale * t, 1)),
        standard=(law("Laplace", 0, 1), lambda z: location + scale * z),
    )


def Cauchy(location: Term, scale: Term) -> Law:
    return Law(
        requires=positive(scale),
        density=lambda x: scale / (PI * (scale**2 + (x - location) ** 2)),
        cdf=lambda x: Fraction(1, 2) + call("atan", (x - location) / scale) / PI,
        quantile=lambda q: location + scale * call("tan", PI * (q - Fraction(1, 2))),
        moment=None,
        has_moment=lambda r: (call("lt", r, 1),),
        has_mgf=lambda t: (call("eq", t, 0),),
        standard=(law("Cauchy", 0, 1), lambda z: location + scale * z),
        adds=(0, 1),
    )
