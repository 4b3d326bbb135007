import itertools
import math
from fractions import Fraction

import pytest

from symderiv.derivation.questions import ErrorBound
from symderiv.errors import InputError
from symderiv.provers.questions.error_bound import answer_error_bound
from symderiv.readers.text import read_formula


def answer(exact, approximate, box, within, small=None, symbols=None, given=()):
    both, context = read_formula(f"max({exact}, {approximate})", symbols, given)
    sides = tuple((name, Fraction(low), Fraction(high)) for name, (low, high) in box.items())
    return answer_error_bound(ErrorBound(*both.args, sides, Fraction(within), small), context)


def figures(finding):
    return {label: float(term.value) for label, term in finding.derived}


@pytest.mark.parametrize(
    ("exact", "approximate", "box", "error"),
    [
        ("exp(s) - 1", "s", {"s": (0, "0.1")}, lambda s: s / math.expm1(s) - 1),
        ("1/cosh(s/2)^2", "1", {"s": ("-0.3", "0.3")}, lambda s: math.sinh(s / 2) ** 2),
        (
            "1 - cos(a*s)",
            "(a*s)^2/2",
            {"s": (0, "0.4"), "a": (1, 2)},
            lambda s, a: (a * s / 2 / math.sin(a * s / 2)) ** 2 - 1,
        ),
        (
            "R*(1 - s^2)/(g*(1 - R*s^2))",
            "R/g",
            {"s": (0, "0.3"), "R": ("0.5", "0.9"), "g": ("0.5", 2)},
            lambda s, r, g: (1 - r * s**2) / (1 - s**2) - 1,
        ),
    ],
)
def test_figures_are_true_and_close(exact, approximate, box, error):
    others = list(itertools.product(*(map(float, side) for side in list(box.values())[1:])))

    def worst(s):
        return max(abs(error(s, *corner)) for corner in others)

    finding = answer(exact, approximate, box, "0.1", "s")
    found, largest = figures(finding), worst(float(box["s"][1]))
    assert finding.verdict == "proved"
    assert largest <= found["largest relative error"] <= 1.01 * largest
    for percent in (1, 5, 10):
        distance = found[f"{percent}% up to"]
        assert worst(distance) <= percent / 100 < worst(1.11 * distance)
    assert all(size == pytest.approx(worst(s), rel=1e-6) for s, size in finding.curve.points if s)


def test_a_narrow_peak_inside_the_box_refutes():
    finding = answer("1", "1 + exp(-10^6*(x - 0.3721)^2)/10", {"x": (0, 1)}, "0.0999")
    assert finding.verdict == "refuted"
    assert abs(finding.witness[0][1].value - Fraction("0.3721")) < Fraction(1, 20000)


def test_a_bound_that_is_attained_is_proved():
    assert answer("x", "x*(1 + s)", {"s": (0, "0.1"), "x": (1, 2)}, "0.1").verdict == "proved"


def test_a_witness_stays_inside_an_open_domain():
    finding = answer("1", "2 - s", {"s": (0, 1)}, "0.99", symbols={"s": "> 0"})
    assert finding.verdict == "refuted"
    assert 0 < finding.witness[0][1].value < Fraction(1, 100)


def test_an_error_with_no_taylor_series_is_bounded_as_an_inequality():
    assert answer("sqrt(s) + s", "sqrt(s)", {"s": (0, "0.01")}, "0.1", "s").verdict == "proved"
    assert answer("sqrt(s) + s", "sqrt(s)", {"s": (0, "0.01")}, "0.09", "s").verdict == "refuted"


def test_a_pole_at_zero_is_not_removed():
    assert answer("s^2", "s", {"s": (0, 1)}, 100, "s").verdict == "refuted"


@pytest.mark.parametrize(("exact", "verdict"), [("x - 1", "undefined"), ("(x^2 - 2)/(x^2 - 2)", "unknown")])
def test_an_error_without_a_value_is_not_bounded(exact, verdict):
    assert answer(exact, "1", {"x": (0, 2)}, 1).verdict == verdict


def test_givens_cut_the_box():
    box = {"a": (0, 1), "b": (0, 1)}
    assert answer("1", "1 + a*b", box, "0.26", given=["a + b <= 1"]).verdict == "proved"
    assert answer("1", "1 + a*b", box, "0.24", given=["a + b <= 1"]).verdict == "refuted"


def test_the_converse_frees_a_side_that_a_given_ties_to_the_small_symbol():
    finding = answer("1", "1 + x*y", {"x": (0, "0.01"), "y": (0, 1)}, "0.02", "x", given=["y <= x"])
    assert finding.verdict == "proved"
    assert figures(finding).get("1% up to", 0) <= 0.1  # at x = y = 0.101 the error is over 1%


@pytest.mark.parametrize(("box", "small"), [({"s": (-2, -1)}, None), ({"s": (1, 2)}, "t")])
def test_bad_boxes_are_refused(box, small):
    with pytest.raises(InputError):
        answer("s", "s + 1", box, 1, small, {"s": "> 0"})
