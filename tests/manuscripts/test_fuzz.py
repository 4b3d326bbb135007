"""Seeded fuzzing: a printed formula is read back with its value, and noise gives claims or an `InputError`."""

import random
import re
from fractions import Fraction
from pathlib import Path

from symderiv.errors import InputError
from symderiv.notation.sympy_writer import to_sympy
from symderiv.readers.manuscript import read_manuscript

VALUES = {"a": Fraction(3, 7), "x": Fraction(-5, 3), "beta": Fraction(11, 2), "y_hat_1": Fraction(-2, 9)}
LETTERS = {"a": "a", "x": "x", "beta": r"\beta ", "y_hat_1": r"\hat{y}_1 "}
BRACKETS = [("(", ")"), (r"\left(", r"\right)"), (r"\bigl[", r"\bigr]"), (r"\left\{", r"\right\}")]
SUM, PRODUCT, POWER, ATOM = range(4)


def formula(choose, depth, needed=SUM):
    """LaTeX, with no more brackets than its place needs, and its value."""
    text, value, level = _formula(choose, depth)
    opening, closing = choose.choice(BRACKETS) if level < needed else ("", "")
    return opening + text + closing, value


def _formula(choose, depth):
    kind = choose.choice("+-*/^|n") if depth else ""
    if not kind:
        name = choose.choice(list(VALUES))
        return LETTERS[name], VALUES[name], ATOM
    left, one = formula(choose, depth - 1, {"*": PRODUCT, "n": PRODUCT, "^": ATOM}.get(kind, SUM))
    right, two = formula(choose, choose.randrange(depth), {"-": PRODUCT, "*": POWER, "+": PRODUCT}.get(kind, SUM))
    if kind in "+-":
        return left + kind + right, one + two if kind == "+" else one - two, SUM
    if kind == "*":
        return left + choose.choice(["", r"\,", r"\cdot ", r"\times "]) + right, one * two, PRODUCT
    if kind == "/" and two:
        return rf"\{choose.choice(['frac', 'dfrac'])}{{{left}}}{{{right}}}", one / two, POWER
    if kind == "^":
        return left + choose.choice(["^2", "^{2}"]), one**2, POWER
    return (f"-{left}", -one, SUM) if kind == "n" else (rf"\left|{left}\right|", abs(one), ATOM)


def test_a_formula_that_is_read_without_doubt_has_its_value(written):
    choose = random.Random(1)
    cases = [formula(choose, choose.randint(1, 4)) for _ in range(120)]
    path = written("".join(f"\\[ 0 = {text} \\]\n" for text, _ in cases), r"let a, x, \beta, \hat{y}_1 real")
    read = 0
    for claim, (text, value) in zip(read_manuscript(path).claims, cases, strict=True):
        if claim.statement is not None and not claim.question.doubt:
            found = to_sympy(claim.statement.args[1])
            assert found.subs({symbol: VALUES[symbol.name] for symbol in found.free_symbols}) == value, text
            read += 1
    assert read > 108


def mutants(seed, count):
    """The test pairs, with pieces dropped, doubled and swapped for others."""
    choose, text = random.Random(seed), Path(__file__).with_name("pairs.txt").read_text(encoding="utf-8")
    parts = re.split(r"^=== (\S+)\n", re.sub("<<(.*?)@.*?>>", r"\1", text), flags=re.M)
    files = [
        (name, re.findall(r"\\[a-zA-Z]+|\\.|.", body, re.S))
        for name, body in zip(parts[1::2], parts[2::2], strict=True)
    ]
    stock = sorted({piece for _, pieces in files for piece in pieces})
    for _ in range(count):
        name, pieces = choose.choice(files)
        pieces = list(pieces)
        for _ in range(choose.randint(1, 4)):
            place = choose.randrange(len(pieces))
            new = choose.choice(
                [[], [choose.choice(stock), " "], pieces[place : place + 3] * 2, [choose.choice("_^{}(|&=,'")]]
            )
            pieces[place : place + choose.randint(0, 3)] = new
        yield name, "".join(pieces)


def test_damaged_files_never_crash_the_reader(written):
    read = 0
    for name, text in mutants(0, 150):
        try:
            claims = read_manuscript(written(text, name=name)).claims
        except InputError as error:
            assert name in str(error), text
        else:
            assert all(1 <= claim.line <= text.count("\n") + 1 for claim in claims), text
            read += 1
    assert read > 37
