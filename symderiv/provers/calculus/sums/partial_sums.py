"""Stretches of the Poisson, negative binomial and binomial series, by the incomplete gamma and beta functions.

Sound because one step in the shape of such a function takes off one term of the series, so the sum telescopes.
"""

from symderiv.algebra.term import ONE, ZERO, Term, call
from symderiv.provers.calculus.cases import Beyond, require, sign_of
from symderiv.provers.calculus.products import Products
from symderiv.provers.identities.writing import written


def poisson_terms(b: Term, z: Term, last: Term | None, line: Products) -> Term:
    """The sum from 0 of z^k/(b)_k."""
    _require_positive(line, b)
    if not _is_positive(z, line):
        return ONE
    beyond = ZERO if last is None else call("gammainc", b + last, z)
    head = int(not _is_late(b, line))
    return head + call("gamma", b) * z ** (1 - b) * call("exp", z) * (call("gammainc", b - 1 + head, z) - beyond)


def binomial_terms(a: Term, b: Term, z: Term, last: Term | None, line: Products) -> Term:
    """The sum from 0 of z^k (a)_k/(b)_k."""
    _require_positive(line, b)
    if not (side := sign_of(z, line.prover)):
        return ONE
    head = int(not _is_late(b, line))  # is the first term kept apart?
    if side > 0:
        q = a - b + 1
        _require_positive(line, a, q, 1 - z)
        first = z ** (b - 1) * (1 - z) ** q * call("gamma", a) / (call("gamma", b) * call("gamma", q))
        beyond = ZERO if last is None else call("betainc", b + last, q, z)
        return head + (call("betainc", b - 1 + head, q, z) - beyond) / first
    if last is None:
        raise Beyond
    if head and not _is_positive(-a, line):
        return ONE
    p = written(line.of(z / (z - 1)))
    first = call("gamma", b - a) / (call("gamma", b) * call("gamma", 1 - a)) * p ** (b - 1) * (1 - p) ** -a
    beyond = call("betainc", b + last, -a - last, p) if _is_positive(-a - last, line) else ZERO
    return head + (call("betainc", b - 1 + head, 1 - head - a, p) - beyond) / first


def _is_late(b: Term, line: Products) -> bool:
    """Does the stretch start after the series does? If not, its first term has no shape of its own."""
    return line.prover.quickly(call("gt", b, 1))


def _is_positive(term: Term, line: Products) -> bool:
    """False if it is 0."""
    if (sign := line.sign(line.of(term))) < 0:
        raise Beyond
    return sign > 0


def _require_positive(line: Products, *terms: Term) -> None:
    for term in terms:
        require(call("gt", written(line.of(term)), 0), line.prover)
