"""Normal forms and witnesses, against moments computed directly on an explicit distribution."""

import random
from fractions import Fraction
from itertools import product

import pytest

import symderiv
from symderiv.algebra.term import call, num, sym
from symderiv.evaluation import NoValue
from symderiv.provers.events.proof import by_cells
from symderiv.provers.events.table import Table
from symderiv.provers.methods import root_prover
from symderiv.readers.text import read_claim, read_formula

SYMBOLS = {"A": "random {0, 1}", "M": "random {0, 1}", "L": "random", "Y": "random"}
GIVEN = ["independent(Y, A | M, L)", "independent(M, L | A)", "0 < P(A = 1 | L) < 1", "0 < P(M = 1 | A) < 1"]


def table(draw):
    """L, then A given L, M given A, and Y given M and L."""
    chances = {}

    def factor(name, value, *parents):
        share = chances.setdefault((name, parents), Fraction(draw.randrange(1, 97), 97))
        return share if value else 1 - share

    rows = [
        (
            {
                sym("L"): Fraction(3 * z - 1),
                sym("A"): Fraction(a),
                sym("M"): Fraction(m),
                sym("Y"): Fraction(5 * y - 2 + z),
            },
            factor("L", z) * factor("A", a, z) * factor("M", m, a) * factor("Y", y, m, z),
        )
        for z, a, m, y in product((0, 1), repeat=4)
    ]
    return Table(rows, {}, None, None)


def formula(draw, depth):
    if not depth:
        return draw.choice(["Y", "A*Y", "M", "A", "L*M", "A*Y/P(A = 1 | L)", "M*Y/P(M = 1 | A)", "indicator(Y > 0)"])
    after_bar = draw.choice(["", " | L", " | A", " | A = 1", " | A = 1, L", " | M = 1, L", " | M, A", " | A, M, L"])
    return f"{draw.choice(['', '', '', 'A*', 'L*'])}E({formula(draw, depth - 1)}{after_bar})"


@pytest.mark.parametrize("seed", [0, *(pytest.param(seed, marks=pytest.mark.long) for seed in range(1, 6))])
def test_two_means_are_proved_equal_only_if_they_are(seed):
    draw, values = random.Random(seed), {}
    distribution = table(draw)
    for _ in range(40):
        text = f"E({formula(draw, draw.randrange(3))})"
        values[text] = distribution.value(read_formula(text, SYMBOLS, GIVEN)[0], 0)
    texts = sorted(values, key=values.get)
    proved = 0
    for left, right in zip(texts, texts[1:], strict=False):
        relation, context = read_claim(f"{left} = {right}", SYMBOLS, GIVEN)
        if by_cells(relation, root_prover(context, 5000)):
            assert values[left] == values[right], relation
            proved += 1
    assert proved >= 3


def test_a_table_by_hand():
    rows = [
        ({sym("X"): Fraction(x), sym("Y"): Fraction(y)}, Fraction(c, 8))
        for x, y, c in [(0, 0, 4), (1, 0, 1), (1, 4, 3)]
    ]
    joint = Table(rows, {sym("S"): sym("X") + sym("Y")}, None, None)
    symbols = dict.fromkeys("XYS", "random")
    for text, values in {"E(Y | X)": [0, 3, 3], "Var(Y | X = 1)": [3] * 3, "P(S > 0)": [Fraction(1, 2)] * 3}.items():
        assert [joint.value(read_formula(text, symbols, [])[0], row) for row in range(3)] == values
    assert not joint.holds(call("independent", sym("X"), sym("Y")), 0)
    with pytest.raises(NoValue, match="probability 0"):
        joint.value(call("E", sym("Y"), call("condition", call("gt", sym("Y"), num(0)), sym("X"))), 1)


def test_a_witness_can_be_checked_by_hand():
    binary = dict.fromkeys("ABC", "random {0, 1}")
    pairs = ["independent(A, B)", "independent(A, C)", "independent(B, C)"]
    witness = symderiv.check("E(A*B*C) = E(A)*E(B)*E(C)", binary, [*pairs, "P(A = 1) > 0"]).witness
    rows = {tuple(int(part[-1]) for part in event[2:-1].split(" and ")): chance for event, chance in witness.items()}

    def mean(*places):
        return sum(chance for row, chance in rows.items() if all(row[place] for place in places))

    assert mean() == 1 and all(chance > 0 for chance in rows.values())
    assert all(mean(i, j) == mean(i) * mean(j) for i, j in [(0, 1), (0, 2), (1, 2)])
    assert mean(0, 1, 2) != mean(0) * mean(1) * mean(2)


@pytest.mark.parametrize(
    ("claim", "given", "condition"),
    [
        ("E(E(Y | A = 1, L)) = E(Y)", ["P(A = 1 | L) > 0"], "independent(Y, A | L)"),
        ("E(Y | A = 1) = E(E(Y | A = 1, L))", ["P(A = 1 | L) > 0"], "independent(Y, L | A)"),
        ("E(A*Y/P(A = 1 | L)) = E(E(Y | A = 1, L))", [], "P(A = 1 | L) > 0"),
    ],
)
def test_the_dropped_assumption_is_named(claim, given, condition):
    assert symderiv.check(claim, SYMBOLS, given).condition == condition


def test_a_probability_is_derived_in_the_names_of_the_givens():
    symbols = {"D": "random {0, 1}", "T": "random {0, 1}", **dict.fromkeys(["p", "se", "fp"], "(0, 1)")}
    given = ["P(D = 1) = p", "P(T = 1 | D = 1) = se", "P(T = 1 | D = 0) = fp"]
    value = symderiv.derive("P(D = 1 | T = 1)", symbols, given).derived["value"]
    at = {"p": Fraction(1, 10), "se": Fraction(9, 10), "fp": Fraction(1, 5)}
    assert value.subs({symbol: at[symbol.name] for symbol in value.free_symbols}) == Fraction(1, 3)
