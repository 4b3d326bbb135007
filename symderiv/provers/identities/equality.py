"""The thorough search for a proof that a term is zero. Sound because each split into cases is exhaustive."""

from contextlib import suppress

from symderiv.algebra.term import Term, call, conjuncts
from symderiv.derivation.step import Step
from symderiv.provers.identities.constancy import is_constant_zero
from symderiv.provers.identities.form import Form
from symderiv.provers.identities.injections import vanishes
from symderiv.provers.identities.normal_form import settled
from symderiv.provers.identities.ratio import NoNormalForm
from symderiv.provers.identities.rewrites import ALL
from symderiv.provers.identities.termwise import merged_bodies
from symderiv.provers.logic import negation
from symderiv.provers.prover import Prover

_DEEPEST = 4


def zero_proof(term: Term, prover: Prover, depth: int = _DEEPEST) -> Step | None:
    """A proof that the term is zero throughout the context."""
    with suppress(NoNormalForm):
        form = Form(prover, ALL)
        value = settled(form, term)
        form.record()
        if value.is_zero:
            return prover.step("normal form", call("eq", term, 0))
        if vanishes(form, value):
            return prover.step("normal form of equal powers, exponentials or cosines", call("eq", term, 0))
        if not depth or value.numerator.constant is not None:
            return None
        if any(zero_proof(body, scope, depth - 1) for body, scope in merged_bodies(form, value)):
            return prover.step("normal form, term by term", call("eq", term, 0))
        if form.splits and all(_in_case(case, term, prover, depth - 1) for case in form.splits[0]):
            return prover.step("normal form, case by case", call("eq", term, 0))
        if is_constant_zero(term, prover, lambda part, scope: bool(zero_proof(part, scope, depth - 1))):
            return prover.step("zero derivative and one value", call("eq", term, 0))
    return None


def _in_case(case: Term, term: Term, prover: Prover, depth: int) -> bool:
    if case in prover.context.givens:
        return False
    return prover.quickly(negation(case)) or bool(zero_proof(term, prover.under(*conjuncts(case)), depth))
