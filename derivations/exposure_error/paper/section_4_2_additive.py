"""Section 4.2: Berkson, classical and linear error that is independent of the exposure."""

from sympy import And

from exposure_error.paper.fairness import (
    AUTOCORRELATIONS,
    EFFECT,
    HALF,
    RATIO_OF_N,
    TENTH,
    USUAL_TEST,
    fixed,
)
from exposure_error.paper.lag_models import (
    TYPICAL,
    area_model,
    area_others,
    b_l,
    bs,
    middle_lag,
    partial_bias_factor,
    personal_outcome,
    rest,
    rho_x,
    slope,
    stationary,
    surrogate,
    true_varies,
    w_l,
    w_now,
    white_error,
    x_l,
    x_now,
)
from exposure_error.paper.notation import (
    TEST,
    Eq,
    an_effect,
    d,
    gamma0,
    gamma1,
    j,
    n,
    r2,
    r2_ep,
    r2_error,
    r2_g,
    sigma2,
    sigma2_ep,
    sigma2_g,
    theta,
    var_u,
    var_x,
)
from exposure_error.paper.section_4_1_no_error import after_centring, eq4, numbers_of_cases, standard_errors
from symderiv import Cov, Var

d.section("Section 4.2: non-differential additive error", "Random variables here are residuals on the covariates z.")
d.remark("s42.models", "The Berkson and the linear error model", "They are premises, stated where they are used.")
d.remark("s42.berkson_logit", "Berkson error biases logistic regression little", "It is cited, and not derived.")

d.identity(
    "s42.berkson",
    slope(personal_outcome, x_l, area_others),
    theta,
    "Berkson error brings neither bias nor residual confounding",
    given=[area_model, And(*(Eq(Cov(error, v), 0) for error in (b_l, bs[j]) for v in (x_l, area_others)))],
)

AREA = {sigma2: sigma2_g, r2: r2_g}
centred = after_centring(AREA)
eq7 = d.approximation(
    "eq7",
    *numbers_of_cases(AREA),
    "Number of cases under Berkson error",
    given=[centred, an_effect],
    label="Eq.7",
    latex="n_{(7)}",
)
eq8 = d.approximation(
    "eq8", *standard_errors(AREA), "Standard error under Berkson error", given=[centred], label="Eq.8"
)
d.kernel("sample_size_berkson", eq7, {"theta": theta, "sigma2": sigma2_g, "r2": r2_g, **TEST}, equation="eq7")
d.kernel("standard_error_berkson", eq8, {"n": n, "sigma2": sigma2_g, "r2": r2_g}, equation="eq8")

x = d.random("x", "true exposure", variance=var_x, latex="x")
u = d.random("u", "linear error", variance=var_u, latex="u^L")
w = d.define("measured", gamma0 + gamma1 * x + u, "Measured exposure", latex="x^{ep}")
uncorrelated = d.assume("uncorrelated_error", Eq(Cov(x, u), 0), "The error is uncorrelated with the true exposure")

bias_factor = d.identity(
    "bias_factor",
    Cov(x, w) / Var(w),
    gamma1 * var_x / (gamma1**2 * var_x + var_u),
    "Bias factor of a single regressor",
    given=[uncorrelated],
    latex=r"\lambda_l",
)
d.kernel("bias_factor", bias_factor)
d.limit("bias_factor.no_noise", bias_factor, {var_u: 0}, "Without noise")
d.limit("bias_factor.no_error", bias_factor, {var_u: 0, gamma1: 1}, "Without error")
d.limit("bias_factor.classical", bias_factor, {gamma1: 1}, "Under classical error")
d.inequality(
    "s42.classical", [0, "<", bias_factor.subs(gamma1, 1), "<", 1], "Classical error attenuates", given=[var_u > 0]
)

crude_factor = d.identity(
    "s42.lambda.crude",
    gamma1 * Var(x_now) / Var(w_now),
    r2_error / gamma1,
    "The bias factor as printed, in a stationary series",
    given=[stationary],
)
printed = d.identity(
    "s42.lambda",
    theta * middle_lag,
    theta * crude_factor,
    "If no other lag has an effect, the bias factor gives the biased effect (three lags)",
)
d.erratum(
    printed,
    "The bias factor must be adjusted for the other lags in the model, as in Web Appendix 3, even if they have no "
    "effect.",
    holds_if=[Eq(rho_x, 0)],
)
d.identity(
    "s42.lambda.corrected",
    slope(theta * x_l + rest, w_l),
    theta * partial_bias_factor,
    "Adjusted for the other lags, the factor is exact for any number of them",
    given=[white_error, surrogate],
)

MEASURED = {sigma2: sigma2_ep, r2: r2_ep}
eq9 = d.approximation(
    "eq9",
    eq4.subs({theta: middle_lag.subs(r2_error, gamma1 * bias_factor) * theta, **MEASURED}),
    eq4.subs({theta: bias_factor * theta, **MEASURED}),
    "Number of cases under linear error",
    given=[an_effect],
    box={
        rho_x: AUTOCORRELATIONS,
        var_u: (0, HALF),
        **fixed({theta: EFFECT, gamma1: 1, var_x: 1, sigma2_ep: 1, r2_ep: HALF}),
        **USUAL_TEST,
    },
    within=TENTH,
    label="Eq.9",
    latex="n_{(9)}",
    note="The left side has the exact bias of the middle one of three lags.",
)
d.erratum(
    eq9,
    "With section 4.2's bias factor it gives too few cases when lags are correlated. Use Web Appendix 3's.",
    holds_if=[Eq(rho_x, 0)],
    exactly=True,
)
d.identity(
    "eq9.corrected",
    eq4.subs({theta: slope(theta * x_l + rest, w_l), **MEASURED}),
    eq4.subs({theta: partial_bias_factor * theta, **MEASURED}),
    "With Web Appendix 3's bias factor, if no other lag has an effect",
    given=[white_error, surrogate, true_varies, an_effect],
    label="Eq.9",
)
d.limit(
    "eq9.effect",
    (middle_lag / crude_factor) ** 2,
    TYPICAL,
    RATIO_OF_N + "for the middle of three lags, with autocorrelation 0.7 and R² = 0.8",
)
eq10 = d.approximation(
    "eq10",
    *standard_errors(MEASURED),
    "Standard error under linear error",
    given=[after_centring(MEASURED)],
    label="Eq.10",
    latex="SE_{(10)}",
)
d.kernel(
    "sample_size_linear_error",
    eq9,
    {"theta": theta, "sigma2": sigma2_ep, "r2": r2_ep, "bias_factor": bias_factor, **TEST},
    given=[bias_factor > 0],
    equation="eq9",
)
d.kernel("standard_error_linear_error", eq10, {"n": n, "sigma2": sigma2_ep, "r2": r2_ep}, equation="eq10")

# The error model, carried to the variances within sets.
measured_variance = gamma1**2 * sigma2_g + var_u
BY_ERROR_MODEL = {
    sigma2_ep: measured_variance,
    r2_ep: gamma1**2 * sigma2_g * r2_g / measured_variance,
    var_x: sigma2_g * (1 - r2_g),
}
NO_ERROR = {var_u: 0, gamma1: 1}
d.limit("eq9.no_error", eq9.subs(BY_ERROR_MODEL), NO_ERROR, "Without error it is Eq.7", equals=eq7, given=[an_effect])
