"""All that moves with the variable of an operator is made to show it, before any value goes in.

Definitions are written out. A name that may vary in a way that is not known becomes an arbitrary function of the
variable, which covers its being constant.
"""

import re

from symderiv.algebra.substitution import one_sided, substitute
from symderiv.algebra.term import ONE, Term, sym
from symderiv.readers.manuscript.binding.scope import Scope
from symderiv.readers.manuscript.indices import linear_form
from symderiv.readers.manuscript.notation import Bars, Doubt
from symderiv.readers.manuscript.syntax import (
    CALLED,
    DUMMY,
    VARIANT,
    expand_definitions,
    letter,
    moved,
    names_in,
    spelled,
    stem,
)
from symderiv.readers.manuscript.tokens import Unreadable


def write_out_under_operators(scope: Scope) -> None:
    def visit(node: Term) -> Term:
        if not node.variables:
            return node.with_args(map(visit, node.args))
        whole = expand_definitions(node, scope.definitions)
        return node if node.op in ("sum", "product", "forall") and node.value is None else whole

    if scope.definitions:
        scope.relations[:] = map(visit, scope.relations)
        for place, (head, body) in enumerate(definition.args for definition in scope.definitions):
            if any(True for _ in moved(body)):
                scope.definitions[place] = Term("eq", [head, expand_definitions(body, scope.definitions[:place])])


def show_dependence(scope: Scope) -> None:
    hidden: dict[str, dict[Term, None]] = {}
    defined = {definition.args[0].value for definition in scope.definitions}
    for node in scope.nodes():
        for variable in node.variables if node.op != "forall" else ():
            body = expand_definitions(node.args[0], scope.definitions)
            for name in sorted(names_in(body) - defined - {variable.value}):
                if _may_vary(scope, name, node.op, variable):
                    hidden.setdefault(name, {})[variable] = None
    for name, variables in hidden.items():
        shown, by = name.removesuffix(CALLED).split(VARIANT)[0].replace("#", "i"), spelled(next(iter(variables)))
        if name in scope.shapes and any(
            node.op != "sum" for node in scope.nodes() if set(node.variables) & set(variables)
        ):
            raise Unreadable(f"{shown} may vary with {by}", f"define {shown} = ...")
        scope.doubts.append(Doubt(f"{shown} may vary with {by}", f"define {shown} = ..."))

    def shown_with_variables(node: Term) -> Term:
        if node.op not in ("sym", "idx", "apply") or node.value not in hidden or node in operators:
            return node
        if node.value in scope.random:  # its law moves, which `weighted` shows
            scope.moving_laws.update(hidden[node.value])
            return node
        name = scope.inherit(f"{node.value.removesuffix(CALLED)}{VARIANT}{CALLED}", node.value)
        return Term("apply", [*node.args, *hidden[node.value]], name)

    operators = set(moved(scope.whole))
    scope.change(lambda term: term.rewrite(shown_with_variables) if hidden else term)


def _may_vary(scope: Scope, name: str, op: str, variable: Term) -> bool:
    notation = scope.notation
    if variable.value in notation.varies_with(name) and (variable.op == "sym" or op == "diff"):
        return True
    if VARIANT in name and name.endswith(CALLED) and op in ("diff", "limit") and variable != DUMMY:
        return True  # a density may have parameters that it does not show
    label = re.findall(r"\\[a-zA-Z]+|[a-zA-Z]+", name.removeprefix(stem(name)).partition("^")[0])
    # A mean or a spread is labelled with the name of a variable, and is no function of its value.
    is_parameter = letter(name) in (r"\mu", r"\sigma") or name.endswith(CALLED) or name.startswith("N_")
    return variable.value in label and not is_parameter and op != "at" and name not in notation.declared


def separate_members(scope: Scope) -> None:
    """A member that an operator moves is a symbol of its own, if no other in reach may be the same one."""
    variables = {variable for variable in moved(scope.whole) if variable.op == "idx"}
    for node in scope.nodes():
        for variable in variables.intersection(node.variables):
            inner = {other.value for other in moved(node.args[0])}
            for member in expand_definitions(node.args[0], scope.definitions).walk():
                is_other = member.op == "idx" and member.value == variable.value and member != variable
                is_ranged = any(names_in(index) & inner for index in (*member.args, *variable.args))
                if member == variable and is_ranged:
                    raise Unreadable(f"{spelled(variable)} is both one member and each in turn; use another index")
                if is_other and (is_ranged or (node.op == "diff" and not _differ(member, variable))):
                    raise Unreadable(f"{spelled(variable)} varies alone, but {spelled(member)} may be the same member")
    for variable in variables:
        scope.members[scope.inherit(spelled(variable), variable.value)] = variable
    if variables:
        scope.rewrite(lambda node: sym(spelled(node)) if node in variables else node)


def _differ(one: Term, other: Term) -> bool:
    return any(list(linear_form(a - b)) == [ONE] for a, b in zip(one.args, other.args, strict=True))


def put_values_in(scope: Scope) -> None:
    def valued(node: Term) -> Term:
        if node.op == "limit" and node.value:
            return one_sided(node.args[0], node.args[1], node.args[2], node.value)
        if node.op != "at":
            return node
        body, variable, point = node.args[:3]
        if len(node.args) > 3:
            return node
        if variable == DUMMY:
            is_apart = point.op == "sym" and point.value not in body.free
            return body.rewrite(lambda part: point if part == DUMMY else part) if is_apart else node
        if variable.value not in body.free:
            scope.doubts.append(
                Doubt(f"{variable.value} does not occur in the bracket that is evaluated", bars=Bars.PROOF)
            )
        return substitute(body, {variable.value: point})

    if scope.whole.has("limit", "at"):
        scope.rewrite(valued)
