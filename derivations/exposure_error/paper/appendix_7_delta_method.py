"""Section 4.4.1 and Web Appendix 7: the variance of the signal by the delta method."""

from sympy import And, Rational, Sum, exp, log, sqrt

from exposure_error.paper.appendix_6_standard_error import gamma_m1
from exposure_error.paper.fairness import (
    HALF,
    MEAN,
    TENTH,
    fixed,
)
from exposure_error.paper.notation import Eq, d, k, mean_x
from exposure_error.paper.section_4_3_3_multiplicative import log_x as log_level
from exposure_error.paper.section_4_3_3_multiplicative import v
from symderiv import Cov, E, Normal, Var, stats

d.section("Section 4.4.1 and Web Appendix 7: the delta method")
signal = d.symbol("signal_value", "> 0", "a value of the signal", latex="x^{ML}_0")
factor = d.symbol("factor_value", "> 0", "a value of the error's factor", latex="e_0")
measured = d.symbol("measured_value", "> 0", "their product, the measured exposure", latex="x^{ep}_0")
d.text(
    """Eq.15 asks for the variance of the signal, which is not observed. Were the error known, the signal would be"""
)
divided = d.identity(
    "s441.sqrt",
    measured / sqrt(factor),
    signal,
    "Dividing the measured exposure by the root of the error's factor gives the signal",
    given=[Eq(measured, signal * factor)],
)
d.erratum(
    divided,
    "The divisor is the factor itself. No formula uses the sentence.",
    title="Dividing the measured exposure by the error's factor gives the signal",
    corrected=Eq(measured / factor, signal),
    severity="slip",
)
d.remark("s441.c", "The signal's variance is c times the measured one", "It defines c.")

log_x = d.random("log_x", "logarithm of the true exposure", latex=r"x^{\log}")
u = d.random("log_noise", "error on the log scale, of any kind", latex=r"u^{\log}")
log_w = gamma_m1 * log_x + u
varying = [Var(log_x) > 0, Var(log_w) > 0]
d.text("It is not known, but on the log scale it is additive, and we assume:")
uncorrelated = d.assume("uncorrelated_log_error", Eq(Cov(log_x, u), 0), "The error is uncorrelated with log x")
d.text("The $R^2$ of the measured on the true exposure is then the share of the variance that is signal,")
r2_log = d.identity(
    "s441.r2log",
    Cov(log_w, log_x) ** 2 / (Var(log_w) * Var(log_x)),
    Var(gamma_m1 * log_x) / Var(log_w),
    "R² of the measured on the true exposure, on the log scale",
    given=varying,
)
d.erratum(r2_log, "It fails for linear-like error, which is correlated with the exposure.", holds_if=[uncorrelated])

cv = d.symbol("cv", "> 0", "coefficient of variation of the exposure", latex=r"\mathrm{CV}")
delta = d.symbol("delta", "> -1", "relative distance of the exposure from its mean", latex=r"\delta")
unit = d.random(
    "standardised",
    "the standardised exposure, whose third moment is the skewness",
    mean=0,
    variance=1,
    latex=r"\tilde x",
)
d.text("""The delta method carries this back to the scale of the signal. Write the variance of the exposure as""")
variance = d.define("wa7.variance", (cv * mean_x) ** 2, "Variance of the exposure", latex="V(x)")
LOGNORMAL = {cv: sqrt(exp(v) - 1)}
BY_LOG = gamma_m1**2 * variance / mean_x**2
BY_POWER = gamma_m1**2 * mean_x ** (2 * (gamma_m1 - 1)) * variance

draws = d.symbol("draws", "integer >= 1", "number of readings", latex="N")
reading = d.random("reading[k]", "reading of the exposure", support="> 0", latex="y")
d.text("The method is exact in the limit for a mean of many readings, of which we assume:")
sample = d.assume(
    "wa7.readings",
    And(stats.iid(reading[k]), Eq(E(reading[k]), mean_x), Eq(Var(reading[k]), variance)),
    "They are a random sample of the exposure",
)
average = Sum(reading[k], (k, 1, draws)) / draws
d.text(
    """A smooth function of their mean has the variance of one reading times the square of its slope. For the
    logarithm,"""
)
d.chain(
    "wa7.asymptotic_log",
    stats.avar(gamma_m1 * log(average), draws),
    [("=", Var(gamma_m1 / mean_x * reading[1]), "the delta method"), ("=", BY_LOG, "scaling a variance")],
    "The delta method for the logarithm",
    given=[sample],
)
d.text("For the power,")
d.chain(
    "wa7.asymptotic_power",
    stats.avar(average**gamma_m1, draws),
    [
        ("=", Var(gamma_m1 * mean_x ** (gamma_m1 - 1) * reading[1]), "the delta method"),
        ("=", BY_POWER, "scaling a variance"),
    ],
    "The delta method for the power",
    given=[sample],
)

d.text(
    """We apply these to a single reading, which needs a small coefficient of variation. To find the error, expand
    one order further:"""
)
log_expansion = d.approximation(
    "wa7.delta_log.taylor",
    gamma_m1 * log(mean_x * (1 + delta)),
    gamma_m1 * (log(mean_x) + delta - delta**2 / 2),
    "Taylor expansion about the mean",
    small=delta,
    order=3,
)
d.text(r"With $\delta = \mathrm{CV}\,\tilde x$, the Taylor polynomial of the logarithm has the variance")
of_log = d.approximation(
    "wa7.delta_log",
    Var(log_expansion.subs(delta, cv * unit)),
    BY_LOG,
    "Variance of the logarithm",
    small=cv,
    order=1,
    relative=True,
)
d.text(r"For a lognormal exposure $\mathrm{CV}^2 = \exp(v) - 1$, and the whole error is that of")
d.approximation(
    "wa7.delta_log.lognormal",
    v,
    of_log.subs(LOGNORMAL).subs({gamma_m1: 1, mean_x: 1}),
    "Its whole error for a lognormal exposure",
    small=v,
    order=1,
    relative=True,
    box={v: (0, Rational(1, 4))},
    within=0.14,
)

