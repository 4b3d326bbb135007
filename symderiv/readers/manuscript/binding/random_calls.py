"""Calls within moments: those that are random themselves, and those whose arguments are."""

from collections.abc import Sequence

from symderiv.algebra.context import Context, Sort, Variable
from symderiv.algebra.operators import MOMENTS
from symderiv.algebra.substitution import rename
from symderiv.algebra.term import ONE, ZERO, Term, sym
from symderiv.readers.manuscript.binding.scope import Scope
from symderiv.readers.manuscript.notation import Notation
from symderiv.readers.manuscript.syntax import CALLED, VARIANT, is_capital, letter, names_in, outline
from symderiv.readers.manuscript.tokens import Unreadable
from symderiv.readers.resolution.random_values import put_in
from symderiv.readers.resolution.reading import Unsettled


def with_outcomes(
    terms: Sequence[Term], definitions: Sequence[Term], notation: Notation
) -> tuple[list[Term], set[str]]:
    """Y(1) and X(t) are random variables, not the values of a fixed function. Returns their new names too."""
    whole, made = Term("and", terms), set[str]()
    if not whole.has(*MOMENTS):
        return list(terms), made
    defined = {definition.args[0].value for definition in definitions}
    moving = {variable.value: node.op for node in whole.walk() for variable in node.variables}
    averaged = {part for node in whole.walk() if node.op in MOMENTS for part in node.args[0].walk()}

    def outcome(node: Term) -> Term:
        if node.op != "apply" or node.value in defined or not _seems_random(node, notation):
            return node
        if node.value.startswith(r"\hat") and not all(arg.op == "num" for arg in node.args):
            return node  # an estimated function keeps its argument
        indices = [sym(name) for name in sorted(node.free & moving.keys())]
        if any(moving[index.value] not in ("sum", "product", "forall") for index in indices):
            if node in averaged:
                raise Unreadable("a random function under an integral, a derivative or a limit is not read")
            return node
        pattern = rename(node, {index.value: "." * (place + 1) for place, index in enumerate(indices)})
        made.add(name := f"{node.value.removesuffix(CALLED).replace('#', '.')}{VARIANT}{outline(pattern)}")
        return Term("idx", indices, name) if indices else sym(name)

    return [term.rewrite(outcome) for term in terms], made


def _seems_random(call: Term, notation: Notation) -> bool:
    name = call.value.removesuffix(CALLED)
    if call.value in notation.seem_random or name in notation.functions:
        return call.value in notation.seem_random
    is_potential = letter(name) in ("A", "D", "M", "T", "W", "Z") and call.args[-1] in (ZERO, ONE)
    is_statistic = letter(name) in ("X", "Y") or name.startswith(r"\hat")
    return is_potential or is_statistic or (is_capital(name) and notation.has_sort(name, Sort.RANDOM))


def put_values_into_moments(scope: Scope) -> None:
    """Where a function is a moment, that is taken before a random argument goes in."""
    formulas = {one.args[0].value: one.args for one in scope.definitions if one.args[0].op == "apply"}

    def valued(node: Term) -> Term:
        if node.op == "at" and len(node.args) == 3:
            body, values = node.args[0], {node.args[1].value: node.args[2]}
        elif node.op == "apply" and node.value in formulas:
            head, body = formulas[node.value]
            values = {old.value: new for old, new in zip(head.args, node.args, strict=False) if old != new}
        else:
            return node
        random = scope.random - {name for name in values if not is_capital(name)}
        if not body.has(*MOMENTS) or random.isdisjoint(names_in(Term("and", values.values())) | values.keys()):
            return node
        try:
            return put_in(body, values, Context(tuple(Variable(name, sort=Sort.RANDOM) for name in sorted(random))))
        except Unsettled:
            raise Unreadable("a value is put into a moment that would change its meaning; write it out") from None

    if scope.random:
        scope.relations[:] = [relation.rewrite(valued) for relation in scope.relations]
