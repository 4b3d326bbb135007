"""Arbitrary functions that a given defines, and symbols that are differentiated as if they were functions."""

from dataclasses import replace

from symderiv.algebra.context import Context, Sort, Variable
from symderiv.algebra.operators import SCOPES
from symderiv.algebra.substitution import rename, with_definitions
from symderiv.algebra.term import TRUE, ZERO, Term, call, conjuncts, sym
from symderiv.readers.resolution.reading import Reading, Unsettled
from symderiv.readers.resolution.ties import ties_in


def with_functions(reading: Reading) -> Reading:
    """`f(x) = x^2` defines f wherever x may lie. Any other given about f(x) holds at one x, and perhaps at all."""
    term, context = reading.term, reading.context
    if not term.has("apply"):
        return reading
    for _ in context.givens:
        if (given := next((given for given in context.givens if _is_definition(given, context)), None)) is None:
            break
        rest = [other for other in context.givens if other != given]
        head, body = given.args
        names = {argument.value for argument in head.args}
        ranges = [condition for arg in head.args for condition in context[arg.value].domain.conditions(arg)]
        ranges += [g for g in rest if g.free & names and not g.has("apply", "eq") and len(conjuncts(g)) == 1]
        outside = rename(head, {head.value: "#outside"})
        where = call("piecewise", body, ranges[0] if len(ranges) == 1 else Term("and", ranges), outside, TRUE)
        term, *rest = (_with_formula(part, head, body, where if ranges else body) for part in (term, *rest))
        values = context[head.value].domain.conditions(body)
        context = replace(context, givens=tuple(dict.fromkeys([*rest, *values])))
    moving = {variable.value for node in term.walk() for variable in node.variables}
    for given in context.givens:
        for node in (node for node in given.walk() if node.op == "apply" and node.value in term.free):
            for name in (a.value for a in node.args if a.op == "sym" and a.value in given.free):
                if name in moving or (name not in term.free and not _is_one_value(given, node)):
                    unsure = f"the given {given} is read at one {name}, and may be meant for all; write a formula for"
                    reading = replace(reading, unsure=f"{unsure} {node}, or state it at each point that is needed")
    return replace(reading, term=term, context=context)


def _is_definition(given: Term, context: Context) -> bool:
    if given.op != "eq" or (head := given.args[0]).op != "apply":
        return False
    body, names = given.args[1], [arg.value if arg.op == "sym" else None for arg in head.args]
    is_general = None not in names and len(set(names)) == len(names) and context.random_names.isdisjoint(head.free)
    pinned = any(
        tie.given != given and not tie.given.has("apply") and tie.given.free & {*names} for tie in ties_in(context)
    )
    return (
        is_general
        and not pinned
        and bool({*names} & body.free)
        and head.value not in body.free
        and body not in head.args
    )


def _is_one_value(given: Term, node: Term) -> bool:
    """As in f(a) = 0."""
    return given.op == "eq" and node in given.args and not all(side.has("apply") for side in given.args)


def _with_formula(term: Term, head: Term, body: Term, anywhere: Term) -> Term:
    """At its own arguments the formula holds outright, unless a sum or an integral takes them elsewhere."""
    ranging = {v for node in term.walk() if node.op in SCOPES - {"diff", "limit", "order"} for v in node.variables}
    if ranging.isdisjoint(head.args):
        term = term.rewrite(lambda node: body if node == head else node)
    return rename(with_definitions(term, [call("eq", head, anywhere)]), {"#outside": head.value})


def function_readings(reading: Reading) -> list[Reading]:
    """Whoever writes diff(y, x), where nothing ties the two, may think of y as a function of x."""
    term, context = reading.term, reading.context
    for given in context.givens:
        for node in _idle_derivatives(given, context):
            name, variable = node.args
            raise Unsettled(
                f"{node} is 0 in the given {given}; declare {name} a function, and write {name}({variable})"
            )
    idle = [node for node in _idle_derivatives(term, context) if {node, ZERO} != {*term.args}]
    if not idle:
        return [reading]
    name, variable = idle[0].args
    applied = Term("apply", [variable], name.value)
    if any(name in node.variables for node in term.walk()):
        return [reading]
    other, *givens = (part.rewrite(lambda n: applied if n == name else n) for part in (term, *context.givens))
    declared = context.declaring(Variable(name.value, context[name.value].domain, Sort.FUNCTION)).variables
    words, choice = (
        f"if {name} is a function of {variable}",
        f"declare {name} a function and write {applied}, or write 0",
    )
    return [reading, reading.other(other, Context(declared, tuple(givens)), words, f"{choice} for {idle[0]}")]


def _idle_derivatives(term: Term, context: Context) -> list[Term]:
    found = [node for node in term.walk() if node.op == "diff"] if term.has("diff") else []
    plain = [node for node in found if node.args[0] != node.args[1] and node.args[0] == sym(node.args[0].value)]
    return [node for node in plain if all(context[arg.value].sort is Sort.SCALAR for arg in node.args)]
