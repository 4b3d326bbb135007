"""Two settings for what follows: any number of lags and covariates, and a few lags of a stationary exposure."""

from typing import TypeAlias

from sympy import And, Expr, Rational, Sum

from exposure_error.paper.fairness import (
    AUTOCORRELATIONS,
    RELIABILITIES,
)
from exposure_error.paper.notation import Eq, d, gamma0, gamma1, j, max_lag, r2_error, theta, thetas, var_x
from symderiv import Cov, Independent, Var

d.section(
    "Any number of lags and covariates",
    "One lag, l, is singled out, and the L others are numbered from 1. A partial variance or covariance is that of "
    "residuals from linear regression. Nothing is assumed of the regressors, so a result in this notation holds for "
    "any number of lags and covariates. Effects are coefficients of linear regression.",
)
others = d.symbol("others", "set", "the measured exposure at the other lags, and the covariates", latex=r"x^{ep-l}, z")
x_l = d.random("x_l", "true exposure at lag l", latex="x_l")
x_j = d.random("x_j", "true exposure at any one other lag", latex="x_j")
xs = d.random("xs[j]", "true exposure at each other lag", latex="x")
u_l = d.random("u_l", "linear or linear-like error at lag l", latex="u_l")
rest = d.random("rest", "the part of the outcome that is not the exposure's effect", latex=r"\varepsilon")
other_lags = (j, 1, max_lag)
Regressors: TypeAlias = Expr | list[Expr]


def partial_var(a: Expr, adjusted: Regressors = others) -> Expr:
    return Var(a, adjusted=adjusted)


def partial_cov(a: Expr, b: Expr, adjusted: Regressors = others) -> Expr:
    return Cov(a, b, adjusted=adjusted)


def slope(outcome: Expr, regressor: Expr, adjusted: Regressors = others) -> Expr:
    """The regressor's coefficient (wa3.eta_fwl)."""
    return partial_cov(outcome, regressor, adjusted) / partial_var(regressor, adjusted)


w_l = d.define("measured_lag", gamma0 + gamma1 * x_l + u_l, "Measured exposure at lag l", latex="x^{ep}_l")
outcome = d.define("outcome", theta * x_l + Sum(thetas[j] * xs[j], other_lags) + rest, "Outcome", latex="Y")
full_rank = d.assume("full_rank", partial_var(w_l) > 0, "The other regressors do not determine the measured exposure")
true_varies = d.assume("true_varies", partial_var(x_l) > 0, "The other regressors do not determine the true exposure")
surrogate = d.assume(
    "surrogate", Eq(partial_cov(rest, w_l), 0), "The measurement tells of the outcome only through the true exposure"
)
white_error = d.assume(
    "white_error",
    And(Eq(Cov(u_l, x_l), 0), Eq(Cov(u_l, x_j), 0), Eq(Cov(u_l, others), 0)),
    "The error is uncorrelated with the true exposure at each lag, with the other errors and with the covariates",
)
partial_bias_factor = d.define(
    "partial_bias_factor",
    gamma1 * partial_var(x_l) / partial_var(w_l),
    "Bias factor, adjusted for the other lags",
    given=[full_rank],
    latex=r"\lambda_l^{\mathrm{adj}}",
)

area_others = d.symbol(
    "area_others", "set", "the area's exposure at the other lags, and the covariates", latex=r"x_g^{-l}, z"
)
b_l = d.random("b_l", "Berkson or Berkson-like error at lag l", latex="u^B_l")
bs = d.random("bs[j]", "Berkson or Berkson-like error at each other lag", latex="u^B")
personal_outcome = d.define(
    "personal_outcome",
    theta * (x_l + b_l) + Sum(thetas[j] * (xs[j] + bs[j]), other_lags) + rest,
    "Outcome, when a person's exposure is the area's plus an error",
    latex="Y_i",
)
area_model = d.assume(
    "area_model",
    And(
        partial_var(x_l, area_others) > 0,
        Eq(partial_var(xs[j], area_others), 0),
        Eq(partial_cov(rest, x_l, area_others), 0),
    ),
    "The model has full rank, holds the area's exposure at every lag, and leaves no confounding",
)

