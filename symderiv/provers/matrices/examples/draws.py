"""Small exact matrices of the kinds that givens ask for."""

from enum import Enum, auto

from flint import fmpq, fmpq_mat

from symderiv.provers.matrices.grids import Grid
from symderiv.provers.search.space import Chooser, pick

_ENTRIES = (1, 2, -1, 0, 3, -2, 1, 2)
_SCALES = (fmpq(1), fmpq(1), fmpq(1, 4), fmpq(4), fmpq(1, 16))


class Kind(Enum):
    GENERAL = auto()
    POSITIVE = auto()  # in each entry
    SYMMETRIC = auto()
    DEFINITE = auto()
    SINGULAR = auto()  # and semidefinite, if it is square
    PROJECTOR = auto()
    IDEMPOTENT = auto()
    ORTHONORMAL = auto()
    IDENTITY = auto()
    ZERO = auto()


def drawn(kind: Kind, rows: int, columns: int, choose: Chooser, *, scaled: bool = False) -> Grid:
    matrix = _of_kind(kind, rows, columns, choose)
    if scaled and kind not in (Kind.PROJECTOR, Kind.IDEMPOTENT, Kind.ORTHONORMAL):
        matrix *= pick(_SCALES, choose)
    return list(map(list, matrix.tolist()))


def _of_kind(kind: Kind, rows: int, columns: int, choose: Chooser) -> fmpq_mat:
    def general(rows: int, columns: int, entries: tuple[int, ...] = _ENTRIES) -> fmpq_mat:
        return fmpq_mat(rows, columns, [pick(entries, choose) for _ in range(rows * columns)])

    if kind in (Kind.IDENTITY, Kind.ZERO):
        return _identity(rows, columns) * int(kind is Kind.IDENTITY)
    if kind is Kind.ORTHONORMAL:  # Cayley's transform of a skew matrix
        size = max(rows, columns)
        root, one = general(size, size), _identity(size, size)
        skew = root - root.transpose()
        sign = pick((1, -1), choose)
        turn = fmpq_mat(size, size, [(sign if r == 0 else 1) * (r == c) for r in range(size) for c in range(size)])
        return _identity(rows, size) * turn * (one - skew) * (one + skew).inv() * _identity(size, columns)
    if kind is Kind.POSITIVE or (kind is Kind.DEFINITE and rows == columns == 1):
        return general(rows, columns, (1, 2, 3, 4))
    if kind is Kind.SINGULAR:
        rank = min(rows, columns) - 1
        root = general(rows, rank)
        return (
            root * (root.transpose() if rows == columns else general(rank, columns))
            if rank
            else fmpq_mat(rows, columns)
        )
    if kind is Kind.GENERAL or rows != columns:
        return general(rows, columns)
    if kind in (Kind.SYMMETRIC, Kind.DEFINITE):
        root = general(rows, rows, (1, 0, -1, 1, 2))
        return root + root.transpose() if kind is Kind.SYMMETRIC else root * root.transpose() + _identity(rows, rows)
    left = general(rows, 1 + choose(max(rows - 1, 1)))
    right = left.transpose() if kind is Kind.PROJECTOR else general(left.ncols(), rows)
    return left * (right * left).inv() * right if (right * left).det() else _identity(rows, rows)


def _identity(rows: int, columns: int) -> fmpq_mat:
    return fmpq_mat(rows, columns, [int(r == c) for r in range(rows) for c in range(columns)])
