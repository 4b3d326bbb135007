"""The form that a textbook would print: the shortest of a few ways to factor and collect."""

from collections.abc import Iterable
from contextlib import suppress

from symderiv.algebra.arithmetic import negative, over, plus, power, times
from symderiv.algebra.context import Context
from symderiv.algebra.operators import NONLOCAL
from symderiv.algebra.shapes import may_be_matrix
from symderiv.algebra.term import Term, call
from symderiv.provers.deriving.layout import laid_out, positive_first, sides
from symderiv.provers.identities import fraction, simplified
from symderiv.provers.identities.form import Form
from symderiv.provers.identities.normal_form import is_rational_zero
from symderiv.provers.identities.ratio import NoNormalForm, Ratio
from symderiv.provers.identities.writing import factored, size, written
from symderiv.provers.prover import Memo, Prover

_MOST_MONOMIALS = 40
_MOST_ATOMS = 6
_MOST_SPLIT = 3
_FACTORING = 2  # by how many nodes a factored form may be longer, and still be preferred
_SHORTEST: Memo[Term, Term] = Memo()


def length(term: Term) -> tuple[int, int]:
    return size(term), len(str(term))


def textbook_forms(term: Term, prover: Prover, motifs: Iterable[Term] = ()) -> list[Term]:
    """Equal terms, the best first and the term itself among them. `motifs` are factors that a reader would know."""
    forms: list[Term] = []
    with prover.budget.at_most(900):
        forms.append(shortened(term, prover))
        if not may_be_matrix(term, prover.context):
            # Equations among the givens would trade the author's symbols for others.
            givens = tuple(given for given in prover.context.givens if not given.has("eq", *NONLOCAL))
            plain = prover.afresh(Context(prover.context.variables, givens))
            whole = simplified(_one_tail(term), plain)
            forms = [_with_positive_factors(form, plain) for form in (shortened(whole, prover), *forms)]
            apart = _term_by_term(whole, [*motifs, *_densities(whole)], plain)
            forms += [apart] if size(apart) + 1 < min(map(size, forms)) else []
    forms = sorted(map(laid_out, forms), key=size)
    place = 0 if not forms or size(term) + _FACTORING < size(forms[0]) else len(forms)
    return list(dict.fromkeys([*forms[:place], laid_out(term), *forms[place:], term]))


def _one_tail(term: Term) -> Term:
    """Where Phi is taken at both z and -z, at one of them alone."""
    seen: list[Term] = []

    def turned(node: Term) -> Term:
        opposite = [z for z in seen if node.op == "Phi" and is_rational_zero(z + node.args[0], Prover(Context()))]
        if node.op == "Phi" and not opposite:
            seen.append(node.args[0])
        return 1 - call("Phi", opposite[0]) if opposite else node

    return term.rewrite(turned)


def _densities(term: Term) -> list[Term]:
    return [call("phi", *node.args) for node in term.walk() if node.op == "Phi"]


def _term_by_term(term: Term, motifs: list[Term], prover: Prover) -> Term:
    """Each term of the numerator over the denominator, and with a motif taken out where that shortens it."""
    top, bottom = fraction(term, prover)
    parts = top.args if top.op == "add" and len(top.args) <= _MOST_SPLIT else [top]
    summands = []
    for part in (simplified(part / bottom, prover) for part in parts):
        options = [part, *(simplified(part / motif, prover) * motif for motif in motifs[:_MOST_SPLIT])]
        summands.append(min(map(laid_out, options), key=size))
    return plus(*summands)


def _with_positive_factors(term: Term, prover: Prover) -> Term:
    """Each sum that is never positive is turned round, where the signs pair off or cancel a leading minus."""
    body, sign = (term.args[0], -1) if term.op == "neg" else (term, 1)
    if body.op not in ("mul", "div"):
        return term
    both = sides(body)
    sums = [factor for side in both for factor in side if factor.op == "add"]
    turned = [factor for factor in sums if prover.quickly(call("le", factor, 0))]
    if turned and (len(turned) + (sign < 0)) % 2:
        turned += [factor for factor in sums if factor not in turned and not prover.quickly(call("ge", factor, 0))][:1]
    if not turned or (len(turned) + (sign < 0)) % 2:
        return term
    above, below = ([_turned(factor) if factor in turned else factor for factor in side] for side in both)
    return over(times(*above), times(*below))


def _turned(total: Term) -> Term:
    return positive_first(total.with_args(map(negative, total.args)))


def shortened(term: Term, prover: Prover) -> Term:
    """By arithmetic alone."""
    if not term.args or term.op == "idx":
        return term
    return prover.once(_SHORTEST, term, lambda: _shortest(term, prover))


def _shortest(term: Term, prover: Prover) -> Term:
    inner = term if term.op in NONLOCAL else term.with_args(shortened(arg, prover) for arg in term.args)
    as_written = laid_out(inner)
    if term.op in ("add", "neg", "mul", "div", "pow") and not may_be_matrix(term, prover.context):
        with suppress(NoNormalForm):
            value = Form(prover).read(inner)
            collected = positive_first(_collected(value, prover, 2))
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
    return min(map(positive_first, options), key=length)
