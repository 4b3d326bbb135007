"""A chain's ends are related only where the givens of all its steps hold together."""

import pytest
from sympy import Eq

import symderiv


def test_steps_that_exclude_each_other_prove_nothing():
    d = symderiv.Derivation("Chain")
    x = d.symbol("x")
    d.chain("ends", x, [("=", 0, "at 0", Eq(x, 0)), ("=", x - 1, "at 1", Eq(x, 1))])
    with pytest.raises(symderiv.InputError, match="contradict"):
        symderiv.verify(d)


def test_steps_with_different_givens_that_agree():
    d = symderiv.Derivation("Chain")
    x = d.symbol("x")
    d.chain("ends", x, [("=", abs(x), "not negative", x >= 0), ("<=", abs(x) + 1 - x, "at most 1", x <= 1)])
    assert symderiv.verify(d)["ends"].verdict == "proved"
