"""The limits of the paper's formulas, in one table: no error, classical error, and no correction of the variance."""

from exposure_error.paper.appendix_6_standard_error import mean_e, sigma2_e, true_error
from exposure_error.paper.notation import Ne, d, gamma1, theta_bar_ml, theta_ml
from exposure_error.paper.section_4_2_additive import NO_ERROR, bias_factor
from exposure_error.paper.section_4_3_3_sample_size import eq17, eq18, vcf
from exposure_error.paper.section_4_4_2_no_validation import BY_VARIANCES, eq19, eq20

CLASSICAL, UNCORRECTED = {gamma1: 1}, {vcf: 1}
FACTOR, SQUARE = r"Bias factor $\lambda_l$", r"That of a square, $\lambda_l^2$"
LEAKING, ALONE = "Biased effect, Eq.19", "Biased effect, Eq.20"
# Each case, with the id, words, formula, limit and givens of its rows.
CASES = {
    "No error": [
        ("factor", FACTOR, bias_factor, NO_ERROR, []),
        ("square", SQUARE, bias_factor**2, NO_ERROR, []),
        ("leaking", LEAKING, eq19.subs(BY_VARIANCES), NO_ERROR, []),
        ("alone", ALONE, eq20.subs(BY_VARIANCES), NO_ERROR, []),
        ("precision", "Standard error, @wa6.standard_error", true_error, {sigma2_e: 0, mean_e: 1}, []),
    ],
    r"$\gamma_1 = 1$": [
        ("classical_factor", FACTOR, bias_factor, CLASSICAL, []),
        ("classical_square", SQUARE, bias_factor**2, CLASSICAL, []),
        ("classical_leaking", LEAKING, eq19, CLASSICAL, []),
        ("classical_alone", ALONE, eq20, CLASSICAL, []),
    ],
    r"$\mathit{VCF} \to 1$": [
        ("cases", "Number of cases, Eq.17", eq17, UNCORRECTED, [Ne(theta_ml, 0)]),
        ("cumulative_cases", "Number of cases, Eq.18", eq18, UNCORRECTED, [Ne(theta_bar_ml, 0)]),
    ],
}

d.section("Limiting cases")
d.text(
    r"""@limits checks the formulas where the answer is known. Without error, $V(u^L \mid z) \to 0$ and then
    $\gamma_1 \to 1$, or for a multiplicative error $\bar\sigma^2_e \to 0$ and then $\mu_e \to 1$, and no bias is left.
    With $\gamma_1 = 1$ the error is classical, and the bias factor is the reliability. As the variance correction
    factor goes to 1, Eq.17 and Eq.18 become the formula without error, on the variance of the signal."""
)
d.table(
    "limits",
    ["Case", "Quantity", "Limit"],
    [
        ["" if place else case, words, d.limit(f"limits.{id}", formula, point, "An entry of the table", given=given)]
        for case, rows in CASES.items()
        for place, (id, words, formula, point, given) in enumerate(rows)
    ],
    "The formulas in three limiting cases.",
)
