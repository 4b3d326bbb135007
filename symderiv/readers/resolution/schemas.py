"""Givens that speak of every value of an argument: `f(x) = x^2`, `P(T > t) = exp(-r*t)`, `P(A = a | L) > 0`."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product

from symderiv.algebra.binders import unrolled
from symderiv.algebra.context import Context, Sort
from symderiv.algebra.domain import REAL
from symderiv.algebra.operators import RELATIONS, SCOPES, SERIES, STATISTICAL
from symderiv.algebra.substitution import replaced, substitute, with_definitions
from symderiv.algebra.term import TRUE, ZERO, Term, call, num, sym
from symderiv.readers.resolution.random_values import put_in
from symderiv.readers.resolution.reading import Reading, Weight
from symderiv.readers.resolution.ties import SUMMARIES, ties_in

_MOST_INSTANCES = 12


def schema_readings(reading: Reading) -> list[Reading]:
    """A formula for a call defines it. A given whose argument has a few values, and is otherwise unused, holds at each.

    Any other is read at the one value. Since it may be meant for all, a failure then counts for less.
    """
    if not any(given.has("apply", *STATISTICAL) for given in reading.context.givens):
        return [reading]
    for place in range(len(reading.context.givens)):
        reading = _with_formula(reading, place)
    term, context = reading.term, reading.context
    context = replace(context, givens=tuple(given for given in context.givens if given != TRUE))
    moving = {variable.value for node in term.walk() for variable in node.variables}
    instances, unsure = [], reading.unsure
    for given in context.givens:
        for pattern, names in _patterns(given, context):
            if (
                names.isdisjoint(term.free)
                and not _guards(names, context)
                and (every := _at_each(given, names, context))
            ):
                context = context.assuming(*every)
                continue
            if (
                len(names) == 1
                and names.isdisjoint(term.free)
                and (every := _along_sums(given, min(names), term, context))
            ):
                context = context.assuming(*every)
                continue
            is_general = not names.isdisjoint(replaced(given, {pattern: ZERO}).free)
            if (
                is_general or given.op != "eq" or (pattern.op != "apply" and names.isdisjoint(term.free))
            ):  # f(a) = 0 speaks of one point
                found = (values for node in term.walk() if (values := _matched(pattern, node, names)))
                instances += [_instance(given, values, context) for values in found if _is_free(values, term)]
            is_unused = names.isdisjoint(term.free) and (is_general or given.op != "eq" and pattern.op == "apply")
            if pattern.free & term.free - names and (
                is_unused or (names & moving and (pattern.op == "apply" or names.isdisjoint(term.free)))
            ):
                unsure = f"the given {given} is read at one {min(names)}, and may be meant for all; state it at each"
        for name in _running(given, term, context):
            unsure = f"the given {given} is read at one {name}, and may be meant for all; state it at each"
    reading = replace(reading, context=context, unsure=unsure)
    if not (instances := [instance for instance in instances if instance not in context.givens]):
        return [reading]
    words, choice = f"if {instances[0]} too", "add that as a given, if the one like it is meant for all values"
    return [reading, reading.other(term, context.assuming(*instances), words, choice, Weight.EXCUSE)]


def with_sequences(reading: Reading) -> Reading:
    """A family that a given spells out, as in w[k] = 1/k, is that formula at whichever members are used."""
    for tie in ties_in(reading.context):
        head, body = tie.definition() or (ZERO, ZERO)
        if not tie.indices or body.has("idx", "apply") or body.free.isdisjoint(tie.indices):
            continue
        variable, context = reading.context[head.value], reading.context
        places = [index for node in reading.term.walk() if node.value == head.value for index in node.args]
        if body.has(*STATISTICAL) and any(index.free & context.random_names for index in places):
            continue  # its moments would average over the random index
        is_unbounded = variable.domain == REAL or body.free <= tie.indices
        if (
            variable.sort is Sort.SCALAR
            and is_unbounded
            and tie.given in context.givens
            and head.value in reading.term.free
        ):
            others = (given for given in context.givens if given != tie.given)
            term, *givens = (with_definitions(part, [call("eq", head, body)]) for part in (reading.term, *others))
            reading = replace(reading, term=term, context=replace(context, givens=tuple(givens)))
    return reading


def _running(given: Term, term: Term, context: Context) -> list[str]:
    """The symbols that stand on both sides of an equation for a moment and nowhere else, as in E(X^k) = k!."""
    if given.op != "eq" or given.args[0].op not in SUMMARIES or given.args[1].has(*STATISTICAL):
        return []
    elsewhere = term.free.union(*(other.free for other in context.givens if other != given))
    names = given.args[0].free & given.args[1].free - elsewhere - context.random_names
    return sorted(name for name in names if not _at_each(given, frozenset([name]), context))


def _patterns(given: Term, context: Context) -> Iterator[tuple[Term, frozenset[str]]]:
    """Each call, probability or conditional moment, with the plain symbols at which it is taken."""
    for node in given.walk():
        places = node.args if node.op == "apply" else node.args[1:] if node.op in ("pdf", "cdf", "quantile") else ()
        if node.op in SUMMARIES or node.op == "distributed":
            places += tuple(side for event in node.walk() if event.op in RELATIONS for side in event.args)
        names = {part.value for part in places if part.op == "sym" and context[part.value].sort is Sort.SCALAR}
        if names := names & given.free:
            yield node, frozenset(names)


def _matched(pattern: Term, node: Term, names: frozenset[str]) -> dict[str, Term] | None:
    values: dict[str, Term] = {}

    def fits(own: Term, other: Term) -> bool:
        if own.op == "sym" and own.value in names:
            return values.setdefault(own.value, other) == other
        if own.free.isdisjoint(names) or (own.op, own.value, len(own.args)) != (other.op, other.value, len(other.args)):
            return own == other
        return all(map(fits, own.args, other.args))

    return values if fits(pattern, node) else None


def _is_free(values: dict[str, Term], term: Term) -> bool:
    return all(value.free <= term.free for value in values.values())


def _guards(names: frozenset[str], context: Context) -> list[Term]:
    return [given for given in context.givens if given.free & names and not given.has("apply", "idx", *STATISTICAL)]


def _range(names: frozenset[str], context: Context) -> list[Term]:
    """What the declarations and the givens about numbers ask of the arguments."""
    conditions = [condition for name in sorted(names) for condition in context[name].domain.conditions(sym(name))]
    whole = [call("eq", call("floor", sym(name)), sym(name)) for name in sorted(names) if context[name].domain.integer]
    return [*conditions, *whole, *_guards(names, context)]


def _is_inside(values: dict[str, Term], context: Context) -> bool:
    plain = (v == sym(name) or (v.op == "num" and v.value in context[name].domain) for name, v in values.items())
    return all(plain) and (not _guards(frozenset(values), context) or all(v.op == "sym" for v in values.values()))


def _instance(given: Term, values: dict[str, Term], context: Context) -> Term:
    outside = [] if _is_inside(values, context) else [call("not", one) for one in _range(frozenset(values), context)]
    return substitute(Term("or", [*outside, given]) if outside else given, values)


def _at_each(given: Term, names: frozenset[str], context: Context) -> list[Term]:
    choices = []
    for domain in (context[name].domain for name in sorted(names)):
        ends = (domain.lower, domain.upper) if domain.integer else (None, None)
        few = ends[0] is not None and ends[1] is not None and ends[1] - ends[0] < _MOST_INSTANCES
        values = domain.values or (
            [v for v in range(int(ends[0] or 0), int(ends[1] or 0) + 1) if v in domain] if few else []
        )
        choices.append([num(value) for value in values[: _MOST_INSTANCES + 1]])
    points = list(product(*choices))
    return [
        substitute(given, dict(zip(sorted(names), p, strict=True))) for p in points if len(points) <= _MOST_INSTANCES
    ]


def _along_sums(given: Term, name: str, term: Term, context: Context) -> list[Term]:
    """The given at each value over which the claim sums in that name, if those are few."""
    sums = [node for node in term.walk() if node.op in SERIES and node.args[1].value == name]
    ranges = [unrolled(node.with_args([node.args[1], *node.args[1:]]), _MOST_INSTANCES) for node in sums]
    values = [value for found in ranges for value in found or ()] if None not in ranges else []
    return [_instance(given, {name: value}, context) for value in values]


def _with_formula(reading: Reading, place: int) -> Reading:
    """A function is then gone. A law must still be met, so its given stays, and only the claim is written out."""
    context = reading.context
    given = context.givens[place]
    head, names = next(iter(_patterns(given, context)), (given, frozenset[str]()))
    if given.op != "eq" or head != given.args[0] or any(guard.has("eq") for guard in _guards(names, context)):
        return reading
    body, is_call = given.args[1], head.op == "apply"
    is_plain = len(names) == len(head.args) and head.value not in body.free if is_call else not body.has(*STATISTICAL)
    if not is_plain or names.isdisjoint(body.free) or body in map(sym, names):
        return reading
    ranges = _range(names, context)

    def with_formula(term: Term) -> Term:
        ranging = {
            v.value for node in term.walk() if node.op in SCOPES - {"diff", "limit", "order"} for v in node.variables
        }

        def at(node: Term) -> Term:
            values = _matched(head, node, names)
            if values is None or (not is_call and any(v.free & context.random_names for v in values.values())):
                return node
            if not ranges or (_is_inside(values, context) and ranging.isdisjoint(node.free & names)):
                return put_in(body, values, context)
            inside = substitute(ranges[0] if len(ranges) == 1 else Term("and", ranges), values)
            return call("piecewise", put_in(body, values, context), inside, node, TRUE)

        return term.rewrite(at)

    if not is_call:
        return replace(reading, term=with_formula(reading.term))
    values = Term("and", context[head.value].domain.conditions(body))
    givens = (values if other == given else with_formula(other) for other in context.givens)
    return replace(reading, term=with_formula(reading.term), context=replace(context, givens=tuple(givens)))
