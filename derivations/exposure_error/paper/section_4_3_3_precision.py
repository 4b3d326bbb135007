"""Section 4.3.3, continued: Eq.15 and Eq.16, which rest on Web Appendix 6."""

from sympy import Rational, Sum, sqrt

from exposure_error.paper.appendix_6_standard_error import (
    ERRORS,
    EXPOSURE,
    STUDY,
    e,
    gamma_m1,
    independent,
    mean_e,
    observed,
    sigma2_bar_ml,
    sigma2_e,
    sigma2_ml,
    signal,
    term1,
    term2,
    true_error,
    vanishes,
)
from exposure_error.paper.fairness import (
    CASES,
    EFFECT,
    ERROR_SD,
    HALF,
    IN_ONE_SETTING,
    RATIO_OF_N,
    TENTH,
    VARIANCE,
    fixed,
)
from exposure_error.paper.notation import (
    Eq,
    Ne,
    d,
    lag,
    max_lag,
    n,
    r2_bar_ep,
    r2_ep,
    sigma2_ep,
    theta_bar,
    theta_bar_ml,
    theta_ml,
    thetas,
)
from exposure_error.paper.section_4_2_additive import eq10
from symderiv import Var

d.section("Section 4.3.3: standard error under multiplicative error")
total = d.symbol("total_variance", "> 0", "squared standard error", latex=r"SE^2")
from_terms = d.approximation(
    "eq15.derivation",
    sqrt(total),
    sqrt((1 / sigma2_ml + theta_ml**2 / sigma2_e) / (n * (1 - r2_ep))),
    "It follows from the two terms",
    given=[Eq(total, term1 + term2), vanishes],
)
SETTING = {theta_ml: EFFECT, **EXPOSURE}
eq15 = d.approximation(
    "eq15",
    true_error,
    from_terms,
    "Standard error under multiplicative error",
    box=ERRORS | fixed(SETTING | STUDY),
    within=TENTH,
    label="Eq.15",
    latex="SE_{(15)}",
)
d.erratum(
    eq15,
    "It diverges as the error vanishes, and misses the variance that a large error adds. Use the variance of the "
    "measured exposure, as for additive error, and no second term. In the paper's own scenarios it was within 4% "
    "(Web Table 3).",
)
d.approximation(
    "eq15.corrected",
    eq10.subs(sigma2_ep, Var(e * signal)),
    1 / sqrt(n * observed * (1 - r2_ep)),
    "Eq.10, on the measured exposure",
    given=[independent],
    label="Eq.15",
    note="That Eq.10 holds under multiplicative error too is tested by the simulations below.",
)
d.limit("eq15.effect", (eq15 / true_error) ** 2, SETTING | {sigma2_e: ERROR_SD**2}, IN_ONE_SETTING)
d.limit(
    "eq15.small_error",
    (eq15 / true_error) ** 2,
    SETTING | {sigma2_e: Rational(1, 500) ** 2},
    RATIO_OF_N + "in that setting with an error of only 0.2%",
)
d.limit("eq15.no_error", eq15, {sigma2_e: 0}, "As the error vanishes", given=[Ne(theta_ml, 0)])
d.limit("eq15.corrected.no_error", true_error, {sigma2_e: 0, mean_e: 1}, "The corrected form, as the error vanishes")

low, high = (
    d.symbol(name, ">= 1", f"the {name}er of two exposures", latex=tex)
    for name, tex in (("low", "x_1"), ("high", "x_2"))
)
d.inequality(
    "eq15.gamma_remark",
    [high**gamma_m1 - low**gamma_m1, "<=", gamma_m1 * (high - low)],
    "With γₘ₁ < 1 and x > 1 every difference shrinks, hence each variance, and the standard error grows",
    given=[gamma_m1 < 1, low <= high],
)
shrinking = d.approximation(
    "eq15.negligible",
    term1 + term2,
    term1,
    "The second term of Eq.15 may be negligible for a small effect",
    box={theta_ml: (0, EFFECT), **ERRORS, **fixed({sigma2_ml: VARIANCE, **STUDY})},
    within=TENTH,
)
d.erratum(
    shrinking, "The effect must be small beside the error, and not merely small.", severity="condition", hedged=True
)
d.inequality(
    "eq15.negligible.conditional",
    [term2, "<=", term1 / 10],
    "It is, if the effect is small beside the error",
    given=[10 * theta_ml**2 * sigma2_ml <= sigma2_e],
)
d.limit("eq15.negligible.fixed_error", term2 / term1, {theta_ml: 0}, "With the error fixed")

CUMULATIVE = {theta_ml: theta_bar_ml, sigma2_ml: sigma2_bar_ml, r2_ep: r2_bar_ep}
CUMULATIVE_SETTING = {CUMULATIVE.get(symbol, symbol): value for symbol, value in SETTING.items()}
true_cumulative = d.define(
    "cumulative_error",
    true_error.subs(CUMULATIVE),
    "Standard error of the cumulative effect by Eq.14, corrected",
    latex=r"SE(\hat{\bar\theta}^{ML})",
)
eq16 = d.approximation(
    "eq16",
    true_cumulative,
    eq15.subs(CUMULATIVE),
    "Standard error of the cumulative effect under multiplicative error",
    box=ERRORS | fixed({**CUMULATIVE_SETTING, n: CASES, r2_bar_ep: HALF}),
    within=TENTH,
    label="Eq.16",
    latex="SE_{(16)}",
    note="All lags share one error here, as they do in the printed average of the errors.",
)
d.erratum(
    eq16,
    "It has the faults of Eq.15. Use Eq.14, corrected.",
    corrected=1 / sqrt(n * observed.subs(CUMULATIVE) * (1 - r2_bar_ep)),
    exactly=True,
)
d.limit(
    "eq16.effect",
    (eq16 / true_cumulative) ** 2,
    CUMULATIVE_SETTING | {sigma2_e: ERROR_SD**2},
    IN_ONE_SETTING,
)
errors = d.symbol("errors[lag]", "real", "error on the log scale at each lag", latex="u")
all_lags = (lag, 0, max_lag)
averaged = d.identity(
    "eq16.ubar",
    Sum(thetas[lag] / theta_bar * errors[0], all_lags),
    Sum(thetas[lag] / theta_bar * errors[lag], all_lags),
    "The average of the errors in Eq.16, against the one that was meant",
    given=[Eq(theta_bar, Sum(thetas[lag], all_lags)), Ne(theta_bar, 0)],
)
d.erratum(
    averaged,
    "The lags are missing, so that the printed average is the error at lag 0.",
    title="As printed, the average is the error at lag 0",
    corrected=errors[0],
    severity="slip",
)
