"""Central tails to any precision, by series of positive terms. mpmath's own fail, or never end, at large shapes."""

from collections.abc import Callable
from typing import Any

_MOST_TERMS = 500


def gamma_tail(mp: Any, x: Any, upper: Any, a: Any, mean: Any) -> Any:
    _check(mean, a > 0 and x >= 0)
    power = mp.exp(a * mp.log(x) - x - mp.loggamma(a)) if x else 0
    if x > 2 * a + mp.prec:  # an asymptotic series, whose terms fall far enough
        return _either(not upper, power / x * _series(mp, lambda k: (a - k) / x))
    return _either(upper, power / a * _series(mp, lambda k: x / (a + k)))


def beta_tail(mp: Any, x: Any, y: Any, upper: Any, a: Any, b: Any, mean: Any) -> Any:
    _check(mean, min(a, b) > 0 and min(x, y) >= 0)
    if x * max(1, (a + b) / (a + 1)) > y * max(1, (a + b) / (b + 1)):
        return beta_tail(mp, y, x, not upper, b, a, mean)
    power = x**a * y**b * mp.exp(mp.loggamma(a + b) - mp.loggamma(a) - mp.loggamma(b))
    return _either(upper, power / a * _series(mp, lambda k: x * (a + b + k - 1) / (a + k)))


def t_tail(mp: Any, t: Any, df: Any, shift: Any) -> Any:
    return _either(t > 0, beta_tail(mp, df / (df + t * t), t * t / (df + t * t), False, df / 2, mp.mpf(0.5), shift) / 2)


def _check(noncentrality: Any, has_value: bool) -> None:
    if noncentrality:
        raise NotImplementedError("a noncentral tail")
    if not has_value:
        raise ValueError("no real value")


def _either(other: Any, tail: Any) -> Any:
    return 1 - tail if other else tail


def _series(mp: Any, ratio: Callable[[int], Any]) -> Any:
    total = term = mp.one
    for k in range(1, _MOST_TERMS):
        term *= ratio(k)
        total += term
        if abs(term) < mp.eps * abs(total):
            return total
    raise ValueError("the series is too long")
