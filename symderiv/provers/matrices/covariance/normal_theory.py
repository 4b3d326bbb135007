"""Claims about the laws of affine and quadratic functions of jointly normal vectors, and about their independence.

An affine function is normal, with its own mean and covariance. Affine functions with no covariance are independent.
With z normal, of mean 0 and covariance V, z^T A z + 2 g^T z + c for a symmetric A is chi-square if VAVAV = VAV,
VAVg = Vg and c = g^T V g: it then has trace(AV) degrees of freedom, and noncentrality c.
"""

from collections.abc import Callable

from symderiv.algebra.arithmetic import times
from symderiv.algebra.shapes import SCALAR
from symderiv.algebra.term import ONE, ZERO, Term, call
from symderiv.provers.matrices.covariance.links import CLOSED, COLUMNS, ROWS, Link, vectors_of
from symderiv.provers.matrices.covariance.moments import Moments
from symderiv.provers.matrices.covariance.statements import Condition, condition_of, conditional
from symderiv.provers.matrices.products import Unhandled, zeros

# The rule, and the relations to which it reduces a claim.
Reduction = tuple[str, list[Term]]


def reductions(claim: Term, moments: Moments) -> list[Reduction]:
    terms, on = condition_of(claim)
    if claim.op == "normal":
        return [("an affine function of a normal vector is normal", [])] * moments.normality.is_normal(terms, on)
    if claim.op == "independent":
        return _independent(terms, on, moments)
    subject, law = terms
    if not moments.is_known(law, on):
        return []
    if law.value == "Normal" and moments.normality.is_normal([subject], on):
        own = moments.mean(subject, on), moments.covariance(subject, subject, on)
        return [("an affine function of a normal vector is normal", [*map(_equal, own, law.args)])]
    if law.value == "ChiSq":
        return [("a quadratic form in a normal vector, by idempotence", _chi_square(subject, law.args, on, moments))]
    return _ratio(claim, moments) if law.value in ("F", "StudentT") else []


def ratio_parts(subject: Term, law: Term) -> tuple[Term, ...]:
    """The numerator and the denominator of an F statistic; or the numerator and the squared denominator of a t."""
    if subject.op != "div" or law.value not in ("F", "StudentT"):
        return ()
    top, bottom = subject.args
    roots = bottom.args if bottom.op == "mul" else (bottom,)
    if law.value == "F":
        return top, bottom
    return (top, times(*(root.args[0] for root in roots))) if all(root.op == "sqrt" for root in roots) else ()


def _ratio(claim: Term, moments: Moments) -> list[Reduction]:
    """Both parts are measured by the mean of the denominator, which cancels."""
    (subject, law), on = condition_of(claim)
    if not (halves := ratio_parts(subject, law)):
        return []
    top, bottom = halves
    scale, count = moments.mean(bottom, on), law.args[law.value == "F"]

    def has_law(term: Term, name: str, *parameters: Term) -> Term:
        return conditional("distributed", (term, Term("law", parameters, name)), on)

    if law.value == "F":
        above = has_law(law.args[0] * top / scale, "ChiSq", law.args[0], *law.args[2:])
    else:
        above = has_law(top, "Normal", law.args[1] * call("sqrt", scale) if law.args[1:] else ZERO, scale)
    below, apart = has_law(count * bottom / scale, "ChiSq", count), conditional("independent", halves, on)
    return [("a ratio to an independent chi-square", [call("gt", scale, 0), above, below, apart])]


def _equal(left: Term, right: Term) -> Term:
    return call("eq", left, right)


