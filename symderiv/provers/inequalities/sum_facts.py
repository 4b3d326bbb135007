"""Classical inequalities between finite sums over a range that is not empty.

Sound because the condition that each puts on the single terms is proved at every index.
"""

import itertools
from collections.abc import Iterator

from symderiv.algebra.arithmetic import negative, over, times
from symderiv.algebra.context import Context, Variable
from symderiv.algebra.linear_form import multiplicands
from symderiv.algebra.substitution import substitute
from symderiv.algebra.term import ONE, ZERO, Term, call, fresh
from symderiv.functions.derivative import derivative
from symderiv.functions.lemmas import implies
from symderiv.provers.inequalities.cells import on_cell
from symderiv.provers.inequalities.polynomials import tidy
from symderiv.provers.inequalities.regions import is_continuous, is_smooth
from symderiv.provers.inequalities.replacement import other_parts, replaced_pointwise
from symderiv.provers.inequalities.summands import Summands
from symderiv.provers.ranges.bounds import Ranges


def cauchy_schwarz(bodies: list[Term], indices: list[Term], terms: Summands) -> Iterator[Term]:
    """If b^2 <= a*c with a, c >= 0 term by term, the sums obey the same; also with one term left out."""
    squares = [body for body in bodies if terms.is_positive(body)]
    triples = [
        (a, b, c)
        for a, c in itertools.combinations(squares, 2)
        for b in bodies
        if b not in (a, c) and _is_middle(a, b, c, terms)
    ]
    for left_out in (None, *indices):
        rest = {body: terms.total(body) - (ZERO if left_out is None else _at(body, left_out, terms)) for body in bodies}
        facts = [call("ge", rest[a], 0) for a in squares]
        facts += [call("le", rest[b] ** 2, rest[a] * rest[c]) for a, b, c in triples]
        inside = () if left_out is None else (call("le", terms.lower, left_out), call("le", left_out, terms.upper))
        yield from (implies(call("and", *inside), fact) for fact in facts)


def comparisons(bodies: list[Term], terms: Summands) -> Iterator[Term]:
    """Term by term, with either sign, which gives the triangle inequality; and a product of sums holds its diagonal."""
    for a, b in itertools.permutations(bodies, 2):
        for sign in (1, -1) if terms.is_positive(a) and not terms.is_positive(b) else (1,):
            if terms.is_positive(a - sign * b):
                yield call("ge", terms.total(a), sign * terms.total(b))
    positive = [body for body in bodies if body != ONE and terms.is_positive(body)]
    for a, b in itertools.combinations_with_replacement(positive, 2):
        for c in bodies:
            if tidy(a * b - c, terms.inside) == ZERO:
                yield call("le", terms.total(c), terms.total(a) * terms.total(b))


def jensen(body: Term, terms: Summands) -> Iterator[Term]:
    """The sum of w*g(u) against W*g(mean of u), for each way to read the body so with g convex or concave."""
    for weight, curved, inner in _readings(body, terms):
        if not terms.is_positive(weight, strict=True):
            continue
        weights = terms.expanded(weight)
        if curved == call("log", inner):
            # As it stands and turned over, which gives the log-sum inequality.
            for sign, value in ((1, weight * inner), (-1, weight / inner)):
                bound = weights * call("log", terms.expanded(value) / weights)
                yield call("le", sign * terms.total(body), bound)
        elif side := _curvature(curved, inner, terms):
            at_mean = replaced_pointwise(curved, {inner: over(terms.expanded(weight * inner), weights)})
            yield call("ge", side * terms.total(body), side * weights * at_mean)


def products(product: Term, terms: Summands) -> Iterator[Term]:
    """The geometric mean, the exponential bound and Weierstrass's inequality."""
    body = terms.body_of(product)
    if terms.is_positive(body):
        mean, excess = terms.expanded(body) / terms.count, terms.expanded(body - 1)
        yield call("le", product, mean**terms.count)
        yield call("le", product ** (1 / terms.count), mean)
        yield call("le", product, call("exp", terms.outside.reduce(excess)))
        if terms.is_positive(body - 1) or terms.is_positive(1 - body):
            yield call("ge", product, 1 + excess)


def _at(body: Term, index: Term, terms: Summands) -> Term:
    return substitute(body, {terms.index.value: index})


def _is_middle(a: Term, b: Term, c: Term, terms: Summands) -> bool:
    gap = tidy(a * c - b**2, terms.inside)
    return gap == ZERO or (b.has("abs", "sqrt") and terms.is_positive(gap))


def _readings(body: Term, terms: Summands) -> Iterator[tuple[Term, Term, Term]]:
    """A weight, the other factor, and the one part of that factor in which the index stands."""
    pieces = multiplicands(body)
    for place, curved in enumerate(pieces):
        moving = [arg for arg in curved.args if terms.moves(arg)]
        if curved.op not in ("idx", "add", "sum") and len(moving) == 1:
            yield times(*pieces[:place], *pieces[place + 1 :]), curved, moving[0]
    members = [part for part in other_parts(body) if terms.moves(part)]
    if len(members) == 1 and members[0] not in (body, *body.args):
        yield ONE, body, members[0]


def _curvature(curved: Term, inner: Term, terms: Summands) -> int | None:
    """1 if it is convex in `inner`, and -1 if concave, on an interval that holds all the values of that part."""
    context = terms.inside.context
    u = fresh("u", context.names | {node.value for node in curved.walk() if node.op == "sym"})
    function = replaced_pointwise(curved, {inner: u})
    # The interval may not depend on the index, and neither does a range.
    values = Ranges.within(context).of(inner)
    known = Context(context.variables, tuple(given for given in context.givens if not terms.moves(given)))
    closed, interior = (
        terms.inside.afresh(on_cell({u.value: side}, known.declaring(Variable(u.value))))
        for side in (values, values._replace(low_open=True, high_open=True))
    )
    slope = None if terms.moves(function) or values.low == values.high else derivative(function, u.value)
    bend = None if slope is None else derivative(slope, u.value)
    if bend is None or not closed.defined(function) or not is_smooth(function, u.value, interior):
        return None
    signs = ((1, bend), (-1, negative(bend)))
    side = next((sign for sign, signed in signs if interior.quickly(call("ge", signed, 0))), None)
    return side if is_continuous(function, u.value, u, closed) else None
