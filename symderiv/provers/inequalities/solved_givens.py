"""Claims that follow from givens with exponentials, logarithms or sines, as the roots of an equation do.

All the relations are put in one normal form, so that 4^x is the square of 2^x, and z3 does the rest. Each function is
also named at the values with which the claim compares its variable, so that its monotonicity bears on them. Sound
because the normal form is an identity wherever a relation has a value, and all that is added is true.
"""

from collections.abc import Iterator
from contextlib import suppress

from symderiv.algebra.arithmetic import over, plus, power, times
from symderiv.algebra.context import Context
from symderiv.algebra.operators import NONLOCAL, RELATIONS
from symderiv.algebra.substitution import substitute
from symderiv.algebra.term import Term, call
from symderiv.derivation.step import Step
from symderiv.functions import FUNCTIONS
from symderiv.functions.lemmas import implies
from symderiv.provers.identities.form import Form
from symderiv.provers.identities.ratio import NoNormalForm, Ratio
from symderiv.provers.identities.rewrites import ALL
from symderiv.provers.inequalities.definitions import is_algebraic
from symderiv.provers.inequalities.real_arithmetic import QUICK_STEPS, by_real_arithmetic
from symderiv.provers.inequalities.smt import requirements
from symderiv.provers.prover import Prover

_WORK = 400
_DEEPEST = 3  # a side condition is not worth this


def by_solved_givens(relation: Term, prover: Prover) -> Step | None:
    context = prover.context
    chosen = [
        given for given in context.givens if given.op in RELATIONS and given.free & relation.free and _parts(given)
    ]
    if not chosen or prover.depth > _DEEPEST or Term("and", (relation, *chosen)).has(*NONLOCAL, "piecewise", "idx"):
        return None
    needs = [need for given in chosen for need in requirements(given)]
    plain = prover.afresh(Context(context.variables, tuple(g for g in context.givens if g not in chosen))).under(*needs)
    with suppress(NoNormalForm), prover.budget.at_most(_WORK):
        facts = [fact for given in chosen for fact in _anchors(given, relation, plain)]
        facts += _of_logarithms([relation, *context.givens], plain)
        form = Form(plain, ALL)
        for _ in range(2):  # a later part may show a better way to read an earlier one
            form.start_again()
            known = [_normal(fact, form) for fact in (*chosen, *facts)]
        step = by_real_arithmetic(relation, prover.under(*known), 4 * QUICK_STEPS)
        if step is None and relation.op in RELATIONS:
            step = by_real_arithmetic(_normal(relation, form), prover.under(*known), 4 * QUICK_STEPS)
        return step and prover.step("normal form of the givens", relation, step)
    return None


def _parts(term: Term) -> list[Term]:
    return [
        node
        for node in term.walk()
        if node.free and (node.op in FUNCTIONS or node.op == "pow") and not is_algebraic(node)
    ]


def _anchors(given: Term, claim: Term, prover: Prover) -> Iterator[Term]:
    """Each monotone part stands to its value at c as the variable stands to c."""
    pairs = (pair for node in claim.walk() if node.op in RELATIONS for pair in (node.args, node.args[::-1]))
    for x, c in dict.fromkeys(pair for pair in pairs if pair[0].op == "sym" and pair[0].value not in pair[1].free):
        for part in (part for part in _parts(given) if x.value in part.free):
            there = substitute(part, {x.value: c})
            if not prover.defined(there):
                continue
            for op in ("lt", "gt"):
                scope = prover.under(call(op, x, c))
                shown = next((way for way in ("lt", "gt") if scope.proves(call(way, part, there))), None)
                if shown:
                    yield implies(call(op, x, c), call(shown, part, there))


def _of_logarithms(relations: list[Term], prover: Prover) -> list[Term]:
    """Positive products are equal just when their logarithms are."""
    if not any(relation.has("log") for relation in relations):
        return []
    found = []
    for equation in (r for r in relations if r.op == "eq" and not r.has("log", *NONLOCAL) and prover.defined(r)):
        if all(prover.quickly(call("gt", side, 0)) for side in equation.args):
            logarithms = call("eq", *(call("log", side) for side in equation.args))
            found += [implies(equation, logarithms), implies(logarithms, equation)]
    return found


def _normal(relation: Term, form: Form) -> Term:
    if relation.op not in RELATIONS:
        return relation.with_args(_normal(part, form) for part in relation.args)
    if not _parts(relation):
        return relation
    gap = form.read(relation.args[0] - relation.args[1])
    return call(relation.op, over(_polynomial(gap.numerator), _polynomial(gap.denominator)), 0)


def _polynomial(value: Ratio) -> Term:
    """In the atoms as they are, with no powers gathered."""
    atoms = value.ring.atoms
    return plus(*(times(c, *(power(atoms[atom].term, k) for atom, k in own)) for c, own in value.monomials()))