d.text("The power expands likewise,")
power_expansion = d.approximation(
    "wa7.delta_pow.taylor",
    (mean_x * (1 + delta)) ** gamma_m1,
    mean_x**gamma_m1 * (1 + gamma_m1 * delta + gamma_m1 * (gamma_m1 - 1) * delta**2 / 2),
    "Taylor expansion about the mean",
    small=delta,
    order=3,
)
d.text("The Taylor polynomial of the power has the variance")
of_power = d.approximation(
    "wa7.delta_pow",
    Var(power_expansion.subs(delta, cv * unit)),
    BY_POWER,
    "Variance of the power",
    small=cv,
    order=1,
    relative=True,
)

r2 = d.symbol("r2_log", "(0, 1]", "R² of measured on true exposure, on the log scale", latex=r"R^2_{\log}")
var_log_w = d.symbol("var_log_measured", "> 0", "variance of the log of the measured exposure", latex=r"V(\log x^{ep})")
d.text("Only the measured exposure is observed, so we link the two by @s441.r2log.conditional:")
explained = d.assume(
    "explained_log_variance",
    Eq(of_log, r2 * var_log_w),
    "The delta method's variance of the logarithm is the variance that R² explains",
    note="This needs an error that is uncorrelated with log x.",
)
d.text("The variance of the signal is therefore about")
d.chain(
    "wa7.combined",
    of_power,
    [
        ("=", mean_x ** (2 * gamma_m1) * of_log, "compare the two"),
        ("~", mean_x ** (2 * gamma_m1) * r2 * var_log_w, "R² on the log scale", explained),
    ],
    "Variance of the signal",
)
d.text("As a check, a lognormal exposure with mean 1 has a signal whose variance is exactly")
of_lognormal = d.identity(
    "wa7.combined.exact",
    Var(exp(gamma_m1 * log_level)),
    exp((gamma_m1**2 - gamma_m1) * v) * (exp(gamma_m1**2 * v) - 1),
    "The exact variance for a lognormal exposure with mean 1",
    given=[Normal(log_level), Eq(E(log_level), -v / 2)],
)
d.text("There @wa7.combined amounts to")
d.approximation(
    "wa7.combined.lognormal",
    of_lognormal,
    gamma_m1**2 * v,
    "The whole error for that exposure",
    small=v,
    order=1,
    relative=True,
    box={v: (0, Rational(1, 4)), gamma_m1: (0.9, 1.1)},
    within=0.17,
)

b = d.symbol("mean_gap", "[0, 1)", "relative distance of two sets' means from the overall mean", latex="g")
lower, upper = ((mean_x * (1 + side * b)) ** (2 * gamma_m1) for side in (-1, 1))
TWO_SETS = "Checked for two sets, with means on either side of the overall one."
UNLIKE_MEANS = {b: (0, HALF), **fixed({mean_x: MEAN, gamma_m1: 1})}
d.text(
    """It remains to average over matched sets, each with a mean of its own. Two sets show what that needs: the
    mean of their powers is the power of the overall mean,"""
)
averaged = d.approximation(
    "wa7.jensen",
    (lower + upper) / 2,
    mean_x ** (2 * gamma_m1),
    "Mean over sets of a power of their mean exposure",
    box=UNLIKE_MEANS,
    within=TENTH,
    note=TWO_SETS,
)
d.erratum(
    averaged,
    "The condition is that the sets have like means, and not that γₘ₁ > 0.",
    holds_if=[Eq(b, 0)],
    exactly=True,
    hedged=True,
)
d.text("If the means differ, the ratio of the two sides is")
d.approximation(
    "wa7.jensen.error",
    ((lower + upper) / 2).subs(mean_x, 1),
    1,
    "Its error",
    small=b,
    order=2,
    relative=True,
    box={b: (0, Rational(1, 2)), gamma_m1: (0.9, 1.1)},
    within=0.25,
)

in_lower, in_upper = (
    d.symbol(
        f"var_log_set{i}", "> 0", f"variance of the log of the measured exposure in set {i}", latex=rf"\sigma_{i}^2"
    )
    for i in (1, 2)
)
by_set = r2 * (lower * in_lower + upper * in_upper) / 2
d.text("With like means, and the same $R^2$ in each set, the mean within-set variance of the signal is")
final = d.approximation(
    "wa7.final",
    by_set,
    (in_lower + in_upper) / 2 * averaged * r2,
    "Mean within-set variance of the signal under multiplicative error",
    box=UNLIKE_MEANS | fixed({r2: 0.9, in_lower: 0.1, in_upper: 0.1}),
    within=TENTH,
    note=TWO_SETS + " R² is taken to be the same within each set as overall.",
)
d.erratum(
    final,
    "It needs sets with like means. Once Eq.15 is corrected, the signal's variance is not needed at all.",
    holds_if=[Eq(b, 0)],
    exactly=True,
    hedged=True,
)
d.text("If the sets differ in both mean and variance, the error is of first order in")
d.approximation("wa7.final.error", by_set, final.doit(), "Its error", small=b, order=1, relative=True)
