"""The laws of normal-theory statistics. Noncentrality is as in R: a sum of squared means, or for t a mean."""

from dataclasses import replace
from fractions import Fraction
from math import factorial

from symderiv.algebra.arithmetic import over, power, times
from symderiv.algebra.term import ONE, PI, TRUE, ZERO, Term, call, num
from symderiv.laws.location_scale import Normal
from symderiv.laws.positive import Gamma, positive_law
from symderiv.laws.record import Law, from_cumulants, law, positive, rising

_HALF = num(Fraction(1, 2))


def ChiSq(df: Term, noncentrality: Term = ZERO) -> Law:
    central = replace(Gamma(over(df, 2), _HALF), requires=positive(df))
    if noncentrality == ZERO:
        return replace(central, general=law("Gamma", over(df, 2), _HALF), adds=())

    def of_square(op: str, x: Term, sign: int) -> Term:
        root, mean = call("sqrt", x), call("sqrt", noncentrality)
        return call(op, root - mean) + sign * call(op, -root - mean)

    return Law(
        requires=(*central.requires, call("ge", noncentrality, 0)),
        lower=ZERO,
        closed=central.closed,
        density=(lambda x: of_square("phi", x, 1) / (2 * call("sqrt", x))) if df == ONE else None,
        cdf=(lambda x: of_square("Phi", x, -1)) if df == ONE else None,
        moment=lambda k: from_cumulants([2**i * factorial(i) * (df + (i + 1) * noncentrality) for i in range(k)]),
        mgf=lambda t: call("exp", noncentrality * t / (1 - 2 * t)) / (1 - 2 * t) ** (df / 2),
        has_mgf=central.has_mgf,
        adds=(0, 1),
    )


def StudentT(df: Term, noncentrality: Term = ZERO) -> Law:
    def moment(k: int) -> Term:
        normal = Normal(noncentrality, ONE).moment
        assert normal is not None
        return times(normal(k), power(df / 2, Fraction(k, 2)), rising(df / 2, Fraction(-k, 2)))

    def cdf(x: Term) -> Term:
        return (1 + call("sign", x) * (1 - call("betainc", df / 2, _HALF, df / (df + x**2)))) / 2

    constant = rising(df / 2, _HALF) / call("sqrt", PI * df)
    central = Law(
        requires=positive(df),
        density=lambda x: constant * (1 + x**2 / df) ** (-((df + 1) / 2)),
        cdf=cdf,
        moment=moment,
        has_moment=lambda r: (call("lt", r, df),),
        has_mgf=lambda t: (call("eq", t, 0),),
    )
    return central if noncentrality == ZERO else replace(central, density=None, cdf=None)


def F(df1: Term, df2: Term, noncentrality: Term = ZERO) -> Law:
    def moment(k: int) -> Term:
        numerator = ChiSq(df1, noncentrality).moment
        assert numerator is not None
        return times(numerator(k), power(df2 / (2 * df1), k), rising(df2 / 2, -k))

    a, b = df1 / 2, df2 / 2
    constant = call("gamma", a + b) / (call("gamma", a) * call("gamma", b)) * df1**a * df2**b
    central = positive_law(
        lambda r: power(df2 / df1, r) * rising(a, r) * rising(b, -r),
        requires=positive(df1, df2),
        closed=(call("ge", df1, 2), TRUE),
        density=lambda x: constant * x ** (a - 1) / (df1 * x + df2) ** (a + b),
        cdf=lambda x: call("betainc", a, b, df1 * x / (df1 * x + df2)),
        has_moment=lambda r: (call("gt", df1 + 2 * r, 0), call("lt", 2 * r, df2)),
    )
    if noncentrality == ZERO:
        return central
    requires = (*central.requires, call("ge", noncentrality, 0))
    return replace(central, requires=requires, density=None, cdf=None, power_mean=None, moment=moment)
