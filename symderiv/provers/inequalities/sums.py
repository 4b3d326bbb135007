"""Inequalities between sums of any length: z3 takes each sum as an unknown, and is told true facts that link them."""

from collections.abc import Iterator

from symderiv.algebra.operators import OVER_DOMAIN, SERIES
from symderiv.algebra.term import ONE, Term, call, fresh
from symderiv.derivation.step import Step
from symderiv.functions.lemmas import implies
from symderiv.provers.inequalities.real_arithmetic import THOROUGH_STEPS, refutation
from symderiv.provers.inequalities.replacement import other_parts
from symderiv.provers.inequalities.solver import Problem
from symderiv.provers.inequalities.sum_facts import cauchy_schwarz, comparisons, jensen, products
from symderiv.provers.inequalities.summands import Summands
from symderiv.provers.integrality import is_integer
from symderiv.provers.prover import Prover
from symderiv.provers.ranges.reading import is_scalar, plain_relations

_MOST_BODIES = 10
_COMPARISONS = ("lt", "le", "gt", "ge", "ne")
_WORK = 900


def by_sum_inequalities(relation: Term, prover: Prover) -> Step | None:
    if relation.op not in _COMPARISONS or not _totals(relation) or not is_scalar(relation, prover.context):
        return None
    givens = [given for given in plain_relations(*prover.context.givens) if given.op in (*_COMPARISONS, "eq")]
    whole = Term("and", [relation, *(given for given in givens if is_scalar(given, prover.context))])
    index = fresh("i", prover.context.names | {node.value for node in whole.walk() if node.op == "sym"})
    with prover.budget.at_most(_WORK):
        for lower, upper in dict.fromkeys(total.args[2:] for total in _totals(relation)):
            terms = Summands(index, lower, upper, prover)
            totals = [total for total in _totals(whole) if total.args[2:] == (lower, upper)]
            filled, empty = call("ge", terms.count, 1), call("le", terms.count, 0)
            values = [call("eq", total, int(total.op == "product")) for total in totals]
            for name, facts in _stages(totals, _member_indices(relation, prover), terms):
                problem = Problem([call("not", relation)], prover.context)
                problem.add(implies(empty, *values), *(implies(filled, fact) for fact in facts))
                if refutation(problem, THOROUGH_STEPS // 4, prover):
                    return prover.step(f"{name}, real arithmetic (z3)", relation)
    return None


def _stages(totals: list[Term], indices: list[Term], terms: Summands) -> Iterator[tuple[str, list[Term]]]:
    """Sets of facts that hold where the range is not empty. Each is small, because z3 slows with every unknown."""
    sums = [total for total in totals if total.op == "sum"]
    written = list(dict.fromkeys([ONE, *map(terms.body_of, sums)]))[:_MOST_BODIES]
    renamed = [call("eq", total, terms.total(terms.body_of(total))) for total in sums]
    yield "the Cauchy-Schwarz inequality", [*renamed, *cauchy_schwarz(written, indices, terms)]
    expansions, bodies = _expanded(sums, terms)
    squares = list(cauchy_schwarz(bodies, indices, terms))
    if bodies != written:
        yield "the Cauchy-Schwarz inequality", expansions + squares
    if means := [fact for total in totals if total.op == "product" for fact in products(total, terms)]:
        yield "bounds on a product", expansions + means
    for body in dict.fromkeys(bodies + written):
        for fact in jensen(body, terms):
            yield "Jensen's inequality", [*expansions, fact, *([] if body in bodies else renamed)]
    yield (
        "comparison of terms",
        [*renamed, *expansions, *comparisons(list(dict.fromkeys(written + bodies))[:_MOST_BODIES], terms)],
    )


def _expanded(sums: list[Term], terms: Summands) -> tuple[list[Term], list[Term]]:
    """Each sum, and each that its terms hold as a constant, as a combination of sums of monomials; and those."""
    pending, equations, bodies = list(sums), [], {ONE: None}
    for total in pending:
        equations.append(call("eq", total, terms.expanded(terms.body_of(total))))
        for fixed, moving in terms.monomials(terms.body_of(total)):
            bodies[moving] = None
            inner = (part for part in _totals(fixed) if (part.op, *part.args[2:]) == ("sum", terms.lower, terms.upper))
            pending += [part for part in inner if part not in pending]
    return equations, list(bodies)[:_MOST_BODIES]


def _totals(term: Term) -> list[Term]:
    return [part for part in other_parts(term) if part.op in SERIES and not part.has("oo", *OVER_DOMAIN)]


def _member_indices(relation: Term, prover: Prover) -> list[Term]:
    indices = (index for part in other_parts(relation) if part.op == "idx" for index in part.args)
    return [index for index in dict.fromkeys(indices) if is_integer(index, prover)][:2]
