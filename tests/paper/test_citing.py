"""Results that are built from others keep their conditions and their meaning."""

import pytest
from sympy import Eq, Sum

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


def test_a_cited_result_brings_its_conditions():
    d = symderiv.Derivation("Citing")
    x = d.symbol("x")
    plain = d.identity("plain", abs(x), x, given=[x > 0])
    assert list(map(str, d.inequality("cubed", [abs(x) ** 3, "<=", x**3], given=[plain]).stated)) == ["x > 0"]


def test_a_sum_captures_nothing_that_is_put_in():
    d = symderiv.Derivation("Capture")
    j, k = d.index("j"), d.index("k")
    total = d.define("total", Sum(j * k, (j, 1, 3)))
    assert total.subs(k, 2).doit().doit() == 12
    with pytest.raises(symderiv.InputError, match="j is bound within total"):
        total.subs(k, j)
