"""Closed forms, signs and determinants of drawn terms, against exact values at small matrices and laws."""

from itertools import islice
from random import Random

import pytest

from symderiv.algebra.term import call
from symderiv.errors import InputError
from symderiv.provers.matrices.algebra.reading import reader_for
from symderiv.provers.matrices.examples.refuter import refute
from symderiv.provers.matrices.products import Unhandled
from symderiv.provers.matrices.setting import setting_for
from symderiv.provers.methods import root_prover
from symderiv.readers.text import read_formula

SHAPES = {"A": "nn", "P": "nn", "S": "nn", "H": "nn", "X": "np", "B": "pp", "u": "n1", "v": "n1", "b": "p1"}
RANDOM = {"x": "n1", "y": "n1", "z": "p1", "R": "np"}
SYMBOLS = {"n": "integer >= 1", "p": "integer >= 1", "s": "> 0", "c": "real"}
SYMBOLS |= {name: f"matrix {rows} by {columns}" for name, (rows, columns) in SHAPES.items()}
SYMBOLS |= {name: f"random matrix {rows} by {columns}" for name, (rows, columns) in RANDOM.items()}
CONSTANTS = [
    "positive_definite(P)",
    "positive_semidefinite(S)",
    "det(A) != 0",
    "det(transpose(X)*X) != 0",
    "H*H = H",
    "transpose(H) = H",
]
LAWS = [
    ["Var(x) = P"],
    ["x ~ Normal(u, P)", "z ~ Normal(b, s*identity(p))", "independent(x, z)", "y = x + X*z"],
    ["z ~ Normal(b, s*identity(p))", "y | z ~ Normal(X*z, P)", "x = A*y"],
    ["E(y | R) = R*b", "Var(y | R) = P", "independent(x, R)"],
    ["independent(x, y, z)", "E(x) = zeros(n, 1)"],
]


def drawn(random, rows, columns, depth, shapes):
    def part(rows, columns):
        return drawn(random, rows, columns, depth - 1, shapes)

    if depth <= 0:
        names = [name for name, shape in shapes.items() if shape == rows + columns] * 2
        names += [f"transpose({name})" for name, shape in shapes.items() if shape == columns + rows] * 2
        return random.choice([*names, f"ones({rows}, {columns})", *[f"identity({rows})"] * (rows == columns)])
    inner = random.choice("nnp1")
    options = [
        *[lambda: f"({part(rows, inner)}*{part(inner, columns)})"] * 3,
        *[lambda: f"({part(rows, columns)} {random.choice('++-')} {part(rows, columns)})"] * 2,
        lambda: f"transpose({part(columns, rows)})",
        lambda: f"(trace({part(inner, inner)})*{part(rows, columns)})",
        lambda: f"({random.choice(['2', 's', 'c'])}*{part(rows, columns)})",
        lambda: f"([[{part(rows, 'n')}, {part(rows, 'p')}]]*[[{part('n', columns)}], [{part('p', columns)}]])",
    ]
    if rows == columns:
        outer = part(inner, rows)
        options += [
            lambda: f"inverse({part(rows, rows)})",
            lambda: f"(transpose({outer})*{part(inner, inner)}*{outer})",
            lambda: f"(s*identity({rows}) + transpose({outer})*{outer})",
            lambda: f"diag({part(rows, '1')})",
        ]
    return random.choice(options)()


def algebraic(random):
    def part(rows="n", columns="n"):
        return drawn(random, rows, columns, random.choice([0, 1, 1, 2]), SHAPES)

    side = part("n", "p")
    square = random.choice(
        [
            part(),
            f"{part()} {random.choice('+-')} {part()}",
            f"[[{part()}, {side}], [transpose({side}), {part('p', 'p')}]]",
            f"kron({part()}, {part('p', 'p')}) + s*identity(n*p)",
            f"kron({part('n', 'p')}, {part('p', 'n')})*kron({part('p', 'n')}, {part('n', 'p')})",
        ]
    )
    return random.choice([square, f"inverse({square})", f"det({square})", f"trace({square})"]), []


def slope(random):
    name = random.choice("ubAXc")
    rows, columns = random.choice(["11", "11", "n1" if name in "ub" else "np" if name == "c" else "11"])
    body = drawn(random, rows, columns, 3, SHAPES)
    return f"diff({random.choice([body, f'exp({body})', f'{body}^2']) if rows == '1' else body}, {name})", []


def moment(random):
    def part(rows, columns="1"):
        return drawn(random, rows, columns, random.choice([0, 1, 2]), {"A": "nn", "X": "np", "u": "n1"} | RANDOM)

    on, rows = random.choice(["", "", "", " | z", " | R", " | y"]), random.choice("np1")
    options = [f"E({part(rows, random.choice('np1'))}{on})", f"Var({part(rows)}{on})"]
    options += [f"Cov({part(rows)}, {part('n')}{on})", f"Cov(E({part(rows)}{on}), {part('n')})"]
    return random.choice([*options, f"E(Var({part(rows)}{on}))"]), random.choice(LAWS)


def findings(kind, seed):
    """What the rules say of drawn terms, each with the search's verdict on it."""
    random = Random(seed)
    while True:
        text, laws = kind(random)
        try:
            term, context = read_formula(text, SYMBOLS, CONSTANTS + laws)
            prover = root_prover(context, 30_000)
            if not prover.defined(term):
                continue
            whole, setting = setting_for(term, prover)
            value = reader_for(prover.afresh(setting.ready())).simplified(setting.reduced(whole, prover))
        except (InputError, Unhandled):
            continue
        claims = [call("eq", term, value)]
        if kind is algebraic and len(set(setting.shapes.of(term))) == 1:
            signs = call("positive_definite", term), call("positive_semidefinite", term)
            claims += [own for own in (*signs, call("ne", call("det", term), 0)) if prover.quickly(own)][:1]
        for claim in claims:
            yield claim, laws, refute(claim, root_prover(context, 250))


@pytest.mark.parametrize("count", [6, pytest.param(60, marks=pytest.mark.long)])
@pytest.mark.parametrize("kind", [algebraic, slope, moment])
def test_no_small_example_refutes_what_the_rules_find(kind, count):
    found = list(islice(findings(kind, count), count))
    assert [(str(claim), laws) for claim, laws, finding in found if finding and finding.verdict != "tested"] == []
    assert sum(finding is not None for _, _, finding in found) >= count // 3
