"""The operators of a term, each with what it means and how it treats its arguments.

Rules ask this table for a property and keep no list of their own. Whatever a rule has not been told about an operator
it must not presume: an unlisted one is not pointwise, not continuous, and has no value. Named functions of numbers,
such as `exp`, have records of their own.
"""

from dataclasses import dataclass
from enum import Enum, auto


class Binding(Enum):
    """What an operator does with its variable, within the arguments that stand before it."""

    NONE = auto()
    RANGE = auto()  # bound, and runs over a range that the operator gives; so it may be renamed
    DOMAIN = auto()  # bound, and runs over its declared domain and the givens; so it may not
    NEARBY = auto()  # stays free, but the value depends on its other values too
    PUT_IN = auto()  # several are bound, each to the argument after it


@dataclass(frozen=True)
class Operator:
    meaning: str
    least: int = 0  # arguments
    most: int | None = None
    variable: Binding = Binding.NONE
    place: int = 1  # of the variable among the arguments
    counts: bool = False  # its variable takes integer values
    logical: bool = False  # it is true or false
    pointwise: bool = False  # its value follows from those of its arguments at the same point and outcome
    continuous: bool = False  # in its arguments, wherever it has a value
    statistical: bool = False  # it depends on the law of its random arguments, not on their outcome
    matrix: bool = False  # it takes or makes matrices
    part: bool = False  # it stands only within another operator, and has no value of its own


def _arithmetic(meaning: str, least: int, most: int | None) -> Operator:
    return Operator(meaning, least, most, pointwise=True, continuous=True)


def _matrix(meaning: str, least: int, most: int | None, *, part: bool = False) -> Operator:
    return Operator(meaning, least, most, pointwise=True, continuous=True, matrix=True, part=part)


def _logic(meaning: str, least: int, most: int | None) -> Operator:
    return Operator(meaning, least, most, logical=True, pointwise=True)


def _of_law(meaning: str, least: int, most: int | None, *, logical: bool = False) -> Operator:
    return Operator(meaning, least, most, logical=logical, statistical=True)


OPERATORS: dict[str, Operator] = {
    "num": _arithmetic("`value` is a Fraction", 0, 0),
    "sym": _arithmetic("`value` is a name", 0, 0),
    "pi": _arithmetic("the constant", 0, 0),
    "oo": Operator("it and its negative stand only as bounds, limit points and values of limits", 0, 0, part=True),
    "idx": Operator("a member of the family, or an entry of the matrix, that `value` names", 1, pointwise=True),
    "apply": _arithmetic("the arbitrary smooth function that `value` names", 0, None),
    "named": _arithmetic("its body, as the quantity defined by the claim whose id is `value`", 1, 1),
    "add": _arithmetic("a - b is add(a, neg(b)). Like neg, it takes matrices too", 2, None),
    "neg": _arithmetic("the negative", 1, 1),
    "mul": _arithmetic("a product with at most one matrix", 2, None),
    "div": _arithmetic("a quotient by a number", 2, 2),
    "pow": Operator(
        "it has a value if base > 0, if base = 0 <= exponent (0^0 is 1), or if base < 0 and the exponent is an integer",
        2,
        2,
        pointwise=True,
    ),
    "piecewise": Operator("value, condition, ...: the first that applies; no value where none does", 2, pointwise=True),
    # Calculus.
    "sum": Operator("f, index, lower, upper; 0 if upper < lower", 4, 4, Binding.RANGE, counts=True),
    "product": Operator("f, index, lower, upper; 1 if upper < lower", 4, 4, Binding.RANGE, counts=True),
    "integral": Operator("f, variable, lower, upper. Oriented, and improper where need be", 4, 4, Binding.RANGE),
    "limit": Operator("f, variable, point; from every side that the domain allows", 3, 3, Binding.DOMAIN),
    "diff": Operator("f, variable", 2, 2, Binding.NEARBY),
    "at": Operator("f, variable, value, variable, value, ...: f with all put in at once", 3, None, Binding.PUT_IN),
    "argmax": Operator("f, variable: the one point of the domain at which f is greatest", 2, 2, Binding.DOMAIN),
    "argmin": Operator("f, variable: the one point of the domain at which f is least", 2, 2, Binding.DOMAIN),
    # Probability.
    "E": _of_law("a random term; then perhaps a `projection` or a `condition`", 1, 2),
    "Var": _of_law("as E", 1, 2),
    "Cov": _of_law("two random terms; then as E", 2, 3),
    "P": _of_law("an event; then perhaps a `condition`", 1, 2),
    "indicator": Operator("1 where the event holds, else 0", 1, 1, pointwise=True),
    "projection": Operator(
        "variables or sets: E is then the best linear predictor, and Var and Cov are the residuals'", part=True
    ),
    "condition": Operator("variables and events on which to condition", part=True),
    "group": Operator("random terms that count as one in `independent`", 1, part=True),
    "law": Operator("the parameters of the law that `value` names", part=True),
    "weights": Operator("f, variable, lower, upper: an author's own density or mass", 4, 4, Binding.RANGE, part=True),
    "pdf": _of_law("a law or a random term, and a point: the density or mass", 2, 2),
    "cdf": _of_law("as pdf: the distribution function", 2, 2),
    "quantile": _of_law("a law or a random term, and a probability", 2, 2),
    "plim": Operator("T, n: the limit in probability", 2, 2, Binding.DOMAIN, counts=True, statistical=True),
    "avar": Operator(
        "T, n: the variance of the normal limit of sqrt(n)(T - plim T)",
        2,
        2,
        Binding.DOMAIN,
        counts=True,
        statistical=True,
    ),
    "distributed": _of_law("a random term and its law; then perhaps a `condition`", 2, 3, logical=True),
    "normal": _of_law("the random terms are jointly normal", 1, None, logical=True),
    "independent": _of_law("they are mutually independent; then perhaps a `condition`", 1, None, logical=True),
    "markov": _of_law("of a witness: the joint law is the product of the declared ones", 1, 1, logical=True),
    "iid": _of_law("the rows of these members are independent, and share one law", 1, None, logical=True),
    # Matrices.
    "matmul": _matrix("a product of matrices, in order", 2, None),
    "transpose": _matrix("the transpose", 1, 1),
    "inverse": _matrix("the inverse", 1, 1),
    "trace": _matrix("the trace", 1, 1),
    "det": _matrix("the determinant", 1, 1),
    "identity": _matrix("its size", 1, 1),
    "ones": _matrix("rows, columns", 2, 2),
    "zeros": _matrix("rows, columns", 2, 2),
    "unit": _matrix("size, place: that column of the identity. Provers alone make it", 2, 2),
    "diag": _matrix("the diagonal matrix of a vector", 1, 1),
    "kron": _matrix("the Kronecker product", 2, 2),
    "matrix": _matrix("its rows", 1, None),
    "row": _matrix("entries or blocks", 1, None, part=True),
    "positive_definite": _logic("the matrix is symmetric, with positive eigenvalues", 1, 1),
    "positive_semidefinite": _logic("the matrix is symmetric, with no negative eigenvalue", 1, 1),
    # Relations.
    **dict.fromkeys(["eq", "ne", "lt", "le", "gt", "ge"], _logic("left, right", 2, 2)),
    "and": _logic("read from left to right; of nothing, it is true", 0, None),
    "or": _logic("read from left to right; of nothing, it is false", 0, None),
    "not": _logic("the negation", 1, 1),
    "forall": Operator("relation, index: it holds at every integer", 2, 2, Binding.RANGE, counts=True, logical=True),
    "order": Operator(
        "left, right, variable, scale, and perhaps a point other than 0: left = right + O(scale) as the variable goes "
        'there within its domain; or o(scale), if `value` is "o"',
        4,
        5,
        Binding.NEARBY,
        place=2,
        logical=True,
    ),
    "proportional": Operator(
        "f, g, variable: f = c*g for some c > 0 that is free of it", 3, 3, Binding.DOMAIN, place=2, logical=True
    ),
}
_UNLISTED = Operator("")


