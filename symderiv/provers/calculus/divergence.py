"""Series and integrals that certainly diverge, and those that certainly do not.

Sound by comparison: a function that is eventually a fixed multiple of a monomial no smaller than 1/(w log w), up to a
vanishing share, has no finite sum or integral; nor has a series whose terms do not tend to zero.
"""

from collections.abc import Iterator
from typing import Any

from symderiv.algebra.operators import OVER_DOMAIN
from symderiv.algebra.term import OO, Term, infinity, num
from symderiv.provers.calculus.approaches import Approach
from symderiv.provers.calculus.cases import Cases, by_cases, is_nonzero
from symderiv.provers.calculus.convergence import density, ends_of, is_small_at, piece_converges
from symderiv.provers.calculus.expansions.expander import Expander
from symderiv.provers.calculus.expansions.scale import Monomial
from symderiv.provers.calculus.expansions.series import Valueless
from symderiv.provers.calculus.integrals.closed_forms import DIVERGES, integral_cases, order, pieces
from symderiv.provers.calculus.integrals.substitutions import Integral
from symderiv.provers.calculus.limits import Missing, tendency
from symderiv.provers.calculus.products import Products
from symderiv.provers.calculus.sums.closed_forms import from_zero
from symderiv.provers.integrality import is_integer
from symderiv.provers.prover import Prover
from symderiv.provers.scopes import apart

_HARMONIC: Monomial = ((0, num(-1)), (1, num(-1)))


def converges(node: Term, prover: Prover) -> bool:
    """Is an integral, or a series to +oo, proved to have a value throughout the context?"""

    def as_series(there: Prover) -> bool:
        body, _, line = from_zero(node, there)
        return is_small_at(body, Approach(line.variable.value, OO, 1, stepwise=True), there)

    def as_integral(there: Prover) -> bool:
        return all(piece_converges(*pair) for pair in _pieces(node, there))

    if node.op not in ("sum", "integral") or node.has(*OVER_DOMAIN):
        return False
    lower, upper = node.args[2:]
    if not all(infinity(end) or prover.defined(end) for end in (lower, upper)):
        return False
    if node.op == "sum" and (infinity(lower) or infinity(upper) <= 0 or not is_integer(lower, prover)):
        return False
    cases = by_cases(as_series if node.op == "sum" else as_integral, prover)
    return cases is not None and all(shown for _, shown in cases)


def series_fault(node: Term, prover: Prover) -> Missing | None:
    body, index, _, upper = apart(node, prover).args
    if node.op != "sum" or infinity(upper) <= 0:
        return None
    far = Approach(index.value, OO, 1, stepwise=True)
    return _at_end(body, far, prover) or only_fault(by_cases(lambda there: _of_terms(body, far, there), prover))


def integral_fault(node: Term, prover: Prover) -> Missing | None:
    def at_some_end(there: Prover) -> Missing | None:
        for piece, line in _pieces(node, there):
            for end in ends_of(piece, line.variable):
                if fault := _at_end(piece.body, end, there):
                    return fault
        return None

    if not all(infinity(end) or prover.defined(end) for end in node.args[2:]):
        return None
    return only_fault(by_cases(at_some_end, prover)) or only_fault(integral_cases(node, prover))


def only_fault(cases: Cases[Any] | None) -> Missing | None:
    """Why there is no value, if that is so throughout."""
    return cases[0][1] if cases and len(cases) == 1 and isinstance(cases[0][1], Missing) else None


def _pieces(node: Term, prover: Prover) -> Iterator[tuple[Integral, Products]]:
    body, x, *ends = apart(node, prover).args
    if direction := order(ends[0], ends[1], prover):
        yield from pieces(Integral(body, *ends[::direction]), x, prover)


def _of_terms(body: Term, far: Approach, prover: Prover) -> Missing | None:
    end = tendency(body, far, prover)
    return DIVERGES if isinstance(end, Missing) or infinity(end) or is_nonzero(end, prover) else None


def _at_end(body: Term, approach: Approach, prover: Prover) -> Missing | None:
    def read(expander: Expander) -> Missing | None:
        series = density(body, approach, expander)
        if series.size is None or expander.calc.scale.compare(series.size, _HARMONIC) < 0:
            return None
        terms = expander.calc.trimmed(series).terms
        return DIVERGES if terms and expander.calc.scale.compare(terms[0][0], _HARMONIC) >= 0 else None

    def fault(there: Prover) -> Missing | None:
        try:
            return approach.expanding(read, there)
        except Valueless:
            return Missing("has a term with no value" if approach.stepwise else "has an integrand with no value")

    return only_fault(by_cases(fault, prover))
