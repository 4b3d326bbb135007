"""The interval over which a variable is optimised.

Sound because it is exactly what the domain and the givens allow: any given that is not a bound on the variable is
refused, unless the others imply it.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

from symderiv.algebra.context import Context, Sort, Variable
from symderiv.algebra.domain import INTEGER, REAL, Domain
from symderiv.algebra.operators import NONLOCAL, RELATIONS
from symderiv.algebra.term import OO, ZERO, Term, call, conjuncts, infinity, num, sym
from symderiv.functions.derivative import derivative
from symderiv.functions.special_values import put_in
from symderiv.provers.calculus.cases import Beyond, sign_of
from symderiv.provers.calculus.integrals.closed_forms import order
from symderiv.provers.calculus.limits import Missing
from symderiv.provers.identities import simplified
from symderiv.provers.prover import Prover
from symderiv.provers.scopes import between

NOT_ATTAINED = Missing("has no value, since no point of the domain is best")
SEVERAL = Missing("has no value, since several points are best")


@dataclass(frozen=True)
class End:
    place: Term
    closed: bool = False


@dataclass(frozen=True)
class Region:
    """`prover` speaks of the parameters alone."""

    x: Term
    lower: End
    upper: End
    prover: Prover
    integer: bool = False

    @property
    def name(self) -> str:
        return self.x.value

    @property
    def inside(self) -> Prover:
        """A prover that knows the variable to be a real number strictly between the ends."""
        return between(self.prover, self.x, self.lower.place, self.upper.place, strict=True)

    @property
    def throughout(self) -> Prover:
        return self.prover.under(*self.holds(self.x), declare=[Variable(self.name, INTEGER if self.integer else REAL)])

    def holds(self, point: Term) -> list[Term]:
        """The relations that put a point between the ends."""
        ends = ((self.lower, "g"), (self.upper, "l"))
        return [call(op + "te"[end.closed], point, end.place) for end, op in ends if not infinity(end.place)]

    def opened(self) -> Region:
        return replace(self, lower=End(self.lower.place), upper=End(self.upper.place))

    def cut(self, point: Term) -> tuple[Region, Region]:
        """The parts below and above a point inside it."""
        return replace(self, upper=End(point)), replace(self, lower=End(point))


def parameters_of(name: str, prover: Prover) -> Prover:
    """A prover that knows nothing of the variable."""
    context = prover.context
    givens = tuple(given for given in conjuncts(Term("and", context.givens)) if name not in given.free)
    return prover.afresh(Context(context.declaring(Variable(name)).variables, givens))


def region_of(name: str, context: Context, parameters: Prover) -> Region:
    """Raises `Beyond` unless it is an interval, or all the integers in one."""
    variable, x = context[name], sym(name)
    domain = variable.domain
    if variable.sort is not Sort.SCALAR or variable.indices or domain.values is not None:
        raise Beyond
    ends, others = {1: End(-OO), -1: End(OO)}, []
    for given in (*domain.conditions(x), *(g for g in conjuncts(Term("and", context.givens)) if name in g.free)):
        if (found := _bound(given, name, parameters)) is None:
            others.append(given)
            continue
        side, end = found
        gain = side * order(ends[side].place, end.place, parameters)
        if gain > 0 or (gain == 0 and not end.closed):
            ends[side] = end
    # There is a point between the ends, since the claim speaks only of parameters for which there is one.
    region = Region(x, ends[1], ends[-1], parameters, domain.integer)
    if not infinity(ends[1].place) and not infinity(ends[-1].place):
        apart = call("le" if ends[1].closed and ends[-1].closed else "lt", ends[1].place, ends[-1].place)
        region = replace(region, prover=parameters.under(apart) if apart.free else parameters)
    there = region.throughout
    if any(given.has(*NONLOCAL) or not (there.defined(given) and there.quickly(given)) for given in others):
        raise Beyond
    return region


def listed_values(domain: Domain, most: int) -> list[Term] | None:
    """The members of a small finite domain."""
    if domain.values is not None:
        return [num(value) for value in domain.values]
    if not domain.integer or domain.lower is None or domain.upper is None or domain.upper - domain.lower >= most:
        return None
    return [num(value) for value in range(int(domain.lower), int(domain.upper) + 1) if value in domain]


def _bound(given: Term, name: str, parameters: Prover) -> tuple[int, End] | None:
    """1 and a lower end, or -1 and an upper one, for an inequality that is linear in the variable."""
    if given.op not in RELATIONS or given.op in ("eq", "ne") or not parameters.defined(given):
        return None
    gap = given.args[0] - given.args[1]
    if any(name in node.free and node.op not in ("sym", "add", "neg", "mul", "div") for node in gap.walk()):
        return None
    if (slope := derivative(gap, name)) is None or name in (slope := simplified(slope, parameters)).free:
        return None
    if not (side := sign_of(slope, parameters)):
        raise Beyond
    place = simplified(-put_in(gap, name, ZERO) / slope, parameters)
    return side if given.op[0] == "g" else -side, End(place, given.op[1] == "e")
