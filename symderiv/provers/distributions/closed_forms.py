"""Proofs of relations among moments, probabilities and quantiles, as relations among numbers.

Sound because each part is replaced by its proved closed form, or its integral; and because a continuous law's
distribution function rises strictly, so that to compare a quantile is to compare its probability.
"""

from symderiv.algebra.context import Variable
from symderiv.algebra.operators import RELATIONS, STATISTICAL
from symderiv.algebra.substitution import replaced
from symderiv.algebra.term import Term, call
from symderiv.derivation.step import Step
from symderiv.laws import AUTHORED, law_of
from symderiv.provers.distributions.model import Model, has_laws, speaks_of_law
from symderiv.provers.distributions.reducers import closed
from symderiv.provers.outcomes import outcome_givens
from symderiv.provers.proof import proof
from symderiv.provers.prover import Prover
from symderiv.provers.randomness import DECLARATIONS, speaks_of_chance
from symderiv.provers.scopes import unused


def by_closed_forms(relation: Term, prover: Prover, *, thorough: bool = False) -> Step | None:
    """The givens about moments are put in closed form too."""
    if relation.op in DECLARATIONS or not (has_laws(prover.context) or relation.has("law")):
        return None
    model = Model.of(prover)
    stated = [given for given in model.premises.givens if given.has(*STATISTICAL) and not given.has(*DECLARATIONS)]
    if not relation.has(*STATISTICAL) and not stated:
        return None
    plain = model.without_defined(closed(relation, prover, integrals=thorough))
    if speaks_of_law(plain):
        return None
    facts = [fact for given in stated if not speaks_of_law(fact := closed(given, model.prover))]
    if plain == relation and not facts:
        return None
    outcome = [given for given in outcome_givens(prover.context) if not given.has(*STATISTICAL)]
    scope = model.scope(plain, *facts).under(*facts, *outcome)
    step = proof(plain, scope, 1000) if thorough else scope.quick_proof(plain)
    return step and prover.step("closed form", relation, step)


def by_quantiles(relation: Term, prover: Prover) -> Step | None:
    """A quantile with no closed form is compared by its probability, or becomes a symbol with its equation."""
    if relation.op not in RELATIONS or not relation.has("quantile"):
        return None
    for place, side in enumerate(relation.args):
        if _is_inverse(side, prover):
            other, inner = _with_quantiles_named(relation.args[1 - place], prover)
            chances = side.args[1], call("cdf", side.args[0], other)
            if not other.has("quantile") and (step := inner.proves(relation.with_args(chances[:: 1 - 2 * place]))):
                return prover.step("the distribution function of each side", relation, step)
    if speaks_of_law(relation) or relation.has("cdf"):
        plain, inner = _with_quantiles_named(relation, prover)
        if plain != relation and (step := inner.proves(plain)):
            return prover.step("the equation of a quantile", relation, step)
    return None


def _with_quantiles_named(term: Term, prover: Prover) -> tuple[Term, Prover]:
    if any(node.variables for node in term.walk()):
        return term, prover
    for node in [
        node for node in term.walk() if _is_inverse(node, prover) and not speaks_of_chance(node, prover.context)
    ]:
        (named, chance), q = node.args, unused("q", prover, term)
        facts = list(law_of(named).support(q))
        if not facts and prover.quickly(call("gt", chance, prover.reduce(call("cdf", named, 0)))):
            facts.append(call("gt", q, 0))
        prover = prover.under(*facts, declare=[Variable(q.value)])
        prover = prover.under(call("eq", prover.reduce(call("cdf", named, q)), chance))
        term = replaced(term, {node: q})
    return term, prover


def _is_inverse(node: Term, prover: Prover) -> bool:
    if node.op != "quantile" or node.args[0].op != "law" or node.args[0].value in AUTHORED:
        return False
    is_inside = prover.quickly(call("gt", node.args[1], 0)) and prover.quickly(call("lt", node.args[1], 1))
    return is_inside and not law_of(node.args[0]).discrete