def _independent(terms: tuple[Term, ...], on: Condition, moments: Moments) -> list[Reduction]:
    shapes = moments.shapes
    if all(moments.are_independent(term, Term("group", terms[k + 1 :]), on) for k, term in enumerate(terms[:-1])):
        return [("functions of independent vectors are independent", [])] if terms[1:] else []
    groups = [_affine_parts(term, on, moments) for term in terms]
    if not moments.normality.is_normal([part for group in groups for part in group], on):
        return []
    pairs = [(a, b) for k, group in enumerate(groups) for other in groups[:k] for a in group for b in other]
    zero = [_equal(moments.covariance(a, b, on), zeros((shapes.of(a)[0], shapes.of(b)[0]))) for a, b in pairs]
    return [("uncorrelated normal vectors are independent", zero)]


def _affine_parts(term: Term, on: Condition, moments: Moments) -> list[Term]:
    """Affine terms of which this one is a function. The form u^T A u is a function of (A + A^T) u."""
    shapes = moments.shapes
    if moments.is_known(term, on):
        return []
    if term.op in ("sym", "idx") or (term.op != "group" and moments.normality.is_normal([term], on)):
        return [term]
    if term.variables or term.op in ("E", "Var", "Cov"):
        raise Unhandled
    numbers, chain = shapes.factors(term)
    if chain[2:] and shapes.transposed(chain[0]) == chain[-1] and shapes.of(term) == SCALAR:
        middle = shapes.times(*chain[1:-1])
        if moments.is_known(middle, on):
            parts = [*numbers, shapes.times(middle + shapes.transposed(middle), chain[-1])]
            return [own for part in parts for own in _affine_parts(part, on, moments)]
    return list(dict.fromkeys(own for arg in term.args for own in _affine_parts(arg, on, moments)))


def _chi_square(form: Term, parameters: tuple[Term, ...], on: Condition, moments: Moments) -> list[Term]:
    shapes, links = moments.shapes, moments.links(on)
    monomials = links.expanded(form)
    vectors = list(dict.fromkeys(vector for monomial in monomials for vector in vectors_of(monomial)))
    if not vectors or not moments.normality.holds(vectors, on):
        raise Unhandled
    sizes = {vector: shapes.of(vector)[0] for vector in vectors}
    halves: dict[tuple[Term, ...], list[Term]] = {}  # of x^T B y + b^T x + a, by the vectors that each stands between
    for monomial in monomials:
        if len(own := vectors_of(monomial)) > 2 or not all(links.is_known(link.matrix) for link in monomial):
            raise Unhandled
        sides = iter([ROWS, COLUMNS])
        ends = [[CLOSED if end == CLOSED else next(sides) for end in (link.left, link.right)] for link in monomial]
        bare = [Link(left, link.matrix, right) for link, (left, right) in zip(monomial, ends, strict=True)]
        halves.setdefault(tuple(own), []).append(links.spelt(tuple(map(links.upright, bare))))

    def stacked(block: Callable[[Term, Term], Term], columns: list[Term]) -> Term:
        rows = [Term("row", (block(x, y) for y in columns)) for x in vectors]
        return Term("matrix", rows) if vectors[1:] else rows[0].args[0]

    square = stacked(lambda x, y: shapes.plus((sizes[x], sizes[y]), *halves.get((x, y), [])), vectors)
    linear = stacked(lambda x, _: shapes.plus((sizes[x], ONE), *halves.get((x,), [])), [ONE])
    mean = stacked(lambda x, _: moments.mean(x, on), [ONE])
    spread = stacked(lambda x, y: moments.covariance(x, y, on), vectors)
    matrix = (square + shapes.transposed(square)) / 2
    slope = shapes.times(matrix, mean) + linear / 2
    centre = shapes.plus(SCALAR, shapes.inner(mean, shapes.times(square, mean) + linear), *halves.get((), []))
    product = shapes.times(spread, matrix)
    return [
        _equal(shapes.times(product, product, spread), shapes.times(product, spread)),
        _equal(shapes.times(product, spread, slope), shapes.times(spread, slope)),
        _equal(centre, shapes.inner(slope, shapes.times(spread, slope))),
        _equal(shapes.trace(product), parameters[0]),
        _equal(centre, parameters[1] if parameters[1:] else ZERO),
    ]
