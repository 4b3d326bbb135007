"""Parameters at which a table meets the givens that are equations. These are proposals, which are checked."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from fractions import Fraction

from symderiv.algebra.term import Term, call, term
from symderiv.evaluation import NoValue
from symderiv.functions import record_of, unfolded
from symderiv.provers.events.network import Parameter
from symderiv.provers.events.table import Entry, Table
from symderiv.provers.events.unknowns import Field
from symderiv.provers.identities.ratio import Ratio
from symderiv.provers.identities.writing import written
from symderiv.provers.prover import Prover
from symderiv.provers.search.space import Chooser

_MOST_TERMS, _TERMS_A_UNIT = 400, 20


def residuals(given: Term, table: Table) -> Iterator[Entry]:
    """What must be 0, for the given to hold on a table whose entries are formulas in parameters."""
    if given.op == "independent":
        yield from table.dependences(given)
        return
    *guards, last = given.args if given.op == "or" and given.args else [given]
    if last.op != "eq":
        return
    left, right = last.args
    if (inverse := record_of(left.op).inverse) is not None:
        left, right = left.args[0], call(inverse, right)
    for row in table.places(given):
        with suppress(NoValue):
            if not any(table.holds(guard, row) for guard in guards):
                yield table.value(left, row) - table.value(right, row)


def solution(
    zeros: list[Entry], unknowns: Mapping[str, Parameter], choose: Chooser, prover: Prover
) -> dict[str, Term] | None:
    """Some parameters as formulas in the others. Each equation is solved for one in which it is linear."""
    field, solved = Field(prover), dict[str, Ratio]()
    kinds = [("constant", "value", "chance"), ("chance", "value", "constant"), ("value", "chance", "constant")][
        choose(3)
    ]
    for zero in dict.fromkeys(zeros):
        if isinstance(zero, Fraction):
            if zero:
                return None
            continue
        gap = field.put(field.form.read(unfolded(term(zero))), solved)
        if gap.is_zero:
            continue
        if (size := len(gap.top) + len(gap.bottom)) > _MOST_TERMS:
            return None
        prover.budget.spend(1 + size // _TERMS_A_UNIT)
        factors = sorted((factor for factor, _ in gap.numerator.factors()[1]), key=lambda factor: -len(factor.atoms()))
        options = []
        for factor in factors[:1]:
            inner = frozenset().union(*(atom.free for _, atom in field.terms(factor) if atom.op != "sym"))
            for place, atom in field.terms(factor):
                if (
                    atom.op == "sym"
                    and atom.value in unknowns
                    and atom.value not in inner
                    and factor.top.degrees()[place] == 1
                ):
                    rank = kinds.index(unknowns[atom.value].kind), unknowns[atom.value].domain.integer, choose(100)
                    options.append((rank, atom.value, place))
        if not options:
            return None
        _, name, place = min(options)
        powers = factors[0].collected({place})
        value = -powers.get((), field.zero) / powers[((place, 1),)]
        solved = {other: field.put(formula, {name: value}) for other, formula in solved.items()} | {name: value}
    return {name: written(value) for name, value in solved.items()}
