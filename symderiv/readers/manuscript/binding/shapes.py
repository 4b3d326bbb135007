"""The sizes of matrices, as generally as the formulas allow; and products, powers and bars read by them."""

from collections.abc import Sequence, Set
from itertools import pairwise

from symderiv.algebra.arithmetic import rational
from symderiv.algebra.operators import LOGICAL
from symderiv.algebra.term import ONE, ZERO, Term, call, num, sym
from symderiv.readers.manuscript.binding.matrix_names import OPERATIONS, exponentiated, is_column, matrix_names
from symderiv.readers.manuscript.notation import Notation
from symderiv.readers.manuscript.syntax import VARIANT
from symderiv.readers.manuscript.tokens import Unreadable

Shape = tuple[Term, Term]
_Typed = tuple[Term, Shape | None]  # no shape for a number
MISFIT = "the sizes of its matrices do not fit"
_HIGHEST_POWER = 12
_UNSTATED = f"size{VARIANT}"
_ANY_PARTS = ("apply", "opaque", "density", "group", "condition", "under", "law", "and", "or", "not", "forall")
_OF_LAWS = ("distributed", "independent", "normal", "iid", "positive_definite")


def typed(terms: Sequence[Term], notation: Notation) -> tuple[list[Term], dict[str, Shape]]:
    """The terms in the engine's operators for matrices, and the shape of each name that is one."""
    if len(exponentiated(terms[:1], notation)) > 1:  # as numbers they would commute
        raise Unreadable("the exponential of a matrix is not read")
    names = matrix_names(terms, notation)
    if not names and not Term("and", terms).has(*OPERATIONS):
        return list(terms), {}
    try:
        return _typed(terms, notation, names, heeding=True)
    except Unreadable:  # a size that the prose gave may have been that of an earlier use of the letter
        pass
    try:
        return _typed(terms, notation, names, heeding=False)
    except Unreadable:  # and so may its being a matrix
        is_marked = any(r"\mathbf" in name or name in notation.declared for name in names)
        if is_marked or _multiplied(terms, names) or Term("and", terms).has(*OPERATIONS):
            raise
        return list(terms), {}


def _typed(
    terms: Sequence[Term], notation: Notation, names: Set[str], *, heeding: bool
) -> tuple[list[Term], dict[str, Shape]]:
    typing = _Typing(notation, names, heeding)
    results = [typing.typed(term)[0] for term in terms]
    shapes = {name: (typing.size(rows), typing.size(columns)) for name, (rows, columns) in typing.shapes.items()}
    numbers = {name for name, shape in shapes.items() if shape == (ONE, ONE) and name not in notation.declared}
    if any(r"\mathbf" in name for name in numbers) or numbers & _multiplied(terms, names & notation.seem_matrices):
        raise Unreadable(MISFIT, "matrix A n by p")
    if numbers & names:
        return _typed(terms, notation, names - numbers, heeding=heeding)
    sized = ("identity", "ones")
    return [t.rewrite(lambda n: n.with_args(map(typing.size, n.args)) if n.op in sized else n) for t in results], shapes


def _multiplied(terms: Sequence[Term], names: Set[str]) -> set[str]:
    """Those of the names that stand in a product with another, alone or in a sum."""
    found: set[str] = set()
    for product in (node for node in Term("and", terms).walk() if node.op == "mul"):
        factors = [factor.args[0] if factor.op == "pow" else factor for factor in product.args]
        own = [factor.free & names for factor in factors if factor.op in ("sym", "idx", "add")]
        found.update(*(own if sum(map(bool, own)) > 1 else ()))
    return found


def is_unstated(size: Term) -> bool:
    return size.op == "sym" and size.value.startswith(_UNSTATED)


