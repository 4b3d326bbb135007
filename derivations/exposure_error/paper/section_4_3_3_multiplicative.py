"""Section 4.3.3: the bias from multiplicative error."""

from sympy import Rational, exp

from exposure_error.paper.fairness import (
    EFFECT,
    MEAN,
    RATIO_OF_N,
    TENTH,
    VARIANCE,
    fixed,
)
from exposure_error.paper.notation import Eq, Ne, d, mean_x, theta, var_x, z_alpha, z_beta
from exposure_error.paper.section_4_2_additive import eq7
from symderiv import Cov, E, Independent, Normal, Var

d.section("Section 4.3.3: bias from multiplicative error", "Slopes are those of linear regression on one lag.")
s = d.symbol("var_log_error", ">= 0", "variance of the error on the log scale", latex="V(u)")
x = d.random("level", "a positive exposure", mean=mean_x, variance=var_x, latex="x_+")
u = d.random("log_error", "error on the log scale", mean=0, variance=s, latex="u")
e = d.random("factor", "the factor by which the error multiplies", latex="F")
independent = d.assume("independent_log_error", Independent(x, u), "The error is independent of the exposure")
lognormal = d.assume("normal_log_error", Normal(u), "The error is normal on the log scale")

d.identity(
    "theta_MB",
    theta * Cov(x * exp(u), x) / Var(x),
    theta * E(exp(u)),
    "Effect as biased by multiplicative Berkson error",
    given=[independent],
)
theta_mb = d.identity(
    "theta_MB.lognormal",
    theta * Cov(x * exp(u), x) / Var(x),
    theta * exp(s / 2),
    "Effect as biased by lognormal Berkson error",
    given=[independent, lognormal],
    latex=r"\theta_l^{MB}",
)
d.inequality("theta_MB.away", [E(exp(u)), ">", exp(E(u))], "The bias is away from the null", given=[lognormal, s > 0])
d.approximation(
    "theta_MB.ignored",
    theta_mb / theta,
    1,
    "Ignoring this bias",
    small=s,
    order=1,
    relative=True,
    box={s: (0, Rational(1, 4))},
    within=0.12,
    given=[Eq(theta, 1)],
)
d.kernel("theta_multiplicative_berkson", theta_mb)

v = d.symbol("var_log_x", "> 0", "variance of log x", latex="v")
b = d.symbol("log_slope", "real", "slope of the error on log x", latex="b")
log_x = d.random("log_level", "logarithm of a lognormal exposure", variance=v, latex=r"\log x")
correlated = d.identity(
    "theta_MBL.lognormal",
    theta * Cov(exp(log_x + u), exp(log_x)) / Var(exp(log_x)),
    theta_mb * exp(b * v) * (exp((1 + b) * v) - 1) / (exp(v) - 1),
    "The exact bias, for a lognormal exposure and an error that has a slope on its logarithm",
    latex=r"\theta_l^{MBL}",
    given=[Normal(log_x, u), Eq(Cov(log_x, u), b * v)],
)
# The paper's variance at a mean of 10 gives v = 0.13.
LOGNORMAL = {theta: EFFECT, s: Rational(1, 25), v: Rational(13, 100)}
like = d.approximation(
    "theta_MBL",
    correlated,
    theta_mb,
    "Effect as biased by multiplicative Berkson-like error",
    box={b: (0, Rational(1, 5)), **fixed(LOGNORMAL)},
    within=TENTH,
)
d.erratum(
    like,
    "It needs an error that is independent of the area's exposure, which Berkson-like error is not.",
    holds_if=[Eq(b, 0)],
    exactly=True,
    hedged=True,
)
d.limit(
    "theta_MBL.effect",
    (correlated / like) ** 2,
    {**LOGNORMAL, b: Rational(1, 10)},
    RATIO_OF_N + "for a slope of 0.1 and a variance of 0.13 on the log scale",
)
d.identity(
    "s433.mbl",
    eq7.subs(theta, theta_mb),
    eq7 * exp(-s),
    "Eq.7 serves for this error, with the biased effect put in",
    given=[Ne(theta, 0), z_alpha + z_beta > 0],
)

exact = d.identity(
    "theta_MC.corrected",
    theta * Cov(x, x * exp(u)) / Var(x * exp(u)),
    theta * var_x * exp(-s / 2) / (var_x * exp(s) + mean_x**2 * (exp(s) - 1)),
    "Effect as biased by lognormal classical error",
    given=[independent, lognormal],
    latex=r"\theta_l^{MC}",
)
TYPICAL = {theta: EFFECT, mean_x: MEAN, var_x: VARIANCE}
printed = d.approximation(
    "theta_MC",
    exact,
    theta * var_x / (var_x * (1 + s) + mean_x**2 * s),
    "Effect as biased by multiplicative classical error",
    box={s: (0, Rational(1, 4)), **fixed(TYPICAL)},
    within=TENTH,
)
d.erratum(
    printed,
    "It is exact for a factor with mean 1 and variance V(u). For the paper's normal error it has the dominant term, "
    "but misses another of the same order.",
    severity="condition",
    hedged=True,
)
d.identity(
    "theta_MC.conditional",
    theta * Cov(x, x * e) / Var(x * e),
    printed.doit(),
    "For a factor with mean 1 and variance V(u)",
    given=[Independent(x, e), Eq(E(e), 1), Eq(Var(e), s)],
)
d.approximation(
    "theta_MC.error",
    exact.subs(TYPICAL),
    printed.subs(TYPICAL),
    "Its error at the paper's variance of 13.8, and a mean of 10",
    small=s,
    order=1,
    relative=True,
    box={s: (0, Rational(1, 4))},
    within=0.25,
)
d.limit(
    "theta_MC.effect",
    (exact / printed).subs(TYPICAL) ** 2,
    {s: Rational(1, 4)},
    RATIO_OF_N + "at V(u) = 1/4, a mean of 10 and a variance of 13.8",
)
d.inequality("theta_MC.attenuates", [0, "<", exact / theta, "<", 1], "It attenuates", given=[s > 0, Ne(theta, 0)])
ARGUMENTS = {"theta": theta, "var_x": var_x, "mean_x": mean_x}
d.kernel("theta_multiplicative_classical", exact, ARGUMENTS)
d.kernel("theta_multiplicative_classical_printed", printed, ARGUMENTS)

slope = Cov(x, x * e) / Var(x)
d.identity(
    "s442.mult",
    Cov(x, x * e - slope * x),
    0,
    "Multiplicative error is additive error about the crude slope (section 4.4.2)",
)
mean_square = d.symbol("mean_square", "> 0", "mean square of the measured exposure", latex=r"E[(x^{ep})^2]")
noise = d.identity(
    "s442.mult.noise",
    Var(x * exp(u) - exp(s / 2) * x),
    mean_square * (1 - exp(-s)),
    "Variance of that additive error, for a lognormal factor",
    given=[independent, lognormal, Eq(mean_square, E((x * exp(u)) ** 2))],
)
d.kernel("multiplicative_noise_variance", noise, {"mean_square": mean_square})
spread = d.identity(
    "s442.mult.factor", Var(exp(u)), exp(s) * (exp(s) - 1), "Variance of a lognormal factor", given=[lognormal]
)
d.kernel("lognormal_variance", spread)
