"""Whether a term has a real value throughout a context.

Sound because each node's own condition is proved, in the scope in which it stands, after those of its arguments.
"""

from __future__ import annotations

from collections.abc import Iterator

from symderiv.algebra.arithmetic import rational
from symderiv.algebra.context import Context, Variable
from symderiv.algebra.operators import MATRIX_OPERATIONS, NONLOCAL, OVER_DOMAIN, SERIES, operator
from symderiv.algebra.shapes import SCALAR, SIZED, Shapes, entry_of, has_matrices, may_be_matrix
from symderiv.algebra.substitution import rename
from symderiv.algebra.term import ONE, PI, TRUE, Term, call, conjuncts, fresh, infinity, is_analytic
from symderiv.derivation.step import Step
from symderiv.evaluation import NoValue, Undecided, value_at
from symderiv.functions import FUNCTIONS, record_of
from symderiv.functions.derivative import continuity, derivative, smoothness
from symderiv.functions.record import FALSE
from symderiv.provers.integrality import is_integer, known
from symderiv.provers.logic import any_instance, negation
from symderiv.provers.outcomes import of_distribution
from symderiv.provers.prover import Memo, Prover
from symderiv.provers.randomness import AVERAGES, counts_at_random, events_of, moment, parts_of
from symderiv.provers.reduction import proved_value, reduce
from symderiv.provers.scopes import cases, narrows_a_limit, pinned, within_range

_DEFINED: Memo[tuple[Term, Context], tuple[Step, ...]] = Memo()  # the conditions that were proved


def is_defined(term: Term, prover: Prover) -> bool:
    return doubtful_part(term, prover) is None


def doubtful_part(term: Term, prover: Prover) -> Term | None:
    """The first part that is not shown to have a value, if there is one."""
    if not term.args:
        return term if term.op == "oo" else None
    key, defined = (term, prover.context), prover.memo(_DEFINED)
    if key not in defined:
        with prover.recording() as record:
            doubt = _doubt(term, prover)
        if doubt is not None:
            return doubt
        defined[key] = tuple(dict.fromkeys([*record.conditions, *record.rewrites]))
    prover.rely_on(*defined[key])
    return None


def conditions(node: Term) -> tuple[Term, ...]:
    """Relations which give a scalar operation a value, once its arguments have one. Most are also necessary."""
    op, args = node.op, node.args
    if op == "div":
        return (call("ne", args[1], 0),)
    if op in FUNCTIONS:
        return FUNCTIONS[op].domain(*args)
    if op == "pow":
        exponent = rational(args[1])
        if exponent is not None and exponent.denominator == 1:
            return () if exponent >= 0 else (call("ne", args[0], 0),)
        return (call("ge" if exponent is not None and exponent > 0 else "gt", args[0], 0),)
    return ()


def inside_out(term: Term) -> Iterator[Term]:
    """The subterms that must have a value at every point, each after its arguments."""
    if term.op not in (*(NONLOCAL - {"diff"}), "piecewise"):
        for arg in term.args:
            yield from inside_out(arg)
        yield term


def _doubt(node: Term, prover: Prover) -> Term | None:
    op, args = node.op, node.args
    if not node.free and _evaluates(node):
        return None
    if op in ("eq", "ne", "lt", "le", "gt", "ge"):
        return _first(*((side, prover) for side in args if not _is_infinite(side, prover)))
    if counts_at_random(node, prover.context) or narrows_a_limit(node):
        return node
    if op in ("and", "or"):
        for part in args:
            if doubt := doubtful_part(part, prover):
                return doubt
            prover = prover.under(*conjuncts(part if op == "and" else negation(part)))
        return None
    if op == "forall":
        return doubtful_part(*any_instance(node, prover))
    if op == "piecewise":
        scopes = [pair for value, there, test, here in cases(node, prover) for pair in ((test, here), (value, there))]
        return _first(*scopes) or _unless(TRUE in args[1::2] or bool(prover.proves(Term("or", args[1::2]))), node)
    if op in NONLOCAL and has_matrices(node, prover.context) and (op not in SERIES or is_analytic(node)):
        return _unless(_is_vouched(node, prover), node)
    if op == "at" and not args[0].has(*OVER_DOMAIN):
        body, _, inner = pinned(node, prover)
        return _first(*((value, prover) for value in args[2::2]), (body, inner))
    if op == "order":
        return None  # whatever proves an order shows that its sides have values near 0
    if is_analytic(node) or op == "at":
        return _unless(_exists(node, prover), node)
    if op in SERIES:
        body, _, inner = within_range(node, prover)
        doubt = _first((args[2], prover), (args[3], prover))
        return doubt or _unless(all(is_integer(end, prover) for end in args[2:]), node) or doubtful_part(body, inner)
    if op == "diff":
        return _unless(_differentiable(node, prover), node)
    if op in AVERAGES or op in ("normal", "independent"):
        return _doubt_under_distribution(node, prover.afresh(of_distribution(prover.context)))
    if op in FUNCTIONS or operator(op).pointwise:
        return _first(*((arg, prover) for arg in args)) or _unless(_operation_applies(node, prover), node)
    return _unless(_exists(node, prover), node)


