"""Models that meet the givens. One given after another is mended, by solving for a matrix or by drawing it anew.

Nothing here needs to be right: every given is checked at the end.
"""

from collections.abc import Hashable, Iterator
from contextlib import suppress
from fractions import Fraction

from flint import fmpq, fmpq_mat

from symderiv.algebra.context import Sort
from symderiv.algebra.operators import RELATIONS
from symderiv.algebra.term import Term, call, num, sym
from symderiv.evaluation import NoValue
from symderiv.provers.budget import Budget
from symderiv.provers.matrices import grids
from symderiv.provers.matrices.examples.draws import Kind, drawn
from symderiv.provers.matrices.examples.gaussian import polynomial, rational_weight
from symderiv.provers.matrices.examples.model import PERIOD, Design, Key, Model, Plan
from symderiv.provers.matrices.examples.outcomes import Law
from symderiv.provers.matrices.examples.truth import gaps, holds, instances, moments_of
from symderiv.provers.matrices.grids import NOUGHT, Grid, as_term, exact
from symderiv.provers.matrices.products import Products, Unhandled
from symderiv.provers.search.space import Chooser, pick
from symderiv.provers.search.values import narrowed, unusual, usual

_REDRAWS = 10
_STEPS_IN_A_UNIT = 32
_SIGNED = {"positive_definite": Kind.DEFINITE, "positive_semidefinite": Kind.SINGULAR}
_Place = tuple[Key, int, int]


