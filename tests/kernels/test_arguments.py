"""What kernels accept, what they refuse, and what they give back."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import symderiv

SYMBOLS = {"a": "> 0", "b": "[0, 1)"}
LARGE = 300_001  # enough for blocks and threads


@pytest.fixture
def f(target):
    return symderiv.kernel("a*a/(1 - b)", SYMBOLS, target=target)


@pytest.mark.parametrize(
    ("domain", "inside", "outside"),
    [
        ("> 0", [5e-324, 2], [0, -1]),
        ("[0, 1)", [0, -0.0, 1 - 2**-53], [1, -1e-300]),
        ("!= 0", [-1, 1e-300], [0]),
        ("integer >= 1", [1, 7], [0, 1.5]),
        ("{-1, 1}", [-1, 1], [0, 0.5]),
    ],
)
def test_a_value_outside_its_domain_is_named(kernel, domain, inside, outside):
    function = kernel("-size", {"size": domain})
    np.testing.assert_array_equal(function(size=np.array([*inside, np.nan])), -np.array([*inside, np.nan]))
    for wrong in outside:
        for values in (wrong, np.array([np.nan, *inside, wrong], float)):
            with pytest.raises(ValueError, match="size must be"):
                function(size=values)


@pytest.mark.parametrize("place", [0, LARGE // 2, -1])
def test_one_wrong_cell_in_a_large_array_is_found(f, place):
    b = np.full(LARGE, 0.5)
    b[7], b[place] = np.nan, 1.25
    with pytest.raises(ValueError, match=r"b must be in \[0, 1\), but got 1.25"):
        f(a=2.0, b=b)


def test_givens_are_checked(kernel):
    function = kernel("a - b", given=["a > b"])
    np.testing.assert_array_equal(function(a=[3, np.nan], b=2), [1, np.nan])
    for a in (1.0, np.array([3.0, 2.0])):
        with pytest.raises(ValueError, match="must satisfy a > b"):
            function(a=a, b=2.0)


def test_givens_are_checked_on_large_arrays_and_grids(target):
    function = symderiv.kernel("(a - b)*c", given=["a > b"], target=target)
    a = np.linspace(9, 2, LARGE)
    for arguments in ({"a": a, "c": 1}, {"a": [[3], [2]], "c": a}):
        with pytest.raises(ValueError, match="a > b, but got a = 2.0, b = 2.0"):
            function(b=2, **arguments)


def test_checks_can_be_turned_off(f):
    assert f.using(checks=False)(a=-2, b=2) == -4


@pytest.mark.parametrize("cells", [3, LARGE])
@pytest.mark.parametrize("kind", [np.int8, np.uint32, np.int64, np.float32, bool, ">f8", object])
def test_other_types_are_computed_as_doubles(f, kind, cells):
    top = np.iinfo(kind).max if np.dtype(kind).kind in "iu" else 3e30
    a = np.full(cells, top).astype(kind)
    found = f(a=a, b=0.5)
    assert found.dtype == float
    np.testing.assert_allclose(found, 2 * float(a[0]) ** 2, rtol=1e-15)


def test_integers_do_not_wrap_in_r(r):
    assert r.evaluate(f"{r.load(symderiv.kernel('a*a', target='r').source)}$formula(a = 100000L)") == 1e10


def test_numbers_give_a_float_and_lists_an_array(f):
    assert [type(f(a=a, b=0)) for a in (2, 2.0, np.float32(2), np.array(2), 10**30)] == [float] * 5
    assert f(a=[[1], [2]], b=(0, 0.5)).tolist() == [[1, 2], [4, 8]]


def test_empty_arrays_stay_empty(kernel):
    assert kernel("a*a/(1 - b)", SYMBOLS)(a=np.zeros(0), b=0.5).shape == (0,)


@pytest.mark.parametrize("side", [6, 900])
def test_any_layout_in_memory_gives_the_same_values(f, side):
    table = np.random.default_rng(0).uniform(0.1, 0.9, (side, side))
    table.flags.writeable = False
    unaligned = np.frombuffer(b"\0" + table.tobytes(), offset=1)
    for a in (table.T, table[::-1, ::2], table.ravel()[::3], np.broadcast_to(table[0], table.shape), unaligned):
        np.testing.assert_allclose(f(a=a, b=a), a * a / (1 - a), rtol=1e-15)


@pytest.mark.parametrize("cells", [3, LARGE])
def test_the_result_is_a_new_array_of_the_full_shape(target, cells):
    x = np.ones(cells)
    same = symderiv.kernel("x", target=target)(x=x)
    assert (same == x).all() and not np.shares_memory(same, x)
    assert symderiv.kernel("2", target=target)() == 2


@pytest.mark.parametrize("value", ["1", None, 1j, [1, "2"], [[1], [1, 2]], {}])
def test_what_is_not_a_number_is_named(f, value):
    with pytest.raises((TypeError, ValueError), match="a must be a real number"):
        f(a=value, b=0)


def test_shapes_that_do_not_fit_are_named(kernel):
    with pytest.raises(ValueError, match="a has .*2.*b has .*3"):
        kernel("a*a/(1 - b)", SYMBOLS)(a=np.ones(2), b=np.zeros(3))


def test_a_missing_or_unknown_argument_is_named(f):
    with pytest.raises(TypeError, match=r"formula\(\) missing .*'b'"):
        f(a=1)
    with pytest.raises(TypeError, match="'c'"):
        f(a=1, b=0, c=2)


def test_series_are_matched_by_label(f):
    a, b = pd.Series({"x": 1, "y": 2, "z": None}, dtype="Int64"), pd.Series({"y": 0.5, "x": 0, "z": 0})
    pd.testing.assert_series_equal(f(a=a, b=b), pd.Series({"x": 1, "y": 8, "z": np.nan}))
    table = pd.DataFrame({"u": [1.0, 2.0]}, index=["p", "q"])
    pd.testing.assert_frame_equal(f(a=table, b=0), table**2)


def test_data_arrays_broadcast_by_name(f):
    a, b = xr.DataArray([1, 2], {"a": ["p", "q"]}), xr.DataArray([0, 0.5, 0.75], {"b": [7, 8, 9]})
    xr.testing.assert_identical(f(a=a, b=b), a * a / (1 - b))


def test_a_masked_value_is_not_checked_and_stays_masked(f):
    assert f(a=np.ma.masked_less([2, -1], 0), b=0).tolist() == [4, None]
