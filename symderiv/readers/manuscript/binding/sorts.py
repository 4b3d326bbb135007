"""The variable behind each name: as declared, or else the most general that its use allows."""

import re
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

from symderiv.algebra.context import Sort, Variable
from symderiv.algebra.domain import REAL, Domain
from symderiv.algebra.operators import LOGICAL, MOMENTS, RELATIONS
from symderiv.algebra.term import Term, call, sym
from symderiv.readers.manuscript.binding.scope import Scope
from symderiv.readers.manuscript.notation import Declaration, Doubt
from symderiv.readers.manuscript.syntax import DUMMY, expand_definitions, moved, spelled, variables_of_operators
from symderiv.readers.manuscript.tokens import Unreadable
from symderiv.readers.resolution import quantified

_RANDOM_LOOKING = re.compile(r"[ABD-JLO-Zue](?![a-zA-Z])|\\(hat|bar|tilde|(var)?epsilon)")
_STATISTIC = re.compile(r"[U-Z](?![a-zA-Z])|\\(hat|bar|tilde|(var)?epsilon)")  # even where it stands outside a moment


def declare_variables(scope: Scope) -> None:
    for node in scope.nodes():
        if node.op in ("sym", "idx", "apply") and node.value not in scope.variables:
            scope.variables[node.value] = _shaped(scope, _variable(scope, node))
        if node.op == "idx" and len(node.args) != scope.variables[node.value].indices:
            raise Unreadable(f"{node.value} is used with different numbers of indices")
    _declare_counts(scope)
    _confine_indices(scope)
    (_declare_random if scope.notation.strict else _declare_seeming_random)(scope)


def check_derivatives(scope: Scope) -> None:
    for node in expand_definitions(scope.relations[0], scope.definitions).walk():
        is_idle = node.op == "diff" and node.args[1] != DUMMY and node.args[1] not in node.args[0].walk()
        if is_idle and node.args[0].free and not node.args[0].has("under") and node.args[0] not in moved(scope.whole):
            variable = spelled(node.args[1])
            name = min(node.args[0].free)
            doubt = Doubt(f"{name} may or may not depend on {variable}", f"define {name} = ...")
            is_whole_side = not scope.notation.strict and node in scope.relations[0].args
            if (is_whole_side or node.args[0].op in ("sym", "idx", "apply")) and scope.declaration(name) is None:
                raise Unreadable(doubt.reason, doubt.comment)
            if node.args[0].op in ("sym", "idx", "apply") or node.args[0].has("apply"):
                scope.doubts.append(doubt)


def _shaped(scope: Scope, variable: Variable) -> Variable:
    name, found = variable.name, scope.declaration(variable.name)
    if found and found.source:
        variable = replace(variable, place=(found.source.file, found.source.line))
    if name not in scope.shapes:
        return replace(variable, sort=Sort.SCALAR, shape=None) if variable.sort is Sort.MATRIX else variable
    if not (found and found.sort is Sort.MATRIX) and not scope.notation.involves_matrices(scope.original(name).value):
        shown = name.replace("#", "i")
        scope.doubts.append(Doubt(f"{shown} may be a matrix, a vector or a number", f"matrix {shown} n by p"))
    return replace(variable, sort=Sort.MATRIX, domain=REAL, shape=scope.shapes[name], random=name in scope.random)


def _variable(scope: Scope, node: Term) -> Variable:
    name = node.value
    if (domain := scope.domains.get(scope.original(name).value)) is not None:
        sort = Sort.FUNCTION if node.op == "apply" else Sort.SCALAR
        return Variable(name, domain, sort, len(node.args) if node.op == "idx" else 0)
    if node.op == "sym":
        found = scope.declaration(name)
        if found and name in scope.members and found.head != scope.members[name] and _fixed_indices(scope, found):
            found = replace(found, domain=REAL)
        return Variable(name, found.domain, found.sort, 0, found.shape) if found else Variable(name)
    declarations = list(scope.notation.declarations(name).values())
    if node.op == "apply":
        return Variable(name, declarations[0].domain if declarations else REAL, Sort.FUNCTION)
    variable = Variable(name, indices=len(node.args))
    for found in declarations:
        if found.sort is not Sort.SCALAR:
            variable = replace(variable, sort=found.sort, shape=found.shape)
        fixed = _fixed_indices(scope, found)
        if not fixed and all(index.op == "sym" for index in found.head.args):
            variable = replace(variable, domain=found.domain)
        else:
            scope.implied += [quantified(condition, fixed) for condition in found.domain.conditions(found.head)]
            if found.domain.integer:
                scope.implied.append(quantified(call("eq", call("floor", found.head), found.head), fixed))
    return variable


