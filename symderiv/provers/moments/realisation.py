"""A relation as written, under a family of distributions: a relation in the family's parameters.

Sound because each moment is computed from its definition, by summing over the outcomes of the coins. None of the
rules by which moments are proved is used, but for the moments of the normal distribution itself.
"""

from itertools import combinations, product

from symderiv.algebra.arithmetic import minus, plus, rational, times
from symderiv.algebra.context import Context, Sort
from symderiv.algebra.domain import REAL
from symderiv.algebra.operators import (
    LOGICAL,
    MOMENTS,
    MOVING,
    OVER_DOMAIN,
    RELATIONS,
    STATISTICAL,
    operator,
)
from symderiv.algebra.substitution import substitute
from symderiv.algebra.term import ONE, TRUE, ZERO, Term, call, num
from symderiv.evaluation import holds_at
from symderiv.provers.logic import negation
from symderiv.provers.moments.covariances import Entry, adjusted, share
from symderiv.provers.moments.factors import multiplied_out, split_exponent
from symderiv.provers.moments.family import Family, Outcome
from symderiv.provers.moments.normal import normal_mean
from symderiv.provers.moments.polynomial import Monomial, as_term, collected, linear, ordered
from symderiv.provers.moments.premises import Premises, unquantified
from symderiv.provers.moments.sums import summands
from symderiv.provers.prover import Prover
from symderiv.provers.randomness import (
    DECLARATIONS,
    Unsupported,
    events_of,
    is_variable,
    parts_of,
    speaks_of_chance,
    variables,
)

_MOST_INSTANCES = 700


