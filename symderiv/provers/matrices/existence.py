"""Whether a moment, a law or a node of calculus that holds matrices has a value.

Where no law settles it, a moment is presumed finite. Where one does, the term must be a polynomial in variables that
have all the moments it needs.
"""

from contextlib import suppress

from symderiv.algebra.arithmetic import rational
from symderiv.algebra.operators import MOMENTS, operator
from symderiv.algebra.shapes import SCALAR, has_matrices
from symderiv.algebra.term import Term, call, num
from symderiv.errors import InputError
from symderiv.laws import law_of
from symderiv.provers.integrality import is_integer
from symderiv.provers.matrices.calculus import REASONS, closed_form
from symderiv.provers.matrices.covariance.normal_theory import ratio_parts
from symderiv.provers.matrices.covariance.statements import condition_of
from symderiv.provers.matrices.products import Unhandled
from symderiv.provers.matrices.setting import Setting, is_about_matrices, setting_for
from symderiv.provers.moments.premises import unquantified
from symderiv.provers.outcomes import of_distribution
from symderiv.provers.prover import Prover
from symderiv.provers.randomness import variables

_LINEAR = ("add", "neg", "named", "transpose", "trace", "diag", "matrix", "row", "E", "group")
_PRODUCTS = ("mul", "matmul", "kron", "Cov")
_DEEPEST = 4


def has_value(node: Term, prover: Prover) -> bool | None:
    if not is_about_matrices(node, prover.context):
        return None
    if not has_matrices(node, prover.context) and node.op not in MOMENTS:
        return None
    if node.op in REASONS:
        return closed_form(node, prover) is not None
    prover = prover.afresh(of_distribution(prover.context))
    with suppress(Unhandled, InputError):
        if not has_matrices(node, prover.context):
            return None if _is_finite(node, prover) else False
        if node.op in (*MOMENTS, "normal", "independent", "distributed"):
            terms, on = condition_of(node)
            if node.op == "distributed" and (halves := ratio_parts(*terms)):
                # The divisor is 0 with probability 0, if it is proved to be chi-square.
                if all(map(prover.defined, (*halves, *on, *terms[1].args))) and _is_law(terms[1], prover):
                    return prover.proves(node) is not None
                return None
            parts = [part for arg in (*terms, *on) for part in (arg.args if operator(arg.op).part else [arg])]
            if all(map(prover.defined, parts)):
                return _is_law(terms[1], prover) if node.op == "distributed" else _is_finite(node, prover)
    return None


def _is_law(law: Term, prover: Prover) -> bool:
    if law.value == "Normal" and setting_for(law, prover)[1].shapes.of(law) != SCALAR:
        return bool(prover.proves(call("positive_semidefinite", law.args[1])))
    record = law_of(law)
    return all(map(prover.proves, record.requires)) and all(is_integer(count, prover) for count in record.whole)


def _is_finite(node: Term, prover: Prover) -> bool:
    if node.op not in MOMENTS:
        return True
    node, setting = setting_for(node, prover)
    terms = condition_of(setting.written_out(node, prover))[0]
    tails = _Tails(setting, prover)
    return all(tails.has_moment(term, 1 if node.op == "E" else 2, _DEEPEST) for term in terms)


class _Tails:
    def __init__(self, setting: Setting, prover: Prover) -> None:
        self.prover, self.context = prover, setting.context
        givens = [unquantified(given)[0] for given in setting.moments.premises.givens]
        self.laws = [node for given in givens for node in given.walk() if node.op in ("distributed", "normal")]
        self.settled = {name for law in self.laws for subject in _subjects(law) for name in self._names(subject)}
        for _ in givens:  # an equation or a bound passes tails on
            self.settled.update(*(self._names(g) for g in givens if not self.settled.isdisjoint(self._names(g))))

    def has_moment(self, term: Term, order: int, depth: int) -> bool:
        degree = self._degree(term)
        if degree is None or not depth:
            return False
        return all(self._is_light(name, degree * order, depth) for name in sorted(self._names(term) & self.settled))

    def _names(self, term: Term) -> set[str]:
        """Within a conditional moment, the variables that are averaged count too."""
        return set(term.free & self.context.random_names) if variables(term, self.context) else set()

    def _is_light(self, name: str, order: int, depth: int) -> bool:
        laws = [given for given in self.laws if any(self._is_part(name, subject) for subject in _subjects(given))]
        return bool(laws) and all(own.op == "normal" or self._allows(own.args[1], order, depth) for own in laws)

    def _allows(self, law: Term, order: int, depth: int) -> bool:
        if law.value == "Normal":
            return all(self.has_moment(parameter, order, depth - 1) for parameter in law.args)
        conditions = law_of(law).has_moment
        if conditions is None or variables(law, self.context):
            return False
        return all(map(self.prover.proves, conditions(num(order))))

    def _is_plainly_normal(self, given: Term) -> bool:
        return given.op == "normal" or (given.args[1].value == "Normal" and not variables(given.args[1], self.context))

    def _is_part(self, name: str, subject: Term) -> bool:
        """Is the variable the subject, or one of its blocks, give or take a constant?"""
        random = [arg for arg in subject.args if variables(arg, self.context)]
        if subject.op in ("matrix", "row") or (subject.op == "add" and len(random) == 1):
            return any(self._is_part(name, arg) for arg in random)
        return subject.op in ("sym", "idx") and subject.value == name

    def _degree(self, term: Term) -> int | None:
        """As a polynomial in the variables whose tails are settled."""
        if self.settled.isdisjoint(self._names(term)) or term.op == "condition":
            return 0
        if term.op in ("sym", "idx"):
            return 1
        op, degrees = term.op, [degree for arg in term.args if (degree := self._degree(arg)) is not None]
        if len(degrees) < len(term.args):
            return None
        if op in _LINEAR or (op in ("div", "sum") and not any(degrees[1:]) and not term.has("oo")):
            return max(degrees)
        if op in _PRODUCTS or op == "Var":
            return sum(degrees) * (1 + (op == "Var"))
        if op == "exp" and degrees == [1] and all(map(self._is_plainly_normal, self.laws)):
            return 2  # it has every moment, but its exponential has none
        count = rational(term.args[1]) if op == "pow" else None
        return degrees[0] * int(count) if count is not None and count.denominator == 1 and count >= 0 else None


def _subjects(law: Term) -> tuple[Term, ...]:
    return law.args if law.op == "normal" else law.args[:1]