class _Typing:
    def __init__(self, notation: Notation, names: Set[str], heeding: bool) -> None:
        self.notation, self.names, self.heeding = notation, names, heeding
        self.shapes: dict[str, Shape] = {}
        self._equal: dict[Term, Term] = {}
        self._count = 0

    def size(self, size: Term) -> Term:
        while size in self._equal:
            size = self._equal[size]
        return size.with_args(map(self.size, size.args))

    def typed(self, term: Term) -> _Typed:
        op = term.op
        if op in ("sym", "idx"):
            return term, self._of_name(term.value)
        if op in ("identity", "ones", "zero"):
            size = term.args[0] if term.args and self.heeding else self._new()
            shape = size, size if op == "identity" else ONE if op == "ones" else self._new()
            return ZERO if op == "zero" else Term(op, shape[: 1 + (op == "ones")]), shape
        if op == "matrix":
            return self._blocks([[self.typed(entry) for entry in row.args] for row in term.args])
        parts = [self.typed(arg) for arg in term.args]
        whole = term.with_args(part for part, _ in parts)
        if op == "opaque" and (r"\matrix" in term.value or r"\otimes" in term.value):
            return whole, self.shapes.setdefault(term.value, (self._new(), self._new()))
        if op in _ANY_PARTS or op in _OF_LAWS:
            return whole, self._of_name(term.value) if op == "apply" else None
        if not any(shape for _, shape in parts):
            return whole.args[0] if op in ("transpose", "trace", "det") else call(
                "abs", *whole.args
            ) if op == "norm" else whole, None
        return self._product(parts) if op == "mul" else self._operation(whole, parts)

    def _operation(self, term: Term, parts: list[_Typed]) -> _Typed:
        op, (first, shape) = term.op, parts[0]
        if op in ("add", "eq", "ne"):
            shapes = [own or (ONE, ONE) for part, own in parts if part != ZERO or own]
            for other in shapes[1:]:
                self._unify(*zip(shapes[0], other, strict=True))
            return term, shapes[0] if op == "add" else None
        if op == "diff":
            by = parts[1][1]
            if shape and by:
                self._unify((shape[1], ONE), (by[1], ONE))
            return term, (shape[0], by[0]) if shape and by else shape or by
        if op in ("argmax", "argmin"):
            return term, parts[1][1]
        if op in ("Var", "Cov") and shape:
            other = parts[op == "Cov"][1] or (ONE, ONE)
            self._unify((shape[1], ONE), (other[1], ONE))
            return term, (shape[0], other[0])
        if op in ("neg", "div", "sum", "integral", "limit", "at", "E") or (op == "product" and not shape):
            self._numbers(parts[1:] if op == "div" else [])
            return term, shape
        if shape and op == "transpose":
            return term, (shape[1], shape[0])
        if shape and op == "norm":
            square = call("matmul", call("transpose", first), first)
            return call("sqrt", square if self.size(shape[1]) == ONE else call("trace", square)), None
        if shape and op in ("trace", "det", "abs", "pow"):
            self._unify(shape)
            self._numbers(parts[1:])
            return (
                (_power(first, term.args[1]), shape)
                if op == "pow"
                else (call("det" if op == "abs" else op, first), None)
            )
        self._numbers(parts if op not in LOGICAL or op != "proportional" else parts[:2])
        return term, None

    def _product(self, parts: list[_Typed]) -> _Typed:
        """From a row to the next column is a number, which may stand anywhere."""
        numbers: list[Term] = []
        run: list[tuple[Term, Shape]] = []
        for part, shape in parts:
            if shape is None or self._sizes(shape) == (ONE, ONE):
                numbers.append(part)
                continue
            run.append((part, shape))
            rows = [place for place, (_, own) in enumerate(run) if self.size(own[0]) == ONE]
            if rows and self.size(shape[1]) == ONE:
                numbers.append(self._chained(run[rows[-1] :]))
                del run[rows[-1] :]
        factors = [*numbers, self._chained(run)] if run else numbers
        product = ZERO if ZERO in factors[len(numbers) :] else Term("mul", factors) if len(factors) > 1 else factors[0]
        return product, (run[0][1][0], run[-1][1][1]) if run else None

    def _chained(self, run: list[tuple[Term, Shape]]) -> Term:
        self._unify(*((left[1], right[0]) for (_, left), (_, right) in pairwise(run)))
        factors = [part for part, _ in run]
        return ZERO if ZERO in factors else Term("matmul", factors) if len(factors) > 1 else factors[0]

    def _blocks(self, rows: list[list[_Typed]]) -> _Typed:
        heights, widths = [self._new() for _ in rows], [self._new() for _ in rows[0]]
        for height, row in zip(heights, rows, strict=True):
            for width, (entry, shape) in zip(widths, row, strict=True):
                if shape or entry != ZERO or not any(own for line in rows for _, own in line):
                    self._unify(*zip((height, width), shape or (ONE, ONE), strict=True))
        term = Term("matrix", [Term("row", [entry for entry, _ in row]) for row in rows])
        return term, (self._total(heights), self._total(widths))

    def _total(self, sizes: list[Term]) -> Term:
        sizes = [self.size(size) for size in sizes]
        if all(size.op == "num" for size in sizes):
            return num(sum(size.value for size in sizes))
        return Term("add", sizes) if len(sizes) > 1 else sizes[0]

    def _of_name(self, name: str) -> Shape | None:
        if name in self.names and name not in self.shapes:
            found = [one.shape for one in self.notation.declarations(name).values() if one.shape]
            heeded = found and (self.heeding or name in self.notation.declared)
            columns = ONE if is_column(name, self.notation) else self._new()
            self.shapes[name] = found[0] if heeded else (self._new(), columns)
        shape = self.shapes.get(name)
        return shape if shape != (ONE, ONE) or name in self.names else None

    def _new(self) -> Term:
        self._count += 1
        return sym(f"{_UNSTATED}{self._count}")

    def _sizes(self, shape: Shape) -> Shape:
        return self.size(shape[0]), self.size(shape[1])

    def _numbers(self, parts: Sequence[_Typed]) -> None:
        self._unify(*((size, ONE) for _, shape in parts for size in shape or ()))

    def _unify(self, *pairs: tuple[Term, ...]) -> None:
        for pair in pairs:
            left, right = sorted(map(self.size, pair), key=lambda size: not is_unstated(size))
            if left != right and is_unstated(left) and left not in right.walk():
                self._equal[left] = right
            elif left.op == right.op == "add" and len(left.args) == len(right.args) and left != right:
                self._unify(*zip(left.args, right.args, strict=True))
            elif left != right:
                raise Unreadable(MISFIT, "matrix A n by p")


def _power(base: Term, exponent: Term) -> Term:
    count = rational(exponent)
    if not count or count.denominator != 1 or abs(count) > _HIGHEST_POWER:
        raise Unreadable("only small whole powers of a matrix are read")
    factor = base if count > 0 else call("inverse", base)
    return Term("matmul", [factor] * abs(int(count))) if abs(count) > 1 else factor
