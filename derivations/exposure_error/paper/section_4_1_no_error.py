"""Section 4.1: sample size and standard error when the exposure has no error. Later sections put other things in."""

from sympy import Abs, Eq, Ne, Or, Rational, Sum, sqrt

from exposure_error.paper.appendix_1_information import (
    information,
    mean_variance,
    power_equation,
    sets,
    small_effect,
    true_information,
)
from exposure_error.paper.notation import (
    TEST,
    alpha,
    an_effect,
    d,
    j,
    k,
    lag,
    max_lag,
    n,
    power,
    r2,
    r2_bar,
    set_size,
    sides,
    sigma2,
    sigma2_bar,
    theta,
    theta_bar,
    thetas,
    z_alpha,
    z_beta,
)
from symderiv import Cov, E, Phi, Var

d.section("Section 4.1.1: one exposure, without error")
eq1 = d.approximation(
    "eq1", 1 / sqrt(true_information), 1 / sqrt(n * sigma2), "Standard error", given=[small_effect], label="Eq.1"
)
eq2 = d.approximation(
    "eq2",
    n,
    (z_alpha + z_beta) ** 2 / (theta**2 * sigma2),
    "Number of cases",
    given=[power_equation, an_effect],
    label="Eq.2",
)
d.kernel("standard_error_unadjusted", eq1, equation="eq1")
d.kernel("sample_size_unadjusted", eq2, equation="eq2")
d.remark("s41.stationary", "All lags have nearly the same variance", "It is a premise about the data.")

variance = d.symbol("variance", "> 0", "variance of the exposure in the source population", latex=r"\sigma^2")
covariance = d.symbol("covariance", ">= 0", "covariance of two members of one set", latex="c")
common_mean = d.symbol("common_mean", "real", "mean exposure of a set's members", latex=r"\mu")
member = d.random("member[j]", "exposure of each member of one matched set", latex="X")
exchangeable = d.assume(
    "exchangeable",
    Eq(E(member[j]), common_mean)
    & Eq(Var(member[j]), variance)
    & Or(Eq(j, k), Eq(Cov(member[j], member[k]), covariance)),
    "The case and its controls are exchangeable",
)
one_set = (j, 1, set_size)
lachin = d.identity(
    "s3.lachin",
    E(Sum(member[j] ** 2, one_set) / set_size - (Sum(member[j], one_set) / set_size) ** 2),
    (set_size - 1) / set_size * (variance - covariance),
    "Expected variance within a set, which turns Eq.4 into Lachin's formula",
    given=[exchangeable],
)
expected_set_variance = d.define(
    "s3.lachin.independent", lachin.subs(covariance, 0), "Expected within-set variance of independent members"
)
d.kernel("expected_set_variance", expected_set_variance, {"variance": variance, "set_size": set_size})
gain = expected_set_variance.subs(set_size, set_size + 1) - expected_set_variance
d.inequality(
    "s41.controls", [0, "<", gain.subs(set_size, set_size + 1), "<", gain], "Each further control adds less information"
)

d.section("Section 4.1.2: covariates")
sigma_xz = d.symbol(
    "sigma_xz", "real", "mean within-set covariance of exposure and covariate", latex=r"\bar\sigma_{xz}"
)
sigma2_z = d.symbol("sigma2_z", "> 0", "mean within-set variance of the covariate", latex=r"\bar\sigma^2_z")
between = d.symbol("between", ">= 0", "variance of the exposure between sets", latex=r"\sigma^2_B")
residual = sigma2 - sigma_xz**2 / sigma2_z
adjusted_error = d.define(
    "adjusted_error",
    sqrt(sigma2_z / (n * (sigma2 * sigma2_z - sigma_xz**2))),
    "Standard error from the inverse of the null information matrix; z is the best combination of the covariates",
    given=[sigma_xz**2 < sigma2 * sigma2_z],
    latex=r"SE(\hat\theta_l \mid z)",
)
with_set_dummies = Eq(r2, 1 - residual / (sigma2 + between))
within_sets = d.assume("within_set_r2", Eq(r2, 1 - residual / sigma2), "R² is computed after centring within sets")

eq3 = d.approximation(
    "eq3",
    adjusted_error,
    eq1.subs(sigma2, sigma2 * (1 - r2)),
    "Standard error with covariates",
    given=[with_set_dummies],
    label="Eq.3",
    note="Section 3 counts the sets' dummies among the covariates z, and R² is read so here.",
)
d.erratum(
    eq3,
    "R² must be the within-set one, here and in Eq.4–18. With the sets' dummies among the covariates, "
    "the variance between sets is taken out twice.",
    severity="condition",
)
d.approximation("eq3.conditional", adjusted_error, eq3.args[1], "With the within-set R²", given=[within_sets])

