"""Section 4.2, continued: the factors by which additive error raises the number of cases."""

from exposure_error.paper.fairness import RATIO_OF_N
from exposure_error.paper.lag_models import (
    b_l,
    bs,
    full_rank,
    outcome,
    partial_cov,
    personal_outcome,
    slope,
    w_l,
)
from exposure_error.paper.notation import (
    Eq,
    an_effect,
    d,
    gamma1,
    j,
    r2_ep,
    r2_g,
    sigma2_ep,
    sigma2_g,
    var_x,
    z_alpha,
    z_beta,
)
from exposure_error.paper.section_4_2_additive import bias_factor, eq7, eq9, uncorrelated, w, x
from symderiv import Cov, Var

d.section("Section 4.2: inflation of the sample size")
d.identity(
    "s42.inflation",
    eq9 / eq7,
    sigma2_g * (1 - r2_g) / (bias_factor**2 * sigma2_ep * (1 - r2_ep)),
    "Factor by which the error raises the number of cases",
    given=[an_effect, z_alpha + z_beta > 0],
)
rho2 = d.define(
    "rho2", Cov(x, w) ** 2 / (Var(x) * Var(w)), "Squared partial correlation", given=[uncorrelated], latex=r"\rho^2"
)
inflation = d.define(
    "inflation",
    Var(x) / (bias_factor**2 * Var(w)),
    "The inflation factor, with partial variances in place of within-set ones",
    latex=r"\mathrm{inflation}",
    given=[uncorrelated],
)
d.chain(
    "s42.infl_classical",
    inflation,
    [
        ("=", 1 / bias_factor, "classical error"),
        ("=", Var(w) / Var(x), "the bias factor"),
        ("=", 1 / rho2, "the correlation"),
    ],
    "Inflation under classical error",
    given=[uncorrelated, Eq(gamma1, 1)],
)
d.identity("s42.ratio_linear", Var(x) / Var(w), bias_factor / gamma1, "Ratio of the variances", given=[uncorrelated])
printed = d.identity("s42.infl_linear", inflation, gamma1 / bias_factor, "Inflation under linear error")
inflation_linear = d.erratum(
    printed,
    "This term and the next are γ₁² times the right factor. The end result, 1/ρ², is right.",
    corrected=1 / (gamma1 * bias_factor),
)
d.identity("s42.infl_linear.result", inflation, 1 / rho2, "The end result")
d.limit(
    "s42.infl_linear.effect",
    printed / inflation_linear,
    {gamma1: 0.88},
    RATIO_OF_N + "at section 6's slope",
)
d.kernel("inflation_linear", inflation_linear, title="Factor by which linear error raises the number of cases")
d.limit("s42.infl_classical.limit", inflation_linear, {gamma1: 1}, "From the factor for linear error")
d.kernel(
    "inflation_classical",
    d.define(
        "s42.infl_classical.factor",
        inflation_linear.subs(gamma1, 1),
        "Factor by which classical error raises the number of cases",
        latex=r"1/\lambda_l",
    ),
)

var_berkson = d.symbol("var_berkson", ">= 0", "variance of the Berkson error", latex=r"\varphi_B^2")
berkson = d.random("berkson", "Berkson error", variance=var_berkson, latex="u^B")
pure_berkson = d.assume(
    "pure_berkson", Eq(Cov(x, berkson), 0), "Berkson error is uncorrelated with the area's exposure"
)
inflation_berkson = d.chain(
    "s42.infl_berkson",
    Var(x + berkson) / Var(x),
    [
        ("=", Var(x) * Var(x + berkson) / Cov(x, x + berkson) ** 2, "which is 1/ρ²"),
        ("=", 1 + var_berkson / var_x, "the variances add"),
    ],
    "Factor by which Berkson error raises the number of cases",
    given=[pure_berkson],
)
d.kernel("inflation_berkson", inflation_berkson)
d.identity("s42.berkson.variance", Var(x + berkson), var_x + var_berkson, "The variances add", given=[pure_berkson])

d.identity(
    "s42.compound",
    slope(personal_outcome, w_l),
    slope(outcome, w_l),
    "Berkson error on top of linear error adds no bias, so Eq.9 and Eq.10 serve",
    given=[full_rank, Eq(partial_cov(b_l, w_l), 0), Eq(partial_cov(bs[j], w_l), 0)],
)
