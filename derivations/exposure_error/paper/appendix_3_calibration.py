"""Web Appendix 3: the bias of each lag's effect, by regression calibration."""

from sympy import Determinant, Sum

from exposure_error.paper.fairness import (
    RATIO_OF_N,
)
from exposure_error.paper.lag_models import (
    TYPICAL,
    full_rank,
    neighbours,
    other_lags,
    others,
    outcome,
    partial_bias_factor,
    partial_cov,
    partial_var,
    rest,
    rho_u,
    rho_x,
    slope,
    stationary,
    surrogate,
    u_l,
    u_now,
    w_l,
    w_now,
    white_error,
    x_j,
    x_l,
    x_now,
    xs,
)
from exposure_error.paper.notation import Eq, Ne, d, gamma1, j, r2_error, theta, thetas
from symderiv import Cov, E, Var

d.section("Web Appendix 3: bias by regression calibration", "Each true lag is regressed on all measured lags and z.")
regressors = [w_l, others]
residual_j = d.define("residual_j", x_j - E(x_j, adjusted=regressors), "Calibration residual at lag j", latex="u^*_j")
residual_l = d.define("residual_l", x_l - E(x_l, adjusted=regressors), "Calibration residual at lag l", latex="u^*_l")
d.identity(
    "wa3.calibration",
    Var(residual_j, adjusted=regressors),
    Var(residual_j),
    "The regressors explain none of a residual",
)

coefficient = d.symbol("coefficient", "real", "coefficient of lag l in the calibration of lag j", latex=r"\eta")
fitted = d.random("fitted", "the other regressors' terms in that calibration", latex="f")
left_over = d.random("left_over", "the residual of that calibration", latex="r")
eta_jl = d.identity(
    "wa3.eta_fwl",
    coefficient,
    slope(x_j, w_l),
    "A calibration coefficient is a ratio of partial moments",
    given=[
        full_rank,
        Eq(x_j, coefficient * w_l + fitted + left_over),
        Eq(partial_var(fitted), 0),
        Eq(Cov(left_over, w_l), 0),
        Eq(Cov(left_over, others), 0),
    ],
    latex=r"\eta^*_{j,l}",
)
eta_ll = d.define(
    "eta_ll", slope(x_l, w_l), "Coefficient of a lag in its own calibration", given=[full_rank], latex=r"\eta^*_{l,l}"
)

numerator = d.identity(
    "wa3.eta_numerator",
    partial_cov(x_j, w_l),
    gamma1 * partial_cov(x_j, x_l) + partial_cov(x_j, u_l),
    "Numerator of a calibration coefficient",
)
unrelated_error = d.assume(
    "unrelated_error", Eq(partial_cov(x_l, u_l), 0), "Given the other regressors, error and exposure are uncorrelated"
)
printed_denominator = d.identity(
    "wa3.eta_denominator",
    partial_var(w_l),
    gamma1**2 * partial_var(x_l) + gamma1 * partial_cov(x_l, u_l) + partial_var(u_l),
    "Denominator of a calibration coefficient",
)
denominator = d.erratum(
    printed_denominator,
    "The covariance lacks a factor of 2. That matters even for an error that is independent of the exposure, if both "
    "are autocorrelated. The unexpanded ratio is right.",
    corrected=gamma1**2 * partial_var(x_l) + 2 * gamma1 * partial_cov(x_l, u_l) + partial_var(u_l),
)
d.identity(
    "wa3.eta_denominator.conditional",
    partial_var(w_l),
    printed_denominator.doit(),
    "It is right where the covariance is nil",
    given=[unrelated_error],
)
excess = d.identity(
    "wa3.eta_denominator.three_lags",
    1 - gamma1 * partial_cov(x_now, u_now, neighbours) / partial_var(w_now, neighbours),
    1 + 2 * r2_error * (1 - r2_error) * rho_x**2 / (1 - rho_x**2),
    "The printed denominator over the right one, when error and exposure are equally autocorrelated",
    given=[stationary, Eq(rho_u, rho_x)],
)
d.limit(
    "wa3.eta_denominator.effect",
    excess**2,
    TYPICAL,
    RATIO_OF_N + "for the middle of three lags, with both autocorrelations 0.7 and R² = 0.8",
)