cases_needed = n * ((z_alpha + z_beta) * adjusted_error / theta) ** 2
from_eq3 = d.identity(
    "eq4.derivation",
    n * ((z_alpha + z_beta) * eq3 / theta) ** 2,
    eq2.subs(sigma2, sigma2 * (1 - r2)),
    "From Eq.3 and the power equation",
    given=[an_effect],
)
eq4 = d.approximation(
    "eq4", cases_needed, from_eq3, "Number of cases with covariates", given=[with_set_dummies, an_effect], label="Eq.4"
)
d.erratum(eq4, "As in Eq.3, R² must be the within-set one.", severity="condition")
d.approximation(
    "eq4.conditional", cases_needed, from_eq3.doit(), "With the within-set R²", given=[within_sets, an_effect]
)
d.limit(
    "eq3.effect",
    (eq4.subs(r2, with_set_dummies.rhs) / eq4.subs(r2, 1 - residual / sigma2)),
    {between: 3 * sigma2},
    "n as printed over n corrected, if three quarters of the variance lie between sets",
    given=[sigma_xz**2 < sigma2 * sigma2_z, an_effect, z_alpha + z_beta > 0],
)
d.kernel("standard_error", eq3, equation="eq3")
d.kernel("sample_size", eq4, equation="eq4")

achieved = d.define("power", Phi(Abs(theta) / eq3 - z_alpha), "Power of the test, without its far tail")
d.identity(
    "power.at_eq4",
    achieved.subs(n, eq4),
    power,
    "Eq.4 gives the power asked for",
    given=[an_effect, power > alpha / sides],
)
detectable = d.define("detectable_effect", (z_alpha + z_beta) * eq3, "Smallest effect that n cases detect")
d.identity("detectable_effect.at_eq4", eq4.subs(theta, detectable), n, "It inverts Eq.4", given=[power > alpha / sides])
d.kernel("power", achieved)
d.kernel("detectable_effect", detectable)

d.section("Section 4.1.3: the cumulative effect of several lags")
lagged = d.symbol("lagged[lag]", "real", "exposure at each lag", latex="x")
all_lags = (lag, 0, max_lag)
d.identity(
    "s413.xbar",
    theta_bar * Sum(thetas[lag] / theta_bar * lagged[lag], all_lags),
    Sum(thetas[lag] * lagged[lag], all_lags),
    "The weighted average of lags carries the cumulative effect",
    given=[Ne(theta_bar, 0)],
)
d.approximation(
    "s413.info",
    information.subs(theta, theta_bar),
    sets * mean_variance,
    "Information on the cumulative effect, x being the weighted average",
    small=theta_bar,
    order=1,
)

weight = d.symbol("weight", "[0, 1]", "weight of the first of two lags", latex="a")
autocorrelation = d.symbol("autocorrelation", "(-1, 1)", "within-set correlation of two lags", latex=r"\rho")
two_lags = Eq(
    sigma2_bar * (1 - r2_bar), sigma2 * (weight**2 + 2 * autocorrelation * weight * (1 - weight) + (1 - weight) ** 2)
)
free_error = sqrt(2 / (n * sigma2 * (1 + autocorrelation)))
CUMULATIVE = {theta: theta_bar, sigma2: sigma2_bar, r2: r2_bar}
FREELY_FITTED = "The left side is that for the sum of two freely fitted lags; more lags were not checked."
eq5 = d.approximation(
    "eq5",
    n * ((z_alpha + z_beta) * free_error / theta_bar) ** 2,
    eq4.subs(CUMULATIVE),
    "Number of cases for the cumulative effect",
    given=[two_lags, Ne(theta_bar, 0)],
    label="Eq.5",
    note=FREELY_FITTED,
)
eq6 = d.approximation(
    "eq6",
    free_error,
    eq3.subs(CUMULATIVE),
    "Standard error of the cumulative effect",
    given=[two_lags],
    label="Eq.6",
    note=FREELY_FITTED,
)
for equation in (eq5, eq6):
    d.erratum(
        equation,
        "It holds if the weighted average is fitted as one regressor, with weights fixed in advance. "
        "For the sum of freely fitted lags it is a lower bound.",
        holds_if=[Eq(weight, Rational(1, 2))],
        hedged=True,
    )
d.inequality("eq6.bound", [eq6, "<=", free_error], "A lower bound for any weights", given=[two_lags])
d.kernel(
    "sample_size_cumulative", eq5, {"theta": theta_bar, "sigma2": sigma2_bar, "r2": r2_bar, **TEST}, equation="eq5"
)
d.kernel("standard_error_cumulative", eq6, {"n": n, "sigma2": sigma2_bar, "r2": r2_bar}, equation="eq6")
