"""A law that an author gives by its density or mass: `Density(2*x, x, 0, 1)`, `Mass(1/n, k, 1, n)`.

Its one parameter is a `weights` node, which binds the variable. It is a law only where `total` is 1 and the formula is
nowhere negative, and those are for a prover to show.
"""

from symderiv.algebra.substitution import substitute
from symderiv.algebra.term import Term, call, infinity
from symderiv.laws.record import Law

AUTHORED = ("Density", "Mass")


def Density(weights: Term) -> Law:
    return _authored(weights, discrete=False)


def Mass(weights: Term) -> Law:
    return _authored(weights, discrete=True)


def total(law: Term) -> Term:
    return Term("sum" if law.value == "Mass" else "integral", law.args[0].args)


def _authored(weights: Term, *, discrete: bool) -> Law:
    formula, variable, lower, upper = weights.args
    ends = tuple(end for end in (lower, upper) if not infinity(end))
    return Law(
        requires=(call("le" if discrete else "lt", lower, upper),) if len(ends) == 2 else (),
        whole=ends if discrete else (),
        lower=lower,
        upper=upper,
        discrete=discrete,
        density=lambda x: substitute(formula, {variable.value: x}),
        cdf=None,
        moment=None,
        has_moment=None,
        has_mgf=None,
    )
