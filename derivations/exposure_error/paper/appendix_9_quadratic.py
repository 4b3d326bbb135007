"""Web Appendix 9: the bias of a squared term."""

from sympy import Expr

from exposure_error.paper.lag_models import slope
from exposure_error.paper.notation import Eq, d, gamma0, gamma1, r2_error, theta, var_u, var_x
from exposure_error.paper.section_4_1_no_error import variance
from exposure_error.paper.section_4_2_additive import bias_factor, u, uncorrelated, w, x
from exposure_error.paper.section_4_2_inflation import rho2
from symderiv import Cov, E, Normal, Var

d.section("Web Appendix 9: a squared term")
curvature = d.symbol("curvature", "real", "coefficient of the squared exposure", latex=r"\theta'_l")
d.text("Take one lag and no covariate, and let the mean outcome be quadratic in the true exposure,")
curved = d.define("curved_outcome", theta * x + curvature * x**2, "Mean outcome", latex="Q")
d.text("We regress it on the measured exposure and its square, and assume:")
normal = [d.assume("normal_exposure", Normal(x, u), "The exposure and the error are jointly normal"), uncorrelated]
centred = Eq(E(x), 0)


def with_outcome(term: Expr) -> Expr:
    return Cov(curved, term, adjusted=w)


normal_w = d.random("normal_measured", "a normal measured exposure", variance=variance, latex="W")
d.text(
    """The coefficient of the square is a partial covariance over a partial variance. Expanding the square, the
    numerator is"""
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
CANCELS = "The result stands, since the errors of the three steps cancel."
d.text("The moments of the normal law reduce this sum, for any mean, to")
printed = d.approximation(
    "wa9.dropped",
    with_outcome(w**2),
    gamma1**2 * with_outcome(x**2),
    "Of the outcome's covariance with the measured square, only the true square's term is kept",
    given=normal,
)
d.erratum(printed, f"The other terms are nil only for centred variables. {CANCELS}")
d.identity(
    "wa9.dropped.corrected",
    with_outcome(w**2),
    2 * gamma1**2 * curvature * var_x**2,
    "The outcome's covariance with the measured square, for any mean",
    given=normal,
)
d.text("For the denominator, a normal variable leaves its square the residual variance")
denominator = d.identity(
    "wa9.denominator",
    Var(normal_w**2, adjusted=normal_w),
    2 * variance**2,
    "Residual variance of a normal square",
    given=[Normal(normal_w)],
)
d.kernel("squared_term_variance", denominator)
d.text("For the measured exposure that is")
d.identity(
    "wa9.measured_square",
    Var(w**2, adjusted=w),
    2 * (gamma1**2 * var_x + var_u) ** 2,
    "Residual variance of the measured square",
    given=normal,
)
d.text(
    """Dividing @wa9.dropped.corrected by @wa9.measured_square, the coefficient is biased by the square of the bias
    factor,"""
)
d.identity(
    "wa9.result",
    slope(curved, w**2, w),
    bias_factor**2 * curvature,
    "The coefficient of the square is biased by the square of the bias factor",
    given=normal,
    note="It is exact, for any mean, intercept and linear effect.",
)
d.text("In terms of the $R^2$ of the measured on the true exposure, that factor is")
quadratic = d.identity(
    "wa9.last", bias_factor**2, (r2_error / gamma1) ** 2, "Bias factor of a squared term", given=[Eq(r2_error, rho2)]
)
d.kernel("quadratic_bias_factor", quadratic, {"r2_error": r2_error})

d.text(
    """The printed derivation reaches the same result by three steps that need centred variables, and whose errors
    cancel otherwise. The first keeps one term of @wa9.ratio,"""
)
d.identity(
    "wa9.dropped.conditional",
    with_outcome(w**2),
    gamma1**2 * with_outcome(x**2),
    "It is right for a centred exposure",
    given=[*normal, centred, Eq(E(w), 0)],
)
d.text("The second gives the true square its own coefficient,")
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
d.text("That step also holds for any mean if there is no linear effect,")
d.identity(
    "wa9.coef.no_linear_term",
    slope(curved, x**2, w),
    curvature,
    "It is also right without a linear effect",
    given=[*normal, Eq(theta, 0)],
)
d.text("The third takes")
printed = d.approximation(
    "wa9.vx2", Var(x**2, adjusted=w), 2 * var_x**2, "Residual variance of the squared true exposure", given=normal
)
d.erratum(printed, f"It leaves out a term in the exposure's mean. {CANCELS}", holds_if=[centred])
d.text("For any other mean a term must be added,")
d.identity(
    "wa9.vx2.corrected",
    Var(x**2, adjusted=w),
    2 * var_x**2 + 4 * E(x) ** 2 * var_x * (1 - rho2),
    "For any mean",
    given=normal,
)

d.text(
    """Finally, it is the exposure and the error that must be normal. The residual of the square cannot be, for it
    is skewed:"""
)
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
