"""The form that a textbook would print: the shortest of a few ways to factor and collect."""

from contextlib import suppress

from symderiv.algebra.arithmetic import folded, negative, over, plus, power, times
from symderiv.algebra.context import Context
from symderiv.algebra.operators import NONLOCAL
from symderiv.algebra.shapes import may_be_matrix
from symderiv.algebra.term import Term, call, num
from symderiv.provers.identities import simplified
from symderiv.provers.identities.form import Form
from symderiv.provers.identities.ratio import NoNormalForm, Ratio
from symderiv.provers.identities.writing import factored, size, written
from symderiv.provers.prover import Memo, Prover

_MOST_MONOMIALS = 40
_MOST_ATOMS = 6
_FACTORING = 2  # by how many nodes a factored form may be longer, and still be preferred
_SHORTEST: Memo[Term, Term] = Memo()


def length(term: Term) -> tuple[int, int]:
    return size(term), len(str(term))


def textbook_forms(term: Term, prover: Prover) -> list[Term]:
    """Equal terms, the best first and the term itself among them."""
    forms = [term]
    with prover.budget.at_most(600):
        forms.insert(0, shortened(term, prover))
        if not may_be_matrix(term, prover.context):
            # Equations among the givens would trade the author's symbols for others.
            givens = tuple(given for given in prover.context.givens if not given.has("eq", *NONLOCAL))
            plain = prover.afresh(Context(prover.context.variables, givens))
            forms.insert(0, shortened(simplified(term, plain), prover))
            forms[:2] = [_with_positive_factors(form, plain) for form in forms[:2]]
    return sorted(dict.fromkeys(forms), key=lambda form: size(form) + _FACTORING * (form not in forms[:2]))


def _with_positive_factors(term: Term, prover: Prover) -> Term:
    """Each sum that is never positive is turned round, where the signs pair off or cancel a leading minus."""
    body, sign = (term.args[0], -1) if term.op == "neg" else (term, 1)
    if body.op not in ("mul", "div"):
        return term
    sides = _sides(body)
    sums = [factor for side in sides for factor in side if factor.op == "add"]
    turned = [factor for factor in sums if prover.quickly(call("le", factor, 0))]
    if turned and (len(turned) + (sign < 0)) % 2:
        turned += [factor for factor in sums if factor not in turned and not prover.quickly(call("ge", factor, 0))][:1]
    if not turned or (len(turned) + (sign < 0)) % 2:
        return term
    above, below = ([_turned(factor) if factor in turned else factor for factor in side] for side in sides)
    return over(times(*above), times(*below))


def _turned(total: Term) -> Term:
    return _positive_first(total.with_args(map(negative, total.args)))


def shortened(term: Term, prover: Prover) -> Term:
    """By arithmetic alone."""
    if not term.args or term.op == "idx":
        return term
    return prover.once(_SHORTEST, term, lambda: _shortest(term, prover))


def _shortest(term: Term, prover: Prover) -> Term:
    inner = term if term.op in NONLOCAL else term.with_args(shortened(arg, prover) for arg in term.args)
    as_written = _positive_first(_flat(folded(inner)))
    if term.op in ("add", "neg", "mul", "div", "pow") and not may_be_matrix(term, prover.context):
        with suppress(NoNormalForm):
            value = Form(prover).read(inner)
            collected = _positive_first(_collected(value, prover, 2))
            costs = {as_written: size(as_written) + 1, written(value): size(written(value)) + _FACTORING}
            return min([collected, *costs], key=lambda form: size(form) if form == collected else costs[form])
    return as_written


def _collected(value: Ratio, prover: Prover, depth: int) -> Term:
    """Factored, with each factor collected in whichever of its atoms makes it shortest."""
    constant, parts = factored(value, paired=True)
    parts = [(_by_an_atom(part, prover, depth) if part.op == "add" else part, count) for part, count in parts]
    above, below = ([power(part, abs(count)) for part, count in parts if count * side > 0] for side in (1, -1))
    whole = over(times(abs(constant.numerator), *above), times(constant.denominator, *below))
    return negative(whole) if constant < 0 else whole


def _by_an_atom(polynomial: Term, prover: Prover, depth: int) -> Term:
    """The terms that hold one atom are factored together, and so are the rest."""
    if not depth or not 2 < len(polynomial.args) <= _MOST_MONOMIALS:
        return polynomial
    prover.budget.spend()
    form, options = Form(prover), [polynomial]
    atoms = sorted({node for node in polynomial.walk() if node.op == "sym" or node.op in NONLOCAL}, key=str)
    for atom in atoms[:_MOST_ATOMS]:
        holding = [part for part in polynomial.args if atom in part.walk()]
        groups = holding, [part for part in polynomial.args if part not in holding]
        if all(groups):
            options.append(plus(*(_collected(form.read(plus(*group)), prover, depth - 1) for group in groups[::-1])))
    return min(map(_positive_first, options), key=length)


def _positive_first(term: Term) -> Term:
    """`1 - rho^2`, and not `-rho^2 + 1`."""
    if term.op != "add":
        return term
    first = next((part for part in term.args if not str(part).startswith("-")), term.args[0])
    place = term.args.index(first)
    return term.with_args([first, *term.args[:place], *term.args[place + 1 :]])


def _flat(term: Term) -> Term:
    """A product of fractions as one fraction."""
    if term.op not in ("mul", "div"):
        return term
    above, below = _sides(term)
    return over(times(*above), times(*below))


def _sides(term: Term) -> tuple[list[Term], list[Term]]:
    if term.op == "num":
        return [num(term.value.numerator)], [num(term.value.denominator)]
    if term.op not in ("mul", "div"):
        return [term], []
    parts = list(map(_sides, term.args))
    if term.op == "div":
        parts[1] = parts[1][::-1]
    return [one for above, _ in parts for one in above], [one for _, below in parts for one in below]