class Fitter:
    def __init__(self, plan: Plan, choose: Chooser, budget: Budget) -> None:
        self.plan, self.context, self.choose, self.budget = plan, plan.context, choose, budget
        self.shapes, self.kinds = Products(plan.context), _kinds(plan)
        self.is_wide = False  # whether to draw odd values too
        self._work = 0

    def law(self, model: Model) -> Law:
        self._charge(_STEPS_IN_A_UNIT // 4 + len(model.design.cases))
        return Law(model, self.shapes, self._charge)

    def _charge(self, steps: int) -> None:
        units, self._work = divmod(self._work + steps, _STEPS_IN_A_UNIT)
        self.budget.spend(units)

    def fitted(self, design: Design, sizes: dict[str, Term], givens: list[Term]) -> Model | None:
        fixed: dict[Key, Grid] = {Key("value", (sym(name),)): [[exact(size.value)]] for name, size in sizes.items()}
        model, met = Model(self.plan, design, self._drawn, dict(fixed)), dict[Term, set[Key]]()
        first = self.law(model).outcomes[0]
        parts = [instances(given, first) if given.has("eq", "distributed") else [given] for given in givens]
        for given in (instance for part in parts for instance in part):
            law = self.law(model)
            if not self._meets(law, [given]):
                options = self._mended(model, given, met, [key for key in _in_order(law.read, met) if key not in fixed])
                if (found := next((own for own in options if self._meets(self.law(own), [given, *met])), None)) is None:
                    return None
                model = found
            met[given] = law.read
        return model

    def is_sound(self, law: Law) -> bool:
        """Does every given hold, and every value lie in its domain?"""
        context = self.context
        ranges = [
            own
            for name, d in self.plan.definitions.items()
            if not d.head.args
            for own in context[name].domain.conditions(sym(name))
        ]
        if not self._meets(law, [*context.givens, *ranges]):
            return False
        numbers = [(key.members[0].value, grid[0][0]) for key, grid in law.model.values.items() if key.op == "value"]
        terms = [(name, as_term(value)) for name, value in numbers if context[name].sort is not Sort.MATRIX]
        return all(value.op == "num" and value.value in context[name].domain for name, value in terms)

    def _meets(self, law: Law, givens: list[Term]) -> bool:
        try:
            return all(holds(given, law) for given in givens) and law.is_valid()
        except NoValue:
            return False

    def _drawn(self, key: Key, rows: int, columns: int, kind: Kind | None = None) -> Grid:
        name, choose = key.members[0].value, self.choose
        if key.op == "Cov" and not _is_variance(key):
            if any(index.value not in range(1, PERIOD + 1) for member in key.members for index in member.args):
                return drawn(Kind.ZERO, rows, columns, choose)
            return grids.scaled(
                drawn(Kind.GENERAL, rows, columns, choose), pick((fmpq(1, 4), fmpq(1, 8), NOUGHT), choose)
            )
        if key.op == "Cov":
            return drawn(
                Kind.SINGULAR if self.is_wide and not choose(4) else Kind.DEFINITE,
                rows,
                columns,
                choose,
                scaled=bool(kind),
            )
        if key.op == "value" and self.context[name].sort is not Sort.MATRIX:
            domain = narrowed(self.context[name].domain, sym(name), self.context.givens)
            values: tuple[Fraction, ...] = usual(domain)
            if domain.integer:
                return [[exact(pick(values[:4], choose))]]
            return [
                [
                    exact(
                        pick(
                            values + unusual(domain, ())[:12] if (self.is_wide or kind) and not choose(3) else values,
                            choose,
                        )
                    )
                ]
            ]
        own = self.kinds.get(name, Kind.GENERAL) if key.op == "value" else Kind.GENERAL
        if own is Kind.SINGULAR and choose(2):
            own = Kind.DEFINITE
        if kind is None and self.is_wide and not choose(4):
            own = pick(list(Kind), choose)
        return drawn(kind if kind and choose(3) else own, rows, columns, choose, scaled=self.is_wide or bool(kind))

    def _mended(self, model: Model, given: Term, met: dict[Term, set[Key]], keys: list[Key]) -> Iterator[Model]:
        groups: dict[Hashable, list[Key]] = {}
        for key in keys:
            groups.setdefault((key.op, *(member.value for member in key.members)), []).append(key)
        moments = [key for key in keys if key.op != "value"]
        several = [moments or keys] if len(groups) > 1 else []
        with suppress(NoValue, Unhandled):
            target = self._as_equation(given, model)
            for whole in (True, False) if target else ():
                for group in [*groups.values(), *(several if whole else ())]:
                    places = [
                        (k, r, c) for k in group for r, row in enumerate(model.values[k]) for c in range(len(row))
                    ]
                    places = [(key, r, c) for key, r, c in places if r <= c or not _is_variance(key)]
                    kept = [old for old, read in met.items() if not read.isdisjoint(group)]
                    equations = [own for old in (target, *kept) for own in _equations(old or given, self.law(model))]
                    for chosen in [places] if whole else [[place] for place in places[-2:] if places[1:]]:
                        with suppress(NoValue, Unhandled):
                            yield from self._solved(model, equations, chosen)
        for _ in range(_REDRAWS * bool(groups)):
            group, kind = pick(list(groups.values()), self.choose), pick(list(Kind), self.choose)
            shapes = {key: (len(model.values[key]), len(model.values[key][0])) for key in group}
            yield model.changed({key: self._drawn(key, *shape, kind) for key, shape in shapes.items()})

    def _as_equation(self, given: Term, model: Model) -> Term | None:
        """An equation that implies the given, with a drawn value where there is a choice."""
        if given.op in _SIGNED:
            size = self.law(model).outcomes[0].count(self.shapes.of(given.args[0])[0])
            grid = drawn(pick((Kind.DEFINITE, _SIGNED[given.op]), self.choose), size, size, self.choose)
            return Term("match", (given.args[0], Term("matrix", (Term("row", map(as_term, row)) for row in grid))))
        if given.op in RELATIONS and given.op not in ("eq", "ne"):
            margin = pick((Fraction(1, 2), Fraction(1), Fraction(1, 10)), self.choose) * (
                1 if given.op in ("gt", "ge") else -1
            )
            return call("eq", given.args[0], given.args[1] + num(margin))
        return given if given.op in ("eq", "forall", "distributed") else None

    def _solved(self, model: Model, equations: list[Term], places: list[_Place]) -> Iterator[Model]:
        """Take the equations to be affine in these entries, and move as few of them as will do."""

        def moved(steps: dict[_Place, fmpq]) -> Model:
            values = {key: [list(row) for row in model.values[key]] for key, _, _ in steps}
            for (key, row, column), step in steps.items():
                values[key][row][column] = grids.total([values[key][row][column], step])
                if _is_variance(key):
                    values[key][column][row] = values[key][row][column]
            return model.changed(values)

        base = self._residuals(model, equations)
        probes = [self._residuals(moved({place: fmpq(1)}), equations) for place in places]
        names = list({name: None for own in (base, *probes) for name in own})
        rows = [
            [*(own.get(name, NOUGHT) - base.get(name, NOUGHT) for own in probes), -base.get(name, NOUGHT)]
            for name in names
        ]
        if rows:
            reduced, rank = fmpq_mat(rows).rref()
            pivots = {next(k for k, entry in enumerate(row) if entry): row[-1] for row in reduced.tolist()[:rank]}
            if len(places) not in pivots:
                yield moved({places[k]: step for k, step in pivots.items()})

    def _residuals(self, model: Model, equations: list[Term]) -> dict[Hashable, fmpq]:
        law, found = self.law(model), dict[Hashable, fmpq]()
        for number, equation in enumerate(equations):
            for outcome in law.outcomes:
                if equation.op == "match":
                    entries = zip(*(sum(outcome.of(side), []) for side in equation.args), strict=True)  # noqa: RUF017
                    values = [grids.difference(*pair) for pair in entries]
                else:
                    values = gaps(equation, outcome)
                for place, value in enumerate(map(polynomial, values)):
                    found |= {(number, outcome.case, place, names): rational_weight(value, *names) for names in value}
        return found


def _is_variance(key: Key) -> bool:
    return key.op == "Cov" and key.members[0] == key.members[1]


def _equations(given: Term, law: Law) -> Iterator[Term]:
    """Those that a given states or implies."""
    for own in instances(given, law.outcomes[0]) if given.op != "forall" or given.has("eq", "distributed") else ():
        if own.op in ("eq", "match"):
            yield own
        elif own.op == "distributed" and own.args[1].value == "Normal":
            yield from moments_of(own)
        elif own.op in _SIGNED:
            yield call("eq", own.args[0], call("transpose", own.args[0]))


def _in_order(keys: set[Key], met: dict[Term, set[Key]]) -> list[Key]:
    """Those that fewer givens read come first, and moments before constants."""
    return sorted(keys, key=lambda key: (sum(key in read for read in met.values()), key.op, str(key.members), key.case))


def _kinds(plan: Plan) -> dict[str, Kind]:
    """The kind of matrix that the givens suggest for each name."""
    kinds: dict[str, Kind] = {}
    for node in (node for given in plan.context.givens for node in given.walk()):
        if node.op == "eq" and any(a == call("transpose", b) for a, b in (node.args, node.args[::-1])):
            kinds = dict.fromkeys(node.free, Kind.SYMMETRIC) | kinds
        is_variance = node.op == "eq" and any(side.op == "Var" for side in node.args)
        for side in node.args[1:] if node.op == "law" else node.args if is_variance or node.op in _SIGNED else ():
            if side.op in ("sym", "idx", "diag") and (
                node.op == "positive_definite" or side.free.isdisjoint(kinds) or kinds.get(side.value) is Kind.SYMMETRIC
            ):
                own = Kind.DEFINITE if node.op == "positive_definite" else Kind.SINGULAR
                kinds |= dict.fromkeys(side.free, Kind.POSITIVE if side.op == "diag" else own)
            elif side.op != "Var":
                kinds = (
                    dict.fromkeys(side.free, Kind.DEFINITE) | kinds if side.op in ("add", "mul", "matrix") else kinds
                )
    return kinds
