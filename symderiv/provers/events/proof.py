"""Proofs about events and conditional moments, cell by cell, in the factors of the joint distribution.

Sound because the cells cover almost every outcome, and within each the sides are equal to their normal forms.
"""

from collections.abc import Hashable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import product, takewhile

from symderiv.algebra.context import Context
from symderiv.algebra.operators import LOGICAL, RELATIONS, STATISTICAL
from symderiv.algebra.substitution import substitute
from symderiv.algebra.term import Term, call, num
from symderiv.derivation.step import Step
from symderiv.evaluation import holds_at
from symderiv.provers.events.assumptions import assume_givens, assume_independences, cases_at
from symderiv.provers.events.bounds import assume_first_order, assume_second_order
from symderiv.provers.events.cells import WHOLE, Cell, as_event, indicator
from symderiv.provers.events.consequences import bernoulli_meaning, is_bernoulli, is_total
from symderiv.provers.events.factorisation import Factorisation
from symderiv.provers.events.ordering import Dependence, best_order, chained
from symderiv.provers.events.translation import MOST_VALUES, Translation
from symderiv.provers.identities.ratio import NoNormalForm, Ratio
from symderiv.provers.identities.writing import written
from symderiv.provers.logic import negation
from symderiv.provers.moments.factors import few_values
from symderiv.provers.moments.independence import Statement, statements
from symderiv.provers.outcomes import lasting_givens, of_distribution, outcome_givens
from symderiv.provers.prover import Memo, Prover
from symderiv.provers.randomness import AVERAGES, Unsupported, events_of, speaks_of_chance, variables

_RULE = "total probability and iterated expectation"
# What is assumed at each depth of the search, on top of the ones before.
_ASSUMPTIONS = (assume_givens, assume_independences, assume_first_order, assume_second_order)
_CLAIM_WEIGHTS = (1, 20)
_WORK_OF_ONE_ORDER = 900
_MODELS: Memo[Hashable, Factorisation] = Memo()


@dataclass
class _Problem:
    translation: Translation
    dependence: Dependence
    claim: Term
    supposed: list[Term]  # of the outcome at hand

    @staticmethod
    def of(claim: Term, prover: Prover) -> "_Problem":
        supposed = [given for given in outcome_givens(prover.context) if not given.has(*(STATISTICAL - AVERAGES))]
        supposed = [given for given in supposed if given.op in RELATIONS or is_total(given)]
        translation = Translation(prover.afresh(of_distribution(prover.context)))
        translated, *rest = translation.read([claim, *supposed])
        return _Problem(translation, Dependence(translation), translated, rest)

    def orders(self, weights: tuple[int, ...]) -> Iterator[tuple[str, ...]]:
        names, seen = chained(self.translation), set()
        for weight in weights:
            if (order := best_order(self.translation, self.dependence, names, weight)) not in seen:
                seen.add(order)
                yield order

    def model(self, order: tuple[str, ...], depth: int) -> Factorisation:
        """One for all the questions of a claim that have the same variables."""
        translation = self.translation

        def build() -> Factorisation:
            model = Factorisation(translation, self.dependence, order)
            for assume in _ASSUMPTIONS[: depth + 1]:
                assume(model)
            return model

        key = translation.prover.context, frozenset(translation.variables.items()), order, depth
        return translation.prover.once(_MODELS, key, build)


def speaks_of_events(relation: Term, prover: Prover) -> bool:
    """Does it, or a given, use what the plain algebra of moments does not know?"""
    context = prover.context
    if not speaks_of_chance(relation, context) and not any(
        relation.free & g.free for g in context.givens if g.has(*AVERAGES)
    ):
        return False
    whole = Term("and", (relation, *lasting_givens(context)))
    if not speaks_of_chance(whole, context):
        return False
    if whole.has("P", "indicator", "group") or relation.op == "independent":
        return True
    return any(
        is_bernoulli(node)
        or (node.op == "sym" and context[node.value].is_random and len(context[node.value].domain.values or ()) > 2)
        or (node.op == "independent" and node.has("condition"))
        or (node.op == "condition" and any(p.op in LOGICAL or context[str(p.value)].domain.values for p in node.args))
        for node in whole.walk()
    )


