"""A subscripted symbol is a member of a family only where something ranges over it, or tells it from another.

Elsewhere it is a plain symbol, and so is what is opaque and holds no variable that moves.
"""

from symderiv.algebra.substitution import rename
from symderiv.algebra.term import ZERO, Term, call, sym
from symderiv.readers.manuscript.binding.scope import Scope
from symderiv.readers.manuscript.indices import with_ordered_indices
from symderiv.readers.manuscript.syntax import (
    CALLED,
    VARIANT,
    covers,
    expand_definitions,
    moved,
    names_in,
    outline,
    spelled,
)
from symderiv.readers.manuscript.tokens import Unreadable


def resolve_members(scope: Scope) -> None:
    scope.change(with_ordered_indices)
    ranged = _instantiate(scope)
    heads = [definition.args[0] for definition in scope.definitions]
    parameters = [
        arg for head in heads if head.op == "apply" or head.value in ranged for arg in head.args if arg.op == "sym"
    ]
    moving = {variable.value for variable in (*moved(scope.whole), *parameters)}
    if scope.whole.has("opaque") or scope.shapes:
        counting = {v.value for node in scope.nodes() if node.op in ("sum", "product") for v in node.variables}
        scope.rewrite(lambda node: _abstracted(scope, node, moving | scope.random, counting))
    # Where j = k is given, x_j and x_k are not free of each other.
    givens = [given.rewrite(lambda node: ZERO if node.op == "idx" else node) for given in scope.relations[1:]]
    tying = moving.union(*(given.free for given in givens if given.op == "eq" and all(map(_is_index, given.args))))
    families = {node.value for node in scope.nodes() if node.op == "idx" and any(i.free & tying for i in node.args)}

    def flattened(node: Term) -> Term:
        if node.op != "idx" or node.value in families:
            return node
        name = scope.inherit(spelled(node), node.value)
        scope.members[name] = node
        return sym(name)

    scope.rewrite(flattened)
    if scope.whole.has("O"):
        raise Unreadable("O(...) is read only at the end of an equation, as in A = B + O(x^2)")


def _is_index(term: Term) -> bool:
    return all(node.op in ("sym", "num", "add", "neg") for node in term.walk())


def _abstracted(scope: Scope, node: Term, moving: set[str], counting: set[str]) -> Term:
    """An opaque quantity, or a function of matrices, as an arbitrary function of just what moves in it."""
    if node.op not in ("opaque", "apply"):
        return node
    matrices = names_in(node) & scope.shapes.keys() or node.value in scope.shapes
    if node.op == "apply" and not matrices:
        return node
    variables = [part for part in node.walk() if part.op == "sym" and part.value in moving & node.free]
    variables += [part for part in node.walk() if part.op == "idx" and part.value in scope.random]
    if node.op == "opaque" and not matrices and variables:
        return Term("apply", node.args, node.value.replace("#", ".") + CALLED)
    if node.value not in scope.shapes and any(variable.value in scope.shapes for variable in variables):
        return Term("apply", node.args, node.value.removesuffix(CALLED).replace("#", ".") + CALLED)
    places = {variable.value: "." * (place + 1) for place, variable in enumerate(variables) if variable.op == "sym"}
    pattern = rename(node, places)
    name = spelled(pattern) if node.op == "opaque" else f"{node.value.removesuffix(CALLED)}{VARIANT}{outline(pattern)}"
    if node.value not in scope.shapes:
        return Term("apply", variables, name + CALLED) if variables else sym(name)
    if any(variable.value not in counting | scope.random for variable in variables):
        raise Unreadable("a matrix that is an unknown function of a variable is not read")
    scope.inherit(name, node.value)
    scope.random.update([name] if scope.random & names_in(node) else [])
    indices = [variable for variable in variables if variable.value in counting]
    return Term("idx", indices, name) if indices else sym(name)


def _instantiate(scope: Scope) -> set[str]:
    """Replace a family's definition by one for each member in use. Returns the families that must stay whole."""
    moving = {variable.value for variable in moved(scope.whole)}
    heads = [definition.args[0] for definition in scope.definitions]
    moving |= {name for head in heads if head.op == "apply" for arg in head.args for name in arg.free}
    ranged: set[str] = set()
    later: list[Term] = []
    for definition in reversed(scope.definitions):
        head = definition.args[0]
        used = [node for node in Term("and", (*scope.relations, *later)).walk() if covers(head, node)]
        if head.op != "idx" or any(index.free & moving for member in (head, *used) for index in member.args):
            ranged.add(head.value)
            moving |= {name for index in head.args for name in index.free}
            later.append(definition)
        else:
            known = {other.args[0] for other in later}
            bodies = {member: with_ordered_indices(expand_definitions(member, [definition])) for member in used}
            later += [call("eq", member, body) for member, body in bodies.items() if member not in known]
    scope.definitions[:] = reversed(later)
    return ranged
