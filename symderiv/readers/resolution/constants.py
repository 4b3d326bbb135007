"""Undeclared names that stand for infinity, pi or Euler's number, as other systems spell them."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from symderiv.algebra.context import Variable
from symderiv.algebra.operators import RANGES, RELATIONS, SERIES
from symderiv.algebra.substitution import substitute
from symderiv.algebra.term import OO, PI, ZERO, Term, call, is_analytic, sym
from symderiv.readers.resolution.reading import Reading, Weight

_INFINITIES = frozenset({"inf", "Inf", "INF", "infty", "infinity", "Infinity"})
_NUMBERS = {"e": call("exp", 1), "Pi": PI, "PI": PI}


def with_constants(terms: Sequence[Term], declared: Mapping[str, Variable], *, numbers: bool = True) -> list[Term]:
    """A claim and its givens, with each such name replaced where it can mean nothing else."""
    whole = Term("and", terms)
    if not (names := whole.free & (_INFINITIES | _NUMBERS.keys()) - declared.keys()):
        return list(terms)
    ends = [end for node in whole.walk() for end in _ends(node)]
    values = {name: OO for name in names & _INFINITIES if {sym(name), -sym(name)} & {*ends}}
    if numbers and "e" in names and _is_eulers(terms[0], terms[1:], declared):
        whole = whole.rewrite(lambda n: call("exp", n.args[1]) if n.op == "pow" and n.args[0] == sym("e") else n)
        values["e"] = _NUMBERS["e"]
    return list(substitute(whole, values).args)


def constant_readings(reading: Reading) -> list[Reading]:
    context = reading.context
    values = {name: value for name, value in _NUMBERS.items() if name in reading.term.free and context[name].presumed}
    values = {name: value for name, value in values.items() if not (context[name].is_random or context[name].indices)}
    is_sign = reading.term.op != "eq" and ZERO in reading.term.args  # nobody asks for the sign of a known number
    if (
        not values
        or is_sign
        or any(variable.value in values for node in reading.term.walk() for variable in node.variables)
    ):
        return [reading]
    name = min(values)
    other = replace(context, givens=tuple(substitute(given, values) for given in context.givens))
    words, choice = f"if {name} is {values[name]}", f"write {values[name]}, or declare {name}"
    return [reading, reading.other(substitute(reading.term, values), other, words, choice, Weight.EXCUSE)]


def _ends(node: Term) -> tuple[Term, ...]:
    """The places where infinity may stand."""
    if node.op in RELATIONS:
        return node.args if any(map(is_analytic, node.args)) else ()
    return node.args[2:] if node.op in (*RANGES, "limit") else node.args[4:] if node.op == "order" else ()


def _is_eulers(claim: Term, givens: Sequence[Term], declared: Mapping[str, Variable]) -> bool:
    """Only where a real symbol would make no sense: nothing says what e is, and it would leave a power no value."""
    e, nodes = sym("e"), list(Term("and", [claim, *givens]).walk())
    if any(e in node.variables or (node.op, node.value) == ("idx", "e") for node in nodes):
        return False
    if any(e in node.args[node.op == "pow" :] for node in Term("and", givens).walk()):
        return False
    counts = {name for name, variable in declared.items() if variable.domain.integer}
    counts |= {node.args[1].value for node in nodes if node.op in SERIES}
    is_base = any(node.op == "pow" and node.args[0] == e and node.args[1].free - counts for node in nodes)
    is_value = claim.op == "eq" and e in claim.args and any(is_analytic(s) and not s.free for s in claim.args)
    return is_base or is_value or (call("log", e) in nodes and not any(e in n.args for n in nodes if n.op != "log"))
