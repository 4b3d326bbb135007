"""Equality givens as rules of the ring.

Sound because a given holds at every point of the context, and is solved for a power of an atom only if the coefficient
of that power is proved not to vanish.
"""

from symderiv.algebra.operators import OVER_DOMAIN, SERIES
from symderiv.algebra.shapes import has_matrices
from symderiv.algebra.term import Term, conjuncts
from symderiv.provers.identities.form import Form
from symderiv.provers.identities.instances import bearing_on
from symderiv.provers.identities.ratio import Ratio, Ring
from symderiv.provers.identities.signs import shows

_DEEPEST_WITH_SUMS = 2


def read_with_givens(form: Form, term: Term) -> Ratio:
    """Read a term, after the equalities that bear on it."""
    used = form.part(_used)
    for equation in _equations(form, term):
        if (equation, form.outermost.reading) not in used:
            used.add((equation, form.outermost.reading))
            assume_zero(form, form.read(equation.args[0]) - form.read(equation.args[1]), equation.args)
    return form.read(term)


def _equations(form: Form, term: Term) -> list[Term]:
    context = form.prover.context
    givens = [part for given in context.givens for part in conjuncts(given) if part.has("eq")]
    # Reading a given's sum opens a form of its own, which must not read that given again without end.
    if form.depth and (form.depth > _DEEPEST_WITH_SUMS or not term.has(*SERIES)):
        givens = [given for given in givens if not given.has(*SERIES)]
    givens = [given for given in givens if not given.has("oo", *OVER_DOMAIN) and not has_matrices(given, context)]
    found = [relation for relation in bearing_on(term, givens, form.prover) if relation.op == "eq"]
    return sorted(found, key=lambda equation: not any(side.op in ("sym", "idx") for side in equation.args))


def assume_zero(form: Form, value: Ratio, preferred: tuple[Term, ...] = ()) -> None:
    """Solve for one atom of a value that is zero throughout the context: if there is a choice, for a preferred one."""
    ring, fact = form.ring, value.numerator
    options = []
    for place in fact.atoms():
        atom, powers = ring.atoms[place], fact.collected({place})
        highest = max(powers)
        lower = fact - powers[highest] * ring.bare(highest)
        if not any(_depends(ring, other, place) for other in fact.atoms() if other != place):
            plain = atom.term.op in ("sym", "idx")
            counts = plain and form.prover.context[atom.term.value].domain.integer
            rank = highest[0][1], powers[highest].constant is None, counts, not plain, atom.term not in preferred
            options.append((rank, place, powers[highest], lower))
    for rank, place, coefficient, lower in sorted(options, key=lambda option: option[:2]):
        if shows(form, "ne", coefficient):
            ring.rules[place] = rank[0], -lower / coefficient
            if any(place in part.atoms() for atom in ring.atoms for part in atom.parts):
                form.revise()
            return


def _depends(ring: Ring, atom: int, other: int) -> bool:
    """Does one atom lead to the other, through arguments or rules? A rule for the other would then go in circles."""
    seen, pending = set(), [atom]
    while pending:
        if (place := pending.pop()) not in seen:
            seen.add(place)
            values = ring.atoms[place].parts + (ring.rules[place][1:] if place in ring.rules else ())
            pending += [inner for value in values for inner in value.atoms()]
    return other in seen


def _used(form: Form) -> set[tuple[Term, int]]:
    return set()
