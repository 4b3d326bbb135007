"""A subscripted symbol is a member of a family only where something ranges over it; elsewhere it is a plain symbol."""

from symderiv.algebra.operators import BINDERS, MOMENTS
from symderiv.algebra.term import Term, call, sym
from symderiv.derivation.manuscript_step import covers, variables_of_operators, written_out
from symderiv.readers.manuscript.binding.scope import Scope
from symderiv.readers.manuscript.notation import CALLED
from symderiv.readers.manuscript.tokens import Unreadable


def resolved(scope: Scope) -> None:
    labels = {node.value for node in scope.nodes() if node.op in MOMENTS}
    if len(labels) > 1:
        raise Unreadable("its expectations have different subscripts, which may be different distributions")
    ranged = _instantiate(scope)
    operators = [node.args[1] for node in scope.nodes() if node.op in (*BINDERS, "diff", "at")]
    heads = [definition.args[0] for definition in scope.definitions]
    parameters = [
        arg for head in heads if head.op == "apply" or head.value in ranged for arg in head.args if arg.op == "sym"
    ]
    moving = {variable.value for variable in (*operators, *parameters)}

    def unwrapped(node: Term) -> Term:
        if node.op == "opaque":
            arguments = [arg for arg in node.args if labels or arg.free & moving]
            return Term("apply", arguments, node.value + CALLED) if arguments else sym(node.value)
        return Term(node.op, node.args) if node.op in MOMENTS else node

    scope.change(lambda term: term.rewrite(unwrapped))
    families = {node.value for node in scope.nodes() if node.op == "idx" and any(i.free & moving for i in node.args)}

    def flattened(node: Term) -> Term:
        if node.op != "idx" or node.value in families:
            return node
        name = spelled(node)
        scope.members[name] = node
        return sym(name)

    scope.change(lambda term: term.rewrite(flattened))
    for node in scope.nodes():
        if node.op in (*BINDERS, "diff", "at") and node.args[1].op != "sym":
            raise Unreadable(f"{spelled(node.args[1])} varies alone, but the step also ranges over its whole family")
        if node.op == "O":
            raise Unreadable("O(...) is read only at the end of an equation, as in A = B + O(x^2)")


def _instantiate(scope: Scope) -> set[str]:
    """Replace a family's definition by one for each member in use. Returns the families that must stay whole."""
    moving = {name for term in (*scope.relations, *scope.definitions) for name in variables_of_operators(term)}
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
            later += [call("eq", member, written_out(member, [definition])) for member in used if member not in known]
    scope.definitions[:] = reversed(later)
    return ranged


def spelled(member: Term) -> str:
    """The LaTeX of a symbol or member."""
    name = member.value
    for index in member.args:
        text = str(index).replace(" ", "").replace("*", " ")
        name = name.replace("#", text, 1) if "#" in name else f"{{{name}}}_{{{text}}}"
    return str(name)
