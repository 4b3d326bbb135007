"""The derivation, and the symbols that several sections share. Formulas show them in the order declared here."""

from functools import partial

import sympy

from symderiv import Derivation, Phi_inv

# Left to itself SymPy tries to decide each relation, which is slow, and is the provers' job.
Eq, Ne = partial(sympy.Eq, evaluate=False), partial(sympy.Ne, evaluate=False)

d = Derivation(
    "Sample size and bias approximations for continuous exposures measured with error",
    citation="Honghyok Kim, Sample Size and Bias Approximations For Continuous Exposures Measured with Error",
    note="The text checked is a machine transcription without figures, so a slip may be the transcription's and not "
    "the author's. The author's data were not available. A statement printed as approximate is never refuted for "
    "being merely inexact: it must be off by more than 10% in a stated setting, or fail in the very case that it was "
    "derived for.",
)

gamma0 = d.symbol("gamma0", "real", "intercept of the error model", latex=r"\gamma_0")
gamma1 = d.symbol("gamma1", "> 0", "slope of the error model (η₀ in the appendices)", latex=r"\gamma_1")
n = d.symbol("n", "> 0", "number of cases, which is that of matched sets", latex="n")
theta = d.symbol("theta", "real", "log odds ratio per unit of exposure at lag l", latex=r"\theta_l")
theta_bar = d.symbol("theta_bar", "real", "cumulative effect, the sum over all lags", latex=r"\bar\theta")
theta_ll = d.symbol("theta_ll", "real", "effect as biased by linear-like error", latex=r"\theta_l^{LL}")
theta_bar_ll = d.symbol("theta_bar_ll", "real", "cumulative effect so biased", latex=r"\bar\theta^{LL}")
theta_ml = d.symbol("theta_ml", "real", "effect as biased by multiplicative error", latex=r"\theta_l^{ML}")
theta_bar_ml = d.symbol("theta_bar_ml", "real", "cumulative effect so biased", latex=r"\bar\theta^{ML}")
r2_error = d.symbol("r2_error", "(0, 1]", "crude R² of measured on true exposure", latex=r"R^2_{x^{ep},x}")

sigma2 = d.symbol("sigma2", "> 0", "mean within-set variance of the exposure", latex=r"\bar\sigma^2")
sigma2_bar = d.symbol(
    "sigma2_bar", "> 0", "mean within-set variance of the weighted average of lags", latex=r"\bar\sigma^2_{\bar x}"
)
sigma2_g = d.symbol("sigma2_g", "> 0", "mean within-set variance of the area's exposure", latex=r"\bar\sigma^2_{x_g}")
sigma2_ep = d.symbol(
    "sigma2_ep", "> 0", "mean within-set variance of the measured exposure", latex=r"\bar\sigma^2_{x^{ep}}"
)
sigma2_bar_ep = d.symbol(
    "sigma2_bar_ep",
    "> 0",
    "mean within-set variance of the weighted average of measured lags",
    latex=r"\bar\sigma^2_{\bar x^{ep}}",
)
var_x = d.symbol("var_x", "> 0", "variance of the true exposure, given the covariates", latex=r"V(x \mid z)")
var_u = d.symbol("var_u", ">= 0", "variance of the error, given the covariates", latex=r"V(u^L \mid z)")
mean_x = d.symbol("mean_x", "> 0", "mean of the true exposure", latex="E[x]")

r2 = d.symbol("r2", "[0, 1)", "within-set R² of the exposure on the covariates", latex=r"R^2_{x|z}")
r2_bar = d.symbol("r2_bar", "[0, 1)", "within-set R² of the weighted average of lags", latex=r"R^2_{\bar x|z}")
r2_g = d.symbol(
    "r2_g", "[0, 1)", "within-set R² of the area's exposure on other lags and z", latex=r"R^2_{x_g|x_g^{-l},z}"
)
r2_ep = d.symbol(
    "r2_ep", "[0, 1)", "within-set R² of the measured exposure on other lags and z", latex=r"R^2_{x^{ep}|x^{ep-l},z}"
)
r2_bar_ep = d.symbol(
    "r2_bar_ep", "[0, 1)", "within-set R² of the weighted average of measured lags", latex=r"R^2_{\bar x^{ep}|z}"
)

alpha = d.symbol("alpha", "(0, 1)", "level of the test", latex=r"\alpha")
power = d.symbol("power", "(0, 1)", "power of the test, 1 − β", latex=r"\mathrm{power}")
sides = d.symbol("sides", "{1, 2}", "number of sides of the test", latex=r"\mathrm{sides}")
set_size = d.symbol("set_size", "integer >= 2", "size of a matched set: one case and its controls", latex="m")
max_lag = d.symbol("max_lag", "integer >= 0", "longest lag", latex="L")
h, j, k, lag = d.index("h"), d.index("j"), d.index("k"), d.index("lag", latex="l")
thetas = d.symbol("thetas[lag]", "real", "effect of the exposure at each lag", latex=r"\theta")

d.section("Normal quantiles")
z_alpha = d.define("z_alpha", Phi_inv(1 - alpha / sides), "Critical value", latex=r"Z_{1-\alpha}")
z_beta = d.define("z_beta", Phi_inv(power), "Quantile of the power", latex=r"Z_{1-\beta}")
an_effect = Ne(theta, 0)
TEST = {"alpha": alpha, "power": power, "sides": sides}