d.section(
    "Two or three lags of a stationary exposure",
    "The exposure and the error are independent first-order autoregressions, and there are no covariates. The exact "
    "coefficients here give the sizes of errors. A result that uses them is proved for two or for three lags only.",
)
rho_x = d.symbol("rho_x", "(-1, 1)", "correlation of the true exposure at adjacent lags", latex=r"\rho_x")
rho_u = d.symbol("rho_u", "(-1, 1)", "correlation of the error at adjacent lags", latex=r"\rho_u")
theta_others = d.symbol("theta_others", "real", "sum of the effects at the other lags", latex=r"\sum_{j \ne l}\theta_j")
noise_variance = gamma1**2 * var_x * (1 - r2_error) / r2_error
TYPICAL = {rho_x: Rational(7, 10), r2_error: Rational(4, 5)}
PLAUSIBLE = {rho_x: AUTOCORRELATIONS, r2_error: RELIABILITIES, gamma1: (1, 1)}

x_now = d.random("x_now", "true exposure on one day", variance=var_x, latex="x_t")
u_now = d.random("u_now", "error on that day", variance=noise_variance, latex="u_t")
news, noise = (
    [
        d.random(f"{name}_{day}", f"what is new in {what} the day {day}", variance=variance, latex=f"{tex}_{{t{step}}}")
        for day, step in (("before", "-1"), ("after", "+1"))
    ]
    for name, what, variance, tex in (
        ("news", "the exposure", var_x * (1 - rho_x**2), r"\xi"),
        ("noise", "the error", noise_variance * (1 - rho_u**2), r"\zeta"),
    )
)
stationary = d.assume(
    "stationary",
    Independent(x_now, u_now, *news, *noise),
    "The exposure and the error on one day, and what is new in each on adjacent days, are independent",
)
x_before = d.define("x_before", rho_x * x_now + news[0], "True exposure the day before", latex="x_{t-1}")
x_after = d.define("x_after", rho_x * x_now + news[1], "True exposure the day after", latex="x_{t+1}")
w_now, w_before, w_after = (
    d.define(f"w_{day}", gamma0 + gamma1 * true + error, f"Measured exposure {when}", latex=f"x^{{ep}}_{{{tex}}}")
    for day, when, tex, true, error in (
        ("now", "on that day", "t", x_now, u_now),
        ("before", "the day before", "t-1", x_before, rho_u * u_now + noise[0]),
        ("after", "the day after", "t+1", x_after, rho_u * u_now + noise[1]),
    )
)
d.identity(
    "stationary.r2", Cov(x_now, w_now) ** 2 / (Var(x_now) * Var(w_now)), r2_error, "The crude R²", given=[stationary]
)

rho_w = d.identity(
    "stationary.measured",
    Cov(w_now, w_before) / Var(w_now),
    r2_error * rho_x + (1 - r2_error) * rho_u,
    "Correlation of the measured exposure at adjacent lags",
    given=[stationary],
    latex=r"\rho_{x^{ep}}",
)
leakage = d.identity(
    "two_lags.leakage",
    slope(x_before, w_now, w_before),
    r2_error * (1 - r2_error) * (rho_x - rho_u) / (gamma1 * (1 - rho_w**2)),
    "Share of the other lag's effect that leaks into this one",
    given=[stationary],
)
white = Eq(rho_u, 0)
two_lags = d.identity(
    "two_lags",
    slope(theta * x_now + theta_others * x_before, w_now, w_before),
    r2_error
    * (theta * (1 - r2_error * rho_x**2) + theta_others * rho_x * (1 - r2_error))
    / (gamma1 * (1 - r2_error**2 * rho_x**2)),
    "Exact biased effect, with two lags and white error",
    latex=r"\theta_l^{L,2}",
    given=[stationary, white],
)
two_lags_other = d.define(
    "two_lags.other",
    two_lags.subs({theta: theta_others, theta_others: theta}, simultaneous=True),
    "The same for the other lag",
    latex=r"\theta_j^{L,2}",
)
neighbours = [w_before, w_after]
middle_lag = d.identity(
    "three_lags",
    slope(x_now, w_now, neighbours),
    r2_error * (1 - r2_error * rho_x**2) / (gamma1 * (1 + r2_error * rho_x**2 - 2 * r2_error**2 * rho_x**2)),
    "Exact bias factor of the middle one of three lags, with white error",
    latex=r"\lambda_l^{(3)}",
    given=[stationary, white],
)
