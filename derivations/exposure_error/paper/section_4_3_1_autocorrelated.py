"""Section 4.3.1: linear-like, Berkson-like and compound error."""

from sympy import Expr, Rational, Sum, sqrt

from exposure_error.paper.fairness import (
    CASES,
    EFFECT,
    HALF,
    LARGEST_EFFECT,
    RATIO_OF_N,
    SMALLEST_EFFECT,
    TENTH,
    VARIANCE,
    fixed,
)
from exposure_error.paper.lag_models import (
    PLAUSIBLE,
    Regressors,
    area_model,
    area_others,
    b_l,
    bs,
    full_rank,
    other_lags,
    others,
    outcome,
    partial_cov,
    partial_var,
    personal_outcome,
    rho_x,
    slope,
    theta_others,
    two_lags,
    two_lags_other,
    w_l,
    x_l,
)
from exposure_error.paper.notation import (
    TEST,
    Eq,
    Ne,
    an_effect,
    d,
    gamma1,
    j,
    lag,
    max_lag,
    n,
    r2,
    r2_bar_ep,
    r2_ep,
    sigma2,
    sigma2_bar_ep,
    sigma2_ep,
    theta,
    theta_bar_ll,
    theta_ll,
    thetas,
    var_u,
    var_x,
)
from exposure_error.paper.section_4_1_no_error import after_centring, eq3, numbers_of_cases
from exposure_error.paper.section_4_2_additive import (
    BY_ERROR_MODEL,
    MEASURED,
    NO_ERROR,
    bias_factor,
    eq7,
    eq10,
    u,
    uncorrelated,
    w,
    x,
)
from symderiv import Cov, Var

d.section("Section 4.3.1: autocorrelated error")
d.remark("s431.ll", "The linear-like error model", "It relabels the error, and so states nothing to check.")

eq11 = d.approximation(
    "eq11",
    *numbers_of_cases({theta: theta_ll, **MEASURED}),
    "Number of cases under linear-like error",
    given=[after_centring(MEASURED), Ne(theta_ll, 0)],
    label="Eq.11",
)
d.limit(
    "eq11.no_error",
    eq11.subs(theta_ll, bias_factor * theta).subs(BY_ERROR_MODEL),
    NO_ERROR,
    "Without error it is Eq.7",
    equals=eq7,
    given=[an_effect],
)
MISPLACED = (
    "The exponent −1 stands inside the root, on one factor, so that the standard error would grow with n. "
    "The values in Web Table 3 show that the right form was used."
)
printed = d.approximation(
    "eq12",
    eq10,
    sqrt(n * sigma2_ep / (1 - r2_ep)),
    "Standard error under linear-like error",
    box=fixed({n: CASES, sigma2_ep: VARIANCE, r2_ep: HALF}),
    within=TENTH,
    label="Eq.12",
)
eq12 = d.erratum(printed, MISPLACED, corrected=sqrt(1 / (n * sigma2_ep * (1 - r2_ep))), exactly=True, severity="slip")

MEASURED_AVERAGE = {theta: theta_bar_ll, sigma2: sigma2_bar_ep, r2: r2_bar_ep}
eq13 = d.approximation(
    "eq13",
    *numbers_of_cases(MEASURED_AVERAGE),
    "Number of cases for the cumulative effect under linear-like error",
    given=[after_centring(MEASURED_AVERAGE), Ne(theta_bar_ll, 0)],
    label="Eq.13",
    note="The weighted average is fitted as one regressor, as Eq.5 needs.",
)
printed = d.approximation(
    "eq14",
    eq3.subs(MEASURED_AVERAGE),
    sqrt(n * sigma2_bar_ep / (1 - r2_bar_ep)),
    "Standard error of the cumulative effect under linear-like error",
    box=fixed({n: CASES, sigma2_bar_ep: VARIANCE, r2_bar_ep: HALF}),
    within=TENTH,
    label="Eq.14",
)
eq14 = d.erratum(
    printed, MISPLACED, corrected=sqrt(1 / (n * sigma2_bar_ep * (1 - r2_bar_ep))), exactly=True, severity="slip"
)

ONE_LAG, AVERAGE = {"sigma2": sigma2_ep, "r2": r2_ep}, {"sigma2": sigma2_bar_ep, "r2": r2_bar_ep}
d.kernel("sample_size_linear_like", eq11, {"theta": theta_ll, **ONE_LAG, **TEST}, equation="eq11")
d.kernel("standard_error_linear_like", eq12, {"n": n, **ONE_LAG}, equation="eq12")
d.kernel("sample_size_linear_like_cumulative", eq13, {"theta": theta_bar_ll, **AVERAGE, **TEST}, equation="eq13")
d.kernel("standard_error_linear_like_cumulative", eq14, {"n": n, **AVERAGE}, equation="eq14")

