"""Web Appendix 6 and Eq.15-18: the standard error under multiplicative error."""

from sympy import Eq, Ne, Rational, Sum, exp, oo, sqrt

from exposure_error.paper.appendix_1_information import all_sets, mean_variance, set_variance, sets
from exposure_error.paper.notation import (
    TEST,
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
from symderiv import E, Independent, Var

d.section(
    "Web Appendix 6 and Eq.15–18: precision under multiplicative error",
    "The measured exposure is the product of the signal and a factor e = exp(γₘ₀ + u). It is the regressor, so its "
    "variance gives the information (Eq.10). Sets are taken as large, so that a within-set variance is a variance.",
)
gamma_m1 = d.symbol("gamma_m1", "> 0", "slope of the error model on the log scale", latex=r"\gamma_{m1}")
sigma2_ml = d.symbol(
    "sigma2_ml", "> 0", "mean within-set variance of the signal, x to the power γₘ₁", latex=r"\bar\sigma^2_{x^{ML}}"
)
sigma2_bar_ml = d.symbol(
    "sigma2_bar_ml", "> 0", "the same for the weighted average of lags", latex=r"\bar\sigma^2_{\bar x^{ML}}"
)
sigma2_e = d.symbol("sigma2_error", "> 0", "mean within-set variance of the error's factor", latex=r"\bar\sigma^2_{e}")
mean_ml = d.symbol("mean_ml", "> 0", "mean of the signal", latex=r"\mu_{x^{ML}}")
mean_e = d.symbol("mean_error", "> 0", "mean of the error's factor", latex=r"\mu_e")
signal = d.random("signal", "the signal, x to the power γₘ₁", mean=mean_ml, variance=sigma2_ml, latex="x^{ML}")
e = d.random("error_factor", "the error's factor", mean=mean_e, variance=sigma2_e, latex="e")
estimate = d.random("estimate", "the estimator of the biased effect", latex=r"\hat\theta")
independent = d.assume("independent_factor", Independent(signal, e), "The error's factor is independent of the signal")

within, among = E(Var(estimate, given=e)), Var(E(estimate, given=e))
d.identity("wa6.total_variance", Var(estimate), within + among, "The law of total variance")
d.identity("wa6.sums", sets * mean_variance, Sum(set_variance, all_sets), "The sums of null variances")
observed = d.identity(
    "wa6.observed",
    Var(e * signal),
    (mean_e**2 + sigma2_e) * sigma2_ml + sigma2_e * mean_ml**2,
    "Variance of the measured exposure",
    given=[independent],
    latex=r"\bar\sigma^2_{x^{ep}}",
)
true_error = eq10.subs(sigma2_ep, observed)

term1 = d.identity(
    "wa6.term1", true_error**2, 1 / (n * sigma2_ml * (1 - r2_ep)), "First term: the variance given the errors"
)
d.erratum(
    term1,
    "Given the errors, the regressor is still the measured exposure, so the variance in the denominator is its own.",
    corrected=1 / (n * observed * (1 - r2_ep)),
)
d.limit(
    "wa6.term1.conditional", true_error**2, {sigma2_e: 0, mean_e: 1}, "It is right without error", equals=term1.doit()
)

term2 = d.define("wa6.term2.printed", theta_ml**2 / (n * sigma2_e * (1 - r2_ep)), "The second term as printed")
vanishes = d.limit("wa6.term2", term2, {sigma2_e: 0}, "Second term: it must vanish with the error", equals=0)
d.erratum(
    vanishes, "The error's variance stands in the denominator, so the term grows without bound as the error shrinks."
)
consistent = d.assume(
    "consistent",
    Eq(E(estimate, given=e), theta_ml),
    "In a large sample the estimator's mean does not depend on the errors drawn",
)
d.identity("wa6.term2.corrected", among, 0, "The term is nil", given=[consistent])

total = d.symbol("total_variance", "> 0", "squared standard error", latex=r"SE^2")
from_terms = d.approximation(
    "eq15.derivation",
    sqrt(total),
    sqrt((1 / sigma2_ml + theta_ml**2 / sigma2_e) / (n * (1 - r2_ep))),
    "It follows from the two terms",
    given=[Eq(total, term1 + term2), vanishes],
)
eq15 = d.identity("eq15", true_error, from_terms, "Standard error under multiplicative error", label="Eq.15")
USE_OBSERVED = "Use the variance of the measured exposure, as for additive error, and no second term."
d.erratum(
    eq15,
    f"It diverges as the error vanishes, and misses the variance that a large error adds. {USE_OBSERVED} "
    "In the paper's own scenarios it was within 4% (Web Table 3).",
    corrected=1 / sqrt(n * observed * (1 - r2_ep)),
)
SMALL_ERROR = {
    theta_ml: Rational(1, 100),
    mean_ml: 10,
    mean_e: 1,
    sigma2_ml: Rational(138, 10),
    sigma2_e: Rational(4, 10**6),
}
d.limit(
    "eq15.effect",
    (eq15 / true_error) ** 2,
    SMALL_ERROR,
    "n as printed over n corrected, for an error of 0.2% in an exposure with mean 10 and variance 13.8, at θ = 0.01",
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
shrinking = d.limit(
    "eq15.negligible",
    (term2 / term1).subs(sigma2_e, exp(theta_ml**2) - 1),
    {theta_ml: 0},
    "The second term is negligible for a small effect, here with an error as small as the effect",
    equals=0,
    given=[Ne(theta_ml, 0)],
)
d.erratum(
    shrinking, "The effect must be small beside the error, and not merely small.", severity="condition", hedged=True
)
d.limit("eq15.negligible.conditional", term2 / term1, {theta_ml: 0}, "With the error fixed", equals=0)

CUMULATIVE = {theta_ml: theta_bar_ml, sigma2_ml: sigma2_bar_ml, r2_ep: r2_bar_ep}
eq16 = d.identity(
    "eq16", true_error.subs(CUMULATIVE), eq15.subs(CUMULATIVE), "Standard error of the cumulative effect", label="Eq.16"
)
d.erratum(
    eq16,
    "It has the faults of Eq.15. Use Eq.14, corrected.",
    corrected=1 / sqrt(n * observed.subs(CUMULATIVE) * (1 - r2_bar_ep)),
)
errors = d.symbol("errors[lag]", "real", "error on the log scale at each lag", latex="u")
all_lags = (lag, 0, max_lag)
averaged = d.identity(
    "eq16.ubar",
    Sum(thetas[lag] / theta_bar * errors[0], all_lags),
    Sum(thetas[lag] / theta_bar * errors[lag], all_lags),
    "The printed average of the errors, against the one that was meant",
    given=[Eq(theta_bar, Sum(thetas[lag], all_lags)), Ne(theta_bar, 0)],
)
d.erratum(
    averaged,
    "The lags are missing, so that the printed average is the error at lag 0.",
    corrected=errors[0],
    severity="slip",
)

ratio = d.identity(
    "vcf.derivation",
    term1 / eq15**2,
    1 / (1 + theta_ml**2 * sigma2_ml / sigma2_e),
    "It is the share of the first term in Eq.15",
)
vcf = d.identity("vcf", term1 / true_error**2, ratio, "Variance correction factor", latex="VCF")
d.erratum(
    vcf,
    "It tends to 0 as the error vanishes, where no correction is due. With the measured exposure's variance none is needed.",
    corrected=observed / sigma2_ml,
)
d.limit("vcf.small_effect", vcf, {theta_ml: 0}, "For a small effect")
d.limit("vcf.no_error", vcf, {sigma2_e: 0}, "As the error vanishes", given=[Ne(theta_ml, 0)])
d.limit("vcf.large_error", vcf, {sigma2_e: oo}, "For a large error")
d.limit("vcf.effect_first", vcf, {theta_ml: 0, sigma2_e: 0}, "The two limits do not commute: the effect first")
d.limit("vcf.error_first", vcf, {sigma2_e: 0, theta_ml: 0}, "And the error first")

true_cases = eq4.subs({theta: theta_ml, sigma2: observed, r2: r2_ep})
from_eq15 = d.identity(
    "eq17.derivation",
    n * ((z_alpha + z_beta) * eq15 / theta_ml) ** 2,
    eq4.subs({theta: theta_ml, sigma2: sigma2_ml * vcf, r2: r2_ep}),
    "It follows exactly from Eq.15",
    given=[Ne(theta_ml, 0)],
)
corrected_cases = (z_alpha + z_beta) ** 2 / (theta_ml**2 * observed * (1 - r2_ep))
eq17 = d.identity(
    "eq17", true_cases, from_eq15, "Number of cases under multiplicative error", given=[Ne(theta_ml, 0)], label="Eq.17"
)
d.erratum(eq17, "It inherits the faults of Eq.15. Use Eq.11, with the biased effect.", corrected=corrected_cases)
d.limit("eq17.unit_vcf", eq17, {vcf: 1}, "At VCF = 1", given=[Ne(theta_ml, 0)])
d.limit(
    "eq17.effect",
    eq17 / true_cases,
    SMALL_ERROR | {sigma2_e: Rational(1, 4)},
    "n as printed over n corrected, for an error of 50% in the same exposure",
    given=[z_alpha + z_beta > 0],
)
from_eq16 = d.identity(
    "eq18.derivation",
    n * ((z_alpha + z_beta) * eq16 / theta_bar_ml) ** 2,
    eq17.subs(CUMULATIVE),
    "It follows exactly from Eq.16",
    given=[Ne(theta_bar_ml, 0)],
)
eq18 = d.identity(
    "eq18",
    true_cases.subs(CUMULATIVE),
    from_eq16,
    "Number of cases for the cumulative effect",
    given=[Ne(theta_bar_ml, 0)],
    label="Eq.18",
)
d.erratum(
    eq18,
    "It inherits the faults of Eq.16. Use Eq.13, with the biased effect.",
    corrected=corrected_cases.subs(CUMULATIVE),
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
