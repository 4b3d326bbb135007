"""A subscripted symbol is a member of a family only where something ranges over it; elsewhere it is a plain symbol."""

from symderiv.algebra.term import BINDERS, MOMENTS, Term, sym
from symderiv.readers.manuscript.binding.scope import Scope
from symderiv.readers.manuscript.notation import CALLED
from symderiv.readers.manuscript.tokens import Unreadable


def resolved(scope: Scope) -> None:
    labels = {node.value for node in scope.nodes() if node.op in MOMENTS}
    if len(labels) > 1:
        raise Unreadable("its expectations have different subscripts, which may be different distributions")
    operators = [node.args[1] for node in scope.nodes() if node.op in (*BINDERS, "diff", "at")]
    parameters = [arg for definition in scope.definitions for arg in definition.args[0].args if arg.op == "sym"]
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


def spelled(member: Term) -> str:
    """The LaTeX of a symbol or member."""
    name = member.value
    for index in member.args:
        text = str(index).replace(" ", "").replace("*", " ")
        name = name.replace("#", text, 1) if "#" in name else f"{{{name}}}_{{{text}}}"
    return str(name)
