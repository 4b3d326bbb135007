"""Section 4.4.2: the bias from a published slope and R², without validation data."""

from sympy import Abs, Rational, Sum

from exposure_error.paper.appendix_3_calibration import eta_ll, theta_by_calibration, unrelated_error
from exposure_error.paper.appendix_8_no_validation import cross_coefficient, either_sign, own_coefficient, partial_r2
from exposure_error.paper.fairness import (
    EFFECT,
    HALF,
    LARGEST_EFFECT,
    RATIO_OF_N,
    SMALLEST_EFFECT,
    TENTH,
    fixed,
)
from exposure_error.paper.lag_models import (
    PLAUSIBLE,
    TYPICAL,
    middle_lag,
    other_lags,
    outcome,
    partial_cov,
    partial_var,
    rest,
    rho_x,
    slope,
    surrogate,
    theta_others,
    two_lags,
    two_lags_other,
    w_l,
    x_l,
    xs,
)
from exposure_error.paper.notation import Eq, d, gamma1, j, r2_error, theta, thetas, var_u, var_x
from exposure_error.paper.section_4_2_additive import NO_ERROR

d.section(
    "Section 4.4.2: bias without validation data",
    "Eq.19 and Eq.20 are derived for any number of lags under the assumptions of Web Appendix 8, and then set against "
    "the exact bias for two or three lags with white error.",
)
sign = d.symbol("sign", "{-1, 1}", "the sign chosen for ±", latex=r"(\pm 1)")
unreliability = d.symbol(
    "unreliability", "[0, 1)", "share of the measured variance that is error, 1 − R²", latex=r"\nu"
)
BY_UNRELIABILITY = {r2_error: 1 - unreliability}
BY_VARIANCES = {r2_error: gamma1**2 * var_x / (gamma1**2 * var_x + var_u)}
UP_TO_A_FIFTH = {unreliability: (0, Rational(1, 5))}

with_plus = d.approximation(
    "eq19.derivation",
    theta_by_calibration,
    r2_error * (theta + (1 - r2_error) * Sum(thetas[j], other_lags)) / gamma1,
    "It follows from Web Appendix 8's coefficients, the second taken at every other lag",
    given=[own_coefficient, Eq(partial_cov(xs[j], w_l), cross_coefficient * partial_var(w_l))],
).subs(Sum(thetas[j], other_lags), theta_others)
eq19 = d.approximation(
    "eq19",
    two_lags,
    with_plus.subs(theta_others, sign * theta_others),
    "Biased effect, with leakage from the other lags",
    given=[either_sign],
    box=PLAUSIBLE
    | {rho_x: (HALF, Rational(9, 10))}
    | fixed({theta: SMALLEST_EFFECT, theta_others: LARGEST_EFFECT, sign: 1}),
    within=TENTH,
    label="Eq.19",
    latex=r"\theta_{(19)}",
)
d.erratum(
    eq19,
    "It is offered as a rough guide, and is one. Its error is of the same order, 1 − R², as the leakage that it "
    "corrects for. With a covariance matrix in hand, use the exact bias.",
    holds_if=[Eq(r2_error, 1)],
    exactly=True,
    hedged=True,
)
d.identity(
    "eq19.corrected",
    slope(outcome, w_l),
    theta * eta_ll + Sum(thetas[j] * slope(xs[j], w_l), other_lags),
    "The exact bias, from a covariance matrix",
    given=[surrogate],
    label="Eq.19",
)
d.limit(
    "eq19.effect",
    (two_lags / eq19).subs({theta: 1, theta_others: 1, sign: -1}) ** 2,
    TYPICAL,
    RATIO_OF_N + "with “−”, for two lags with equal effects, autocorrelation 0.7 and R² = 0.8",
)
d.kernel("theta_with_leakage", eq19, {"theta": theta, "theta_others": theta_others}, equation="eq19")
d.limit("eq19.no_error", eq19.subs(BY_VARIANCES), NO_ERROR, "Without error")
d.approximation(
    "eq19.error",
    two_lags.subs(BY_UNRELIABILITY),
    eq19.subs(BY_UNRELIABILITY),
    "Its error with two lags",
    small=unreliability,
    order=1,
)
EQUAL_EFFECTS = {theta: 1, theta_others: 1, gamma1: 1, **BY_UNRELIABILITY}
d.approximation(
    "eq19.equal_effects",
    two_lags.subs(EQUAL_EFFECTS),
    with_plus.subs(EQUAL_EFFECTS),
    "With “+”, for two lags with equal effects",
    small=unreliability,
    box={**UP_TO_A_FIFTH, rho_x: (Rational(1, 2), Rational(9, 10))},
    within=Rational(1, 8),
)

