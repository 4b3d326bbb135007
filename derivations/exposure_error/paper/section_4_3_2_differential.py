"""Section 4.3.2: what makes an error differential."""

from exposure_error.paper.lag_models import rest
from exposure_error.paper.notation import Eq, d, theta
from exposure_error.paper.section_4_2_additive import x
from exposure_error.paper.section_4_2_inflation import berkson, pure_berkson, var_berkson
from symderiv import Cov

d.section("Section 4.3.2: differential error")
personal = x + berkson
one_lag_outcome = theta * personal + rest
unconfounded = [pure_berkson, Eq(Cov(rest, x), 0), Eq(Cov(rest, berkson), 0)]

printed = d.identity(
    "s432.differential",
    Cov(berkson, one_lag_outcome),
    0,
    "Berkson error is non-differential in the paper's sense: unrelated to the outcome",
    given=unconfounded,
)
d.erratum(
    printed,
    "By this definition plain Berkson error is differential whenever the exposure has an effect. The usual one asks "
    "that the measurement tell nothing of the outcome once the true exposure is known. No formula changes.",
    holds_if=[Eq(theta, 0)],
)
d.identity(
    "s432.differential.covariance",
    Cov(berkson, one_lag_outcome),
    theta * var_berkson,
    "The covariance that it has",
    given=unconfounded,
)
d.identity(
    "s432.differential.corrected",
    Cov(x, one_lag_outcome, adjusted=personal),
    0,
    "In the usual sense it is non-differential",
    given=unconfounded,
)
