"""Section 4.1.3: the cumulative effect of several lags."""

from sympy import Rational, Sum, sqrt

from exposure_error.paper.appendix_1_information import information, mean_variance, sets
from exposure_error.paper.fairness import HALF, RATIO_OF_N
from exposure_error.paper.notation import (
    TEST,
    Eq,
    Ne,
    d,
    lag,
    max_lag,
    n,
    r2,
    r2_bar,
    sigma2,
    sigma2_bar,
    theta,
    theta_bar,
    thetas,
    z_alpha,
    z_beta,
)
from exposure_error.paper.section_4_1_no_error import after_centring, eq3, eq4, numbers_of_cases, standard_errors
from symderiv import Cov, Var

d.section("Section 4.1.3: the cumulative effect of several lags")
lagged = d.symbol("lagged[lag]", "real", "exposure at each lag", latex=r"x^{\mathrm{lag}}")
all_lags = (lag, 0, max_lag)
d.identity(
    "s413.xbar",
    theta_bar * Sum(thetas[lag] / theta_bar * lagged[lag], all_lags),
    Sum(thetas[lag] * lagged[lag], all_lags),
    "The weighted average of lags carries the cumulative effect",
    given=[Ne(theta_bar, 0)],
)
d.approximation(
    "s413.info",
    information.subs(theta, theta_bar),
    sets * mean_variance,
    "Information on the cumulative effect, x being the weighted average",
    small=theta_bar,
    order=1,
)

weight = d.symbol("weight", "[0, 1]", "weight of the first of two lags", latex=r"\omega")
autocorrelation = d.symbol("autocorrelation", "(-1, 1)", "within-set correlation of two lags", latex=r"\rho")
of_average = sigma2 * (weight**2 + 2 * autocorrelation * weight * (1 - weight) + (1 - weight) ** 2)
two_lags = Eq(sigma2_bar * (1 - r2_bar), of_average)
free_error = d.define(
    "free_error",
    sqrt(2 / (n * sigma2 * (1 + autocorrelation))),
    "Standard error of the sum of two freely fitted lags, from the inverse information matrix",
    latex=r"SE(\hat\theta_0 + \hat\theta_1)",
)
CUMULATIVE = {theta: theta_bar, sigma2: sigma2_bar, r2: r2_bar}
FREELY_FITTED = "The left side is that for the sum of two freely fitted lags."
eq5 = d.approximation(
    "eq5",
    n * ((z_alpha + z_beta) * free_error / theta_bar) ** 2,
    eq4.subs(CUMULATIVE),
    "Number of cases for the cumulative effect",
    given=[two_lags, Ne(theta_bar, 0)],
    label="Eq.5",
    note=FREELY_FITTED,
)
eq6 = d.approximation(
    "eq6",
    free_error,
    eq3.subs(CUMULATIVE),
    "Standard error of the cumulative effect",
    given=[two_lags],
    label="Eq.6",
    latex="SE_{(6)}",
    note=FREELY_FITTED,
)
AS_ONE_REGRESSOR = (
    "It holds if the weighted average is fitted as one regressor, with weights fixed in advance. "
    "For the sum of freely fitted lags it is a lower bound."
)
d.erratum(eq5, AS_ONE_REGRESSOR, severity="condition", hedged=True)
d.erratum(eq6, AS_ONE_REGRESSOR, severity="condition", hedged=True)
centred = after_centring(CUMULATIVE)
d.approximation("eq5.conditional", *numbers_of_cases(CUMULATIVE), "As one regressor", given=[centred, Ne(theta_bar, 0)])
d.approximation("eq6.conditional", *standard_errors(CUMULATIVE), "As one regressor", given=[centred])
d.limit(
    "eq5.effect",
    (eq6.subs({sigma2_bar: of_average, r2_bar: 0}) / free_error) ** 2,
    {weight: Rational(4, 5), autocorrelation: HALF},
    RATIO_OF_N + "for two freely fitted lags with weights 0.8 and 0.2 and a correlation of 0.5",
)
d.inequality("eq6.bound", [eq6, "<=", free_error], "A lower bound for any weights (two lags)", given=[two_lags])

weights = d.symbol("weights[lag]", "real", "weight of each lag", latex=r"\omega")
lags = d.random("centred_lags[lag]", "exposure at each lag, centred within sets", latex=r"\dot x")
dual = d.random(
    "dual", "the combination of lags whose variance is n times that of the sum of their estimates", latex="D"
)
average = Sum(weights[lag] * lags[lag], all_lags)
linked = d.identity(
    "eq6.any_lags.covariance",
    Cov(dual, average),
    1,
    "The inverse information gives a combination D with covariance 1 with every lag, and so with the average",
    given=[Eq(Cov(dual, lags[lag]), 1), Eq(Sum(weights[lag], all_lags), 1)],
)
d.inequality(
    "eq6.any_lags",
    [1, "<=", Var(dual) * Var(average)],
    "A lower bound for any weights and any number of lags",
    given=[linked],
)
d.kernel(
    "sample_size_cumulative", eq5, {"theta": theta_bar, "sigma2": sigma2_bar, "r2": r2_bar, **TEST}, equation="eq5"
)
d.kernel("standard_error_cumulative", eq6, {"n": n, "sigma2": sigma2_bar, "r2": r2_bar}, equation="eq6")
