"""Web Appendix 1: the score, the information and the power equation, from the conditional likelihood."""

from sympy import Abs, Derivative, Rational, Subs, Sum, cosh, exp, log, sqrt

from exposure_error.paper.notation import Eq, d, h, j, n, sigma2, theta, z_alpha, z_beta

d.section(
    "Web Appendix 1: score, information and power",
    "Each matched set has one case, its first member. The number of sets and each set's size are symbols.",
)
sets = d.symbol("sets", "integer >= 1", "number of matched sets in a sample", latex="n")
m = d.symbol("m[h]", "integer >= 1", "size of each matched set", latex="m")
x = d.symbol("x_set[h, j]", "real", "exposure of each member of each set, the case first", latex="x")
MATCHED_SETS = {"x": x, "set_size": m}
members, all_sets = (j, 1, m[h]), (h, 1, sets)

set_mean = d.define("s3.set_mean", Sum(x[h, j], members) / m[h], "Mean within a set", latex=r"\bar x_h")
set_variance = d.define(
    "s3.sigma_h",
    Sum((x[h, j] - set_mean) ** 2, members) / m[h],
    "Variance within a set, with no correction by −1",
    latex=r"\sigma_h^2",
)
mean_variance = d.define(
    "s41.sigmabar", Sum(set_variance, all_sets) / sets, "Mean within-set variance", latex=r"\bar\sigma^2"
)
d.kernel("mean_within_set_variance", mean_variance, MATCHED_SETS)

total = Sum(exp(theta * x[h, j]), members)
tilted_mean = Sum(x[h, j] * exp(theta * x[h, j]), members) / total
tilted_variance = Sum(x[h, j] ** 2 * exp(theta * x[h, j]), members) / total - tilted_mean**2

log_likelihood = d.define(
    "wa1.likelihood", Sum(theta * x[h, 1] - log(total), all_sets), "Conditional log-likelihood", latex=r"\ell(\theta_l)"
)
score = d.identity(
    "wa1.score",
    Derivative(log_likelihood, theta),
    Sum(x[h, 1] - tilted_mean, all_sets),
    "Score",
    latex=r"U(\theta_l)",
    note="The printed sum lacks its outer bracket.",
)
information = d.identity(
    "wa1.info",
    -Derivative(log_likelihood, theta, 2),
    Sum(tilted_variance, all_sets),
    "Fisher information",
    latex=r"I(\theta_l)",
)
for name, quantity in (("log_likelihood", log_likelihood), ("score", score), ("information", information)):
    d.kernel(name, quantity, {"theta": theta, **MATCHED_SETS})

null_score = d.identity("wa1.null.score", Subs(score, theta, 0), Sum(x[h, 1] - set_mean, all_sets), "Score")
null_information = d.chain(
    "wa1.null.information",
    Subs(information, theta, 0),
    [
        ("=", Sum(Sum(x[h, j] ** 2, members) / m[h] - set_mean**2, all_sets), "all weights are equal"),
        ("=", Sum(set_variance, all_sets), "centre each set"),
    ],
    "Information",
)
d.together("wa1.null", [null_score, null_information], "Under the null hypothesis")

local = d.approximation(
    "wa1.local",
    information,
    null_information,
    "Information near the null",
    small=theta,
    order=1,
    note="The error is of first order unless the exposure is symmetric within sets.",
)
effect = d.symbol("effect", ">= 0", "effect per within-set standard deviation, |θ| σ", latex="t")
spread = d.symbol("spread", "> 0", "within-set standard deviation of a matched pair", latex=r"\sigma")
in_pair = d.identity(
    "wa1.local.pair",
    Derivative(log(exp(theta * spread) + exp(-theta * spread)), theta, 2),
    spread**2 / cosh(theta * spread) ** 2,
    "Information of one matched pair",
)
d.approximation(
    "wa1.local.pair_error",
    in_pair.subs({spread: 1, theta: effect}),
    1,
    "A pair's information, in units of its variance",
    small=effect,
    order=2,
    relative=True,
    box={effect: (0, Rational(1, 2))},
    within=0.28,
)

true_information = d.symbol("info", "> 0", "information at the true effect", latex="I_1")
normal_score = d.assume(
    "normal_score",
    Eq(Abs(theta) * sqrt(n * sigma2), z_alpha + z_beta * sqrt(true_information / (n * sigma2))),
    "The sample is large enough for a normal score, and the far tail of the test is dropped",
)
small_effect = d.assume(
    "small_effect",
    Eq(true_information, n * sigma2),
    "The effect is small, so that the information is that of the null hypothesis",
    given=[local],
)
power_equation = d.chain(
    "wa1.power",
    z_beta,
    [
        ("=", (Abs(theta) * sqrt(n * sigma2) - z_alpha) / sqrt(true_information / (n * sigma2)), "solve", normal_score),
        ("~", Abs(theta) * sqrt(n * sigma2) - z_alpha, "a local alternative", small_effect),
    ],
    "The power equation",
)
