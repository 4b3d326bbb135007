"""Sections 6 and 7: the application's figures, and the extensions to other regressions."""

from sympy import Derivative, Rational, Subs, Sum, exp, log

from exposure_error.paper.appendix_1_information import all_sets
from exposure_error.paper.fairness import (
    EFFECT,
    HALF,
    RATIO_OF_N,
    TENTH,
    USUAL_TEST,
    VARIANCE,
    fixed,
)
from exposure_error.paper.notation import (
    Eq,
    an_effect,
    d,
    gamma1,
    h,
    r2,
    r2_error,
    set_size,
    sigma2,
    theta,
    z_alpha,
    z_beta,
)
from exposure_error.paper.section_4_1_no_error import eq4, expected_set_variance, variance
from exposure_error.paper.section_4_4_2_no_validation import eq19, eq20, sign, theta_others
from symderiv import Cov, Var

d.section("Section 6: the application")
VALIDATED = {r2_error: d.rounded("0.919"), gamma1: d.rounded("0.88")}
d.printed(
    "s6.four_pct", [(100 * (eq20.subs({theta: 1, **VALIDATED}) - 1), "4")], "The effect is overstated by about 4%"
)
d.inequality(
    "s6.fig3_note",
    [eq20.subs({r2_error: 1, gamma1: Rational(9, 10)}), ">", theta],
    "With R² = 1 and γ₁ = 0.9 the effect is overstated",
    given=[theta > 0],
)
a_test = [an_effect, z_alpha + z_beta > 0]
A_STUDY = fixed({theta: EFFECT, sigma2: VARIANCE, r2: HALF}) | USUAL_TEST
fiftieth = d.approximation(
    "s6.fiftieth",
    eq4.subs(theta, 5 * theta) / eq4,
    Rational(1, 50),
    "Five times the effect may need about a fiftieth of the cases",
    given=a_test,
    box=A_STUDY,
    within=TENTH,
)
d.erratum(
    fiftieth,
    "If all effects grow alike, the factor is 1/25. About 1/50 follows if four other weeks keep an effect of 0.01 "
    "and Eq.19 takes the minus sign, which the text does not say.",
    title="Five times the effect needs a twenty-fifth of the cases",
    corrected=Rational(1, 25),
    exactly=True,
    severity="condition",
    hedged=True,
)
leaking = eq19.subs({sign: -1, theta_others: Rational(4, 100), **VALIDATED})
d.printed(
    "s6.fiftieth.conditional",
    [((leaking.subs(theta, Rational(1, 100)) / leaking.subs(theta, Rational(5, 100))) ** 2, "0.02")],
    "With four other weeks at 0.01, and the minus sign",
)
d.remark("s6.deflation", "The deflation factor is called R²", "A slip of wording: the factor is 1 − R².")
d.remark("s6.figures", "The numbers of cases in Figures 2 and 3", "Neither the figures nor their data were available.")

d.section("Section 7: controls, and other regressions")
set_variances = d.symbol(
    "set_variances[h]", "> 0", "variance of the exposure in each set's population", latex=r"\tau^2"
)
expected = Sum(expected_set_variance.subs(variance, set_variances[h]), all_sets)
one_more = expected.subs(set_size, set_size + 1)
no_gain = d.inequality(
    "s7.controls", [one_more, "<=", expected], "Under heteroskedasticity a further control may add nothing"
)
d.erratum(
    no_gain,
    "Controls from the case's own population raise the expected information by the same factor, whatever the "
    "variances. The statement is true of a single realised set, or of controls that are not exchangeable with the "
    "case.",
    title="A further control always adds expected information",
    corrected=[one_more, ">", expected],
    hedged=True,
)
d.identity(
    "s7.controls.factor",
    one_more / expected,
    set_size**2 / (set_size**2 - 1),
    "The factor does not depend on the variances",
)

incidence = d.symbol("incidence", "(0, 1)", "share of subjects who have the outcome", latex="p")
log_odds = d.symbol("log_odds", "real", "log odds of the outcome", latex=r"\psi")
per_subject = d.identity(
    "s7.logistic.information",
    Subs(Derivative(log(1 + exp(log_odds)), log_odds, 2), log_odds, log(incidence / (1 - incidence))),
    incidence * (1 - incidence),
    "Information of one binary outcome on its log odds",
)
subjects = eq4.subs(sigma2, sigma2 * per_subject)
printed = d.approximation(
    "s7.logistic",
    subjects,
    eq4 / incidence,
    "Subjects for unconditional logistic regression",
    given=[an_effect],
    box={incidence: (0.01, HALF), **A_STUDY},
    within=TENTH,
)
logistic = d.erratum(
    printed,
    "The incidence alone serves only for a rare outcome.",
    corrected=eq4 / (incidence * (1 - incidence)),
    exactly=True,
    severity="condition",
)
d.approximation(
    "s7.logistic.conditional",
    1 / per_subject,
    1 / incidence,
    "For a rare outcome",
    small=incidence,
    order=1,
    relative=True,
    box={incidence: (0, Rational(1, 5))},
    within=0.2,
)
d.limit(
    "s7.logistic.effect",
    printed / logistic,
    {incidence: Rational(1, 2)},
    RATIO_OF_N + "at an incidence of 1/2",
    given=a_test,
)
d.kernel("sample_size_logistic", logistic)

residual_variance = d.symbol(
    "residual_variance", "> 0", "variance of the outcome given all regressors", latex=r"\sigma^2_\epsilon"
)
explained_variance = d.symbol(
    "explained_variance", ">= 0", "variance of the outcome that the regressors explain", latex=r"\sigma^2_{\vartheta}"
)
explained = d.random(
    "explained", "the part of the outcome that they explain", variance=explained_variance, latex=r"\vartheta z"
)
residual = d.random("residual", "the rest of the outcome", variance=residual_variance, latex=r"\epsilon")
outcome_variance = d.identity(
    "s7.linear.outcome",
    Var(explained + residual),
    explained_variance + residual_variance,
    "Variance of the outcome",
    given=[Eq(Cov(explained, residual), 0)],
    latex=r"\sigma^2_Y",
)
printed = d.approximation(
    "s7.linear",
    eq4.subs(sigma2, sigma2 / residual_variance),
    eq4 * outcome_variance,
    "Subjects for linear regression, with the outcome's variance",
    given=[an_effect],
    box={explained_variance: (0, 1), residual_variance: (1, 1), **A_STUDY},
    within=TENTH,
)
linear = d.erratum(
    printed,
    "The variance must be the residual one.",
    title="Subjects for linear regression, with the residual variance",
    corrected=eq4 * residual_variance,
    exactly=True,
    severity="condition",
)
d.limit(
    "s7.linear.effect",
    printed / linear,
    {explained_variance: residual_variance},
    RATIO_OF_N + "if the regressors explain half of the outcome's variance",
    given=a_test,
)
d.kernel("sample_size_linear", linear)
