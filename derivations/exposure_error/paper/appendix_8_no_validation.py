"""Web Appendix 8: from the calibration coefficients to a formula in R² and the slope alone."""

from exposure_error.paper.appendix_3_calibration import (
    denominator,
    eta_jl,
    eta_ll,
    no_cross_error,
    numerator,
    printed_denominator,
    residual_j,
    residual_l,
    unrelated_error,
)
from exposure_error.paper.fairness import (
    RATIO_OF_N,
    TENTH,
)
from exposure_error.paper.lag_models import (
    PLAUSIBLE,
    TYPICAL,
    full_rank,
    middle_lag,
    neighbours,
    partial_bias_factor,
    partial_cov,
    partial_var,
    rho_x,
    stationary,
    true_varies,
    w_l,
    w_now,
    white,
    x_j,
    x_l,
    x_now,
)
from exposure_error.paper.notation import Eq, d, gamma1, r2_error
from symderiv import Var

d.section("Web Appendix 8: the calibration coefficients without validation data")
d.text(
    r"""By Web Appendix 3, lag $l$ takes a share $\eta^*_{j,l}$ of the effect of each lag $j$. We seek these shares
    in terms of $R^2$ and the slope $\gamma_1$ alone. The error model gives"""
)
printed = d.identity(
    "wa8.eta", eta_jl, numerator / printed_denominator, "A calibration coefficient, expanded", given=[full_rank]
)
d.erratum(
    printed,
    "It repeats the denominator of Web Appendix 3. The rest of this appendix uses the unexpanded one.",
    corrected=numerator / denominator,
)

d.text("Define the partial $R^2$ of the measured on the true exposure,")
partial_r2 = d.define(
    "partial_r2",
    partial_cov(x_l, w_l) ** 2 / (partial_var(x_l) * partial_var(w_l)),
    "Partial R² of the measured on the true exposure",
    given=[full_rank, true_varies],
    latex=r"R^2_{x^{ep}_l,x_l|x^{ep-l},z}",
)
d.text("For an error that is unrelated to the exposure, it is the share of the variance that is signal,")
printed = d.identity(
    "wa8.r2",
    partial_r2,
    gamma1**2 * partial_var(x_l) / partial_var(w_l),
    "The partial R² is the signal's share of the variance",
)
d.erratum(
    printed,
    "Under linear-like error the ratio is not an R², and can exceed 1.",
    holds_if=[unrelated_error],
)
d.text("Calibration splits the variance of the true exposure into an explained part and a residual,")
d.identity(
    "wa8.decomp",
    partial_var(x_l),
    Var(residual_l) + eta_ll**2 * partial_var(w_l),
    "The true exposure's variance, unexplained and explained",
    note="The residual is that of lag l, which the printed formula leaves unsaid.",
)
d.text("The bias factor and the partial $R^2$ differ only by the slope,")
d.identity("wa8.lambda", gamma1 * partial_bias_factor, partial_r2, "Bias factor and R²", given=[unrelated_error])

d.text("So far all is exact. To do without validation data we need three further assumptions:")
crude_is_partial = d.assume("crude_is_partial", Eq(r2_error, partial_r2), "The crude R² is the partial one")
covariance_is_variance = d.assume(
    "covariance_is_variance",
    Eq(partial_cov(x_j, x_l), Var(residual_j)),
    "The partial covariance of two lags is the variance of a calibration residual",
)
equal_residuals = d.assume(
    "equal_residuals", Eq(Var(residual_j), Var(residual_l)), "Calibration residuals have one variance at all lags"
)
d.text("A lag then keeps this share of its own effect:")
own_coefficient = d.chain(
    "wa8.own",
    eta_ll,
    [
        ("~", partial_r2 / gamma1, "an unrelated error", unrelated_error),
        ("~", r2_error / gamma1, "the crude R²", crude_is_partial),
    ],
    "A lag's own coefficient",
)
d.text("From each other lag it takes the share")
cross_coefficient = d.chain(
    "wa8.algebra",
    eta_jl,
    [
        ("~", gamma1 * Var(residual_j) / partial_var(w_l), "the numerator", no_cross_error, covariance_is_variance),
        ("~", gamma1 * Var(residual_l) / partial_var(w_l), "stationarity", equal_residuals),
        ("~", partial_r2 * (1 - partial_r2) / gamma1, "the variance, decomposed", unrelated_error),
        ("~", r2_error * (1 - r2_error) / gamma1, "the crude R²", crude_is_partial),
    ],
    "Its coefficient in another lag's calibration",
    given=[full_rank],
)
d.text(
    """Weighting the effects by these shares gives Eq.19 with the plus sign. Its minus sign is not derived, but
    assumed:"""
)
either_sign = d.assume(
    "wa8.minus", title="The leakage may as well have the opposite sign, by analogy with over-adjusted time series"
)

d.text(
    """Two of the assumptions are strong. First, @covariance_is_variance does not follow if lag $l$ merely adds
    nothing to the calibration of lag $j$. The two lags must also have the same residuals, and then"""
)
printed = d.approximation(
    "wa8.cov_eq_var",
    partial_cov(x_j, x_l),
    Var(residual_j),
    "If lag l adds nothing to the calibration of lag j, their partial covariance is the residual's variance",
    given=[full_rank, Eq(partial_var(x_j), Var(residual_j))],
)
d.erratum(
    printed,
    "It does not follow, and is a further assumption, as the paper later calls it. It needs the two lags to have "
    "nearly the same residuals.",
    holds_if=[Eq(partial_var(x_j - x_l), 0)],
    undermines=[covariance_is_variance],
    hedged=True,
)
d.text("What the first premise alone implies is that nothing leaks,")
d.identity(
    "wa8.cov_eq_var.corrected",
    eta_jl,
    0,
    "What does follow from that premise is that nothing leaks",
    given=[full_rank, Eq(partial_var(x_j), Var(residual_j))],
)

d.text(
    """Second, @crude_is_partial fails even with no covariate. For the middle one of three lags of a first-order
    autoregression, the partial $R^2$ is"""
)
middle_r2 = d.identity(
    "wa8.crude.three_lags",
    partial_cov(x_now, w_now, neighbours) ** 2 / (partial_var(x_now, neighbours) * partial_var(w_now, neighbours)),
    gamma1 * middle_lag,
    "The partial R² of the middle one of three lags",
    given=[stationary, white],
    latex=r"R^2_{(3)}",
)
d.text("It never exceeds the crude one,")
printed = d.approximation(
    "wa8.crude",
    middle_r2,
    r2_error,
    "Without strong covariates the partial R² is likely near the crude one",
    box=PLAUSIBLE,
    within=TENTH,
)
d.erratum(
    printed,
    "The paper warns that strong covariates lower the partial R². The other lags do so too, with no covariate at all.",
    title="The partial R² is at most the crude one (three lags)",
    undermines=[crude_is_partial],
    corrected=[middle_r2, "<=", r2_error],
    exactly=True,
    hedged=True,
)
d.text("The two agree without autocorrelation,")
d.identity("wa8.crude.conditional", middle_r2, r2_error, "They agree without autocorrelation", given=[Eq(rho_x, 0)])
d.limit(
    "wa8.crude.effect",
    (middle_r2 / r2_error) ** 2,
    TYPICAL,
    RATIO_OF_N + "for the middle of three lags, with autocorrelation 0.7 and R² = 0.8",
)
