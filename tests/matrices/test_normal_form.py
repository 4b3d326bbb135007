"""Matrices: shapes, the normal form against mpmath's matrix arithmetic, and witnesses."""

from functools import reduce
from operator import add, mul
from random import Random

import mpmath
import pytest

from symderiv.algebra.context import Context, Sort, Variable
from symderiv.algebra.term import call, sym
from symderiv.errors import InputError
from symderiv.provers.matrices.algebra.definiteness import Sign
from symderiv.provers.matrices.algebra.reading import reader_for
from symderiv.provers.methods import prover_for
from symderiv.provers.strategy import decide
from symderiv.readers.text import read_claim, read_formula

CASES = 30
SIZES = {"n": 3, "p": 2, "1": 1}
SHAPES = {"A": "nn", "S": "nn", "P": "nn", "Q": "nn", "X": "np", "B": "pp", "u": "n1", "v": "n1", "b": "p1"}
SYMBOLS = {name: f"matrix {rows} by {columns}" for name, (rows, columns) in SHAPES.items()}
GIVENS = ["transpose(S) = S", "transpose(Q)*Q = identity(n)", "det(A) != 0", "det(transpose(X)*X) != 0"]


def drawn(random, rows, columns, depth):
    def part(rows, columns):
        return drawn(random, rows, columns, depth - 1)

    if depth <= 0:
        names = [name for name, shape in SHAPES.items() if shape == rows + columns]
        names += [f"transpose({name})" for name, shape in SHAPES.items() if shape == columns + rows]
        return random.choice(names + [f"identity({rows})"] * (rows == columns))
    inner = random.choice("nnp1")
    options = [
        lambda: f"({part(rows, inner)}*{part(inner, columns)})",
        lambda: f"({part(rows, columns)} {random.choice('+-')} {part(rows, columns)})",
        lambda: f"transpose({part(columns, rows)})",
        lambda: f"({random.choice(['trace', 'det'])}({part(inner, inner)})*{part(rows, columns)})",
        lambda: f"({random.choice(['2', '(-1)', 'c'])}*{part(rows, columns)})",
        lambda: f"(inverse({part(rows, rows)})*{part(rows, columns)})",
    ]
    if rows == columns:
        outer = part(inner, rows)
        options += [
            lambda: f"inverse({part(rows, rows)})",
            lambda: f"(transpose({outer})*{part(inner, inner)}*{outer})",
        ]
    return random.choice(options)()


def drawn_point(random):
    point = {
        name: mpmath.matrix([[random.uniform(-2, 2) for _ in range(SIZES[columns])] for _ in range(SIZES[rows])])
        for name, (rows, columns) in SHAPES.items()
    }
    special = {"S": point["S"] + point["S"].T, "P": point["P"] * point["P"].T, "Q": mpmath.qr(point["Q"])[0]}
    return point | special | SIZES | {"c": mpmath.mpf(-1.5)}


def evaluated(term, point):
    """A 1 by 1 matrix comes back as a number."""
    if term.op in ("num", "sym"):
        return point[term.value] if term.op == "sym" else mpmath.mpf(term.value.numerator) / term.value.denominator
    args = [evaluated(arg, point) for arg in term.args]
    if term.op in ("transpose", "inverse", "trace", "det"):
        value = operated(term.op, as_matrix(args[0]))
    else:
        value = {
            "add": lambda: reduce(add, args),
            "mul": lambda: reduce(mul, args),
            "matmul": lambda: reduce(lambda a, b: as_number(a * b), args),
            "neg": lambda: -args[0],
            "div": lambda: args[0] / args[1],
            "pow": lambda: args[0] ** args[1],
            "zeros": lambda: mpmath.zeros(*map(int, args)),
            "identity": lambda: mpmath.eye(int(args[0])),
        }.get(term.op, lambda: getattr(mpmath, term.op)(*args))()
    return as_number(value)


def operated(op, matrix):
    if op == "transpose":
        return matrix.T
    if op == "trace":
        return sum(matrix[k, k] for k in range(matrix.rows))
    if op == "inverse" and is_singular(matrix):
        raise ZeroDivisionError
    return mpmath.det(matrix) if op == "det" else matrix**-1


def is_singular(matrix):
    sizes = mpmath.svd_r(matrix, compute_uv=False)
    return min(sizes) < 1e-40 * (1 + max(sizes))


def as_matrix(value):
    return value if isinstance(value, mpmath.matrix) else mpmath.matrix([[value]])


def as_number(value):
    return value[0, 0] if isinstance(value, mpmath.matrix) and value.rows == value.cols == 1 else value


def test_normal_forms_and_definiteness_agree_with_numbers():
    random, classified = Random(1), 0
    with mpmath.workdps(80):
        for _ in range(CASES):
            size, point = random.choice("nnp1"), drawn_point(random)
            term, context = read_formula(drawn(random, size, size, random.choice([2, 3])), SYMBOLS, GIVENS)
            try:
                value = as_matrix(evaluated(term, point))
            except ZeroDivisionError:
                continue
            reader = reader_for(prover_for(context.assuming(call("positive_definite", sym("P")))))
            reader.learn(term)
            reader.read(term)
            reader.alphabet.rules.complete(20)
            reader.form.start_again()
            form = reader.simplified(term)
            assert mpmath.norm(value - evaluated(form, point)) < 1e-20 * (1 + mpmath.norm(value)), f"{term} as {form}"
            if reader.is_invertible(term):
                classified += 1
                assert not is_singular(value), str(term)
            if sign := reader.sign(term):
                least = min(mpmath.eigsy((value + value.T) / 2, eigvals_only=True))
                assert mpmath.norm(value - value.T) < 1e-30, str(term)
                assert least > (1e-40 if sign is Sign.DEFINITE else -1e-30), str(term)
    assert classified > 2


@pytest.mark.parametrize(
    "claim", ["X*X = X", "X + A = A + X", "inverse(X) = X", "A + 1 = 1 + A", "log(A) = 0", "u > 0"]
)
def test_sizes_that_clash_are_bad_input(claim):
    with pytest.raises(InputError, match="against"):
        read_claim(claim, SYMBOLS)


def test_unstated_shapes_are_as_general_as_the_claim_allows():
    context = Context((Variable("A", sort=Sort.MATRIX), Variable("B", sort=Sort.MATRIX)))
    ab, ba = call("matmul", sym("A"), sym("B")), call("matmul", sym("B"), sym("A"))
    assert decide(call("eq", call("trace", ab), call("trace", ba)), context).verdict == "proved"
    assert decide(call("eq", call("det", ab), call("det", ba)), context).verdict == "refuted"


def test_a_witness_lists_entries_at_which_the_claim_fails():
    finding = decide(*read_claim("A*S = S*A", SYMBOLS, GIVENS[:1]))
    values = {str(name): float(evaluated(value, {})) for name, value in finding.witness}
    a = mpmath.matrix([[values[f"A[{i}, {j}]"] for j in (1, 2)] for i in (1, 2)])
    s = mpmath.matrix([[values[f"S[{i}, {j}]"] for j in (1, 2)] for i in (1, 2)])
    assert (finding.verdict, values["n"]) == ("refuted", 2)
    assert mpmath.norm(a * s - s * a) > 0
