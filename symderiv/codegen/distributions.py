"""Densities, distribution functions and quantiles, written out in functions that the targets have.

Formulas come from the records of the laws. Where a law has no closed form, or one that cannot keep its digits, it is
put in terms of three families of tails: see runtime/tails.py. A kernel gives NaN where a parameter leaves its range.
"""

from collections.abc import Callable
from fractions import Fraction
from typing import Any

from symderiv.algebra.arithmetic import folded, over, times
from symderiv.algebra.term import ONE, PI, TRUE, ZERO, Term, call, fresh, num
from symderiv.codegen.matrices import shape_of
from symderiv.codegen.scope import Scope, choice
from symderiv.codegen.stability.shapes import factored, multiplied
from symderiv.errors import InputError
from symderiv.laws import AUTHORED, law_of

_HALF = num(Fraction(1, 2))


def of_law(node: Term, scope: Scope) -> Term:
    """The value of a `pdf`, `cdf` or `quantile`."""
    law, x = _law(node.args[0], scope), node.args[1]
    if any(shape_of(parameter, scope.context) for parameter in law.args):
        if node.op != "pdf":
            raise InputError(f"a kernel cannot compute the {node.op} of a vector")
        return _normal_vector(x, law.args[0], law.args[1], scope)
    record = law_of(law)
    if node.op == "quantile":
        own = _QUANTILES.get(law.value)
        if own is None and record.quantile is None:
            raise InputError(f"a kernel cannot compute the quantile of {law}; solve cdf = p with numeric=True")
        value = own(x, *law.args) if own else record.quantile(x)  # type: ignore[misc]
        return choice((value, Term("and", (*record.conditions, call("ge", x, 0), call("le", x, 1)))))
    if node.op == "pdf" and record.density and x.op == "num":
        value = record.pdf_anywhere(x, _at_a_number(record.density(x)))
    elif node.op == "pdf":
        value = record.pdf_anywhere(x, record.density(x) if record.density else _MIXTURES[law.value](x, *law.args))
    else:
        at = call("floor", x) if record.discrete and not scope.is_integer(x) else x
        inside = _CDFS[law.value](at, *law.args) if law.value in _CDFS else (record.cdf or _accumulated(law))(at)
        value = record.cdf_anywhere(x, inside)
    return choice((value, Term("and", record.conditions)))


def _at_a_number(density: Term) -> Term:
    """Without the factors that are 1 or that cancel, so that 1 - pdf(L, 0) is seen to be a tail."""

    def special(node: Term) -> Term:
        return ONE if node.op in ("factorial", "binomial") and node.args[-1] == ZERO else node

    return multiplied(*factored(folded(folded(density).rewrite(special))))


def _law(subject: Term, scope: Scope) -> Term:
    if subject.op != "law":
        raise InputError(f"a kernel needs the law of {subject}: write it in its place, or give {subject} ~ ...")
    return subject


def _accumulated(law: Term) -> Callable[[Term], Term]:
    assert law.value in AUTHORED
    record = law_of(law)

    def cdf(x: Term) -> Term:
        assert record.density
        variable = fresh("t", law.free | x.free)
        return call("sum" if record.discrete else "integral", record.density(variable), variable, record.lower, x)

    return cdf


def _normal_vector(x: Term, mean: Term, variance: Term, scope: Scope) -> Term:
    size = (shape_of(variance, scope.context) or (ONE, ONE))[0]
    gap = x if mean == ZERO else x - mean
    distance = call("matmul", call("transpose", gap), call("inverse", variance), gap)
    return call("exp", -(distance / 2)) / (call("sqrt", call("det", variance)) * (2 * PI) ** (size / 2))


def _cauchy_cdf(x: Term, location: Term, scale: Term) -> Term:
    z = (x - location) / scale
    lower, upper = call("atan", -(1 / z)) / PI, 1 - call("atan", 1 / z) / PI
    return choice((lower, call("lt", z, -1)), (upper, call("gt", z, 1)), (_HALF + call("atan", z) / PI, TRUE))


