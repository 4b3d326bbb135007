"""Section 4.3.3, continued: the variance correction factor, Eq.17 and Eq.18."""

from sympy import oo

from exposure_error.paper.appendix_6_standard_error import (
    ERRORS,
    STUDY,
    observed,
    sigma2_bar_ml,
    sigma2_e,
    sigma2_ml,
    term1,
    true_error,
)
from exposure_error.paper.fairness import CASES, ERROR_SD, HALF, IN_ONE_SETTING, TENTH, USUAL_TEST, fixed
from exposure_error.paper.notation import (
    TEST,
    Ne,
    d,
    n,
    r2,
    r2_bar_ep,
    r2_ep,
    sigma2,
    theta,
    theta_bar_ml,
    theta_ml,
    z_alpha,
    z_beta,
)
from exposure_error.paper.section_4_1_no_error import eq4
from exposure_error.paper.section_4_3_3_precision import (
    CUMULATIVE,
    CUMULATIVE_SETTING,
    SETTING,
    eq15,
    eq16,
    true_cumulative,
)

d.section("Section 4.3.3: sample size under multiplicative error")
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
    SETTING | {sigma2_e: ERROR_SD**2},
    IN_ONE_SETTING,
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
