"""Section 4.1: sample size and standard error when the exposure has no error. Later sections put other things in."""

from collections.abc import Mapping

from sympy import Abs, Expr, Or, Sum, sqrt

from exposure_error.paper.appendix_1_information import (
    power_equation,
    small_effect,
    true_information,
)
from exposure_error.paper.fairness import (
    RATIO_OF_N,
)
from exposure_error.paper.notation import (
    Eq,
    alpha,
    an_effect,
    d,
    j,
    k,
    n,
    power,
    r2,
    set_size,
    sides,
    sigma2,
    theta,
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
    "s3.lachin.independent",
    lachin.subs(covariance, 0),
    "Expected within-set variance of independent members",
    latex=r"E[\sigma_h^2]",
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
within_set_r2 = 1 - residual / sigma2
within_sets = d.assume("within_set_r2", Eq(r2, within_set_r2), "R² is computed after centring within sets")

eq3 = d.approximation(
    "eq3",
    adjusted_error,
    eq1.subs(sigma2, sigma2 * (1 - r2)),
    "Standard error with covariates",
    given=[with_set_dummies],
    label="Eq.3",
    latex="SE_{(3)}",
    note="Section 3 counts the sets' dummies among the covariates z, and R² is read so here.",
)
d.erratum(
    eq3,
    "R² must be the within-set one, here and in Eq.4–18. With the sets' dummies among the covariates, "
    "the variance between sets is taken out twice.",
    severity="condition",
)
d.approximation("eq3.conditional", adjusted_error, eq3.args[1], "With the within-set R²", given=[within_sets])

cases_needed = d.identity(
    "cases_needed",
    n * ((z_alpha + z_beta) * adjusted_error / theta) ** 2,
    (z_alpha + z_beta) ** 2 / (theta**2 * residual),
    "Number of cases from that standard error and the power equation",
    given=[an_effect],
    latex="n^*",
)
from_eq3 = d.identity(
    "eq4.derivation",
    n * ((z_alpha + z_beta) * eq3 / theta) ** 2,
    eq2.subs(sigma2, sigma2 * (1 - r2)),
    "From Eq.3 and the power equation",
    given=[an_effect],
)
eq4 = d.approximation(
    "eq4",
    cases_needed,
    from_eq3,
    "Number of cases with covariates",
    given=[with_set_dummies, an_effect],
    label="Eq.4",
    latex="n_{(4)}",
)
d.erratum(eq4, "As in Eq.3, R² must be the within-set one.", severity="condition")
d.approximation(
    "eq4.conditional", cases_needed, from_eq3.args[1], "With the within-set R²", given=[within_sets, an_effect]
)
d.limit(
    "eq3.effect",
    (eq4.subs(r2, with_set_dummies.rhs) / eq4.subs(r2, within_set_r2)),
    {between: 3 * sigma2},
    RATIO_OF_N + "if three quarters of the variance lie between sets",
    given=[sigma_xz**2 < sigma2 * sigma2_z, an_effect, z_alpha + z_beta > 0],
)
d.kernel("standard_error", eq3, equation="eq3")
d.kernel("sample_size", eq4, equation="eq4")


def after_centring(regressor: Mapping[Expr, Expr]) -> Expr:
    """That another regressor's R² is the within-set one."""
    return Eq(regressor[r2], within_set_r2.subs(regressor))


def standard_errors(regressor: Mapping[Expr, Expr]) -> tuple[Expr, Expr]:
    """For another regressor: the standard error from the information matrix, and by Eq.3."""
    return adjusted_error.subs(regressor), eq3.subs(regressor)


def numbers_of_cases(regressor: Mapping[Expr, Expr]) -> tuple[Expr, Expr]:
    """For another regressor: the number of cases from the information matrix, and by Eq.4."""
    return cases_needed.subs(regressor), eq4.subs(regressor)


achieved = d.define(
    "power", Phi(Abs(theta) / eq3 - z_alpha), "Power of the test, without its far tail", latex=r"1 - \beta"
)
d.identity(
    "power.at_eq4",
    achieved.subs(n, eq4),
    power,
    "Eq.4 gives the power asked for",
    given=[an_effect, power > alpha / sides],
)
detectable = d.define(
    "detectable_effect", (z_alpha + z_beta) * eq3, "Smallest effect that n cases detect", latex=r"\theta_{\min}"
)
d.identity("detectable_effect.at_eq4", eq4.subs(theta, detectable), n, "It inverts Eq.4", given=[power > alpha / sides])
d.kernel("power", achieved)
d.kernel("detectable_effect", detectable)
