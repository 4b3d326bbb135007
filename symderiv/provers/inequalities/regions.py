"""A context seen along one symbol: its bounds there, and what is known without it.

Sound because each context made here holds all the points that it is said to; givens may be dropped, never added.
"""

from __future__ import annotations

from dataclasses import dataclass

from symderiv.algebra.context import Context, Variable
from symderiv.algebra.linear_form import as_term, linear_form
from symderiv.algebra.operators import OVER_DOMAIN
from symderiv.algebra.substitution import substitute
from symderiv.algebra.term import Term, call, num, sym
from symderiv.functions.derivative import continuity, smoothness
from symderiv.provers.prover import Prover
from symderiv.provers.ranges.reading import plain_relations


@dataclass(frozen=True)
class Section:
    """At each point of the context the symbol lies between these bounds, and the others lie in `rest`."""

    name: str
    lowers: tuple[Term, ...]
    uppers: tuple[Term, ...]
    rest: Context

    @staticmethod
    def of(name: str, context: Context) -> Section:
        lowers: dict[Term, bool] = {}
        uppers: dict[Term, bool] = {}
        givens = list(plain_relations(*context.givens))
        for given in [*givens, *plain_relations(*context[name].domain.conditions(sym(name)))]:
            if given.op in ("lt", "le", "gt", "ge") and (found := root(given.args[0] - given.args[1], name)):
                bounds = lowers if (given.op[0] == "g") == found[1] else uppers
                bounds[found[0]] = bounds.get(found[0], False) or given.op[1] == "t"
        between = [
            call("lt" if lowers[low] or uppers[high] else "le", low, high)
            for low in lowers
            for high in uppers
            if low.free or high.free
        ]
        kept = [given for given in givens if name not in given.free and not given.has(*OVER_DOMAIN)]
        rest = Context(context.declaring(Variable(name)).variables, (*kept, *between))
        return Section(name, _tightest(lowers, 1), _tightest(uppers, -1), rest)

    def beyond(self, start: Term | None, direction: int) -> Context:
        """The open stretch from `start`, or from infinity, up (1) or down (-1) to the bounds on that side."""
        ahead, behind = ("lt", "gt") if direction > 0 else ("gt", "lt")
        ends = [call(ahead, sym(self.name), end) for end in (self.uppers if direction > 0 else self.lowers)]
        return self.rest.assuming(*ends, *([] if start is None else [call(behind, sym(self.name), start)]))


def root(term: Term, name: str) -> tuple[Term, bool] | None:
    """Where a term is 0, and whether it rises, if it is a rational multiple of the symbol plus something free of it."""
    form = dict(linear_form(term))
    slope = form.pop(sym(name), None)
    if slope is None or any(name in part.free for part in form):
        return None
    return as_term({part: -factor / slope for part, factor in form.items()}), slope > 0


def where_equal(context: Context, name: str, value: Term) -> Context:
    """What is known of the other symbols at the points at which this one has the value."""
    givens = [*context.givens, *context[name].domain.conditions(sym(name))]
    known = (substitute(given, {name: value}) for given in givens)
    return Context(context.variables, tuple(dict.fromkeys(given for given in known if given.free)))


def is_smooth(term: Term, name: str, prover: Prover) -> bool:
    return prover.defined(term) and all(map(prover.quickly, smoothness(term, name)))


def is_continuous(term: Term, name: str, at: Term, prover: Prover) -> bool:
    """Where the term has a value at `at`, is that its limit from any side on which it is smooth?"""
    return all(prover.quickly(substitute(need, {name: at})) for need in continuity(term, name))


def _tightest(bounds: dict[Term, bool], side: int) -> tuple[Term, ...]:
    numbers = [side * bound.value for bound in bounds if bound.op == "num"]
    others = [bound for bound in bounds if bound.op != "num"]
    return (*others, *([num(side * max(numbers))] if numbers else []))
