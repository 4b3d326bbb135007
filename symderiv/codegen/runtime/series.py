"""Functions that take only arithmetic and logarithms. They work on arrays and on recorded operations alike."""

from collections.abc import Sequence
from typing import Any

import numpy as np

# (1 + u) times Mills's ratio, interpolated at Chebyshev points of (u - 4)/(u + 4), which covers all u >= 0.
MILLS_COEFFICIENTS = (
    1.1832619145678034, -0.24239967052180733, 0.035091880234747914, 0.07169048120135671, -0.08070800967904801,
    0.04495912907955541, -0.012539103620477497, -0.0007159509407866192, 0.001741848774490837,
    -0.00023670147484589974, -0.00022021557997499815, 5.3265566703279293e-05, 3.415882965473892e-05,
    -8.601651640082263e-06, -6.553390599426187e-06, 1.0096399962127908e-06, 1.3908196174637467e-06,
    1.1381516028497087e-08, -2.8698921161192715e-07, -5.9176471926713914e-08, 5.081753236610078e-08,
    2.2665244887729327e-08, -6.577270844412554e-09, -4.946772485089893e-09, 4.5048582892252513e-10,
    5.202016936582969e-10,
)  # fmt: skip
# u times the error of Stirling's formula, interpolated at Chebyshev points of 4/(u + 1) - 1, which covers all u >= 1.
STIRLING_COEFFICIENTS = (
    0.08303377705499498, -0.0007762599042827415, -0.0007200595192258401, -0.00032825428276323204,
    -0.00010823033793147855, -2.9211355641345267e-05, -7.470265418332435e-06, -2.039198787882426e-06,
    -5.691525102697062e-07, -1.5464871332880457e-07, -4.379098188537072e-08, -1.2724116191766594e-08,
    -3.5963092005131776e-09, -1.062567897177389e-09, -2.8700710994794265e-10, -7.934899850917347e-11,
    -4.128054704627411e-11, -1.2781410245493376e-11,
)  # fmt: skip


def polynomial(x: Any, coefficients: Sequence[float]) -> Any:
    """By Horner's rule. The constant term comes first."""
    value: Any = coefficients[-1]
    for coefficient in coefficients[-2::-1]:
        value *= x  # an array in place, but for the first time
        value += coefficient
    return value


def mills_ratio(u: Any) -> Any:
    """The normal upper tail over the density, for u >= 0. Neither underflows, nor passes on the error of u squared."""
    return polynomial(1 - 8 / (u + 4), MILLS_COEFFICIENTS) / (u + 1)


def stirling(u: Any) -> Any:
    """log(gamma(u)) less (u - 1/2)*log(u) - u + log(2*pi)/2, for u > 0."""
    small = u < 1
    step = np.where(small, (u + 0.5) * np.log1p(1 / u) - 1, 0.0)
    return stirling_from_one(np.where(small, u + 1, u)) + step


def stirling_from_one(u: Any) -> Any:
    return polynomial(4 / (u + 1) - 1, STIRLING_COEFFICIENTS) / u


def log_ratio(ratio: Any, excess: Any) -> Any:
    """The logarithm of a number that is also known as 1 + excess."""
    return np.where(excess < -0.5, np.log(ratio), np.log1p(excess))