harmful = [theta >= 0, theta_others >= 0, rho_x >= 0]
printed = d.inequality(
    "eq19.upper", [two_lags, "<=", with_plus], "Eq.19 with “+” may give an upper bound (two lags)", given=harmful
)
d.erratum(
    printed,
    "It does for the lag with the larger effect, but can fall short for the other.",
    title="An upper bound for either of two lags",
    corrected=[
        two_lags,
        "<=",
        with_plus + r2_error * (1 - r2_error) * theta_others * rho_x / (gamma1 * (1 - rho_x**2)),
    ],
    hedged=True,
)
d.inequality(
    "eq19.upper.conditional",
    [two_lags, "<=", with_plus],
    "It is one for the lag with the larger effect",
    given=[*harmful, theta_others <= theta],
)
printed = d.inequality(
    "eq19.minus_better",
    [Abs(eq19.subs(sign, -1) - two_lags), "<=", Abs(eq19.subs(sign, 1) - two_lags)],
    "Eq.19 with “−” may be nearer when the exposure is highly autocorrelated and well measured (two lags)",
    given=[theta >= 0, theta_others >= 0, rho_x >= Rational(4, 5), r2_error >= Rational(4, 5)],
)
d.erratum(
    printed,
    "It is nearer for a lag whose effect dominates. For the other lag “+” is.",
    holds_if=[theta_others <= r2_error * rho_x * theta],
    undermines=[either_sign],
    hedged=True,
)

unleaked = d.approximation(
    "eq20.derivation",
    theta * eta_ll,
    r2_error * theta / gamma1,
    "It follows from Web Appendix 8's coefficient, if nothing leaks",
    given=[own_coefficient],
)
eq20 = d.approximation(
    "eq20",
    theta * middle_lag,
    unleaked,
    "Biased effect, without leakage",
    box=PLAUSIBLE | fixed({theta: EFFECT}),
    within=TENTH,
    label="Eq.20",
    latex=r"\theta_{(20)}",
)
d.erratum(
    eq20,
    "It is exact for a single regressor. With correlated lags in the model it needs the partial R², even if they "
    "have no effect. The paper advises lowering R² when in doubt.",
    holds_if=[Eq(rho_x, 0)],
    exactly=True,
    hedged=True,
)
d.limit(
    "eq20.effect",
    (theta * middle_lag / eq20).subs(theta, 1) ** 2,
    TYPICAL,
    RATIO_OF_N + "for the middle of three lags, with autocorrelation 0.7 and R² = 0.8",
)
d.identity(
    "eq20.corrected",
    slope(theta * x_l + rest, w_l),
    partial_r2 * theta / gamma1,
    "With the partial R², for any number of other lags that have no effect",
    given=[surrogate, unrelated_error],
)
d.kernel("theta_without_leakage", eq20, {"theta": theta}, equation="eq20")
d.limit("eq20.no_error", eq20.subs(BY_VARIANCES), NO_ERROR, "Without error")
UNIT_EFFECT = {theta: 1, gamma1: 1, **BY_UNRELIABILITY}
d.approximation(
    "eq20.error",
    middle_lag.subs(UNIT_EFFECT),
    eq20.subs(UNIT_EFFECT),
    "Its relative error for the middle one of three lags",
    small=unreliability,
    order=1,
    relative=True,
    box={**UP_TO_A_FIFTH, rho_x: (0, Rational(7, 10))},
    within=Rational(3, 10),
)

total, printed_total = two_lags + two_lags_other, unleaked.subs(theta, theta + theta_others)
printed = d.approximation(
    "eq20.bar",
    total,
    printed_total,
    "Biased cumulative effect (two lags)",
    box=PLAUSIBLE | fixed({theta: EFFECT, theta_others: EFFECT}),
    within=TENTH,
    label="Eq.20",
)
exact_total = d.erratum(
    printed,
    "What one lag loses another partly gains, so under positive autocorrelation the sum is attenuated less than this.",
    corrected=r2_error * (theta + theta_others) * (1 + rho_x) / (gamma1 * (1 + r2_error * rho_x)),
    exactly=True,
    severity="condition",
)
d.identity("eq20.bar.conditional", total, printed_total, "It is exact without autocorrelation", given=[Eq(rho_x, 0)])
d.approximation(
    "eq20.bar.error",
    exact_total.subs(EQUAL_EFFECTS),
    printed_total.subs(EQUAL_EFFECTS),
    "Its relative error",
    small=unreliability,
    order=1,
    relative=True,
    box={**UP_TO_A_FIFTH, rho_x: (0, Rational(9, 10))},
    within=Rational(1, 10),
)
d.limit(
    "eq20.bar.effect",
    ((exact_total / printed_total) ** 2).subs({theta: 1, theta_others: 1}),
    TYPICAL,
    RATIO_OF_N + "for two lags with autocorrelation 0.7 and R² = 0.8",
)
