"""Symbols that are differentiated as if they were functions."""

from dataclasses import replace

from symderiv.algebra.context import Context, Sort, Variable
from symderiv.algebra.term import ZERO, Term, sym
from symderiv.readers.resolution.reading import Reading, Unsettled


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
    if any({name.value, variable.value} <= given.free for given in context.givens):
        reading = replace(reading, unsure=f"the givens may say how {name} varies with {variable}; write its formula")
    return [reading, reading.other(other, Context(declared, tuple(givens)), words, f"{choice} for {idle[0]}")]


def _idle_derivatives(term: Term, context: Context) -> list[Term]:
    found = [node for node in term.walk() if node.op == "diff"] if term.has("diff") else []
    plain = [node for node in found if node.args[0] != node.args[1] and node.args[0] == sym(node.args[0].value)]
    return [node for node in plain if all(context[arg.value].sort is Sort.SCALAR for arg in node.args)]
