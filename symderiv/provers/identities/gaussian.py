"""The normal distribution's functions, all in terms of Phi. Sound by their definitions and the symmetry of phi."""

from symderiv.provers.identities.form import Form
from symderiv.provers.identities.ratio import Ratio


def probability(form: Form, point: Ratio) -> Ratio:
    if point.is_zero:
        return form.ring.number(1) / 2
    for place, atom in form.of_kind("Phi_inv"):
        if (found := _by_symmetry(point, form.ring.generator(place), atom.parts[0])) is not None:
            return found
    for place, atom in form.of_kind("Phi"):
        if (found := _by_symmetry(point, atom.parts[0], form.ring.generator(place))) is not None:
            return found
    return form.call("Phi", point) if point.lead > 0 else 1 - form.call("Phi", -point)


def quantile(form: Form, level: Ratio) -> Ratio:
    if (level * 2).constant == 1:
        return form.ring.number(0)
    known = [(atom.parts[0], form.ring.generator(place)) for place, atom in form.of_kind("Phi")]
    known += [(form.ring.generator(place), atom.parts[0]) for place, atom in form.of_kind("Phi_inv")]
    for point, below in known:
        if level.same(below):
            return point.current()
        if level.same(1 - below):
            return -point.current()
    return form.call("Phi_inv", level)


def _by_symmetry(point: Ratio, known: Ratio, below: Ratio) -> Ratio | None:
    if point.same(known):
        return below.current()
    return 1 - below if point.same(-known) else None
