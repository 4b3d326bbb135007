"""Which rewrite reads each operation."""

from collections.abc import Callable

from symderiv.algebra.term import Term
from symderiv.functions import FUNCTIONS
from symderiv.provers.identities import exponentials, gamma, gaussian, incomplete, rounding, signs, trigonometry
from symderiv.provers.identities.binomials import binomial
from symderiv.provers.identities.form import Form, Rewrite
from symderiv.provers.identities.polygamma import polygamma
from symderiv.provers.identities.powers import power
from symderiv.provers.identities.products import finite_product
from symderiv.provers.identities.ratio import Ratio
from symderiv.provers.identities.sums import finite_sum


def _of_values(**functions: Callable[..., Ratio]) -> dict[str, Rewrite]:
    return dict.fromkeys(functions, lambda form, node: functions[node.op](form, *map(form.read, node.args)))


# These keep each function in the author's terms, so their results read well.
_KEEPING = _of_values(
    exp=exponentials.exp,
    log=exponentials.log,
    sqrt=exponentials.root,
    pow=power,
    abs=signs.absolute,
    sign=signs.sign,
    gamma=gamma.gamma,
    factorial=gamma.factorial,
    polygamma=polygamma,
    Phi=gaussian.probability,
    Phi_inv=gaussian.quantile,
    atan=trigonometry.atan,
    asin=trigonometry.asin,
) | {"piecewise": signs.chosen_case}


def _spelt(form: Form, node: Term) -> Ratio | None:
    formula = FUNCTIONS[node.op].definition or FUNCTIONS[node.op].spelling
    return form.read(formula(*node.args)) if formula else None


ALL = (
    dict.fromkeys(FUNCTIONS, _spelt)
    | _KEEPING
    | {"sum": finite_sum, "product": finite_product}
    | _of_values(
        sinh=exponentials.sinh,
        cosh=exponentials.cosh,
        tanh=exponentials.tanh,
        asinh=exponentials.asinh,
        atanh=exponentials.atanh,
        sin=trigonometry.sin,
        cos=trigonometry.cos,
        tan=trigonometry.tan,
        acos=trigonometry.acos,
        min=signs.least,
        max=signs.largest,
        floor=rounding.floor,
        ceil=rounding.ceil,
        binomial=binomial,
        gammainc=incomplete.gammainc,
        betainc=incomplete.betainc,
    )
)


def _at_constants(form: Form, node: Term) -> Ratio | None:
    constant = not any(form.ring.atoms[place].term.free for arg in node.args for place in form.read(arg).atoms())
    return ALL[node.op](form, node) if constant else None


FAMILIAR = dict.fromkeys(FUNCTIONS, _at_constants) | _KEEPING
