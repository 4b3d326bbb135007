"""Which names are random, where the author has not said so.

A constant makes a condition, a law or a covariance idle, and forces whatever equals it to be constant too. So an
undeclared name in such a place is random, and where a constant would also make sense there are two readings.
"""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace

from symderiv.algebra.context import Context, Sort
from symderiv.algebra.operators import LOGICAL, MOMENTS, RELATIONS, STATISTICAL
from symderiv.algebra.term import ONE, ZERO, Term
from symderiv.readers.resolution.reading import Reading, Weight
from symderiv.readers.resolution.ties import ties_in

_LIKE_AN_ERROR = re.compile(r"([euyzUWXYZεϵ]|eps|epsilon|err|error|noise)(_?\d+)?")
_PREDICTOR = ("E", "projection")


def with_randomness(term: Term, context: Context) -> Context:
    """The context with those presumed names random that can be nothing else."""
    if not any(variable.presumed for variable in context.variables):
        return context
    while names := {name for name in _plainly_random(term, context) if context[name].presumed} - context.random_names:
        context = _made_random(context, names)
    return context


def randomness_readings(reading: Reading) -> list[Reading]:
    term, context = reading.term, reading.context
    whole = Term("and", [term, *context.givens])
    if not context.random_names and not whole.has(*STATISTICAL):
        return [reading]
    idle = [arg for node in term.walk() if node.op == "Cov" for arg in node.args[:2]]
    idle += [side for side, _ in _forced_constant(context)]
    presumed = {name for name in _subjects(idle, context) if context[name].presumed}
    presumed |= _errors(whole, context)
    declared = {name for name in _subjects(_conditions(whole), context) if context[name].sort is Sort.SCALAR}
    defined = _subjects([side for side, is_left in _forced_constant(context) if is_left], context)
    found = [reading]
    for names, weight, otherwise in (
        (presumed, Weight.EQUAL, 'or "real" if it is a constant'),
        (_vectors(whole, context), Weight.EQUAL, "or write the moment of a constant as its value"),
        (defined, Weight.EQUAL, "or put it on the right of its equation if it is a constant"),
        (_averaged(term, context), Weight.LESSER, "or write the moment of a constant as its value"),
        (declared, Weight.LESSER, "or leave it out of the condition"),
    ):
        if names := names & whole.free:
            listed = " and ".join(sorted(names))
            words, choice = f"if {listed} {'are' if len(names) > 1 else 'is'} random", f"declare {listed} random"
            found.append(reading.other(term, _made_random(context, names), words, f"{choice}, {otherwise}", weight))
    return found


def is_random(term: Term, context: Context) -> bool:
    """Does it vary with the outcome?"""

    def averaged(node: Term) -> Term:
        if node.op not in STATISTICAL:
            return node
        if node.op in ("pdf", "cdf", "quantile"):
            return node.args[1]
        last = node.args[-1]
        if last.op == "condition" or (node.op, last.op) == _PREDICTOR:
            return Term("group", [arg for arg in last.args if arg.op not in LOGICAL])  # an event is no variable
        return ZERO

    return not term.free.isdisjoint(context.random_names) and bool(term.rewrite(averaged).free & context.random_names)


def _made_random(context: Context, names: Iterable[str]) -> Context:
    variables = (context[name] for name in sorted(names))
    return context.declaring(*(replace(v, random=True) if v.shape else replace(v, sort=Sort.RANDOM) for v in variables))


def _plainly_random(term: Term, context: Context) -> set[str]:
    whole = Term("and", [term, *context.givens])
    places = list(_conditions(whole))
    for node in whole.walk():
        if node.op in ("normal", "independent", "iid"):
            places += [member for arg in node.args for member in (arg.args if arg.op == "group" else [arg])]
        elif node.op in ("distributed", "P"):
            places.append(node.args[0])
    # A given about the covariance of a constant says nothing.
    places += [arg for node in Term("and", context.givens).walk() if node.op == "Cov" for arg in node.args[:2]]
    varied = {node.args[0] for node in whole.walk() if node.op in MOMENTS} | {
        node.args[1] for node in whole.walk() if node.op == "Cov"
    }
    places += [side for side, is_left in _forced_constant(context) if is_left or side in varied]
    return _subjects(places, context) & whole.free


def _averaged(term: Term, context: Context) -> set[str]:
    """Declared numbers whose own moments are taken, unless the claim is just about that, as Var(c) = 0 is."""
    moments = [node for node in term.walk() if node.op in MOMENTS]
    if not moments or (term.op == "eq" and term.args[0] == moments[0] and not term.args[1].has(*MOMENTS)):
        return set()
    names = _subjects([arg for node in moments for arg in node.args[: 1 + (node.op == "Cov")]], context)
    plain = {name for name in names if context[name].sort is Sort.SCALAR}
    return {name for name in plain if not context.random_names or name == "x" or _LIKE_AN_ERROR.fullmatch(name)}


def _errors(whole: Term, context: Context) -> set[str]:
    """Undeclared summands beside random ones, named as error terms and outcomes are, and as intercepts are not."""
    sums = [node for node in whole.walk() if node.op == "add" and node.free & context.random_names]
    parts = [part.args[0] if part.op == "neg" else part for node in sums for part in node.args]
    names = {part.value for part in parts if part.op in ("sym", "idx")} & whole.free - context.random_names
    return {name for name in names if context[name].presumed and _LIKE_AN_ERROR.fullmatch(name)}


def _conditions(term: Term) -> Iterator[Term]:
    return (arg for node in term.walk() if node.op in ("condition", "projection") for arg in node.args)


def _forced_constant(context: Context) -> Iterator[tuple[Term, bool]]:
    """The side of each equation that is not random though the other is, and whether it is the left one."""
    for tie in ties_in(context):
        head = tie.relation.args[0] if tie.is_equation else ZERO
        if head.op == "apply" and all(_is_parameter(arg, tie.relation.args[1], context) for arg in head.args):
            continue  # it defines a random function, as m(a) = E(Y | X, A = a) does
        if tie.is_equation and is_random(tie.relation.args[0], context) != (
            right := is_random(tie.relation.args[1], context)
        ):
            yield tie.relation.args[not right], right


def _is_parameter(argument: Term, body: Term, context: Context) -> bool:
    return argument.op == "sym" and argument.value in body.free - context.random_names


def _subjects(places: Iterable[Term], context: Context) -> set[str]:
    """For each place that holds nothing random, the one name that could be: in an event, that on the left."""
    found = set()
    for place in places:
        if place.op in ("and", "or", "not"):
            found |= _subjects(place.args, context)
        elif place.free.isdisjoint(context.random_names) and place.op not in ("condition", "projection"):
            subject = place.args[0] if place.op in RELATIONS else place
            indices = {name for node in subject.walk() if node.op == "idx" for arg in node.args for name in arg.free}
            names = {name for name in subject.free - indices if context[name].sort is not Sort.FUNCTION}
            found |= names if len(names) == 1 else set()
    return found


def _vectors(whole: Term, context: Context) -> set[str]:
    """Whoever takes the variance of a vector may mean it to be random, unless other vectors are declared so."""
    if any(variable.random for variable in context.variables):
        return set()
    found: set[str] = set()
    for node in whole.walk():
        for arg in node.args[: 1 + (node.op == "Cov")] if node.op in MOMENTS else ():
            if arg.free.isdisjoint(context.random_names):
                shapes = {name: shape for name in arg.free if (shape := context[name].shape)}
                found |= {name for name, shape in shapes.items() if ONE in shape} or shapes.keys()
    return found