class Realisation:
    def __init__(self, family: Family, premises: Premises, prover: Prover) -> None:
        self.family, self.premises, self.context = family, premises, family.context
        self.indices: set[tuple[Term, ...]] = set()
        self._prover = prover.afresh(Context(self.context.variables))
        self._constants: dict[Term, Term] = {}
        self._entries: dict[tuple[Term, ...], Entry] = {(): self._covariance}
        self._weights: dict[Term, dict[Term, Term] | None] = {}

    def finite(self, term: Term) -> Term:
        """The term with its sums, definitions and indices written out."""
        if not _is_realisable(term):
            raise Unsupported
        if term.op in ("sum", "product") and (parts := summands(term)) is not None:
            neutral = num(term.op == "product")
            return Term("add" if term.op == "sum" else "mul", [neutral, neutral, *map(self.finite, parts)])
        if term.op in ("sum", "product", "forall", *MOVING):
            if term.has("idx", "order", *OVER_DOMAIN, *STATISTICAL) or speaks_of_chance(term, self.context):
                raise Unsupported
            return term
        if term.op == "idx":
            term = term.with_args(map(_whole_number, term.args))
            self.indices.add(term.args)
        if (definition := self.premises.definition(term)) is not None and self.context[term.value].domain == REAL:
            return self.finite(definition)
        return term.with_args(map(self.finite, term.args))

    def surely(self, relation: Term) -> Term:
        """That a finite relation holds with probability 1."""
        members = variables(relation, self.context)
        cases = [self._at(relation, outcome) for outcome, _ in self.family.outcomes(members)]
        for place, case in enumerate(cases):
            if variables(case, self.context):
                if case.op != "eq":
                    raise Unsupported
                cases[place] = call("eq", self._tidy(self._normal_mean((case.args[0] - case.args[1]) ** 2), case), 0)
        return cases[0] if len(cases) == 1 else Term("and", dict.fromkeys(cases))

    def given(self, relation: Term) -> list[Term]:
        """Conditions under which a finite relation holds, declarations included."""
        if relation.op == "and":
            return [condition for part in relation.args for condition in self.given(part)]
        if relation.op == "or" and len(relation.args) > 1 and not relation.args[0].free:
            return [] if _is_true(relation.args[0]) else self.given(_either(relation.args[1:]))
        if relation.op == "normal":
            return [] if all(map(self._is_linear_in_normals, relation.args)) else [call("ne", 0, 0)]
        if relation.op == "independent":
            return [condition for pair in combinations(relation.args, 2) for condition in self._independence(*pair)]
        return [self.surely(relation)]

    def instances(self, given: Term) -> list[Term]:
        """A `forall` at each pattern of indices: those in use, and enough others on either side of them."""
        body, names = unquantified(given)
        shifts, ends = _index_uses(body, set(names))
        used = [int(index.value) for indices in self.family.listed or () for index in indices] + ends or [1]
        spare = len(names) * (2 * max(shifts, default=0) + 1)
        window = range(min(used) - spare, max(used) + spare + 1)
        if len(window) ** len(names) > _MOST_INSTANCES:
            raise Unsupported
        places = product(map(num, window), repeat=len(names))
        return [substitute(body, dict(zip(names, place, strict=True))) for place in places]

    def _independence(self, a: Term, b: Term) -> list[Term]:
        left, right = variables(a, self.context), variables(b, self.context)
        if {coin for x in left for coin in self.family.coins(x)} & {
            coin for y in right for coin in self.family.coins(y)
        }:
            raise Unsupported
        if self._is_linear_in_normals(a) and self._is_linear_in_normals(b):
            return [call("eq", self._covariance(a, b), 0)]
        pairs = product(filter(self.family.is_normal, left), filter(self.family.is_normal, right))
        return [call("eq", self.family.covariance(x, y), 0) for x, y in pairs]

    def _is_linear_in_normals(self, term: Term) -> bool:
        members = variables(term, self.context)
        monomials = multiplied_out(term, self._prover)
        return all(map(self.family.is_normal, members)) and monomials.keys() <= {(), *((x,) for x in members)}

    def _at(self, term: Term, outcome: Outcome) -> Term:
        """The term at one toss of the coins: a function of the normal variables alone."""
        if term.op in DECLARATIONS:
            raise Unsupported
        if term.op in MOMENTS:
            if variables(term, self.context):
                return self._moment(term, outcome)
            if term not in self._constants:
                self._constants[term] = self._moment(term, {})
            return self._constants[term]
        if is_variable(term, self.context):
            return term if self.family.is_normal(term) else self.family.value(term, outcome)
        if term.op == "idx" and self.context[term.value].sort is Sort.SCALAR:
            return self.family.scalar(term)
        return term.with_args(self._at(arg, outcome) for arg in term.args)

    def _moment(self, node: Term, outcome: Outcome) -> Term:
        self._prover.budget.spend()
        terms, how, on = parts_of(node)
        a, b = terms[0], terms[-1]
        if how == "condition" and not all(map(self._is_linear_in_normals, (*terms, *on))):
            means = [self._conditional_mean(term, on, outcome) for term in (terms if node.op == "E" else (a * b, a, b))]
            return means[0] if node.op == "E" else means[0] - means[1] * means[2]
        if node.op != "E":
            return self._residual(on)(a, b)
        return self._predictor(a, on, outcome)

    def _residual(self, on: tuple[Term, ...]) -> Entry:
        """The covariances of residuals from these regressors."""
        if on not in self._entries:
            self._entries[on] = adjusted(self._residual(on[:-1]), on[-1])
        return self._entries[on]

    def _predictor(self, term: Term, on: tuple[Term, ...], outcome: Outcome) -> Term:
        if not on:
            return self._mean(term)
        fewer, last = on[:-1], on[-1]
        entry = self._residual(fewer)
        residual = self._at(last, outcome) - self._predictor(last, fewer, outcome)
        return self._predictor(term, fewer, outcome) + share(entry(term, last), entry(last, last)) * residual

    def _conditional_mean(self, term: Term, on: tuple[Term, ...], outcome: Outcome) -> Term:
        here = [self._at(part, outcome) for part in on]
        if variables(Term("add", here), self.context):
            raise Unsupported
        weights, amounts = [], []
        for other, chance in self.family.outcomes(variables(Term("add", (term, *on)), self.context)):
            pairs = zip(here, (self._at(part, other) for part in on), strict=True)
            agree = [call("eq", *pair) for pair in pairs if pair[0] != pair[1]]
            if any(test.args[0].op == test.args[1].op == "num" for test in agree):
                continue
            weights.append(call("piecewise", chance, Term("and", agree), ZERO, TRUE) if agree else chance)
            amounts.append(weights[-1] * self._normal_mean(self._at(term, other)))
        return plus(*amounts) / plus(*weights)

    def _mean(self, term: Term) -> Term:
        tosses = self.family.outcomes(variables(term, self.context))
        means = [(chance, self._normal_mean(self._at(term, outcome))) for outcome, chance in tosses]
        return plus(*(mean if chance == ONE else chance * mean for chance, mean in means))

    def _covariance(self, a: Term, b: Term) -> Term:
        pair = Term("Cov", ordered((a, b)))
        if pair in self._constants:
            return self._constants[pair]
        if not all(map(self.family.is_normal, variables(a * b, self.context))):
            value = self._mean(a * b) - self._mean(a) * self._mean(b)
        elif (left := self._linear(a)) is None or (right := self._linear(b)) is None:
            value = self._tidy(self._mean(a * b) - self._mean(a) * self._mean(b), self._at(a * b, {}))
        else:
            parts = [times(p, q, self.family.covariance(x, y)) for x, p in left.items() for y, q in right.items()]
            value = self._tidy(plus(*parts), self._at(a * b, {}))
        self._constants[pair] = value
        return value

    def _linear(self, term: Term) -> dict[Term, Term] | None:
        """The weight of each normal variable, if the term is linear in them."""
        if term not in self._weights:
            polynomial = multiplied_out(self._at(term, {}), self._prover)
            weights = {as_term(monomial): weight for monomial, weight in polynomial.items() if monomial}
            self._weights[term] = weights if all(is_variable(x, self.context) for x in weights) else None
        return self._weights[term]

    def _normal_mean(self, term: Term) -> Term:
        if not variables(term, self.context):
            return term
        return self._still_undefined(linear(multiplied_out(term, self._prover), self._of_monomial), term)

    def _of_monomial(self, monomial: Monomial) -> Term:
        factors, exponent = split_exponent(monomial, self._prover)
        scale = call("exp", exponent.pop(())) if () in exponent else ONE
        weights = {as_term(part): weight for part, weight in exponent.items()}
        if not all(is_variable(member, self.context) for member in (*factors, *weights)):
            raise Unsupported
        return times(scale, normal_mean(factors, weights, self.family.mean, self.family.covariance))

    def _tidy(self, value: Term, source: Term) -> Term:
        return self._still_undefined(collected(value, self._prover), source)

    def _still_undefined(self, value: Term, source: Term) -> Term:
        """Multiplying out may cancel a part of the source that lacks a value, so that part is put back, times 0."""
        source = minus(*source.args) if source.op in LOGICAL else source
        for node in source.walk():
            if node.op not in ("add", "neg", "mul", "div", "pow", "exp", "sym", "idx") and variables(
                node, self.context
            ):
                raise Unsupported
        probe = source.rewrite(lambda node: ONE if is_variable(node, self.context) else node)
        risky = [node for node in probe.walk() if node.op not in ("add", "neg", "mul", "exp", "sym", "num")]
        return value if all(map(_is_harmless, risky)) else value + ZERO * probe


