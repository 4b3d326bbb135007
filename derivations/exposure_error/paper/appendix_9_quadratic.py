"""Web Appendix 9: the bias of a squared term."""

from sympy import Expr

from exposure_error.paper.lag_models import slope
from exposure_error.paper.notation import Eq, d, gamma0, gamma1, r2_error, theta, var_x
from exposure_error.paper.section_4_1_no_error import variance
from exposure_error.paper.section_4_2_additive import bias_factor, u, uncorrelated, w, x
from exposure_error.paper.section_4_2_inflation import rho2
from symderiv import Cov, E, Normal, Var

d.section(
    "Web Appendix 9: a squared term",
    "There is one lag and no covariate, so the square is adjusted for the measured exposure alone.",
)
curvature = d.symbol("curvature", "real", "coefficient of the squared exposure", latex=r"\theta'_l")
curved = d.define("curved_outcome", theta * x + curvature * x**2, "Mean outcome", latex="Y")
normal = [d.assume("normal_exposure", Normal(x, u), "The exposure and the error are jointly normal"), uncorrelated]
centred = Eq(E(x), 0)


def with_outcome(term: Expr) -> Expr:
    return Cov(curved, term, adjusted=w)


d.identity(
    "wa9.result",
    slope(curved, w**2, w),
    bias_factor**2 * curvature,
    "The coefficient of the square is biased by the square of the bias factor",
    given=normal,
    note="It is exact, for any mean, intercept and linear effect. The errors of three steps below cancel.",
)
normal_w = d.random("normal_measured", "a normal measured exposure", variance=variance, latex="x^{ep}")
residual_square = normal_w**2 - E(normal_w**2, adjusted=normal_w)
printed = d.identity(
    "wa9.assumption",
    E(residual_square**3),
    0,
    "The residual of the squared measured exposure is normal, and so not skewed",
    given=[Normal(normal_w)],
)
d.erratum(
    printed,
    "Under normality that residual is a centred chi-square. The result needs the exposure and the error to be normal.",
    title="The residual of the squared measured exposure is skewed",
    corrected=8 * variance**3,
    hedged=True,
)
d.identity(
    "wa9.ratio",
    with_outcome(w**2),
    2 * gamma0 * gamma1 * with_outcome(x)
    + 2 * gamma1 * with_outcome(u * x)
    + 2 * gamma0 * with_outcome(u)
    + gamma1**2 * with_outcome(x**2)
    + with_outcome(u**2),
    "The numerator, expanded",
)
denominator = d.identity(
    "wa9.denominator",
    Var(normal_w**2, adjusted=normal_w),
    2 * variance**2,
    "Residual variance of a normal square",
    given=[Normal(normal_w)],
)
d.kernel("squared_term_variance", denominator)

CANCELS = "The result stands, since the errors of the three steps cancel."
printed = d.approximation(
    "wa9.dropped",
    with_outcome(w**2),
    gamma1**2 * with_outcome(x**2),
    "Of the outcome's covariance with the measured square, only the true square's term is kept",
    given=normal,
)
d.erratum(
    printed,
    f"The other terms are nil only for centred variables. {CANCELS}",
    title="The outcome's covariance with the measured square, for any mean",
    corrected=2 * gamma1**2 * curvature * var_x**2,
)
d.identity(
    "wa9.dropped.conditional",
    with_outcome(w**2),
    gamma1**2 * with_outcome(x**2),
    "It is right for a centred exposure",
    given=[*normal, centred, Eq(E(w), 0)],
)
printed = d.identity(
    "wa9.coef",
    slope(curved, x**2, w),
    curvature,
    "Adjusted for the measured exposure, the true square keeps its coefficient",
    given=normal,
)
d.erratum(
    printed,
    f"Adjusting for the measured exposure leaves part of the linear effect in it. {CANCELS}",
    holds_if=[centred],
)
d.identity(
    "wa9.coef.no_linear_term",
    slope(curved, x**2, w),
    curvature,
    "It is also right without a linear effect",
    given=[*normal, Eq(theta, 0)],
)
printed = d.approximation(
    "wa9.vx2", Var(x**2, adjusted=w), 2 * var_x**2, "Residual variance of the squared true exposure", given=normal
)
d.erratum(printed, f"It leaves out a term in the exposure's mean. {CANCELS}", holds_if=[centred])
d.identity(
    "wa9.vx2.corrected",
    Var(x**2, adjusted=w),
    2 * var_x**2 + 4 * E(x) ** 2 * var_x * (1 - rho2),
    "For any mean",
    given=normal,
)

quadratic = d.identity(
    "wa9.last", bias_factor**2, (r2_error / gamma1) ** 2, "Bias factor of a squared term", given=[Eq(r2_error, rho2)]
)
d.kernel("quadratic_bias_factor", quadratic, {"r2_error": r2_error})
