"""Terms at a model, in one of its cases. Each is computed from its definition, without the rules that proofs use.

A derivative is that of the entries, in a symbol added to one entry of the variable.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cache, cached_property
from itertools import count

from flint import fmpq, fmpq_mat

from symderiv.algebra.context import Sort
from symderiv.algebra.domain import REAL
from symderiv.algebra.operators import MOMENTS, STATISTICAL, operator
from symderiv.algebra.shapes import SCALAR, has_matrices
from symderiv.algebra.substitution import substitute
from symderiv.algebra.term import ZERO, Term, call, num, sym
from symderiv.evaluation import NoValue, Undecided, holds_at, value_at
from symderiv.functions import FUNCTIONS
from symderiv.functions.derivative import derivative, smoothness
from symderiv.provers.matrices import grids
from symderiv.provers.matrices.calculus import normal_density
from symderiv.provers.matrices.covariance.statements import condition_of
from symderiv.provers.matrices.examples import gaussian
from symderiv.provers.matrices.examples.gaussian import Gaussian, Polynomial, polynomial
from symderiv.provers.matrices.examples.model import PERIOD, Case, Key, Model
from symderiv.provers.matrices.grids import NOUGHT, UNITY, Entry, Grid, Grids, as_term
from symderiv.provers.matrices.products import Products, Unhandled


def settled(entry: Entry) -> Entry:
    """A constant as an exact number, if it is one. Raises `NoValue`."""
    if not isinstance(entry, Term) or entry.free:
        return entry
    try:
        value = value_at(entry, {})
    except Undecided:
        raise Unhandled from None
    return value if isinstance(value, fmpq) else entry


def is_semidefinite(grid: Grid, *, strictly: bool = False) -> bool:
    """By elimination, of a matrix of exact numbers."""
    rows = [[entry for entry in row if isinstance(entry, fmpq)] for row in grid]
    if not grids.is_exact(grid):
        raise Unhandled
    if grid != grids.transposed(grid):
        return False
    while rows:
        (pivot, *edge), *rest = rows
        if pivot < 0 or (pivot == 0 and (strictly or any(edge))):
            return False
        rows = [[b - row[0] * a / pivot if pivot else b for a, b in zip(edge, row[1:], strict=True)] for row in rest]
    return True


class Law:
    """All the cases of a model, with what has been computed in them."""

    def __init__(self, model: Model, shapes: Products, charge: Callable[[int], None]) -> None:
        self.model, self.plan, self.shapes, self.charge = model, model.plan, shapes, charge
        self.noises: dict[str, tuple[Term, int]] = {}
        self.read: set[Key] = set()
        self.outcomes = [Outcome(self, case) for case in model.design.cases]
        self.steps = count()  # numbers the symbols of derivatives and optima

    def value(self, key: Key, rows: int, columns: int) -> Grid:
        self.read.add(key)
        return self.model.value(key, rows, columns)

    def is_valid(self) -> bool:
        """Is each case's covariance matrix one?"""
        names = list(self.noises)
        return all(
            is_semidefinite([[own.gaussian.covariance(a, b) for b in names] for a in names]) for own in self.outcomes
        )


