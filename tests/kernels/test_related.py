"""A formula's derivative, and the formula solved for another symbol."""

import math

import pytest

import symderiv
from symderiv.codegen import related

SAMPLE_SIZE = "n = (Phi_inv(1 - alpha/2) + Phi_inv(power))^2/(theta^2*sigma2)"
SYMBOLS = {"n": "> 0", "alpha": "(0, 1)", "power": "(0, 1)", "theta": "> 0", "sigma2": "> 0"}
POINT = {"n": 11375.188020795782, "alpha": 0.05, "power": 0.8, "theta": 0.01, "sigma2": 6.9}


def test_a_derivative(kernel):
    slope = kernel("log(1 + exp(a*x))", derivative="x")
    assert slope(a=2, x=[0, 1, 400]) == pytest.approx([1, 2 / (1 + math.exp(-2)), 2], rel=1e-15)


def test_the_derivative_of_a_sum():
    slope = symderiv.kernel("sum((x[j] - mu)^2, j, 1, n)", {"x[j]": "real", "n": "integer >= 1"}, derivative="mu")
    assert slope(x=[1, 2, 6], mu=1) == -12


def test_a_derivative_that_is_constant_keeps_its_arguments():
    assert symderiv.kernel("3*x + y", derivative="x")(x=[1, 2], y=0).tolist() == [3, 3]


@pytest.mark.parametrize("symbol", ["power", "theta", "sigma2"])
def test_the_sample_size_solved_for_another_symbol(kernel, symbol):
    others = {name: value for name, value in POINT.items() if name != symbol}
    assert kernel(SAMPLE_SIZE, SYMBOLS, solve_for=symbol)(**others) == pytest.approx(POINT[symbol], rel=1e-14)


def test_a_symbol_that_occurs_twice_and_a_value_that_has_no_solution():
    odds = symderiv.kernel("p = x/(1 + x)", {"x": "> 0"}, solve_for="x")
    assert odds(p=0.75) == 3
    with pytest.raises(ValueError, match="must satisfy"):
        odds(p=2)


def test_a_wrong_solution_is_not_accepted(monkeypatch):
    monkeypatch.setattr(related, "_undone", lambda node, unknown, value: [(value - 1, ())])
    with pytest.raises(symderiv.InputError, match="no solution .* that could be proved"):
        symderiv.kernel("y = exp(x)", solve_for="x")


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("y = x + exp(x)", {"solve_for": "x"}, "no solution"),
        ("y = x*y", {"solve_for": "x"}, "both sides"),
        ("theta^2", {"derivative": "thetta"}, "did you mean theta"),
    ],
)
def test_what_cannot_be_made_is_refused(text, options, message):
    with pytest.raises(symderiv.InputError, match=message):
        symderiv.kernel(text, **options)