def _cauchy_quantile(p: Term, location: Term, scale: Term) -> Term:
    lower, upper = -(1 / call("tan", PI * p)), 1 / call("tan", PI * (1 - p))
    middle = call("tan", PI * (p - _HALF))
    return location + scale * choice((lower, call("lt", 4 * p, 1)), (upper, call("gt", 4 * p, 3)), (middle, TRUE))


def _f_as_beta(x: Term, df1: Term, df2: Term) -> tuple[Term, Term]:
    return df1 * x / (df1 * x + df2), df2 / (df1 * x + df2)


def _halves(*values: Term) -> list[Term]:
    return [over(value, 2) for value in values]


def _quantile(family: str, p: Term, *parameters: Term | int) -> Term:
    return call(f"{family}_quantile", p, 1 - p, *parameters)


_CDFS: dict[str, Any] = {
    "Cauchy": _cauchy_cdf,
    "ChiSq": lambda x, df, ncp=ZERO: call("gamma_tail", x / 2, 0, *_halves(df, ncp)),
    "F": lambda x, df1, df2, ncp=ZERO: call("beta_tail", *_f_as_beta(x, df1, df2), 0, *_halves(df1, df2, ncp)),
    "StudentT": lambda x, df, ncp=ZERO: call("t_tail", x, df, ncp),
}
_MIXTURES: dict[str, Callable[..., Term]] = {
    "ChiSq": lambda x, df, ncp: call("exp", call("log_gamma_mixture", *_halves(x, df, ncp))) / x,
    "F": lambda x, m, n, ncp: call("exp", call("log_beta_mixture", *_f_as_beta(x, m, n), *_halves(m, n, ncp))) / x,
    "StudentT": lambda x, df, ncp: call("exp", call("log_t_mixture", x, df, ncp)),
}
_QUANTILES: dict[str, Callable[..., Term]] = {
    "Beta": lambda p, a, b: call("share", _quantile("odds", p, a, b, 0)),
    "Binomial": lambda p, size, success: _quantile("binomial", p, size, success, 1 - success),
    "Cauchy": _cauchy_quantile,
    "ChiSq": lambda p, df, ncp=ZERO: 2 * _quantile("gamma", p, *_halves(df, ncp)),
    "F": lambda p, df1, df2, ncp=ZERO: _quantile("odds", p, *_halves(df1, df2, ncp)) * (df2 / df1),
    "Gamma": lambda p, shape, rate: _quantile("gamma", p, shape, 0) / rate,
    "Geometric": lambda p, success: _quantile("negative_binomial", p, 1, success, 1 - success),
    "InvGamma": lambda p, shape, scale: scale / _quantile("gamma", 1 - p, shape, 0),
    "NegBinomial": lambda p, size, success: _quantile("negative_binomial", p, size, success, 1 - success),
    "Poisson": lambda p, mean: _quantile("poisson", p, mean),
    "StudentT": lambda p, df, ncp=ZERO: _quantile("t", p, df, ncp),
}


def tail_slope(tail: Term) -> Term:
    """The derivative of a tail in its first argument."""
    if tail.op == "t_tail":
        t, df, shift = tail.args
        central = law_of(Term("law", [df], "StudentT")).density
        return central(t) if central and shift == ZERO else _MIXTURES["StudentT"](t, df, shift)
    *points, upper = tail.args[: 2 if tail.op == "gamma_tail" else 3]
    *shapes, mean = tail.args[len(points) + 1 :]
    mixture = call(f"log_{tail.op.removesuffix('_tail')}_mixture", *points, *shapes, mean)
    density = power_term(tail, -1) if mean == ZERO else call("exp", mixture) / times(*points)
    return -density if upper == ONE else density


def power_term(tail: Term, more: int = 0) -> Term:
    """x^a*exp(-x)/gamma(a), or x^a*y^b/beta(a, b); with `more` added to each power."""
    if tail.op == "gamma_tail":
        x, _, a, _ = tail.args
        return x ** (a + more if more else a) * call("exp", -x) / call("gamma", a)
    x, y, _, a, b, _ = tail.args
    powers = x ** (a + more if more else a) * y ** (b + more if more else b)
    return powers * call("gamma", a + b) / (call("gamma", a) * call("gamma", b))
