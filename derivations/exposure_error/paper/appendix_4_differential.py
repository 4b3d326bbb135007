"""Web Appendix 4: residual confounding when the error is correlated with the exposure."""

from sympy import Abs, Rational

from exposure_error.paper.appendix_3_calibration import biased, eta_ll, printed_denominator, unrelated_error
from exposure_error.paper.fairness import (
    RATIO_OF_N,
)
from exposure_error.paper.lag_models import (
    full_rank,
    leakage,
    partial_bias_factor,
    partial_cov,
    partial_var,
    rho_u,
    rho_x,
    surrogate,
    true_varies,
    u_l,
    w_l,
    x_l,
    xs,
)
from exposure_error.paper.notation import Eq, d, gamma1, j, theta

d.section("Web Appendix 4: residual confounding under differential error")
error_slope = d.define(
    "error_slope",
    partial_cov(x_l, u_l) / partial_var(x_l),
    "Slope of the error on the true exposure",
    given=[true_varies],
    latex=r"\varrho_{u,x}",
)
noise_ratio = d.define(
    "noise_ratio", partial_var(u_l) / partial_var(x_l), "Ratio of their variances", given=[true_varies], latex=r"\kappa"
)
rising = d.assume("rising", gamma1 + error_slope > 0, "The measured exposure rises with the true one")

factored = d.chain(
    "wa4.first_lines",
    eta_ll,
    [
        ("=", (gamma1 * partial_var(x_l) + partial_cov(x_l, u_l)) / partial_var(w_l), "the error model"),
        ("=", (gamma1 + error_slope) * partial_var(x_l) / partial_var(w_l), "the error's slope"),
    ],
    "A lag's own coefficient",
    given=[full_rank],
)
a = d.define("wa4.a", noise_ratio / (gamma1 + error_slope), "The size of the error", given=[rising], latex="a")
a_corrected = d.define(
    "wa4.a_corrected",
    (noise_ratio + gamma1 * error_slope) / (gamma1 + error_slope),
    "The same from the corrected denominator",
    given=[rising],
    latex="a'",
)
from_denominator = d.identity(
    "wa4.chain.derivation",
    (gamma1 + error_slope) * partial_var(x_l) / printed_denominator,
    1 / (gamma1 + a),
    "It follows from the denominator as printed",
)
printed = d.identity(
    "wa4.chain", eta_ll, from_denominator, "A lag's own calibration coefficient, in terms of the size of the error"
)
d.erratum(
    printed,
    "It inherits the missing factor of 2, which can reverse the direction of the bias.",
    corrected=1 / (gamma1 + a_corrected),
)
d.limit(
    "wa4.chain.effect",
    ((gamma1 + a) / (gamma1 + a_corrected)).subs(gamma1, 1) ** 2,
    {error_slope: -Rational(1, 5), noise_ratio: Rational(1, 10)},
    RATIO_OF_N + "for γ₁ = 1 and an error with a slope of −0.2 and a tenth of the exposure's variance",
)
d.identity(
    "wa4.chain.conditional", eta_ll, 1 / (gamma1 + a), "It is right for an unrelated error", given=[unrelated_error]
)

noise_sd = d.symbol("noise_sd", ">= 0", "partial SD of the error over that of the exposure", latex=r"\tau")
noise_correlation = d.symbol("noise_correlation", "(-1, 1)", "their partial correlation", latex=r"\rho_{u,x}")
in_ratios = d.identity(
    "wa4.small.ratios",
    eta_ll,
    (gamma1 + noise_correlation * noise_sd) / (gamma1**2 + 2 * gamma1 * noise_correlation * noise_sd + noise_sd**2),
    "The exact coefficient, by the error's size and correlation",
    given=[
        true_varies,
        Eq(partial_var(u_l), noise_sd**2 * partial_var(x_l)),
        Eq(partial_cov(x_l, u_l), noise_correlation * noise_sd * partial_var(x_l)),
    ],
)
d.limit("wa4.small", in_ratios, {noise_sd: 0}, "A small error leaves only the slope's bias", equals=1 / gamma1)
d.approximation(
    "wa4.small.rate",
    in_ratios,
    1 / gamma1,
    "The rate is that of the error's SD, not its variance",
    small=noise_sd,
    order=1,
)

NEGATIVE = "An error that is negatively correlated with the exposure can amplify the effect."
attenuated = [0, "<", eta_ll, "<", 1]
printed = d.inequality("wa4.a_ge_1", attenuated, "A large error attenuates", given=[a >= 1])
d.erratum(printed, NEGATIVE, holds_if=[error_slope >= 0])
d.inequality("wa4.a_ge_1.corrected", attenuated, "With the corrected size it always does", given=[a_corrected >= 1])
printed = d.inequality(
    "wa4.eta0_ge_1", [0, "<", eta_ll, "<=", 1], "A slope of at least 1 never amplifies", given=[gamma1 >= 1, rising]
)
d.erratum(printed, NEGATIVE, holds_if=[error_slope >= 0])

d.identity(
    "wa4.lambda",
    partial_bias_factor,
    1 / (gamma1 + noise_ratio / gamma1),
    "The bias factor in the same terms",
    given=[unrelated_error],
)
d.identity(
    "wa4.offdiag",
    biased,
    theta * eta_ll,
    "If both covariances with every other lag are nil, nothing leaks",
    given=[full_rank, surrogate, Eq(partial_cov(xs[j], x_l), 0), Eq(partial_cov(xs[j], u_l), 0)],
)

printed = d.inequality(
    "wa4.conclusion",
    [Abs(leakage), "<=", Abs(leakage.subs(rho_u, 0))],
    "An autocorrelated error may leak less than a white one (two lags)",
    given=[rho_x >= 0, rho_u >= 0],
)
d.erratum(
    printed,
    "It does while the error is no more autocorrelated than the exposure. Beyond that it can leak more.",
    holds_if=[rho_u <= rho_x],
    hedged=True,
)
d.identity("wa4.conclusion.alike", leakage, 0, "With equal autocorrelations nothing leaks", given=[Eq(rho_u, rho_x)])
