"""The field of rational functions in which conditional moments are written.

An unknown is a general variable, or the conditional mean of one piece: a product of powers, over a polynomial. Sound
because a mean is linear over whatever is known, so a piece that is a combination of earlier ones gets no new unknown.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from fractions import Fraction

from symderiv.algebra.context import Context, Variable
from symderiv.algebra.domain import REAL, Domain
from symderiv.algebra.substitution import substitute
from symderiv.algebra.term import Term, sym
from symderiv.functions.interval import Interval
from symderiv.provers.events.cells import Cell
from symderiv.provers.events.ordering import Names
from symderiv.provers.identities.form import Form
from symderiv.provers.identities.ratio import Monomial, Ratio
from symderiv.provers.identities.writing import written
from symderiv.provers.prover import Prover
from symderiv.provers.ranges import Ranges


@dataclass(frozen=True)
class Averaging:
    """The map from a piece to the mean of the piece times the indicator of `event`, given a cell and variables."""

    over: str | None  # one general variable; or None, for all that are not conditioned on
    event: Cell
    cell: Cell
    known: Names


@dataclass
class Unknown:
    variable: Variable
    depends: Names  # the general variables of which it is a function
    averaging: Averaging | None = None
    piece: Ratio | None = None


@dataclass
class Field:
    prover: Prover
    unknowns: dict[str, Unknown] = field(default_factory=dict)
    means: dict[Averaging, dict[str, tuple[Ratio, Ratio]]] = field(default_factory=dict)  # each piece, and its mean

    def __post_init__(self) -> None:
        self.form = Form(self.prover)
        self.ring = self.form.ring
        self.zero, self.one = self.ring.number(0), self.ring.number(1)

    def unknown(self, name: str, depends: Names, domain: Domain = REAL) -> Ratio:
        self.unknowns.setdefault(name, Unknown(Variable(name, domain), depends))
        return self.form.read(sym(name))

    def terms(self, value: Ratio) -> Iterator[tuple[int, Term]]:
        return ((place, self.ring.atoms[place].term) for place in value.atoms())

    def names(self, value: Ratio) -> Names:
        return frozenset().union(*(term.free for _, term in self.terms(value)))

    def depends(self, value: Ratio) -> Names:
        return frozenset().union(*(self.unknowns[name].depends for name in self.names(value) & self.unknowns.keys()))

    def moving(self, value: Ratio, variables: Names) -> set[int]:
        """The places of its atoms that depend on these variables."""
        return {place for place in value.atoms() if self.depends(self.ring.generator(place)) & variables}

    def declared(self, names: Names) -> list[Variable]:
        return [self.unknowns[name].variable for name in sorted(names & self.unknowns.keys())]

    def put(self, value: Ratio, images: dict[str, Ratio]) -> Ratio:
        """The value with these symbols replaced, all at once."""
        new = {
            place: images[term.value]
            if term.op == "sym"
            else self.form.read(substitute(term, {name: written(image) for name, image in images.items()}))
            for place, term in self.terms(value)
            if not term.free.isdisjoint(images)
        }
        if not new:
            return value
        top, bottom = (
            self.form.total(
                self.form.product([rest, *(new[place] ** count for place, count in monomial)])
                for monomial, rest in part.collected(set(new)).items()
            )
            for part in (value.numerator, value.denominator)
        )
        return top / bottom

    def pieces(self, value: Ratio, variables: Names) -> Iterator[tuple[Ratio, Ratio]]:
        """Coefficients that are free of these variables, each with its piece."""
        below = self.one
        if self.moving(value.denominator, variables):
            factors = value.denominator.factors()[1]
            below = self.form.product(factor**count for factor, count in factors if self.moving(factor, variables))
        scale = below / value.denominator
        for monomial, coefficient in value.collected(self.moving(value.numerator, variables)).items():
            yield coefficient * scale, self.ring.bare(monomial) / below

    def mean(self, averaging: Averaging, piece: Ratio, over: Names, is_nonzero: Callable[[Ratio], bool]) -> Ratio:
        """`over` are the variables that are averaged. The mean of 1 must be known, unless it is asked for."""
        means = self.means.setdefault(averaging, {})
        if piece.key not in means:
            found = self._combination(piece, list(means.values()), over, is_nonzero)
            means[piece.key] = piece, found or self._new_mean(averaging, piece)
        return means[piece.key][1]

    def _new_mean(self, averaging: Averaging, piece: Ratio) -> Ratio:
        term = written(piece)
        events = [f"{name} = {value}" for name, value in sorted(averaging.event)]
        given = [*(f"{name} = {value}" for name, value in sorted(averaging.cell)), *sorted(averaging.known)]
        inside = ", ".join(events if piece.constant else [str(term), *events])
        name = f"{'P' if piece.constant else 'E'}[{inside}{' | ' if given else ''}{', '.join(given)}]"
        while name in self.unknowns:
            name += "'"
        values = Ranges.within(Context(tuple(self.declared(term.free)))).of(term)
        if averaging.event:
            values = values.hull(Interval(Fraction(0), Fraction(0), False, False))
        self.unknowns[name] = Unknown(Variable(name, _as_domain(values)), averaging.known, averaging, piece)
        return self.form.read(sym(name))

    def _combination(
        self, piece: Ratio, earlier: list[tuple[Ratio, Ratio]], over: Names, is_nonzero: Callable[[Ratio], bool]
    ) -> Ratio | None:
        """By Gaussian elimination on the numerators over a common denominator."""
        if piece.is_polynomial and all(other.is_polynomial for other, _ in earlier):
            return None
        common = piece.denominator
        for other, _ in earlier:
            common = common * (common * other).denominator
        pivots: list[tuple[Monomial, dict[Monomial, Ratio], Ratio]] = []
        for other, mean in (*earlier, (piece, self.zero)):
            whole = other * common
            row = whole.collected(self.moving(whole, over))
            for monomial, pivot, pivot_mean in pivots:
                if (entry := row.get(monomial)) is not None:
                    scale = entry / pivot[monomial]
                    row = {m: row.get(m, self.zero) - scale * pivot.get(m, self.zero) for m in row | pivot}
                    row, mean = {m: part for m, part in row.items() if not part.is_zero}, mean - scale * pivot_mean
            if other is piece:
                return None if row or not is_nonzero(mean.denominator) else -mean
            usable = sorted(row, key=lambda monomial: row[monomial].constant is None)
            pivots += [(monomial, row, mean) for monomial in usable[:1] if is_nonzero(row[monomial])]
        return None


def _as_domain(values: Interval) -> Domain:
    """A mean lies within any interval that holds all the values."""
    low, high = (None if isinstance(end, float) else Fraction(end) for end in (values.low, values.high))
    return Domain(low, high, values.low_open or low is None, values.high_open or high is None)