covariates = d.symbol("covariates", "set", "the covariates", latex="z")
ws = d.random("ws[lag]", "measured exposure at each lag", latex="x^{ep}")
thetas_ll = d.symbol("thetas_ll[lag]", "real", "biased effect at each lag", latex=r"\theta^{LL}")
unexplained = d.random("unexplained", "the outcome less the measured lags' terms", latex=r"\varepsilon^{LL}")
fitted_lags = Sum(thetas_ll[lag] * ws[lag], (lag, 0, max_lag))
average = d.define(
    "measured_average",
    fitted_lags / theta_bar_ll,
    "Weighted average of the measured lags",
    given=[Ne(theta_bar_ll, 0)],
    latex=r"\bar x^{ep}",
)
d.identity(
    "eq13.weights",
    slope(fitted_lags + unexplained, average, covariates),
    theta_bar_ll,
    "The coefficient of that average is the biased cumulative effect",
    given=[partial_var(average, covariates) > 0, Eq(partial_cov(unexplained, ws[lag], covariates), 0)],
)
true_weight, biased_weight = theta / (theta + theta_others), two_lags / (two_lags + two_lags_other)
printed = d.approximation(
    "eq13.weights_approx",
    biased_weight,
    true_weight,
    "The biased effects give about the same weights as the true ones (two lags)",
    given=[theta + theta_others > 0],
    box=PLAUSIBLE | fixed({theta: LARGEST_EFFECT, theta_others: SMALLEST_EFFECT}),
    within=TENTH,
)
d.erratum(printed, "Leakage between correlated lags evens the weights out.", holds_if=[Eq(rho_x, 0)], exactly=True)
d.approximation(
    "eq13.weights_approx.error",
    biased_weight,
    true_weight,
    "The error is of first order in the autocorrelation",
    small=rho_x,
    order=1,
    given=[theta + theta_others > 0],
)


def through_errors(regressor: Expr, adjusted: Regressors) -> Expr:
    """What the Berkson-like errors of all lags add to the regressor's coefficient."""
    return theta * slope(b_l, regressor, adjusted) + Sum(thetas[j] * slope(bs[j], regressor, adjusted), other_lags)


d.identity(
    "theta_BL",
    slope(personal_outcome, x_l, area_others),
    theta + through_errors(x_l, area_others),
    "Effect as biased by Berkson-like error",
    given=[area_model],
)
varrho = d.symbol("varrho", "real", "slope of the Berkson-like error on the area's exposure", latex=r"\varrho")
sloping = d.assume(
    "berkson_like", Eq(Cov(b_l, x), varrho * Var(x)), "The Berkson-like error has a slope on the area's exposure"
)
berkson_like = d.identity(
    "theta_BL.one_lag",
    Cov(theta * (x + b_l), x) / Var(x),
    theta * (1 + varrho),
    "Effect as biased by Berkson-like error, with one lag",
    given=[sloping],
)
d.kernel("theta_berkson_like", berkson_like)

compound = d.identity(
    "theta_CE.one_lag",
    Cov(theta * (x + b_l), w) / Var(w),
    bias_factor * berkson_like,
    "Effect as biased by compound error, with one lag",
    given=[sloping, uncorrelated, Eq(Cov(b_l, u), 0)],
)
d.kernel("theta_compound", compound, {"theta": theta, "varrho": varrho, "bias_factor": bias_factor})
printed = d.approximation(
    "theta_CE",
    compound,
    bias_factor * theta + theta * varrho,
    "Effect as biased by compound error",
    box={var_u: (0, HALF), varrho: (0, HALF), **fixed({theta: EFFECT, gamma1: 1, var_x: 1})},
    within=TENTH,
)
d.erratum(
    printed,
    "The Berkson-like term is attenuated too: its slope is to be taken on the measured exposure.",
    holds_if=[Eq(bias_factor, 1)],
    exactly=True,
)
d.identity(
    "theta_CE.corrected",
    slope(personal_outcome, w_l),
    slope(outcome, w_l) + through_errors(w_l, others),
    "With slopes on the measured exposure, for any number of lags",
    given=[full_rank],
)
d.limit(
    "theta_CE.effect",
    ((compound / printed) ** 2).subs(theta, 1),
    {bias_factor: Rational(4, 5), varrho: Rational(1, 10)},
    RATIO_OF_N + "for a bias factor of 0.8 and a slope of 0.1",
)
