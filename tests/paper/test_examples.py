"""Every example verifies, and the variances that they derive agree with direct computation."""

from pathlib import Path

import numpy as np
import pytest

import symderiv
from symderiv.derivation.mathematics import Mathematics
from symderiv.notation.sympy_writer import to_sympy
from symderiv.readers.targets import read_target

EXAMPLES = Path(__file__).parents[2] / "derivations" / "examples"
# The example, its claim, a part of its text, and what is put in its place.
BREAKS = [
    ("double_robustness", "weighting", '"E(A*Y/propensity)"', '"E(A*Y)"'),
    ("regression_calibration", "Lam", '"inverse(Sx + Su)*Sx"', '"Sx*inverse(Sx + Su)"'),
    ("stepped_wedge", "precision", "t2/(s2 + T*t2)*ones", "t2/(s2 + t2)*ones"),
]


@pytest.mark.parametrize("name", sorted(file.stem for file in EXAMPLES.glob("*.py")))
def test_it_verifies(name):
    assert symderiv.verify(EXAMPLES / f"{name}.py").passed


@pytest.mark.long
@pytest.mark.parametrize(("name", "id", "right", "wrong"), BREAKS, ids=[name for name, *_ in BREAKS])
def test_a_broken_one_is_refuted(tmp_path, name, id, right, wrong):
    text = (EXAMPLES / f"{name}.py").read_text(encoding="utf-8")
    assert text.count(right) == 1
    (file := tmp_path / f"broken_{name}.py").write_text(text.replace(right, wrong), encoding="utf-8")
    assert symderiv.verify(file, only=id)[id].verdict == "refuted"


def test_the_square_of_an_inner_product_is_printed_as_one():
    example = read_target(EXAMPLES / "stepped_wedge.py")
    assert Mathematics(example).latex(example.claim("V").formula).endswith(r"\mathbf{x}_{i})^{2}")


def test_the_standard_stepped_wedge_agrees_with_least_squares():
    periods, each_step, within, between = 5, 3, 0.7, 0.2
    precision = np.linalg.inv(within * np.eye(periods) + between)
    designs = [np.column_stack([np.arange(periods) >= start, np.eye(periods)]) for start in range(1, periods)]
    information = each_step * sum(design.T @ precision @ design for design in designs)
    formula = to_sympy(read_target(EXAMPLES / "stepped_wedge.py").claim("standard").formula)
    values = {"T": periods, "k": each_step, "s2": within, "t2": between}
    found = formula.subs({symbol: values[symbol.name] for symbol in formula.free_symbols})
    assert float(found) == pytest.approx(np.linalg.inv(information)[0, 0])
