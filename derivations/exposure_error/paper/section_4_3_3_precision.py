"""Section 4.3.3, continued: Eq.15-18, which rest on Web Appendix 6."""

from sympy import Rational, Sum, oo, sqrt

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
from exposure_error.paper.fairness import CASES, EFFECT, HALF, RATIO_OF_N, TENTH, USUAL_TEST, VARIANCE, fixed
from exposure_error.paper.notation import (
    TEST,
    Eq,
    Ne,
    d,
    lag,
    max_lag,
    n,
    r2,
    r2_bar_ep,
    r2_ep,
    sigma2,
    sigma2_ep,
    theta,
    theta_bar,
    theta_bar_ml,
    theta_ml,
    thetas,
    z_alpha,
    z_beta,
)
from exposure_error.paper.section_4_1_no_error import eq4
from exposure_error.paper.section_4_2_additive import eq10
from symderiv import Var

d.section("Section 4.3.3: standard error and sample size under multiplicative error")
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
d.limit(
    "eq15.effect",
    (eq15 / true_error) ** 2,
    SETTING | {sigma2_e: Rational(1, 500) ** 2},
    RATIO_OF_N + "for an error of 0.2% in an exposure with mean 10 and variance 13.8, at θ = 0.01",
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
    CUMULATIVE_SETTING | {sigma2_e: Rational(1, 5) ** 2},
    RATIO_OF_N + "for an error of 20% in an exposure with mean 10 and variance 13.8, at θ = 0.01",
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

ratio = d.identity(
    "vcf.derivation",
    term1 / eq15**2,
    1 / (1 + theta_ml**2 * sigma2_ml / sigma2_e),
    "It is the share of the first term in Eq.15",
)
vcf = d.approximation(
    "vcf",
    term1 / true_error**2,
    ratio,
    "Variance correction factor",
    box=ERRORS | fixed(SETTING | STUDY),
    within=TENTH,
    latex="VCF",
)
d.erratum(
    vcf,
    "It tends to 0 as the error vanishes, where no correction is due. With the measured exposure's variance none is "
    "needed.",
    title="The factor that would turn the signal's variance into the right one",
    corrected=observed / sigma2_ml,
    exactly=True,
)
d.limit("vcf.small_effect", vcf, {theta_ml: 0}, "For a small effect")
d.limit("vcf.no_error", vcf, {sigma2_e: 0}, "As the error vanishes", given=[Ne(theta_ml, 0)])
d.limit("vcf.large_error", vcf, {sigma2_e: oo}, "For a large error")
d.limit("vcf.effect_first", vcf, {theta_ml: 0, sigma2_e: 0}, "The two limits do not commute: the effect first")
d.limit("vcf.error_first", vcf, {sigma2_e: 0, theta_ml: 0}, "And the error first")

true_cases = d.define(
    "multiplicative_cases",
    n * ((z_alpha + z_beta) * true_error / theta_ml) ** 2,
    "Number of cases from the corrected standard error",
    given=[Ne(theta_ml, 0)],
    latex="n^{ML}",
)
from_eq15 = d.identity(
    "eq17.derivation",
    n * ((z_alpha + z_beta) * eq15 / theta_ml) ** 2,
    eq4.subs({theta: theta_ml, sigma2: sigma2_ml * vcf, r2: r2_ep}),
    "It follows exactly from Eq.15",
    given=[Ne(theta_ml, 0)],
)
corrected_cases = (z_alpha + z_beta) ** 2 / (theta_ml**2 * observed * (1 - r2_ep))
eq17 = d.approximation(
    "eq17",
    true_cases,
    from_eq15,
    "Number of cases under multiplicative error",
    given=[Ne(theta_ml, 0)],
    box=ERRORS | fixed(SETTING | STUDY) | USUAL_TEST,
    within=TENTH,
    label="Eq.17",
    latex="n_{(17)}",
)
d.erratum(
    eq17, "It inherits the faults of Eq.15. Use Eq.11, with the biased effect.", corrected=corrected_cases, exactly=True
)
d.limit("eq17.unit_vcf", eq17, {vcf: 1}, "At VCF = 1", given=[Ne(theta_ml, 0)])
d.limit(
    "eq17.effect",
    eq17 / true_cases,
    SETTING | {sigma2_e: HALF**2},
    RATIO_OF_N + "for an error of 50% in an exposure with mean 10 and variance 13.8, at θ = 0.01",
    given=[z_alpha + z_beta > 0],
)
from_eq16 = d.identity(
    "eq18.derivation",
    n * ((z_alpha + z_beta) * eq16 / theta_bar_ml) ** 2,
    eq17.subs(CUMULATIVE),
    "It follows exactly from Eq.16",
    given=[Ne(theta_bar_ml, 0)],
)
eq18 = d.approximation(
    "eq18",
    n * ((z_alpha + z_beta) * true_cumulative / theta_bar_ml) ** 2,
    from_eq16,
    "Number of cases for the cumulative effect under multiplicative error",
    given=[Ne(theta_bar_ml, 0)],
    box=ERRORS | fixed({**CUMULATIVE_SETTING, n: CASES, r2_bar_ep: HALF}) | USUAL_TEST,
    within=TENTH,
    label="Eq.18",
    latex="n_{(18)}",
)
d.erratum(
    eq18,
    "It inherits the faults of Eq.16. Use Eq.13, with the biased effect.",
    corrected=corrected_cases.subs(CUMULATIVE),
    exactly=True,
)
d.limit("eq18.unit_vcf", eq18, {vcf: 1}, "At VCF = 1", given=[Ne(theta_bar_ml, 0)])

ONE_LAG = {"theta": theta_ml, "sigma2": sigma2_ml, "r2": r2_ep, "sigma2_error": sigma2_e}
AVERAGE = {"theta": theta_bar_ml, "sigma2": sigma2_bar_ml, "r2": r2_bar_ep, "sigma2_error": sigma2_e}
for name, quantity, arguments, instead in (
    ("standard_error_multiplicative", eq15, {"n": n, **ONE_LAG}, "standard_error_linear_error"),
    ("standard_error_multiplicative_cumulative", eq16, {"n": n, **AVERAGE}, "standard_error_linear_like_cumulative"),
    ("sample_size_multiplicative", eq17, ONE_LAG | TEST, "sample_size_linear_like"),
    ("sample_size_multiplicative_cumulative", eq18, AVERAGE | TEST, "sample_size_linear_like_cumulative"),
):
    d.kernel(f"{name}_printed", quantity, arguments, equation=quantity.id, instead=instead)
d.kernel("variance_correction_factor", vcf, {"theta": theta_ml, "sigma2": sigma2_ml, "sigma2_error": sigma2_e})