def by_cells(relation: Term, prover: Prover) -> Step | None:
    is_conditional = relation.op == "eq" and relation.has("condition") and speaks_of_chance(relation, prover.context)
    return _proof(relation, prover, thorough=False) if is_conditional or speaks_of_events(relation, prover) else None


def by_cells_at_length(relation: Term, prover: Prover) -> Step | None:
    is_conditional = speaks_of_chance(relation, prover.context) and relation.has("condition")
    return _proof(relation, prover, thorough=True) if is_conditional or speaks_of_events(relation, prover) else None


def reduced_average(node: Term, prover: Prover) -> Term | None:
    """A moment or a probability that the givens determine."""
    if node.op not in AVERAGES or variables(node, prover.context) or not speaks_of_events(node, prover):
        return None
    with suppress(Unsupported, NoNormalForm), prover.budget.at_most(_WORK_OF_ONE_ORDER):
        problem = _Problem.of(node, prover.afresh(of_distribution(prover.context)))
        for order in problem.orders(_CLAIM_WEIGHTS[:1]):
            model = problem.model(order, 1)
            if not model.depends(problem.claim):
                value = model.knowledge.solved(model.value(problem.claim, WHOLE), WHOLE)
                if model.field.names(value).isdisjoint(model.field.unknowns) and prover.defined(node):
                    return prover.rewrote(
                        "Bayes' rule and total probability" if events_of(node) else _RULE, node, written(value)
                    )
    return None


def _proof(relation: Term, prover: Prover, *, thorough: bool) -> Step | None:
    prove = prover.proves if thorough else prover.quick_proof
    if is_bernoulli(relation):
        step = prove(Term("and", bernoulli_meaning(relation)))
        return step and prover.step("a variable that is 0 or 1 is settled by its mean", relation, step)
    if relation.op not in RELATIONS and not (relation.op == "independent" and any(statements(relation))):
        return None
    if cases := _cases_of_a_level(relation, prover):
        proofs = (_proof(part, there, thorough=thorough) for part, there in cases)
        found = [step for step in takewhile(bool, proofs) if step]
        return prover.step("for each level", relation, *found) if len(found) == len(cases) else None
    with suppress(Unsupported, NoNormalForm):
        problem = _Problem.of(relation, prover)
        goals = [problem.claim]
        if relation.op == "independent":
            open_ones = [s for s in statements(problem.claim) if not _follows(s, problem)]
            if not open_ones:
                return prover.step("the rules of conditional independence", relation)
            goals = [goal for statement in open_ones for goal in _uncorrelated(statement, problem.translation)]
        for order in problem.orders(_CLAIM_WEIGHTS if thorough else _CLAIM_WEIGHTS[:1]):
            with suppress(Unsupported, NoNormalForm), prover.budget.at_most(_WORK_OF_ONE_ORDER):
                if (steps := _in_order(goals, problem, order, thorough)) is not None:
                    return prover.step(_RULE, relation, *steps)
    return None


def _cases_of_a_level(relation: Term, prover: Prover) -> list[tuple[Term, Prover]]:
    """The relation at each value of a constant that has few, and with which an event compares a variable."""
    context = prover.context
    for node in Term("and", (relation, *context.givens)).walk():
        for side in node.args if node.op in RELATIONS and variables(node, context) else ():
            is_level = side.op == "sym" and side.value in context.names and not context[side.value].is_random
            is_free = is_level and any(side.value in part.free for part in (relation, *context.givens))
            if is_free and (values := few_values(context[side.value].domain, MOST_VALUES)):
                places = [{side.value: num(value)} for value in values]
                contexts = [
                    Context(context.variables, tuple(substitute(g, at) for g in context.givens)) for at in places
                ]
                return [
                    (substitute(relation, at), prover.afresh(there))
                    for at, there in zip(places, contexts, strict=True)
                    if not any(not given.free and holds_at(negation(given), {}) for given in there.givens)
                ]
    return []