class Outcome(Grids):
    def __init__(self, law: Law, case: Case, moved: dict[str, Grid] | None = None) -> None:
        super().__init__(law.plan.context, law.shapes)
        self.law, self.case, self.moved = law, case, moved or {}

    @cached_property
    def gaussian(self) -> Gaussian:
        return Gaussian(self.law.noises.__contains__, cache(self.covariance))

    def covariance(self, first: str, second: str) -> fmpq:
        (a, row), (b, column) = sorted(map(self.law.noises.__getitem__, (first, second)), key=lambda own: str(own[0]))
        self.law.charge(1)
        plan, design = self.law.plan, self.law.model.design
        laws = [plan.laws[member.value].at(member) for member in (a, b) if member.value in plan.laws]
        if a == b and laws:
            return gaussian.rational_weight(polynomial(self._fixed.of(laws[0].args[1].args[1])[row][column]))
        is_apart = frozenset([a.value, b.value]) in plan.independent and a.value != b.value
        is_sampled = a.args != b.args and not plan.samples.isdisjoint({a.value, b.value})
        if a != b and (is_apart or is_sampled or any(law.args[2:] for law in laws)):
            return NOUGHT
        members = (self._typical(a), self._typical(b)) if a.args == b.args else (a, b)
        seen = min(design.seen_by(member.value, self.case) for member in (a, b))
        grid = self.law.value(Key("Cov", members, seen), *(self.count(self.shapes.of(m)[0]) for m in (a, b)))
        return gaussian.rational_weight(polynomial(grid[row][column]))

    def alike(self, on: frozenset[Term]) -> list[tuple[Outcome, Gaussian]]:
        """The cases that agree with this one on the conditions, each with the conditional law of its noises."""
        self.law.charge(len(self.law.outcomes))
        others = [own if not self.moved else Outcome(self.law, own.case, self.moved) for own in self.law.outcomes]
        seen = {
            own: [polynomial(e) for part in sorted(on, key=str) for row in own.of(part) for e in row] for own in others
        }
        mine = next(seen[own] for own in others if own.case == self.case)
        if not all(
            isinstance(weight, fmpq) for values in seen.values() for value in values for weight in value.values()
        ):
            raise Unhandled
        noisy = {k for values in seen.values() for k, value in enumerate(values) if any(value)}
        found = [own for own in others if all(k in noisy or seen[own][k] == value for k, value in enumerate(mine))]
        if noisy and len(found) > 1:
            raise Unhandled
        law = found[0].gaussian
        for k in sorted(noisy):
            law = law.given(mine[k])
        return [(found[0], law)] if noisy else [(own, own.gaussian) for own in found]

    def of(self, term: Term) -> Grid:
        first = self.law.outcomes[0]
        if self is not first and term.free.isdisjoint(self.moved) and term.free.isdisjoint(self.context.random_names):
            return first.of(term)
        return super().of(term)

    def named(self, node: Term) -> Grid:
        name, plan = node.value, self.law.plan
        if name in self.moved:
            return self.moved[name]
        if self.moved:
            return self._fixed.of(node)
        member = node.with_args(num(self.integer(index)) for index in node.args)
        if name in plan.definitions:
            return self.of(plan.definitions[name].at(member))
        design, variable = self.law.model.design, self.context[name]
        rows, columns = map(self.count, self.shapes.of(node)) if variable.shape else (1, 1)
        seen = design.seen_by(name, self.case) if variable.is_random else ()
        if not variable.is_random or name in design.tabled:
            return self.law.value(Key("value", (self._typical(member),), seen), rows, columns)
        if variable.sort is Sort.SET or columns > 1:
            raise Unhandled
        if name in plan.laws:
            mean = self.like(plan.laws[name].at(member).args[1].args[0], member)
        else:
            mean = self.law.value(Key("E", (self._typical(member),), seen), rows, 1)
        self.law.noises |= {f"noise {k} of {member}": (member, k) for k in range(rows)}
        return [[grids.total([mean[k][0], sym(f"noise {k} of {member}")])] for k in range(rows)]

    def other(self, node: Term) -> Grid:
        op, args = node.op, node.args
        if op in MOMENTS:
            return self._moment(node)
        if op == "diff":
            return self._derivative(node)
        if op in ("argmin", "argmax"):
            return self._optimum(node)
        if op == "at":
            return self._with(
                {name.value: self.like(value, name) for name, value in zip(args[1::2], args[2::2], strict=True)}
            ).of(args[0])
        if op == "pdf" and args[0].op == "law" and args[0].value == "Normal":
            return self._density(node)
        if op in ("sum", "product") and not node.has("oo"):
            return self._unrolled(node)
        if op in FUNCTIONS or op in ("pow", "pi"):
            try:
                return [[settled(node.with_args(as_term(self.number(arg)) for arg in args))]]
            except NoValue as missing:
                raise NoValue(missing.cause, node) from None
        if has_matrices(node, self.context) or node.has("apply", "idx", *STATISTICAL) or operator(op).part:
            raise Unhandled
        values = {name: as_term(self.number(sym(name))) for name in node.free}
        if node.has("limit") or any(value.free for value in values.values()):
            raise Unhandled
        return [[settled(substitute(node, values))]]

    def reciprocal(self, entry: Entry, node: Term) -> Entry:
        return settled(super().reciprocal(settled(entry), node))

    @property
    def _fixed(self) -> Outcome:
        return next(own for own in self.law.outcomes if own.case == self.case)

    def _with(self, values: dict[str, Grid]) -> Outcome:
        return Outcome(self.law, self.case, self.moved | values)

    def _typical(self, member: Term) -> Term:
        period = 1 if member.value in self.law.plan.alike else PERIOD
        return member.with_args(num((index.value - 1) % period + 1) for index in member.args)

    def _moment(self, node: Term) -> Grid:
        terms, on = condition_of(node)
        if any(not given.free.isdisjoint(self.moved) and given.has(*STATISTICAL) for given in self.context.givens):
            raise Unhandled  # the law would move too
        if not self.context.random_names.isdisjoint(self.moved):
            raise Unhandled
        cases = self.alike(on)

        def mean(*parts: tuple[Term, int, int]) -> Polynomial:
            found = []
            self.law.charge(len(cases))
            for outcome, law in cases:
                value: Polynomial = {(): fmpq(1, len(cases))}
                for term, row, column in parts:
                    value = gaussian.multiplied(value, polynomial(outcome.of(term)[row][column]))
                found.append(law.mean(value))
            return gaussian.added(*found)

        def covariance(row: int, column: int) -> Polynomial:
            a, b = (terms[0], row, 0), (terms[-1], column, 0)
            return gaussian.added(mean(a, b), gaussian.multiplied(mean(a), gaussian.multiplied({(): -UNITY}, mean(b))))

        return self.filled(
            node, lambda r, c: gaussian.as_entry(mean((terms[0], r, c)) if node.op == "E" else covariance(r, c))
        )

    def _derivative(self, node: Term) -> Grid:
        body, variable = node.args
        self.of(body)
        point, step = self.of(variable), sym(f"step {next(self.law.steps)}")
        slopes = []
        for r, c in ((r, c) for r in range(len(point)) for c in range(len(point[0]))):
            near = [list(row) for row in point]
            near[r][c] = grids.total([point[r][c], step])
            slopes.append(
                [[_slope(entry, step) for entry in row] for row in self._with({variable.value: near}).of(body)]
            )
        if self.shapes.of(variable) == SCALAR:
            return slopes[0]
        is_number = self.shapes.of(body) == SCALAR
        return self.filled(node, lambda r, c: slopes[r * len(point[0]) + c][0][0] if is_number else slopes[c][r][0])

    def _optimum(self, node: Term) -> Grid:
        """Of a quadratic in a column."""
        body, variable = node.args
        about = [given for given in self.context.givens if variable.value in given.free and given.op != "distributed"]
        if about or self.context[variable.value].domain != REAL or self.count(self.shapes.of(variable)[1]) > 1:
            raise Unhandled
        names = [f"unknown {next(self.law.steps)}" for _ in range(self.count(self.shapes.of(variable)[0]))]
        value = self._with({variable.value: [[sym(name)] for name in names]}).number(
            body if node.op == "argmin" else -body
        )
        slopes = [polynomial(derivative(as_term(value), name) or ZERO / ZERO) for name in names]
        if any(len(own) > 1 and set(own) & set(names) for slope in slopes for own in slope) or not polynomial(value):
            raise Unhandled
        hessian: Grid = [[gaussian.rational_weight(slope, name) for name in names] for slope in slopes]
        if not is_semidefinite(hessian, strictly=True):
            raise NoValue("is not one point", node)
        rest = [[gaussian.as_entry({k: w for k, w in slope.items() if not set(k) & set(names)})] for slope in slopes]
        return grids.scaled(grids.product(list(map(list, fmpq_mat(hessian).inv().tolist())), rest), -UNITY)

    def _density(self, node: Term) -> Grid:
        law, point = node.args
        variance = self.of(law.args[1])
        if variance != grids.transposed(variance) and not grids.is_exact(variance):
            raise Unhandled
        if not is_semidefinite([[_at_rest(entry) for entry in row] for row in variance], strictly=True):
            raise NoValue("needs a positive definite covariance matrix", node)
        return self.of(normal_density(law, point, self.shapes))


def _at_rest(entry: Entry) -> Entry:
    steps = {name: ZERO for name in as_term(entry).free if name.startswith("step ")}
    return settled(substitute(as_term(entry), steps))


def _slope(entry: Entry, step: Term) -> Entry:
    if not isinstance(entry, Term):
        return NOUGHT
    slope = derivative(entry, step.value)
    conditions = (
        substitute(own, dict.fromkeys(own.free, ZERO))
        if all(name.startswith("step ") for name in own.free)
        else call("ne", 0, 0)
        for own in smoothness(entry, step.value)
    )
    if slope is None or not all(holds_at(condition, {}) for condition in conditions):
        raise Unhandled
    return settled(substitute(slope, {step.value: ZERO}))