def _doubt_under_distribution(node: Term, prover: Prover) -> Term | None:
    """The arguments need values at almost every outcome of the events after the bar, which must be possible."""
    if node.op in AVERAGES and any(g.has("distributed") for g in prover.context.givens) and proved_value(node, prover):
        return None
    arguments, _, after_bar = parts_of(node)
    events, known = events_of(node), tuple(part for part in after_bar if part not in events_of(node))
    event = events[0] if len(events) == 1 else Term("and", events)
    if doubt := _first(*((part, prover) for part in known)) or (doubtful_part(event, prover) if events else None):
        return doubt
    if events and not prover.proves(call("gt", moment("P", event, how="condition", on=known), 0)):
        return node
    there = prover.under(*conjuncts(event))
    parts = [part for arg in arguments for part in (arg.args if operator(arg.op).part else [arg])]
    return _first(*((part, there) for part in parts)) or _unless(
        node.op not in AVERAGES or _is_vouched(node, prover), node
    )


def _is_vouched(node: Term, prover: Prover) -> bool:
    """Does some family of methods show that the node has a value, and none doubt it?"""
    answers = {check(node, prover) for toolkit in prover.toolkits(node) for check in toolkit.existence}
    return True in answers and False not in answers


def _first(*scoped: tuple[Term, Prover]) -> Term | None:
    return next((doubt for term, prover in scoped if (doubt := doubtful_part(term, prover))), None)


def _unless(shown: bool, node: Term) -> Term | None:
    return None if shown else node


def _evaluates(constant: Term) -> bool:
    try:
        value_at(constant, {})
    except (NoValue, Undecided):
        return False
    return True


def _is_infinite(side: Term, prover: Prover) -> bool:
    """A whole side may be `oo`, or a limit that is proved to be."""
    return bool(infinity(side) or (side.op == "limit" and infinity(reduce(side, prover))))


def _exists(node: Term, prover: Prover) -> bool:
    found = proved_value(node, prover)
    if found is not None:
        return not infinity(found)
    reduced = reduce(node, prover)
    if reduced != node:
        return is_defined(reduced, prover.deeper())
    if node.op == "integral" and _continuous_on_range(node, prover):
        return True
    with prover.budget.at_most(300):
        return _is_vouched(node, prover)
    return False


def _continuous_on_range(integral: Term, prover: Prover) -> bool:
    """A function that is continuous on a closed, bounded interval has an integral there."""
    body, variable, lower, upper = integral.args
    needs = continuity(body, variable.value)
    if FALSE in needs or not (is_defined(lower, prover) and is_defined(upper, prover)):
        return False
    name = fresh(variable.value, prover.context.names | {node.value for node in integral.walk() if node.op == "sym"})
    names = {variable.value: name.value}
    ends = [(lower, upper)] if prover.quickly(call("le", lower, upper)) else [(lower, upper), (upper, lower)]
    provers = [prover.under(call("ge", name, a), call("le", name, b), declare=[Variable(name.value)]) for a, b in ends]
    return not body.has(*OVER_DOMAIN) and all(
        is_defined(rename(body, names), inner) and all(inner.proves(rename(need, names)) for need in needs)
        for inner in provers
    )


def _differentiable(node: Term, prover: Prover) -> bool:
    body, name = node.args[0], node.args[1].value
    # Arbitrary functions are smooth, so for this purpose each may stand in as any smooth function of its arguments.
    model = body.rewrite(lambda part: call("exp", Term("add", (*part.args, PI))) if part.op == "apply" else part)
    if (
        derivative(model, name) is not None
        and is_defined(body, prover)
        and all(map(prover.proves, smoothness(body, name)))
    ):
        return True
    return _exists(node, prover)


def _operation_applies(node: Term, prover: Prover) -> bool:
    op, args = node.op, node.args
    if op == "idx":
        return all(is_integer(index, prover) for index in args) and _is_within_matrix(node, prover)
    if op in SIZED:  # a symbol that stands as a size is a count
        return all(is_integer(n, prover) and _holds(call("ge", n, 1), prover) for n in args if n.op != "sym")
    if op in MATRIX_OPERATIONS:
        return op != "inverse" or _holds(call("ne", call("det", args[0]), 0), prover)
    if op == "pow" and may_be_matrix(args[0], prover.context):
        options = call("ge", args[1], 0), call("ne", call("det", args[0]), 0)
        if is_integer(args[1], prover) and any(map(prover.quickly, options)):
            return True
        if Shapes(prover.context).of(args[0]) != SCALAR:
            return False
    if op == "pow" and rational(args[1]) is None:
        return _power_applies(args[0], args[1], prover)
    if has_value := record_of(op).has_value:
        return has_value(known(prover), *args)
    if definition := record_of(op).definition:
        return all(map(prover.quickly, conditions(node))) or is_defined(definition(*args), prover)
    return all(_holds(condition, prover) for condition in conditions(node))


def _is_within_matrix(node: Term, prover: Prover) -> bool:
    if (entry := entry_of(node, prover.context)) is None:
        return True
    bounds = zip(entry[1:], Shapes(prover.context).of(entry[0]), strict=True)
    return all(_holds(call("ge", i, 1), prover) and _holds(call("le", i, n), prover) for i, n in bounds if i != ONE)


def _holds(condition: Term, prover: Prover) -> bool:
    return prover.proves(condition) is not None


def _power_applies(base: Term, exponent: Term, prover: Prover) -> bool:
    natural = call("ge", exponent, 0)
    if is_integer(exponent, prover):
        options = [natural, call("ne", base, 0)]
    else:
        options = [call("gt", base, 0), call("and", call("ge", base, 0), natural)]
    return any(map(prover.quickly, options)) or any(map(prover.proves, [*options, Term("or", options)]))