def _in_order(goals: list[Term], problem: _Problem, order: tuple[str, ...], thorough: bool) -> list[Step] | None:
    depths = [0, 1] if problem.translation.independences else [0]
    if thorough:
        depths += [2, 3]
    elif any(variable.event and variable.event.has(*AVERAGES) for variable in problem.translation.variables.values()):
        return None  # the algebra of moments has quicker bounds for these
    elif any(goal.op != "eq" for goal in goals):
        depths += [2]
    for depth in depths:
        model = problem.model(order, min(depth, 2))
        if depth == 3:  # these facts are about the means that the goals speak of
            model = Factorisation(problem.translation, problem.dependence, order)
            for assume in _ASSUMPTIONS[:3]:
                assume(model)
            for goal in goals:
                for cell in model.cells.within(WHOLE, model.depends(goal)):
                    model.value(goal.args[0] - goal.args[1], cell)
            assume_second_order(model)
        if (steps := _in_each_cell(goals, problem.supposed, model, thorough and depth > 1)) is not None:
            return steps
    return None


def _in_each_cell(goals: list[Term], supposed: list[Term], model: Factorisation, thorough: bool) -> list[Step] | None:
    knowledge, steps = model.knowledge, []
    for goal in goals:
        for cell in model.cells.within(WHOLE, model.depends(Term("and", [goal, *supposed]))):
            if (facts := _supposed_within(supposed, cell, model)) is None:
                continue
            left, right = (knowledge.solved(model.value(side, cell), cell) for side in goal.args)
            gap = left - right
            if gap.is_zero and goal.op in ("eq", "le", "ge"):
                continue
            if step := knowledge.proof(call(goal.op, written(gap), 0), cell, facts):
                steps.append(step)
            elif not knowledge.by_monotonicity(goal.op, gap, cell):
                _learn_signs(gap, cell, model)
                plain = call(goal.op, written(left), written(right))
                if not (step := knowledge.proof(plain, cell, facts, thorough=thorough)):
                    return None
                steps.append(step)
    return steps


def _supposed_within(supposed: list[Term], cell: Cell, model: Factorisation) -> list[Term] | None:
    """What is supposed of the outcome, in the unknowns; None if the outcome is then not in this cell."""
    facts = []
    for relation in supposed:
        cases: list[tuple[str, Ratio]] | None = None
        with suppress(Unsupported):
            cases = cases_at(relation, cell, model)
        if cases == []:
            return None
        parts = [call(op, written(model.knowledge.solved(value, cell)), 0) for op, value in cases or ()]
        facts += parts if len(parts) < 2 else [Term("or", parts)]
    return facts


def _learn_signs(value: Ratio, cell: Cell, model: Factorisation) -> None:
    """Record the sign of each factor that is the mean of a term with one sign."""
    knowledge = model.knowledge
    for factor, _ in value.factors()[1] if model.general - model.outcomes and not value.is_zero else ():
        if op := next((op for op in ("gt", "lt", "ge", "le") if knowledge.by_monotonicity(op, factor, cell)), None):
            knowledge.add(cell, (op, factor))


def _follows(statement: Statement, problem: _Problem) -> bool:
    left, right, given = (
        frozenset(term.value for term in part) for part in (statement.left, statement.right, statement.given)
    )
    observed = problem.translation.depends(Term("and", tuple(statement.events)))
    is_one_cell = all(
        event.op == "eq" and event.args[0].op == "sym" and event.args[1].op == "num" for event in statement.events
    )
    return is_one_cell and problem.dependence.independent(left, right, given | observed)


def _uncorrelated(statement: Statement, translation: Translation) -> Iterator[Term]:
    """Equations that together are independence: any function of one side is uncorrelated with any of the other."""
    condition = Term("condition", sorted(statement.events | statement.given, key=str))

    def functions(side: frozenset[Term], name: str) -> list[Term]:
        members = sorted(side, key=str)
        listed = [member.value for member in members if translation.variables[member.value].values]
        general = [member for member in members if member.value not in listed]
        rows = product(*(translation.variables[name].values for name in listed))
        cells = [as_event(frozenset(zip(listed, row, strict=True))) for row in rows]
        if not general:
            return [indicator(cell) for cell in cells[1:]]
        return [indicator(cell, Term("apply", general, name)) for cell in cells]

    for a, b in product(functions(statement.left, "any f"), functions(statement.right, "any g")):
        yield call("eq", call("Cov", a, b, condition), 0)
