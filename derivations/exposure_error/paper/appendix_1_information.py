"""Web Appendix 1: the score, the information and the power equation, from the logistic model."""

from sympy import Abs, Derivative, Rational, Subs, Sum, cosh, exp, log, sqrt

from exposure_error.paper.notation import Eq, d, h, j, n, sigma2, theta, z_alpha, z_beta

d.section("Web Appendix 1: score, information and power")
sets = d.symbol("sets", "integer >= 1", "number of matched sets in a sample", latex="H")
m = d.symbol("m[h]", "integer >= 1", "size of each matched set", latex="m")
x = d.symbol("x_set[h, j]", "real", "exposure of each member of each set, the case first", latex="x")
MATCHED_SETS = {"x": x, "set_size": m}
members, all_sets = (j, 1, m[h]), (h, 1, sets)

d.symbol("set_intercept[h]", "real", "intercept of each set", latex="a")
d.random("is_case[h, j]", "indicator that a member is a case", latex="D")
d.text("Each matched set has an intercept of its own, which absorbs all that was matched on. We assume:")
logistic = [
    d.assume(
        "wa1.logistic",
        "is_case[h, j] ~ Bernoulli(expit(set_intercept[h] + theta*x_set[h, j]))",
        "The risk is logistic in the exposure",
    ),
    d.assume("wa1.independent", "independent(is_case[h, j])", "Given the exposures, outcomes are independent"),
]
d.text(
    """A set is sampled because it holds exactly one case. For a case and two controls, the
    chance that the case is the first member is"""
)
FIRST_ALONE = "P(is_case[h, 1] = 1 and is_case[h, 2] = 0 and is_case[h, 3] = 0)"
ONE_CASE = "is_case[h, 1] + is_case[h, 2] + is_case[h, 3] = 1"
ODDS = [f"exp(set_intercept[h] + theta*x_set[h, {member}])" for member in (1, 2, 3)]
d.chain(
    "wa1.bayes",
    f"P(is_case[h, 1] = 1 | {ONE_CASE})",
    [
        ("=", f"{FIRST_ALONE}/P({ONE_CASE})", "Bayes' rule"),
        ("=", f"{ODDS[0]}/({' + '.join(ODDS)})", "the logistic model"),
    ],
    "The chance that the first of three members is the case",
    given=logistic,
)
d.text(
    """The same argument serves for a set of any size. A member is the only case with a chance equal to its odds
    times the chance of no case at all. That last factor and the intercept both cancel, so that a set whose case is
    numbered first contributes"""
)
d.symbol("set_risk[h, j]", "(0, 1)", "risk of each member", latex="p")
ALONE = "set_risk[h, {0}]/(1 - set_risk[h, {0}])*product(1 - set_risk[h, k], k, 1, m[h])"
d.identity(
    "wa1.contribution",
    f"{ALONE.format(1)}/sum({ALONE.format('j')}, j, 1, m[h])",
    "exp(theta*x_set[h, 1])/sum(exp(theta*x_set[h, j]), j, 1, m[h])",
    "Contribution of a set of any size",
    given=["set_risk[h, j] = expit(set_intercept[h] + theta*x_set[h, j])"],
    latex="L_h",
)

total = Sum(exp(theta * x[h, j]), members)
tilted_mean = Sum(x[h, j] * exp(theta * x[h, j]), members) / total
tilted_variance = Sum(x[h, j] ** 2 * exp(theta * x[h, j]), members) / total - tilted_mean**2

d.text("Its logarithm is")
d.identity(
    "wa1.log_contribution", "log(wa1_contribution)", theta * x[h, 1] - log(total), "Logarithm of a set's contribution"
)
d.text("Sets are independent, so these add up to the conditional log-likelihood,")
log_likelihood = d.define(
    "wa1.likelihood", Sum(theta * x[h, 1] - log(total), all_sets), "Conditional log-likelihood", latex=r"\ell(\theta_l)"
)
d.text("Differentiating once gives the score, which compares each case with a weighted mean of its set,")
score = d.identity(
    "wa1.score",
    Derivative(log_likelihood, theta),
    Sum(x[h, 1] - tilted_mean, all_sets),
    "Score",
    latex=r"U(\theta_l)",
    note="The sum over sets covers both terms; the printed one lacks that bracket.",
)
d.text("Differentiating again gives the information, a sum of variances with the same weights,")
information = d.identity(
    "wa1.info",
    -Derivative(log_likelihood, theta, 2),
    Sum(tilted_variance, all_sets),
    "Fisher information",
    latex=r"I(\theta_l)",
)
for name, quantity in (("log_likelihood", log_likelihood), ("score", score), ("information", information)):
    d.kernel(name, quantity, {"theta": theta, **MATCHED_SETS})

d.text("Under the null hypothesis the weights are equal, so these become the plain mean")
set_mean = d.define("s3.set_mean", Sum(x[h, j], members) / m[h], "Mean within a set", latex=r"\bar x_h")
d.text("and the plain variance,")
set_variance = d.define(
    "s3.sigma_h",
    Sum((x[h, j] - set_mean) ** 2, members) / m[h],
    "Variance within a set, with no correction by −1",
    latex=r"\sigma_h^2",
)
d.text("The score is then")
null_score = d.identity("wa1.null.score", Subs(score, theta, 0), Sum(x[h, 1] - set_mean, all_sets), "Score")
d.text("and the information is")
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

d.text("The information per set is thus the mean within-set variance,")
mean_variance = d.define(
    "s41.sigmabar", Sum(set_variance, all_sets) / sets, "Mean within-set variance", latex=r"\bar\sigma_H^2"
)
d.kernel("mean_within_set_variance", mean_variance, MATCHED_SETS)

d.text("For a small effect the information stays near its value at the null,")
local = d.approximation(
    "wa1.local",
    information,
    null_information,
    "Information near the null",
    small=theta,
    order=1,
    note="That term vanishes if the exposure is symmetric within sets.",
)
effect = d.symbol("effect", ">= 0", "effect per within-set standard deviation, |θ| σ", latex="t")
spread = d.symbol("spread", "> 0", "within-set standard deviation of a matched pair", latex=r"\sigma")
d.text("A matched pair is always symmetric, and its information is")
in_pair = d.identity(
    "wa1.local.pair",
    Derivative(log(exp(theta * spread) + exp(-theta * spread)), theta, 2),
    spread**2 / cosh(theta * spread) ** 2,
    "Information of one matched pair",
)
d.text(r"In units of $\sigma^2$, then, the approximation @wa1.local says that")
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
d.text(
    r"""To plan a study we write $n$ for $H$ and $\bar\sigma^2$ for the value expected of $\bar\sigma_H^2$. The
    score then has a mean near $n\bar\sigma^2\theta_l$, and we assume:"""
)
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
d.text("The power of the score test follows:")
power_equation = d.chain(
    "wa1.power",
    z_beta,
    [
        ("=", (Abs(theta) * sqrt(n * sigma2) - z_alpha) / sqrt(true_information / (n * sigma2)), "solve", normal_score),
        ("~", Abs(theta) * sqrt(n * sigma2) - z_alpha, "a local alternative", small_effect),
    ],
    "The power equation",
)
