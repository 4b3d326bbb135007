"""The incomplete gamma and beta functions: whole steps in their shapes, symmetry, and elementary cases.

Sound by integration by parts. Both ends of a run of steps are positive shapes, and so are all between.
"""

from fractions import Fraction

from symderiv.algebra.term import PI, Term, call
from symderiv.provers.identities.exponentials import HALF
from symderiv.provers.identities.form import Form
from symderiv.provers.identities.ratio import Ratio
from symderiv.provers.identities.writing import written

_LONGEST_RUN = 40


def gammainc(form: Form, shape: Ratio, point: Ratio) -> Ratio:
    if point.is_zero:
        return point
    x, number = written(point), form.ring.number
    known = [(number(1), 1 - call("exp", -x)), (number(HALF), call("erf", call("sqrt", x)))]
    for start, value in known:
        if (steps := _steps(start, shape)) is not None:
            return form.read(value) - _gamma_run(form, start, steps, x)
    for place, atom in form.of_kind("gammainc"):
        if atom.parts[1].same(point) and (steps := _steps(atom.parts[0], shape)) is not None:
            return form.ring.generator(place) - _gamma_run(form, atom.parts[0], steps, x)
    return form.call("gammainc", shape, point)


def betainc(form: Form, a: Ratio, b: Ratio, point: Ratio) -> Ratio:
    if point.constant in (0, 1):
        return point
    x, one, half = written(point), form.ring.number(1), form.ring.number(HALF)
    known: list[tuple[Ratio, Ratio, Term | Ratio]] = [
        (a, one, x ** written(a)),
        (one, b, 1 - (1 - x) ** written(b)),
        (half, half, 2 * call("asin", call("sqrt", x)) / PI),
        *([(a, a, half)] if point.constant == HALF else []),
    ]
    for place, atom in form.of_kind("betainc"):
        (p, q, there), value = atom.parts, form.ring.generator(place)
        known += [(p, q, value)] if there.same(point) else []
        known += [(q, p, 1 - value)] if there.same(1 - point) else []
    for p, q, start in known:
        across, up = _steps(p, a), _steps(q, b)
        if across is not None and up is not None:
            first = form.read(start) if isinstance(start, Term) else start
            return first - _beta_run(form, p, q, across, x) + _beta_run(form, q, a, up, 1 - x)
    return form.call("betainc", a, b, point)


def _steps(start: Ratio, end: Ratio) -> int | None:
    steps = (end - start).integer
    return steps if steps is not None and abs(steps) <= _LONGEST_RUN else None


def _shapes(start: Ratio, steps: int) -> list[Term]:
    return [written(start + Fraction(step)) for step in range(min(steps, 0), max(steps, 0))]


def _gamma_run(form: Form, start: Ratio, steps: int, x: Term) -> Ratio:
    """How far the function falls as its shape takes these steps."""
    falls = (x**a * call("exp", -x) / call("gamma", a + 1) for a in _shapes(start, steps))
    return form.total(map(form.read, falls)) * (1 if steps > 0 else -1)


def _beta_run(form: Form, start: Ratio, other: Ratio, steps: int, x: Term) -> Ratio:
    """The same, for the first of two shapes."""
    b = written(other)
    falls = (
        x**a * (1 - x) ** b * call("gamma", a + b) / (call("gamma", a + 1) * call("gamma", b))
        for a in _shapes(start, steps)
    )
    return form.total(map(form.read, falls)) * (1 if steps > 0 else -1)
