"""Web Appendix 5: the calibration formula under any error model."""

from sympy import Sum

from exposure_error.paper.lag_models import other_lags, outcome, partial_cov, partial_var, rest, slope, x_l, xs
from exposure_error.paper.notation import Eq, d, j, theta, thetas

d.section("Web Appendix 5: any error model")
w_any = d.random("w_any", "exposure at lag l, measured with any kind of error", latex=r"\tilde x^{ep}_l")
by_calibration = theta * slope(x_l, w_any) + Sum(thetas[j] * slope(xs[j], w_any), other_lags)

printed = d.approximation(
    "wa5.general",
    slope(outcome, w_any),
    by_calibration,
    "The bias by regression calibration may serve for any error model",
    given=[partial_var(w_any) > 0],
)
d.erratum(
    printed,
    "It needs the error to be unrelated to the outcome's other causes, which rules out mechanisms 3 to 5 of "
    "section 4.3.2.",
    holds_if=[Eq(partial_cov(rest, w_any), 0)],
    hedged=True,
)
d.identity(
    "wa5.general.corrected",
    slope(outcome, w_any),
    by_calibration + slope(rest, w_any),
    "With one more term it always holds",
    given=[partial_var(w_any) > 0],
)
d.remark(
    "wa5.adjust",
    "Adjusting for the error's sources makes it conditionally non-differential",
    "It is qualitative, and defines a term.",
)