def operator(op: str) -> Operator:
    """The record of an operator. One that is not listed has none of the properties."""
    return OPERATORS.get(op, _UNLISTED)


def _with_variable(*kinds: Binding) -> frozenset[str]:
    return frozenset(op for op, record in OPERATORS.items() if record.variable in kinds)


RELATIONS = {"eq": "=", "ne": "!=", "lt": "<", "le": "<=", "gt": ">", "ge": ">="}
NEGATED = {"eq": "ne", "ne": "eq", "lt": "ge", "le": "gt", "gt": "le", "ge": "lt"}
LOGICAL = frozenset(op for op, record in OPERATORS.items() if record.logical)
MATRIX_OPERATIONS = frozenset(op for op, record in OPERATORS.items() if record.matrix)
# What depends on a law: these may move with a symbol that they do not name, and no outcome may be put into them.
STATISTICAL = frozenset(op for op, record in OPERATORS.items() if record.statistical)
MOMENTS = frozenset({"E", "Var", "Cov"})
OF_LAW = frozenset({"pdf", "cdf", "quantile"})
# Those with a variable of any kind. No fact about one value of that variable may be used within them.
SCOPES = _with_variable(Binding.RANGE, Binding.DOMAIN, Binding.NEARBY, Binding.PUT_IN)
# In each of these the second argument is bound within the first.
BINDERS = frozenset(op for op in _with_variable(Binding.RANGE, Binding.DOMAIN) if OPERATORS[op].place == 1)
RENAMABLE = _with_variable(Binding.RANGE)
OVER_DOMAIN = _with_variable(Binding.DOMAIN)
# Numbers that are made by moving a variable.
CALCULUS = SCOPES - LOGICAL - {"weights"}
# Those whose last two arguments bound their variable; and those of them that count.
RANGES = RENAMABLE & CALCULUS
SERIES = frozenset(op for op in RANGES if OPERATORS[op].counts)
# Those whose variable moves other than by counting, so that a given about it may move other symbols too.
MOVING = SCOPES - {op for op in RENAMABLE if OPERATORS[op].counts}
# All that looks beyond the one point and outcome.
NONLOCAL = SCOPES | STATISTICAL