def _fixed_indices(scope: Scope, found: Declaration) -> set[str]:
    """The n of `let x_n > 0`, if it is a number in its own right. The range may then be that of one member alone."""
    notation = scope.notation
    bounds = {name for node in scope.nodes() if node.op in ("sum", "product") for name in node.args[3].free}
    letters = {name for index in found.head.args for name in index.free} - {"i", "j"}
    counters = {name for term in scope.relations for name in variables_of_operators(term) - term.free}
    fixed = {name for name in letters - counters if name in bounds or notation.knows(name)}
    if found.domain == REAL or not fixed:
        return set()
    family = found.head.value.replace("#", "i", 1).replace("#", "j")
    reason = f"the range of {spelled(found.head)} may be that of one member or of all, as {min(fixed)} is a number"
    scope.doubts.append(Doubt(reason, f"let {family} {found.domain}"))
    return fixed


def _declare_counts(scope: Scope) -> None:
    """Indices and the bounds of sums are integers, and a sum to an undeclared n has terms."""
    for variable in list(scope.variables.values()):
        for name in sorted(name for size in variable.shape or () for name in size.free):
            scope.variables.setdefault(name, _variable(scope, sym(name)))
            _count(scope, name, 1)
    for node in scope.nodes():
        for name in sorted(name for size in node.args if node.op in ("identity", "ones") for name in size.free):
            _count(scope, name, 1)
        if node.op == "binomial" and not scope.notation.strict:
            for name in sorted(name for arg in node.args for name in _counted(arg)):
                if scope.declaration(name) is None:
                    _count(scope, name, 0)
        if node.op in ("sum", "product"):
            lower, upper = node.args[2:]
            if upper.op in ("sym", "idx") and lower.op == "num":
                _count(scope, upper.value, min(lower.value, 1))
            for name in sorted(_counted(lower) | _counted(upper)):
                _count(scope, name, None)
            if loose := sorted(
                name for name in lower.free if scope.declaration(name) is None and _is_free(scope, name)
            ):
                scope.doubts.append(Doubt(f"the range of {loose[0]} is not declared", f"let {loose[0]} integer >= 1"))
    for node in scope.nodes():
        for name in sorted(name for index in node.args if node.op == "idx" for name in _counted(index)):
            _count(scope, name, None)
    for definition in scope.definitions:
        if scope.variables[definition.args[0].value].domain.integer and definition.args[0].op == "sym":
            for name in sorted(definition.args[1].free):
                if scope.declaration(name) is None:
                    _count(scope, name, 1)


def _counted(bound: Term) -> set[str]:
    """The names that must be integers for it to be one. Those within a floor need not."""
    if bound.op in ("sym", "idx"):
        return {bound.value}
    return set().union(*map(_counted, bound.args)) if bound.op in ("add", "neg", "mul", "pow", "div") else set()


def _confine_indices(scope: Scope) -> None:
    """An undeclared i in x_i lies in the range over which the step, or what it uses, sums x."""
    series = [node for node in scope.nodes() if node.op in ("sum", "product")]
    moving = {node.args[1].value for node in series} - scope.relations[0].free
    for index in (sym(name) for name in "ijk" if name in scope.relations[0].free and not scope.declaration(name)):
        places = _places(scope.relations[0], index)
        ranges = {node.args[2:] for node in series if _places(node.args[0], node.args[1]) & places}
        if len(ranges) == 1 and not any(end.has("oo") or end.free & (moving | index.free) for end in [*ranges][0]):
            lower, upper = ranges.pop()
            scope.implied += [call("le", lower, index), call("le", index, upper)]
        elif len(ranges) > 1:
            reason = f"{index.value} may lie in any of the ranges over which its families are summed"
            scope.doubts.append(Doubt(reason, f"assume 1 <= {index.value} <= ..."))


