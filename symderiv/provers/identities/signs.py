"""Signs of values, and the functions that depend on them: abs, sign, min, max and piecewise.

Sound because each sign is proved in the context, or follows from the known sign of a product whose other factors are
not zero.
"""

from fractions import Fraction
from functools import reduce

from symderiv.algebra.term import Term, call
from symderiv.provers.identities.form import Form
from symderiv.provers.identities.ratio import Ratio
from symderiv.provers.identities.writing import written
from symderiv.provers.logic import negation
from symderiv.provers.ranges import Ranges

_SIGNS = {"gt": {1}, "ge": {0, 1}, "lt": {-1}, "le": {-1, 0}, "ne": {-1, 1}}


def shows(form: Form, op: str, value: Ratio, *, at_sight: bool = False) -> bool:
    """Is `value op 0` proved? With `at_sight`, by ranges alone."""
    if (constant := value.constant) is not None:
        return (constant > 0) - (constant < 0) in _SIGNS[op]
    term, context = written(value), form.prover.context
    relation = call(op, term, 0)
    if relation in form.part(_inferred) or Ranges.within(context).shows(relation):
        return True
    unconstrained = term.op in ("sym", "idx") and not any(term.value in given.free for given in context.givens)
    return not (unconstrained or (at_sight and term.free)) and form.prover.quickly(relation)


def direction(form: Form, value: Ratio, *, at_sight: bool = False) -> int:
    """1 if the value is never negative, -1 if it is never positive, and 0 if neither is proved."""
    for cheap in dict.fromkeys([True, at_sight]):
        for op, side in (("ge", 1), ("le", -1)):
            if shows(form, op, value, at_sight=cheap):
                return side
    return 0


def nonnegative_factors(form: Form, value: Ratio, *, positive: bool) -> tuple[Fraction, list[tuple[Ratio, int]]]:
    """Factor a value that is known to be nonnegative, or positive, so that no factor is ever negative."""
    constant, factors = value.factors()
    unsure = sum(count % 2 and not direction(form, factor, at_sight=True) for factor, count in factors)
    side, signed, unsigned = 1 if constant > 0 else -1, [], []
    for factor, count in factors:
        if count % 2 == 0:
            signed.append((_magnitude(form, factor), count))
        elif own := direction(form, factor, at_sight=unsure == 1):
            side *= own
            signed.append((factor * own, count))
        else:
            unsigned.append((factor, count))
    if not unsigned:
        return abs(constant), signed
    base, count = unsigned[0] if len(unsigned) == 1 else (form.product(f**k for f, k in unsigned), 1)
    base *= side
    if positive or all(k < 0 or shows(form, "gt", f) for f, k in signed) or shows(form, "ge", base):
        known = ("ge", "gt", "ne") if positive or count < 0 else ("ge",)
        mirrored = {"ge": "le", "gt": "lt", "ne": "ne"}
        form.part(_inferred).update(call(op, written(base), 0) for op in known)
        form.part(_inferred).update(call(mirrored[op], written(-base), 0) for op in known)
        return abs(constant), [*signed, (base, count)]
    return abs(constant), [(value / abs(constant), 1)]


def absolute(form: Form, value: Ratio) -> Ratio:
    if side := direction(form, value):
        return value * side
    constant, factors = value.factors()
    return form.product(_magnitude(form, factor) ** count for factor, count in factors) * abs(constant)


def sign(form: Form, value: Ratio) -> Ratio:
    if value.is_zero:
        return value
    if shows(form, "ne", value):
        return absolute(form, value) / value
    constant, factors = value.factors()
    return form.product(_sign_of_factor(form, f, k) for f, k in factors) * (1 if constant > 0 else -1)


def largest(form: Form, *values: Ratio) -> Ratio:
    return reduce(lambda a, b: (a + b + absolute(form, a - b)) / 2, values)


def least(form: Form, *values: Ratio) -> Ratio:
    return -largest(form, *(-value for value in values))


def chosen_case(form: Form, node: Term) -> Ratio | None:
    for value, condition in zip(node.args[::2], node.args[1::2], strict=True):
        if form.prover.quickly(condition):
            return form.read(value)
        if not form.prover.quickly(negation(condition)):
            form.splits.append((condition, negation(condition)))
            break
    return None


def _magnitude(form: Form, factor: Ratio) -> Ratio:
    if side := direction(form, factor):
        return factor * side
    form.doubt(factor)
    place = form.place("abs", (factor,), lambda: call("abs", written(factor)))
    form.ring.rules.setdefault(place, (2, factor**2))
    return form.ring.generator(place)


def _sign_of_factor(form: Form, factor: Ratio, count: int) -> Ratio:
    if count < 0 or shows(form, "ne", factor):
        return (_magnitude(form, factor) / factor) ** count
    form.doubt(factor)
    place = form.place("sign", (factor,), lambda: call("sign", written(factor)))
    form.ring.rules.setdefault(place, (3, form.ring.bare(((place, 1),))))
    return form.ring.generator(place) ** count


def _inferred(form: Form) -> set[Term]:
    """Signs that follow from a logarithm or a root having a value."""
    return set()
