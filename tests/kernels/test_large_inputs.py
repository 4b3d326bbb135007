"""Blocks, grids, threads, memory, and steps that leave the range of floats."""

import threading
import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import symderiv
from symderiv.codegen.runtime import elementwise

FORMULA, SYMBOLS = "a*b/sqrt(c*(1 + a)) + exp(-c)/b", dict.fromkeys("abc", "> 0")
needs_long_double = pytest.mark.skipif(np.finfo(np.longdouble).maxexp <= 1024, reason="needs a wide long double")


def by_hand(a, b, c):
    return a * b / np.sqrt(c * (1 + a)) + np.exp(-c) / b


def drawn(*shapes):
    random = np.random.default_rng(0)
    return {name: random.uniform(0.5, 2, shape) for name, shape in zip("abc", shapes, strict=True)}


@pytest.mark.parametrize(
    "shapes",
    [
        [(300_007,), (300_007,), ()],
        [(131, 1, 1), (127, 1), (129,)],
        [(100_003, 1), (3,), (100_003, 3)],
        [(3, 1), (100_003,), ()],
        [(9, 1, 9, 1, 9, 1), (9, 1, 9, 1, 1), (9, 9, 1, 1, 1, 9)],
    ],
)
def test_any_shapes_broadcast(target, shapes):
    arguments = drawn(*shapes)
    found = symderiv.kernel(FORMULA, SYMBOLS, target=target)(**arguments)
    np.testing.assert_allclose(found, by_hand(**arguments), rtol=2e-15)


def test_a_whole_number_does_not_depend_on_the_size_of_the_input(target):
    n = np.arange(100_000.0)
    found = symderiv.kernel("ceil(a*n/b)", target=target)(a=7, n=n, b=100)
    np.testing.assert_array_equal(found, -(-7 * n // 100))


def test_a_rare_branch_is_the_same_in_blocks(target):
    function = symderiv.kernel("Phi(Phi_inv(p) + d)", target=target)
    p, d = np.geomspace(1e-30, 0.9, 400)[:, np.newaxis], np.linspace(-1, 9, 200)
    np.testing.assert_allclose(function(p=p, d=d), [function(p=row, d=d) for row in p], rtol=1e-13)


def test_the_thread_count_can_be_set_and_changes_no_digit(target, monkeypatch):
    function, arguments = symderiv.kernel(FORMULA, SYMBOLS, target=target), drawn((600_007,), (600_007,), ())
    seen, run = set(), elementwise.Elementwise._run
    monkeypatch.setattr(elementwise.Elementwise, "_run", lambda *a: (seen.add(threading.current_thread()), run(*a)))
    monkeypatch.setenv("SYMDERIV_THREADS", "1")
    alone = function(**arguments)
    assert len(seen) == 1
    np.testing.assert_array_equal(function.using(threads=3)(**arguments), alone)
    assert len(seen) == 3
    with pytest.raises(ValueError, match="threads must be a positive integer"):
        function.using(threads=0)


def test_one_kernel_serves_many_callers_at_once(target):
    function = symderiv.kernel(FORMULA, SYMBOLS, target=target)
    calls = [drawn((cells,), (cells,), ()) for cells in (5, 70_000, 1000, 300_000) * 3]
    with ThreadPoolExecutor(4) as pool:
        for found, arguments in zip(pool.map(lambda call: function(**call), calls), calls, strict=True):
            np.testing.assert_allclose(found, by_hand(**arguments), rtol=2e-15)


@pytest.mark.parametrize("grid", [False, True])
def test_peak_memory_is_the_result_and_a_few_blocks(target, grid):
    function = symderiv.kernel(FORMULA, SYMBOLS, target=target).using(threads=2)
    arguments = drawn((2000, 1), (2000,), (2000, 1)) if grid else {"a": np.ones(4_000_000, np.int32), "b": 2, "c": 3}
    function(**arguments)
    tracemalloc.start()
    try:
        result = function(**arguments)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert result.nbytes < peak < result.nbytes + 8e6


@needs_long_double
@pytest.mark.parametrize("cells", [(), (5,), (100_001,)])
def test_a_step_may_leave_the_range_of_floats(target, cells):
    function = symderiv.kernel("sqrt(a^2 + b^2)", target=target)
    for scale in (1e-200, 1e200):
        a = np.full(cells, 3.0)
        a.flat[-1] *= scale
        np.testing.assert_allclose(function(a=a.tolist() if not cells else a, b=a / 0.75), a / 0.6, rtol=1e-15)


def test_the_callers_error_settings_are_neither_felt_nor_changed(target):
    function = symderiv.kernel("log(x)/y", target=target)
    with np.errstate(all="raise"):
        for cells in (2, 100_000):
            found = function(x=np.resize([-1.0, 2.0], cells), y=np.zeros(cells))
            assert np.isnan(found[0]) and found[1] == np.inf
        assert set(np.geterr().values()) == {"raise"}


@needs_long_double
def test_a_gamma_function_may_leave_the_range_of_floats(target):
    ratio = symderiv.kernel("gamma(a)/gamma(b)", target=target)
    assert ratio(a=-200.5, b=-199.5) == pytest.approx(-1 / 200.5, rel=1e-11)
    assert ratio(a=np.array([-200.5, 5]), b=np.array([-199.5, 4])) == pytest.approx([-1 / 200.5, 4], rel=1e-11)