d.identity("wa3.iid_cov", partial_cov(x_j, u_l), 0, "White error has no partial covariance", given=[white_error])
printed = d.identity(
    "wa3.iid_eta",
    eta_ll,
    gamma1 * partial_var(x_l) / (gamma1**2 * partial_var(x_l) + partial_var(residual_l)),
    "Under white error a lag's own coefficient is the bias factor",
    given=[white_error, partial_var(x_l) > 0],
)
d.erratum(
    printed,
    "The calibration residual u* stands where the error u is meant.",
    corrected=gamma1 * partial_var(x_l) / (gamma1**2 * partial_var(x_l) + partial_var(u_l)),
    severity="slip",
)

d.identity(
    "wa3.substitute",
    E(outcome, adjusted=regressors),
    theta * E(x_l, adjusted=regressors)
    + Sum(thetas[j] * E(xs[j], adjusted=regressors), other_lags)
    + E(rest, adjusted=regressors),
    "The fitted model is the outcome model with each lag replaced by its calibration",
)
printed = d.identity(
    "wa3.no_autocorr",
    eta_jl,
    0,
    "Without partial autocorrelation of the exposure, no effect leaks between lags",
    given=[full_rank, Eq(partial_cov(x_j, x_l), 0)],
)
no_cross_error = d.assume(
    "no_cross_error",
    Eq(partial_cov(x_j, u_l), 0),
    "Given the other regressors, the error is uncorrelated with other lags",
)
d.erratum(printed, "An autocorrelated error leaks effects between lags by itself.", holds_if=[no_cross_error])

printed = d.inequality(
    "wa3.varrho",
    [slope(residual_j, w_l), "!=", 0],
    "A differential error can give the calibration residual a slope on the measured exposure",
    given=[full_rank, Ne(partial_cov(x_j, u_l), 0)],
)
d.erratum(
    printed,
    "A residual is uncorrelated with its regressors, so the extra term is always 0. No result changes. It could "
    "differ from 0 if the calibration came from another population.",
    title="A calibration residual has no slope on the measured exposure",
    corrected=[slope(residual_j, w_l), "=", 0],
    hedged=True,
)

by_calibration = theta * eta_ll + Sum(thetas[j] * slope(xs[j], w_l), other_lags)
biased = d.define("biased_effect", slope(outcome, w_l), "The biased effect", given=[full_rank], latex=r"\theta_l^{L}")
theta_by_calibration = d.identity(
    "wa3.theta",
    biased,
    by_calibration,
    "The biased effect gathers a share of every lag's effect",
    given=[surrogate],
    note="The paper offers it as an approximation. In linear regression it is exact.",
)
d.identity(
    "wa3.diag",
    biased,
    theta * partial_bias_factor,
    "Without leakage it is the effect times the bias factor",
    given=[surrogate, unrelated_error, Eq(partial_cov(xs[j], w_l), 0)],
)

w_j = d.random("w_j", "measured exposure at the other lag", latex="x^{ep}_j")
theta_j = d.symbol("theta_j", "real", "effect at the other lag", latex=r"\theta_j")
own_share = theta * slope(x_l, w_l, w_j)
printed = d.identity(
    "wa3.indices",
    slope(theta * x_l + theta_j * x_j, w_l, w_j),
    own_share + theta_j * slope(x_l, w_j, w_l),
    "The biased effect of one of two lags, with the indices of η exchanged",
    given=[partial_var(w_l, w_j) > 0, partial_var(w_j, w_l) > 0],
)
d.erratum(
    printed,
    "The text twice exchanges the indices, and the coefficients need not be symmetric. Its final formula is right.",
    title="The biased effect of one of two lags",
    corrected=own_share + theta_j * slope(x_j, w_l, w_j),
    severity="slip",
)

lags = d.symbol("lags", "integer >= 1", "number of lags in the model", latex="L+1")
cov_ww = d.symbol("cov_ww", "matrix lags by lags", "covariance matrix of the measured lags", latex=r"\Sigma_{ww}")
cov_wx = d.symbol("cov_wx", "matrix lags by lags", "covariances of measured with true lags", latex=r"\Sigma_{wx}")
effects = d.symbol("effects", "matrix lags by 1", "effects of all lags", latex=r"\boldsymbol\theta")
biased_effects = d.symbol("biased_effects", "matrix lags by 1", "their biased values", latex=r"\boldsymbol\theta^{L}")
d.identity(
    "lagged_bias",
    biased_effects,
    cov_ww.inv() * cov_wx * effects,
    "Biased effects of all lags, from the normal equations",
    given=[Ne(Determinant(cov_ww), 0), Eq(cov_ww * biased_effects, cov_wx * effects)],
)
d.kernel("lagged_bias", "lagged_bias", {"cov_ww": cov_ww, "cov_wx": cov_wx, "theta": effects})
