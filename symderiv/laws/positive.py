"""Laws of positive quantities, whose moments are known for real orders."""

from dataclasses import replace
from typing import Any

from symderiv.algebra.arithmetic import over, power
from symderiv.algebra.term import ONE, PI, TRUE, ZERO, Term, call, num
from symderiv.laws.record import FALSE, Formula, Law, law, positive, rising


def positive_law(power_mean: Formula, **fields: Any) -> Law:
    """By default it starts at 0, and its tail is too heavy for a generating function."""
    defaults: dict[str, Any] = {"lower": ZERO, "has_mgf": lambda t: (call("le", t, 0),)}
    return Law(power_mean=power_mean, moment=lambda k: power_mean(num(k)), **defaults | fields)


def Gamma(shape: Term, rate: Term) -> Law:
    def power_mean(r: Term) -> Term:
        return over(rising(shape, r), power(rate, r))

    return positive_law(
        power_mean,
        requires=positive(shape, rate),
        closed=(call("ge", shape, 1), TRUE),
        density=lambda x: rate**shape * x ** (shape - 1) * call("exp", -(rate * x)) / call("gamma", shape),
        cdf=lambda x: call("gammainc", shape, rate * x),
        partial_mean=lambda r, x: power_mean(r) * call("gammainc", shape + r, rate * x),
        has_moment=lambda r: positive(shape + r),
        mgf=lambda t: power(rate / (rate - t), shape),
        has_mgf=lambda t: (call("lt", t, rate),),
        adds=(0,),
    )


def Exponential(rate: Term) -> Law:
    return replace(
        Gamma(ONE, rate),
        requires=positive(rate),
        closed=(TRUE, TRUE),
        density=lambda x: rate * call("exp", -(rate * x)),
        cdf=lambda x: 1 - call("exp", -(rate * x)),
        quantile=lambda q: -(call("log", 1 - q) / rate),
        partial_mean=None,
        general=law("Gamma", 1, rate),
        adds=(),
    )


def InvGamma(shape: Term, scale: Term) -> Law:
    def power_mean(r: Term) -> Term:
        return power(scale, r) * rising(shape, -r)

    return positive_law(
        power_mean,
        requires=positive(shape, scale),
        closed=(FALSE, TRUE),
        density=lambda x: scale**shape * x ** (-shape - 1) * call("exp", -(scale / x)) / call("gamma", shape),
        cdf=lambda x: 1 - call("gammainc", shape, scale / x),
        partial_mean=lambda r, x: power_mean(r) * (1 - call("gammainc", shape - r, scale / x)),
        has_moment=lambda r: (call("lt", r, shape),),
    )


def Beta(a: Term, b: Term) -> Law:
    def power_mean(r: Term) -> Term:
        return rising(a, r) / rising(a + b, r)

    constant = call("gamma", a + b) / (call("gamma", a) * call("gamma", b))
    return positive_law(
        power_mean,
        requires=positive(a, b),
        upper=ONE,
        closed=(call("ge", a, 1), call("ge", b, 1)),
        density=lambda x: constant * x ** (a - 1) * (1 - x) ** (b - 1),
        cdf=lambda x: call("betainc", a, b, x),
        partial_mean=lambda r, x: power_mean(r) * call("betainc", a + r, b, x),
        has_moment=lambda r: positive(a + r),
        has_mgf=lambda t: (),
    )


def LogNormal(mean: Term, variance: Term) -> Law:
    def power_mean(r: Term) -> Term:
        return call("exp", mean * r + variance * r**2 / 2)

    def density(x: Term) -> Term:
        return call("exp", -((call("log", x) - mean) ** 2 / (2 * variance))) / (x * call("sqrt", 2 * PI * variance))

    scale = call("sqrt", variance)
    return positive_law(
        power_mean,
        requires=positive(variance),
        closed=(FALSE, TRUE),
        density=density,
        cdf=lambda x: call("Phi", (call("log", x) - mean) / scale),
        quantile=lambda q: call("exp", mean + scale * call("Phi_inv", q)),
        partial_mean=lambda r, x: power_mean(r) * call("Phi", (call("log", x) - mean - r * variance) / scale),
        standard=(law("Normal", 0, 1), lambda z: call("exp", mean + scale * z)),
    )


def Weibull(shape: Term, scale: Term) -> Law:
    def power_mean(r: Term) -> Term:
        return power(scale, r) * call("gamma", 1 + r / shape)

    def has_mgf(t: Term) -> tuple[Term, ...]:
        exponential = call("and", call("eq", shape, 1), call("lt", scale * t, 1))
        return (call("or", call("le", t, 0), call("gt", shape, 1), exponential),)

    return positive_law(
        power_mean,
        requires=positive(shape, scale),
        closed=(call("ge", shape, 1), TRUE),
        density=lambda x: shape / scale * (x / scale) ** (shape - 1) * call("exp", -((x / scale) ** shape)),
        cdf=lambda x: 1 - call("exp", -((x / scale) ** shape)),
        quantile=lambda q: scale * (-call("log", 1 - q)) ** (1 / shape),
        partial_mean=lambda r, x: power_mean(r) * call("gammainc", 1 + r / shape, (x / scale) ** shape),
        has_moment=lambda r: positive(shape + r),
        has_mgf=has_mgf,
        standard=(law("Exponential", 1), lambda z: scale * z ** (1 / shape)),
    )


def Pareto(minimum: Term, shape: Term) -> Law:
    def power_mean(r: Term) -> Term:
        return shape * power(minimum, r) / (shape - r)

    return positive_law(
        power_mean,
        requires=positive(minimum, shape),
        lower=minimum,
        density=lambda x: shape * minimum**shape / x ** (shape + 1),
        cdf=lambda x: 1 - (minimum / x) ** shape,
        quantile=lambda q: minimum / (1 - q) ** (1 / shape),
        partial_mean=lambda r, x: power_mean(r) * (1 - (minimum / x) ** (shape - r)),
        has_moment=lambda r: (call("lt", r, shape),),
    )