def _places(term: Term, index: Term) -> set[tuple[str, int]]:
    return {(node.value, node.args.index(index)) for node in term.walk() if node.op == "idx" and index in node.args}


def _is_free(scope: Scope, name: str) -> bool:
    return any(name in relation.free for relation in scope.relations)


def _count(scope: Scope, name: str, least: Fraction | int | None) -> None:
    variable = scope.variables.setdefault(name, Variable(name))
    if variable.sort is Sort.MATRIX or (
        variable.domain.integer and (variable.domain.lower is not None or name in scope.notation.declared)
    ):
        return
    found = scope.declaration(name)
    is_open = variable.domain.lower is None and least is not None and (found is None or found.source is not None)
    text = f"integer >= {least}" if is_open and variable.domain.upper is None else f"integer {variable.domain}"
    scope.variables[name] = replace(variable, domain=Domain.parse(text))


def _declare_seeming_random(scope: Scope) -> None:
    for name in sorted(scope.random & scope.variables.keys()):
        variable = scope.variables[name]
        if variable.sort is Sort.SCALAR:
            scope.variables[name] = replace(variable, sort=Sort.RANDOM)


def _declare_random(scope: Scope) -> None:
    step = expand_definitions(scope.relations[0], scope.definitions)
    whole = Term("and", [expand_definitions(relation, scope.definitions) for relation in scope.relations])
    moments = [node for node in whole.walk() if node.op in MOMENTS or node.op in ("normal", "independent")]
    if not moments:
        return
    counting = {name for name, variable in scope.variables.items() if variable.domain.integer}
    constants = {*_outside_moments(step), *counting, *variables_of_operators(whole)}
    for node in moments:
        for argument in (part for arg in node.args for part in (arg.args if arg.op == "condition" else [arg])):
            _infer_random(scope, argument, constants)
    for definition in scope.definitions:
        head, body = definition.args
        if head.op != "apply" and any(_is_random(scope, name) for name in _varying_with(body)):
            scope.variables[head.value] = replace(scope.variables[head.value], sort=Sort.RANDOM)
    for definition in scope.definitions:  # a function's value is random where it uses more than its arguments
        head, body = definition.args
        hidden = _varying_with(body) - head.free
        if head.op == "apply" and any(_is_random(scope, name) for name in hidden):
            scope.relations[:] = [expand_definitions(relation, scope.definitions) for relation in scope.relations]


def _infer_random(scope: Scope, argument: Term, constants: set[str]) -> None:
    """What stands only within moments is taken as random, which covers its being constant."""
    has_declared = scope.notation.strict and any(_is_random(scope, n) and scope.declaration(n) for n in argument.free)
    for name in sorted(argument.free):
        if scope.variables[name].sort is not Sort.SCALAR or scope.declaration(name):
            continue
        seems_random = scope.original(name).value in scope.notation.seem_random or re.match(r"[U-Z](?!\w)|[U-Z]_", name)
        is_statistic = scope.notation.strict and _STATISTIC.match(name)
        if has_declared and not is_statistic and (name in constants or not _RANDOM_LOOKING.match(name)):
            continue  # beside a declared random variable, the b of Var(aX + b) is a number like any undeclared one
        if name not in constants or ((seems_random or is_statistic) and not scope.variables[name].domain.integer):
            scope.variables[name] = replace(scope.variables[name], sort=Sort.RANDOM)
            shown = name.replace("#", "i")
            scope.doubts.append(Doubt(f"{shown} may be random or constant", f"random {shown}"))


def _is_random(scope: Scope, name: str) -> bool:
    return scope.variables[name].is_random


def _varying_with(term: Term) -> frozenset[str]:
    """The names outside moments, and the variables on which its outermost moments are conditional."""

    def conditions(node: Term) -> Term:
        if node.op not in MOMENTS:
            return node
        given = (part for arg in node.args if arg.op == "condition" for part in arg.args)
        return Term("and", [part for part in given if part.op not in (*RELATIONS, *LOGICAL)])

    return term.rewrite(conditions).free


def _outside_moments(term: Term) -> Iterator[str]:
    """A conditional moment is a function of its conditions, so those are not counted as outside."""
    return iter(term.rewrite(lambda node: Term("num", (), Fraction(0)) if node.op in MOMENTS else node).free)
