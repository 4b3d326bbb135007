"""The limits of the paper's formulas, in one table: no error, classical error, and no correction of the variance."""

from typing import Any

from sympy import Expr

from exposure_error.paper.appendix_6_standard_error import mean_e, sigma2_bar_ml, sigma2_e, sigma2_ml, true_error
from exposure_error.paper.lag_models import theta_others
from exposure_error.paper.notation import (
    Ne,
    an_effect,
    d,
    gamma1,
    r2_bar_ep,
    r2_ep,
    r2_error,
    r2_g,
    sigma2_g,
    theta,
    theta_bar_ml,
    theta_ml,
    z_alpha,
    z_beta,
)
from exposure_error.paper.section_4_2_additive import BY_ERROR_MODEL, NO_ERROR, bias_factor, eq9
from exposure_error.paper.section_4_3_3_sample_size import eq17, eq18, vcf
from exposure_error.paper.section_4_4_2_no_validation import BY_VARIANCES, eq19, eq20, sign

CLASSICAL, UNCORRECTED = {gamma1: 1}, {vcf: 1}
FACTOR, SQUARE = r"Bias factor, $\lambda_l$", r"That of a square, $\lambda_l^2$"
LEAKING, ALONE = "Biased effect, Eq.19", "Biased effect, Eq.20"


def row(id: str, words: str, formula: Expr, point: dict[Expr, Any], **options: Any) -> list[Any]:
    return [words, d.limit(f"limits.{id}", formula, point, "An entry of the table", **options)]


def cases(effect: Expr, variance: Expr, r2: Expr) -> Expr:
    """The form of Eq.4."""
    return (z_alpha + z_beta) ** 2 / (effect**2 * variance * (1 - r2))


d.section("Limiting cases")
d.text(
    r"""@limits checks the formulas where the answer is known. Without error, $V(u^L \mid z) \to 0$ and then
    $\gamma_1 \to 1$, or for a multiplicative error $\bar\sigma^2_e \to 0$ and then $\mu_e \to 1$, and no bias is left.
    With $\gamma_1 = 1$ the error is classical, and the bias factor is the reliability. As the variance correction
    factor goes to 1, Eq.17 and Eq.18 become the formula without error, on the variance of the signal."""
)
ROWS = {
    "No error": [
        row("factor", FACTOR, bias_factor, NO_ERROR),
        row("square", SQUARE, bias_factor**2, NO_ERROR),
        row("leaking", LEAKING, eq19.subs(BY_VARIANCES), NO_ERROR),
        row("alone", ALONE, eq20.subs(BY_VARIANCES), NO_ERROR),
        row(
            "cases",
            "Number of cases, Eq.9",
            eq9.subs(BY_ERROR_MODEL),
            NO_ERROR,
            equals=cases(theta, sigma2_g, r2_g),
            given=[an_effect],
        ),
        row("precision", r"$SE(\hat\theta_l^{ML})$", true_error, {sigma2_e: 0, mean_e: 1}),
    ],
    r"$\gamma_1 = 1$": [
        row("classical_factor", FACTOR, bias_factor, CLASSICAL),
        row("classical_square", SQUARE, bias_factor**2, CLASSICAL),
        row(
            "classical_leaking",
            LEAKING,
            eq19,
            CLASSICAL,
            equals=r2_error * (theta + sign * (1 - r2_error) * theta_others),
        ),
        row("classical_alone", ALONE, eq20, CLASSICAL),
    ],
    r"$VCF \to 1$": [
        row(id, words, formula, UNCORRECTED, equals=cases(effect, variance, r2), given=[Ne(effect, 0)])
        for id, words, formula, effect, variance, r2 in (
            ("one_lag", "Number of cases, Eq.17", eq17, theta_ml, sigma2_ml, r2_ep),
            ("cumulative", "Number of cases, Eq.18", eq18, theta_bar_ml, sigma2_bar_ml, r2_bar_ep),
        )
    ],
}
d.table(
    "limits",
    ["Case", "Quantity", "Limit"],
    [["" if place else case, *cells] for case, rows in ROWS.items() for place, cells in enumerate(rows)],
    "The formulas in three limiting cases.",
)
