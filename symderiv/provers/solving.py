"""Formulas for a symbol at which a term may vanish. They are proposals: whoever uses one proves it."""

from collections.abc import Iterator
from contextlib import suppress

from symderiv.algebra.arithmetic import over, plus, times
from symderiv.algebra.context import Variable
from symderiv.algebra.domain import POSITIVE
from symderiv.algebra.substitution import substitute
from symderiv.algebra.term import ZERO, Term, call, fresh
from symderiv.functions.solving import isolated
from symderiv.provers.identities.form import Form
from symderiv.provers.identities.ratio import NoNormalForm, Ratio
from symderiv.provers.identities.rewrites import ALL, FAMILIAR
from symderiv.provers.identities.writing import written
from symderiv.provers.prover import Prover

_DEEPEST = 3


def solutions(term: Term, name: str, prover: Prover, depth: int = _DEEPEST) -> list[Term]:
    """By undoing operations, and by the factors of the normal form. Of two square roots the positive comes first."""

    def by_normal_form(gap: Term) -> list[Term]:
        for table in (None, FAMILIAR, ALL) if depth else ():
            with suppress(NoNormalForm):
                parts = Form(prover, table).read(gap).numerator.factors()[1]
                if found := [root for part, _ in parts for root in _of_factor(part, name, prover, depth - 1)]:
                    return found
        return []

    return list(dict.fromkeys(isolated(term, ZERO, name, by_normal_form)))


def _of_factor(factor: Ratio, name: str, prover: Prover, depth: int) -> Iterator[Term]:
    ring = factor.ring
    atoms = {place: ring.atoms[place].term for place in factor.atoms() if name in ring.atoms[place].term.free}
    groups = factor.collected(set(atoms)) if atoms else {}

    def where(part: Term, value: Term) -> list[Term]:
        return isolated(part, value, name, lambda gap: solutions(gap, name, prover, depth))

    if len(groups) == 1:
        yield from (root for part in atoms.values() for root in where(part, ZERO))
    elif len(groups) == 2 and not (len(atoms) > 1 and all(part.op == "log" for part in atoms.values())):
        (low, constant), (high, lead) = sorted(groups.items())
        yield from where(written(ring.bare(high) / ring.bare(low)), written(-constant / lead))
    elif len(atoms) == 1 and len(groups) == 3:
        (_, c), (middle, b), (top, a) = sorted(groups.items())
        if top[0][1] == 2 * middle[0][1]:
            spread = call("sqrt", written(b * b - a * c * 4))
            for side in (1, -1):
                yield from where(
                    written(ring.bare(middle)), over(plus(written(-b), times(side, spread)), written(a * 2))
                )
    elif len(atoms) > 1 and depth:
        yield from _by_substitution(written(factor), list(atoms.values()), name, prover, depth)


def _by_substitution(term: Term, parts: list[Term], name: str, prover: Prover, depth: int) -> Iterator[Term]:
    """With a root as the unknown; or else with the logarithms gathered into one."""
    u = fresh("u", prover.context.names | term.free)
    for part in (part for part in parts if part.op in ("sqrt", "pow")):
        for old in isolated(part, u, name)[:1]:
            changed, there = substitute(term, {name: old}), prover.under(declare=[Variable(u.value, POSITIVE)])
            yield from (substitute(old, {u.value: root}) for root in solutions(changed, u.value, there, depth))
            return
    if all(part.op == "log" for part in parts):
        yield from solutions(written(Form(prover, ALL).read(call("exp", term) - 1)), name, prover, depth)
