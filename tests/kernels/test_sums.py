"""Sums and products over indexed data."""

import math

import numpy as np
import pandas as pd
import pytest

import symderiv

X = {"x[j]": "real", "n": "integer >= 1"}
ROWS = {"x[h, j]": "real", "m[h]": "integer >= 0", "n": "integer >= 1"}
BY_ROWS = "sum(h*sum(j*x[h, j]^2, j, 1, m[h]), h, 1, n)"


def by_rows(rows):
    return sum(h * sum(j * x**2 for j, x in enumerate(row, 1)) for h, row in enumerate(rows, 1))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("sum(x[j], j, 0, n - 1)/n", 3.2),
        ("sum(x[j]*x[j + 1], j, 1, n - 1)", 3 + 4 + 4 + 7),
        ("sum(sum(x[j], j, 1, i), i, 1, n)", 3 + 4 + 8 + 9 + 16),
        ("sum(sum(x[i]*x[j], j, i + 1, n), i, 1, n)", (16**2 - 76) / 2),
        ("product(1 + x[j], j, 1, n)", 4 * 2 * 5 * 2 * 8),
        ("sum(sum(x[i], j, 1, n), i, 1, n) + x[1]", 5 * 16 + 3),
    ],
)
def test_the_count_follows_from_the_data(kernel, text, expected):
    assert kernel(text, X)(x=[3, 1, 4, 1, 7]) == pytest.approx(expected, rel=1e-15)


def test_bounds_broadcast_and_an_empty_sum_is_zero(kernel):
    np.testing.assert_array_equal(
        kernel("sum(j^2, j, 1, n)", {"n": "integer"})(n=[3, 0, -2, np.nan]), [14, 0, 0, np.nan]
    )


def test_rows_come_as_a_list_or_flat_or_as_a_table(kernel):
    function, rows = kernel(BY_ROWS, ROWS), [[1, 2, 3], [], [4], [5, 6], [7, 8, 9]]
    assert function(x=rows) == function(x=np.arange(1, 10), m=[3, 0, 1, 2, 3]) == by_rows(rows)
    assert function(x=np.arange(6).reshape(3, 2)) == by_rows([[0, 1], [2, 3], [4, 5]])
    assert math.isnan(function(x=[[1, np.nan], [2]]))


@pytest.mark.parametrize("sizes", [(3, 4), (0, 6)])
def test_many_rows_on_threads(target, sizes):
    random = np.random.default_rng(0)
    m = random.integers(*sizes, 140_001)
    x = random.integers(-3, 4, m.sum())
    h, j = np.repeat(np.arange(1, len(m) + 1), m), np.arange(len(x)) - np.repeat(np.cumsum(m) - m, m) + 1
    assert symderiv.kernel(BY_ROWS, ROWS, target=target).using(threads=2)(x=x, m=m) == (h * j * x**2).sum()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"x": [1, 2, 3], "m": [2, 2]}, "x has 3 values, but m calls for 4"),
        ({"x": [1, 2, 3], "m": [1.5, 1.5]}, "m counts members"),
        ({"x": [[1], [2, 3]], "m": [2, 1]}, "m does not match"),
        ({"x": [[1], [2, 3]], "n": 3}, "the size of [xm] makes it 2"),
        ({"x": [1, 2, 3]}, "x must be a .*list of rows"),
    ],
)
def test_sizes_that_disagree_are_named(kernel, arguments, message):
    with pytest.raises(ValueError, match=message):
        kernel(BY_ROWS, ROWS)(**arguments)


def test_members_are_checked(kernel):
    with pytest.raises(ValueError, match="x must be > 0"):
        kernel("sum(log(x[j]), j, 1, n)", X | {"x[j]": "> 0"})(x=[1, -1])


def test_a_plain_argument_keeps_its_labels(target):
    function = symderiv.kernel("sum(t*x[j], j, 1, n)", X, target=target)
    found = function(t=pd.Series({"low": 1, "high": 2}), x=pd.Series([1, 2, 3]))
    assert found.to_dict() == {"low": 6, "high": 12}


@pytest.mark.parametrize(
    "text",
    ["sum(x[j]^2, j, 1, n)/n - (sum(x[j], j, 1, n)/n)^2", "sum((x[j] - sum(x[i], i, 1, n)/n)^2, j, 1, n)/n"],
)
def test_a_variance_is_centred(kernel, text):
    assert kernel(text, {"n": "integer"})(x=1e15 + np.array([0, 1, 3])) == pytest.approx(14 / 9, rel=1e-15)


def test_log_sum_exp_does_not_overflow(kernel):
    function = kernel("log(sum(exp(x[j]), j, 1, n))", {"n": "integer"})
    assert function(x=[-2000, 1000, 1000]) == pytest.approx(1000 + math.log(2), rel=1e-15)
    assert function(x=[0, -50]) == pytest.approx(math.exp(-50), rel=1e-15, abs=0)


def test_a_missing_member_is_not_lost_in_a_power(kernel):
    function = kernel("sum(x[j]^t, j, 1, n)", X)
    assert function(x=[2, 3], t=0) == 2
    assert math.isnan(function(x=[2, np.nan], t=0))


def test_a_formula_that_has_a_value_without_data_keeps_it(kernel):
    function = kernel("log(1 + sum(exp(x[j]), j, 1, n)) + sum(x[j], j, 1, n)", {"n": "integer"})
    assert function(x=[]) == 0


def test_a_binomial_distribution_sums_to_one(kernel):
    function = kernel("sum(binomial(n, k)*p^k*(1 - p)^(n - k), k, 0, n)", {"n": "integer >= 0", "p": "[0, 1]"})
    assert function(n=[0, 7, 3000], p=0.3) == pytest.approx([1, 1, 1], rel=1e-10)