def _is_realisable(node: Term) -> bool:
    """Named laws, events and conditional independence have witnesses of their own."""
    if node.op in MOMENTS:
        return not events_of(node)
    if node.op == "independent":
        return not any(operator(arg.op).part for arg in node.args)
    return node.op == "normal" or node.op not in STATISTICAL


def _is_harmless(node: Term) -> bool:
    operand = rational(node.args[1]) if node.op in ("div", "pow") else None
    return operand is not None and operand > 0 and (node.op == "div" or operand.denominator == 1)


def _is_true(constant: Term) -> bool:
    if not holds_at(constant, {}) and not holds_at(negation(constant), {}):
        raise Unsupported
    return holds_at(constant, {})


def _either(cases: tuple[Term, ...]) -> Term:
    return cases[0] if len(cases) == 1 else Term("or", cases)


def _whole_number(index: Term) -> Term:
    if (value := rational(index)) is None or value.denominator != 1:
        raise Unsupported
    return num(value)


def _index_uses(term: Term, names: set[str]) -> tuple[list[int], list[int]]:
    """The shifts of the indices, and the numbers with which they are compared. They may have no other use."""
    if term.free.isdisjoint(names):
        return [], []
    if term.op == "idx" or (term.op in RELATIONS and term.free <= names):
        moving = [arg for arg in term.args if arg.free]
        ends = [int(_whole_number(arg).value) for arg in term.args if not arg.free]
        return [_shift(arg, names) for arg in moving], ends
    if term.op == "sym":
        raise Unsupported
    uses = [_index_uses(arg, names) for arg in term.args]
    return [shift for use in uses for shift in use[0]], [end for use in uses for end in use[1]]


def _shift(index: Term, names: set[str]) -> int:
    parts = index.args if index.op == "add" else (index,)
    moving = [part for part in parts if part.free]
    if len(moving) != 1 or moving[0].op != "sym" or moving[0].value not in names:
        raise Unsupported
    return abs(int(_whole_number(plus(*(part for part in parts if not part.free))).value))
