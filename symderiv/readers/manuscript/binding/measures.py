"""Sums over sets, and integrals and expectations of which only linearity is to be used, as finite weighted sums.

An identity among finitely many integrals holds for every measure under which they exist if it holds for those with
finitely many atoms, since one of these gives the same values to them all (Richter's theorem).
"""

from symderiv.algebra.domain import POSITIVE, Domain
from symderiv.algebra.operators import MOMENTS, RANGES
from symderiv.algebra.term import ONE, OO, ZERO, Term, call, fresh, infinity, sym
from symderiv.readers.manuscript.binding.randomness import averaged_over
from symderiv.readers.manuscript.binding.scope import Scope
from symderiv.readers.manuscript.notation import Doubt
from symderiv.readers.manuscript.syntax import CALLED, VARIANT, moved, names_in, outline
from symderiv.readers.manuscript.tokens import Unreadable

_SUPPORTS = {(ZERO, OO): POSITIVE, (ZERO, ONE): Domain.parse("(0, 1)")}
_STAGES = frozenset("kmnst")  # E_t is given the past, and E_n is the mean of a sample


def with_finite_sums(scope: Scope, *, formal: bool) -> None:
    """With `formal`, also the integrals that have bounds, the series, and every expectation."""
    whole = scope.whole
    if not whole.has(*RANGES, *MOMENTS):
        return
    moving = {variable.value for variable in moved(whole)}
    labels = {_label(node) for node in whole.walk() if node.op in MOMENTS}
    is_moved = bool(scope.moving_laws) or any(label and names_in(label) & moving for label in labels)
    weighs = is_moved or len(labels) > 1 or (formal and not whole.has("condition"))

    for outer in (node for node in whole.walk() if node.op in MOMENTS and len(labels) > 1):
        inner = {_label(node) for node in outer.args[0].walk() if node.op in MOMENTS} - {_label(outer)}
        if any(label and names_in(label) & _STAGES and not label.args[0].args for label in inner):
            raise Unreadable("a moment with a time or a sample size as its subscript may itself be random")

    def finite(node: Term) -> Term:
        if node.op in MOMENTS:
            return _weighted(scope, node) if weighs else node.with_args(arg for arg in node.args if arg.op != "under")
        if node.op in RANGES and node.value:
            return _listed(scope, node, node.value, None)
        if formal and node.op == "integral" and moving.isdisjoint(names_in(Term("and", node.args[2:]))):
            return _listed(scope, node, f"{node.args[2]},{node.args[3]}", _SUPPORTS.get(node.args[2:]))  # type: ignore[arg-type]
        if formal and node.op == "sum" and infinity(node.args[3]):
            return node.with_args([*node.args[:3], node.args[2] + _size(scope, "terms")])
        return node

    scope.rewrite(finite)


def _label(moment: Term) -> Term | None:
    return moment.args[-1] if moment.args[-1].op == "under" else None


def _index(scope: Scope, *terms: Term) -> Term:
    return fresh("r", names_in(Term("and", [scope.whole, *terms])))


def _size(scope: Scope, where: str) -> Term:
    name = f"N_{{{where}}}"
    scope.domains[name] = Domain.parse("integer >= 1")
    return sym(name)


def _listed(scope: Scope, node: Term, where: str, support: Domain | None) -> Term:
    body, variable = node.args[:2]
    index, where = _index(scope, body), where.replace("#", "")
    member = Term(
        "idx", [index], scope.inherit(f"{{{where}}}_{{#}}" + VARIANT * (variable.value in scope.shapes), variable.value)
    )
    scope.random.discard(member.value)
    if support:
        scope.domains[member.value] = support

    def listed(part: Term) -> Term:
        if part.op == "idx" and any(member in arg.walk() for arg in part.args):  # the members need not be integers
            return Term("apply", part.args, scope.inherit(part.value + CALLED, part.value))
        return member if part == variable else part

    body = body.rewrite(listed)
    if node.op == "integral":
        body = Term("idx", [index], f"w_{{{where},#}}") * body
    return Term("product" if node.op == "product" else "sum", [body, index, ONE, _size(scope, where)])


def _weighted(scope: Scope, moment: Term) -> Term:
    label = _label(moment)
    arguments = [arg for arg in moment.args if arg.op != "under"]
    if arguments[-1].op == "condition" or (moment.op != "E" and names_in(moment) & scope.shapes.keys()):
        raise Unreadable("its moments have different subscripts, or one that moves, so their laws may differ")
    scope.doubts.append(Doubt("its expectations are taken under any laws, of which only linearity is used"))
    if moment.op == "E":
        return _average(scope, arguments[0], label)
    first, second = arguments[0], arguments[-1]
    return _average(scope, first * second, label) - _average(scope, first, label) * _average(scope, second, label)


def _average(scope: Scope, body: Term, label: Term | None) -> Term:
    drawn = averaged_over(label, scope.random)
    named = [node for node in label.args[1].walk() if node.op in ("sym", "idx")] if label else []
    parameters = [one for one in (*named, *sorted(scope.moving_laws, key=repr)) if not drawn(one)]
    where = f"{label.value}{outline(label)}".replace("#", "") if label else "E"
    index = _index(scope, body)

    def outcome(node: Term) -> Term:
        if not drawn(node):
            return node
        name = scope.inherit(f"{node.value}{VARIANT}{where.replace('#', '')}", node.value)
        scope.random.discard(name)
        return Term("idx", [*node.args, index], name)

    weight = Term("apply", [index, *parameters], f"w{VARIANT}{where}{CALLED}")
    scope.domains[weight.value] = POSITIVE
    size = _size(scope, where)
    return call("sum", weight * body.rewrite(outcome), index, ONE, size) / call("sum", weight, index, ONE, size)
