"""The givens as facts about the factors. An equation is solved for one unknown, where its coefficient is not 0.

Sound because a given holds at almost every outcome of each cell. A fact about one cell says, of all outcomes, that it
holds or that the cell has conditional probability 0.
"""

from collections.abc import Iterator
from contextlib import suppress
from itertools import islice, product

from symderiv.algebra.operators import RELATIONS
from symderiv.algebra.term import Term, call, sym
from symderiv.provers.events.cells import WHOLE, Cell, as_event, indicator, occurs, restricted
from symderiv.provers.events.factorisation import Factorisation
from symderiv.provers.events.knowledge import Comparison
from symderiv.provers.identities.ratio import NoNormalForm, Ratio
from symderiv.provers.logic import negation
from symderiv.provers.moments.independence import Statement
from symderiv.provers.randomness import AVERAGES, Unsupported

_MOST_TESTS = 24


def assume_givens(model: Factorisation) -> None:
    """Inequalities first, since solving needs signs; and then the equations that hold the most variables fixed."""
    givens = list(dict.fromkeys(model.translation.givens))
    for name, variable in model.variables.items():
        if variable.event is not None:
            givens += [
                call("or", call("ne", sym(name), v), e) for v, e in ((1, variable.event), (0, negation(variable.event)))
            ]
    equations = sorted((given for given in givens if given.op == "eq"), key=lambda given: -len(model.depends(given)))
    others = [given for given in givens if given.op != "eq"]
    plain = [given for given in givens if not given.has(*AVERAGES)]
    varying = [given for given in equations if model.depends(given) and given not in plain]
    signs = sorted((given for given in others if given not in plain), key=lambda given: -len(model.depends(given)))
    for given in (
        *plain,
        *signs,
        *varying,
        *(signs if varying else ()),
        *(g for g in equations if not model.depends(g)),
    ):
        assume(given, model)


def assume_independences(model: Factorisation) -> None:
    """An order need not show every independence. So state what each says of means."""
    statements = model.translation.independences
    equations = [equation for s in statements for equation in islice(_equal_means(s, model), _MOST_TESTS)]
    for equation in sorted(equations, key=lambda equation: -len(model.depends(equation))):
        assume(equation, model)


def assume(given: Term, model: Factorisation) -> None:
    for cell in model.cells.within(WHOLE, model.depends(given)):
        with suppress(Unsupported, NoNormalForm):
            cases = cases_at(given, cell, model)
            if cases:
                add_fact(cell, cases, model)


def cases_at(relation: Term, cell: Cell, model: Factorisation) -> list[Comparison] | None:
    """Comparisons of which one holds within the cell just where the relation does; None if it holds throughout."""
    if relation.op == "not":
        relation = negation(relation.args[0])
    cases = []
    for part in relation.args if relation.op == "or" else [relation]:
        if not part.has(*AVERAGES) and part.free <= model.variables.keys() - model.general:
            if occurs(part, cell):
                return None
        elif part.op in RELATIONS:
            cases.append((part.op, model.value(part.args[0] - part.args[1], cell)))
        else:
            raise Unsupported
    return cases


def add_fact(cell: Cell, cases: list[Comparison], model: Factorisation, *, is_general: bool = False) -> None:
    """A general fact, which every distribution meets, is kept for the last step of a proof."""
    knowledge, field = model.knowledge, model.field
    cases = [(op, knowledge.solved(value, cell)) for op, value in cases]
    if any(value.constant is not None and knowledge.shows(op, value, cell) for op, value in cases):
        return
    depends = frozenset().union(*(field.depends(value) for _, value in cases))
    if depends.isdisjoint(model.outcomes) and model.outcomes.isdisjoint(name for name, _ in cell):
        last = max((model.order.index(name) + 1 for name in depends), default=0)
        wider = restricted(cell, frozenset(model.order[:last]))
        if wider != cell:
            known = model.general.intersection(model.order[:last])
            chance = model.mean(indicator(as_event(cell - wider)), [], wider, known)
            if knowledge.is_nonzero(chance, wider):
                cell = wider
            else:
                knowledge.add(wider, ("eq", chance), *cases, is_general=is_general)
    if len(cases) > 1 or cases[0][0] != "eq" or not _solve(cases[0][1], cell, model):
        knowledge.add(cell, *cases, is_general=is_general)


def _solve(value: Ratio, cell: Cell, model: Factorisation) -> bool:
    field, knowledge = model.field, model.knowledge
    factors = [factor for factor, _ in value.numerator.factors()[1]]
    if len(factors) > 1:
        factors = [factor for factor in factors if not knowledge.shows("ne", factor, cell)]
    if len(factors) != 1:
        return False
    zero, options = factors[0], []
    inner = frozenset().union(*(term.free for _, term in field.terms(zero) if term.op != "sym"))
    stated = {term.value for s in model.translation.independences for term in s.left | s.right}
    for place, term in field.terms(zero):
        powers = zero.collected({place})
        if term.op != "sym" or term.value in inner or not powers.keys() <= {(), ((place, 1),)}:
            continue
        slope, unknown = powers[((place, 1),)], field.unknowns.get(term.value)
        depends = unknown.depends if unknown else frozenset()
        if _depth(depends, model) == _depth(field.depends(zero), model) and (unknown or cell == WHOLE):
            averaging = unknown.averaging if unknown else None
            is_own = averaging is not None and WHOLE < averaging.cell <= cell
            rank = (
                unknown is not None,
                averaging is not None,
                is_own,
                term.value not in stated,
                slope.constant is not None,
                place,
            )
            options.append((rank, term.value, slope, powers.get((), field.zero)))
    for _, name, slope, rest in sorted(options, key=lambda option: option[0], reverse=True):
        if knowledge.is_nonzero(slope, cell):
            knowledge.solve(cell, name, -rest / slope)
            return True
    return False


def _depth(names: frozenset[str], model: Factorisation) -> int:
    """How late in the order the last of these variables is averaged over."""
    return max((model.order.index(name) if name in model.order else len(model.order) for name in names), default=-1)


def _equal_means(statement: Statement, model: Factorisation) -> Iterator[Term]:
    """That knowing an ordered variable of one side does not change the mean of a function of the other."""
    observed = [sym(name) for event in statement.events for name in sorted(model.depends(event))]
    if not all(
        event.op == "eq" and event.args[0].op == "sym" and event.args[1].op == "num" for event in statement.events
    ):
        return
    given = sorted([*statement.given, *observed], key=str)
    elsewhere = [negation(event) for event in sorted(statement.events, key=str)]
    left, right = (sorted(side, key=str) for side in (statement.left, statement.right))
    for targets, others in ((left, right), (right, left)):
        for test, other in product(_functions_of(targets, model), others):
            if not model.variables[other.value].values:
                continue
            if other.value in model.order:
                equation = call("eq", *(call("E", test, Term("condition", on)) for on in ([*given, other], given)))
                yield call("or", *elsewhere, equation) if elsewhere else equation
            elif targets is left or not all(model.variables[target.value].values for target in targets):
                for second in _functions_of([other], model):
                    yield call("or", *elsewhere, call("eq", call("Cov", test, second, Term("condition", given)), 0))


def _functions_of(variables: list[Term], model: Factorisation) -> Iterator[Term]:
    for variable in variables:
        values = model.variables[variable.value].values
        yield from (indicator(call("eq", variable, value)) for value in values[1:]) if values else [variable]
