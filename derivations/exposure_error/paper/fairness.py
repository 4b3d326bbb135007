"""When an approximation counts as failing: if it is off by more than a tenth in a setting that a study could meet."""

from collections.abc import Mapping

from sympy import Expr, Rational

from exposure_error.paper.notation import alpha, power, sides

TENTH = Rational(1, 10)
# From the paper: the effect of section 6, the variance of fine particles, and the effects at three lags.
EFFECT, VARIANCE = Rational(1, 100), Rational(138, 10)
LARGEST_EFFECT, SMALLEST_EFFECT = Rational(24, 10_000), Rational(6, 10_000)
# Chosen here.
MEAN, CASES, HALF = 10, 500, Rational(1, 2)
RELIABILITIES, AUTOCORRELATIONS = (Rational(3, 5), 1), (0, Rational(9, 10))

RATIO_OF_N = "Printed n over corrected n, "
# Eq.15-18 share a fault, so they are compared in one setting.
ERROR_SD = Rational(1, 5)
IN_ONE_SETTING = RATIO_OF_N + "for an error of 20% in an exposure with mean 10 and variance 13.8, at θ = 0.01"


def fixed(values: Mapping[Expr, Expr]) -> dict[Expr, tuple[Expr, Expr]]:
    """Sides of a box that hold one value each."""
    return {symbol: (value, value) for symbol, value in values.items()}


USUAL_TEST = fixed({alpha: Rational(1, 20), power: Rational(4, 5), sides: 2})
