"""Terms as written, under a finite table of probabilities.

Each probability and moment is computed from its definition, by adding over rows. No rule of proof is used, so this
checks a witness independently. An entry is a fraction or else a term: an irrational constant, or, while a search sets
up its equations, a formula in parameters.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import reduce
from itertools import product
from operator import add, eq, ge, gt, le, lt, mul, ne

from flint import fmpq

from symderiv.algebra.operators import LOGICAL, NONLOCAL, RELATIONS, SERIES
from symderiv.algebra.substitution import substitute
from symderiv.algebra.term import Term, call, num, term
from symderiv.evaluation import NoValue, Undecided, value_at
from symderiv.provers.moments.independence import statements
from symderiv.provers.randomness import AVERAGES, Unsupported, as_moment, parts_of

Entry = Fraction | Term
Row = Mapping[Term, Entry]  # the value of each random variable
_COMPARE = {"eq": eq, "ne": ne, "lt": lt, "le": le, "gt": gt, "ge": ge}
_LONGEST_SUM, _MOST_COPIED = 40, 300
_ZERO, _ONE = Fraction(0), Fraction(1)


class Table:
    def __init__(
        self,
        rows: Sequence[tuple[Row, Entry]],
        definitions: Mapping[Term, Term],
        constant: Callable[[Term], Entry],
        decide: Callable[[Term], bool],
    ) -> None:
        """Each row has a positive probability. `constant` gives a symbol, or a function at given arguments.

        `decide` settles a comparison of entries that are not both fractions, or raises `Undecided`.
        """
        self.rows, self.chances = [row for row, _ in rows], [chance for _, chance in rows]
        self._definitions, self._constant, self._decide = definitions, constant, decide
        self._averages: dict[Term, list[Entry]] = {}
        self._defined: dict[tuple[Term, int], Entry] = {}
        self._random = frozenset(member.value for member in (*self.rows[0], *definitions))
        self._fixed: dict[Term, Entry] = {}
        self.work = 0

    def copied(self, members: Sequence[Term], indices: Sequence[Term]) -> "Table":
        """The joint table of independent copies of these variables, one at each index."""
        if len(self.rows) ** len(indices) > _MOST_COPIED:
            raise Undecided
        rows = []
        for places in product(range(len(self.rows)), repeat=len(indices)):
            pairs = zip(indices, places, strict=True)
            row = {Term("idx", [index], m.value): self.value(m, place) for index, place in pairs for m in members}
            rows.append((row, _product([self.chances[place] for place in places])))
        return Table(rows, {}, self._constant, self._decide)

    def failing_row(self, relation: Term) -> int | None:
        """One at which the relation is false. Raises `NoValue` if it has no value at some row."""
        truths = [self.holds(relation, row) for row in self.places(relation)]
        return truths.index(False) if False in truths else None

    def places(self, relation: Term) -> range:
        """All rows, or only the first if the term plainly does not vary."""
        return range(len(self.rows) if self._may_vary(relation) else 1)

    def holds(self, relation: Term, row: int) -> bool:
        op, args = relation.op, relation.args
        if op in ("and", "or"):
            return (all if op == "and" else any)(self.holds(part, row) for part in args)
        if op == "not":
            return not self.holds(args[0], row)
        if op == "independent":
            return all(self.compares("eq", gap, _ZERO) for gap in self.dependences(relation))
        if op not in RELATIONS:
            raise Unsupported
        return self.compares(op, self.value(args[0], row), self.value(args[1], row))

    def compares(self, op: str, left: Entry, right: Entry) -> bool:
        if isinstance(left, Fraction) and isinstance(right, Fraction):
            return bool(_COMPARE[op](left, right))
        return op in ("eq", "le", "ge") if left == right else self._decide(call(op, left, right))

    def dependences(self, declaration: Term) -> Iterator[Entry]:
        """P(x, y, z) P(z) - P(x, z) P(y, z) at all values: these are 0 just if the declaration holds."""
        if sum(arg.op != "condition" for arg in declaration.args) < 2:
            raise Unsupported
        for statement in statements(declaration):
            left, right, given = (sorted(part, key=str) for part in (statement.left, statement.right, statement.given))
            after_bar = [part for arg in declaration.args if arg.op == "condition" for part in arg.args]
            for _, stratum in self._strata(declaration, [part for part in after_bar if part.op in LOGICAL], given):
                those = self._grouped(stratum, right)
                for these in self._grouped(stratum, left):
                    for others in those:
                        both = self._chance(sorted(set(these) & set(others)))
                        yield both * self._chance(stratum) - self._chance(these) * self._chance(others)

    def value(self, node: Term, row: int) -> Entry:
        op = node.op
        self.work += 1
        if op == "num":
            return node.value
        if op in AVERAGES:
            if node not in self._averages:
                self._averages[node] = self._average(node)
            return self._averages[node][row]
        if op in ("sym", "idx") and node.value in self._random:
            return self._variable(node, row)
        if node.free.isdisjoint(self._random):
            if node not in self._fixed:
                self._fixed[node] = self._operation(node, row)
            return self._fixed[node]
        return self._operation(node, row)

    def _may_vary(self, node: Term) -> bool:
        if node.op in AVERAGES:
            return any(part.op not in LOGICAL for part in parts_of(node)[2])
        if node.op in ("sym", "idx") and node.value in self._random:
            return True
        return node.op != "independent" and any(map(self._may_vary, node.args))

    def _variable(self, member: Term, row: int) -> Entry:
        if member in self.rows[row]:
            return self.rows[row][member]
        if member not in self._definitions:
            raise Unsupported
        if (member, row) not in self._defined:
            self._defined[member, row] = self.value(self._definitions[member], row)
        return self._defined[member, row]

    def _operation(self, node: Term, row: int) -> Entry:
        op, args = node.op, node.args
        if op == "sym":
            return self._constant(node)
        if op == "indicator":
            return _ONE if self.holds(args[0], row) else _ZERO
        if op == "piecewise":
            for value, test in zip(args[::2], args[1::2], strict=True):
                if self.holds(test, row):
                    return self.value(value, row)
            raise NoValue("has no case that applies", node)
        if op == "cdf" and args[0].op != "law":
            return self.value(call("P", call("le", args[0], term(self.value(args[1], row)))), row)
        if op in SERIES:
            return self._series(node, row)
        if op in NONLOCAL or op == "idx":
            raise Unsupported
        values = [self.value(arg, row) for arg in args]
        if op in ("add", "mul"):
            return _total(values) if op == "add" else _product(values)
        if op == "neg":
            return -values[0]
        if op == "div":
            if self.compares("eq", values[1], _ZERO):
                raise NoValue("divides by 0", node)
            return values[0] / values[1]
        applied = node.with_args(map(term, values))
        if op == "apply":
            return self._constant(applied)
        try:
            return exactly(applied)
        except NoValue as missing:
            raise NoValue(missing.cause, node) from None

    def _series(self, node: Term, row: int) -> Entry:
        first, last = (self.value(end, row) for end in node.args[2:])
        if not (isinstance(first, Fraction) and isinstance(last, Fraction)) or first % 1 or last % 1:
            raise Unsupported
        if last - first > _LONGEST_SUM:
            raise Unsupported
        terms = (substitute(node.args[0], {node.args[1].value: num(k)}) for k in range(int(first), int(last) + 1))
        return (_total if node.op == "sum" else _product)([self.value(part, row) for part in terms])

    def _average(self, node: Term) -> list[Entry]:
        """Its value at each row."""
        terms, how, on = parts_of(as_moment(node))
        if how == "projection":
            raise Unsupported
        events, known = [part for part in on if part.op in LOGICAL], [part for part in on if part.op not in LOGICAL]
        values: dict[int, Entry] = {}
        for stratum, inside in self._strata(node, events, known):
            columns = [[self.value(part, row) for row in inside] for part in terms]
            found = self._mean(columns[0], inside)
            if node.op in ("Var", "Cov"):
                products = [_product(pair) for pair in zip(columns[0], columns[-1], strict=True)]
                found = self._mean(products, inside) - found * self._mean(columns[-1], inside)
            values |= dict.fromkeys(stratum, found)
        return [values[row] for row in range(len(self.rows))]

    def _strata(self, node: Term, events: list[Term], known: list[Term]) -> Iterator[tuple[list[int], list[int]]]:
        """The rows that agree in what is known, and those of them at which the events hold."""
        for stratum in self._grouped(list(range(len(self.rows))), known):
            inside = [row for row in stratum if all(self.holds(event, row) for event in events)]
            if not inside:
                raise NoValue("conditions on an event of probability 0", node)
            yield stratum, inside

    def _grouped(self, rows: list[int], terms: list[Term]) -> list[list[int]]:
        groups: dict[tuple[Entry, ...], list[int]] = {}
        for row in rows:
            key = tuple(self.value(part, row) for part in terms)
            if key not in groups:
                key = next((other for other in groups if self._same(key, other)), key)
            groups.setdefault(key, []).append(row)
        return list(groups.values())

    def _same(self, left: tuple[Entry, ...], right: tuple[Entry, ...]) -> bool:
        return all(self.compares("eq", a, b) for a, b in zip(left, right, strict=True))

    def _chance(self, rows: list[int]) -> Entry:
        self.work += len(rows)
        return _ONE if len(rows) == len(self.rows) else _total([self.chances[row] for row in rows])

    def _mean(self, values: list[Entry], rows: list[int]) -> Entry:
        if all(value == values[0] for value in values):
            return values[0]
        weighted = [_product((value, self.chances[row])) for value, row in zip(values, rows, strict=True)]
        return _total(weighted) / self._chance(rows)


def exactly(formula: Term) -> Entry:
    """A fraction, if the formula is a constant that is known to be one. Raises `NoValue` or `Undecided`."""
    if formula.free:
        return formula
    value = value_at(formula, {})
    return Fraction(int(value.p), int(value.q)) if isinstance(value, fmpq) else formula


def _total(entries: Iterable[Entry]) -> Entry:
    return _combined("add", add, _ZERO, entries)


def _product(entries: Sequence[Entry]) -> Entry:
    return _ZERO if _ZERO in entries else _combined("mul", mul, _ONE, entries)


def _combined(op: str, operation: Callable[..., Fraction], neutral: Fraction, entries: Iterable[Entry]) -> Entry:
    entries = list(entries)
    formulas = [entry for entry in entries if isinstance(entry, Term)]
    numbers = [entry for entry in entries if not isinstance(entry, Term)]
    number = reduce(operation, numbers) if numbers else neutral
    parts = [*formulas, num(number)] if formulas and number != neutral else formulas
    return number if not parts else parts[0] if len(parts) == 1 else Term(op, parts)
