"""Section 4.4.2: the bias from a published slope and R², without validation data."""

from sympy import Determinant, Ne

from exposure_error.paper.notation import d, gamma1, r2_error, theta, var_u, var_x
from exposure_error.paper.section_4_1_no_error import variance
from exposure_error.paper.section_4_2_additive import NO_ERROR

d.section("Section 4.4.2: bias without validation data")
theta_others = d.symbol("theta_others", "real", "sum of the effects at the other lags", latex=r"\sum_{j \ne l}\theta_j")
sign = d.symbol("sign", "{-1, 1}", "the sign chosen for ±", latex=r"(\pm 1)")

eq19 = d.define(
    "eq19",
    r2_error * (theta + sign * (1 - r2_error) * theta_others) / gamma1,
    "Biased effect, with leakage from the other lags",
    label="Eq.19",
)
eq20 = d.define("eq20", eq19.subs(theta_others, 0), "Biased effect, without leakage", label="Eq.20")
d.kernel("theta_with_leakage", eq19, {"theta": theta, "theta_others": theta_others}, equation="eq19")
d.kernel("theta_without_leakage", eq20, {"theta": theta}, equation="eq20")

BY_VARIANCES = {r2_error: gamma1**2 * var_x / (gamma1**2 * var_x + var_u)}
d.limit("eq19.no_error", eq19.subs(BY_VARIANCES), NO_ERROR, "Without error")
d.limit("eq20.no_error", eq20.subs(BY_VARIANCES), NO_ERROR, "Without error")

quadratic = d.define("quadratic_bias_factor", (r2_error / gamma1) ** 2, "Bias factor of a squared term")
d.kernel("quadratic_bias_factor", quadratic, {"r2_error": r2_error})
d.kernel("squared_term_variance", d.define("wa9.square", 2 * variance**2, "Residual variance of a normal square"))

lags = d.symbol("lags", "integer >= 1", "number of lags in the model", latex="L+1")
cov_ww = d.symbol("cov_ww", "matrix lags by lags", "covariance matrix of the measured lags", latex=r"\Sigma_{ww}")
cov_wx = d.symbol("cov_wx", "matrix lags by lags", "covariances of measured with true lags", latex=r"\Sigma_{wx}")
effects = d.symbol("effects", "matrix lags by 1", "effects of all lags", latex=r"\boldsymbol\theta")
d.define("lagged_bias", cov_ww.inv() * cov_wx * effects, "Biased effects of all lags", given=[Ne(Determinant(cov_ww), 0)])
d.kernel("lagged_bias", "lagged_bias", {"cov_ww": cov_ww, "cov_wx": cov_wx, "theta": effects})
