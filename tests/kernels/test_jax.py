"""The JAX target under JAX's own transformations."""

import numpy as np
import pytest

import symderiv

jax = pytest.importorskip("jax")


@pytest.mark.parametrize(
    ("text", "x", "slopes", "curvatures"),
    [
        ("log(1 + exp(x))", [-800, 0, 800], [0, 0.5, 1], [0, 0.25, 0]),
        ("piecewise(sqrt(x), x > 0, log(1 - x))", [-1, 4], [-0.5, 0.25], [-0.25, -1 / 32]),
        ("sqrt(max(0, x^2 - 9))", [1, 5], [0, 1.25], [0, -9 / 64]),
    ],
)
def test_a_branch_that_is_not_taken_spoils_no_derivative(text, x, slopes, curvatures):
    kernel = symderiv.kernel(text, target="jax")
    slope = jax.grad(lambda x: kernel(x=x))
    found = jax.jit(jax.vmap(lambda x: (slope(x), jax.grad(slope)(x))))(np.array(x, float))
    np.testing.assert_allclose(found, [slopes, curvatures], rtol=1e-14)


@pytest.mark.long
def test_its_own_gradient_of_a_likelihood_is_the_kernels():
    text = "sum(log(pdf(NegBinomial(k, k/(k + exp(sum(X[i, j]*b[j], j, 1, p)))), y[i])), i, 1, n)"
    symbols = {"k": "> 0", "X": "matrix n by p", "b": "vector p", "y[i]": "integer >= 0"}
    data, b = {"X": np.array([[1, 0.5], [1, -2], [1, 6]]), "y": np.array([0, 3, 500])}, np.array([0.2, 0.9])
    kernel = symderiv.kernel(text, symbols, target="jax")
    value, slopes = jax.jit(jax.value_and_grad(lambda k, b, data: kernel(k=k, b=b, **data), (0, 1)))(2.5, b, data)
    expected = symderiv.kernel(text, symbols, gradient=["k", "b"])(k=2.5, b=b, **data)
    np.testing.assert_allclose([value, slopes[0], *slopes[1]], [expected.value, *expected.gradient], rtol=1e-11)


@pytest.mark.long
def test_rows_of_unequal_length_and_a_table_of_derivatives():
    text = "sum(log(sum(exp(b[1]*x[h, j] + b[2]), j, 1, m[h])), h, 1, H)"
    fit = symderiv.kernel(text, {"H": "integer >= 1", "m[h]": "integer >= 1"}, gradient="b", hessian=True)
    x, b = [[1.0, 2.0], [0.5, 4.0, -1.0]], np.array([0.3, 0.1])
    for found, expected in zip(jax.jit(lambda b: fit.using(target="jax")(b=b, x=x))(b), fit(b=b, x=x), strict=True):
        np.testing.assert_allclose(found, expected, rtol=1e-13, atol=1e-15)


def test_a_known_value_outside_its_domain_raises_and_a_traced_one_is_nan():
    kernel = symderiv.kernel("2*p", {"p": "(0, 1)"}, target="jax")
    with pytest.raises(ValueError, match="p must be in"):
        kernel(p=2)
    np.testing.assert_array_equal(jax.jit(lambda p: kernel(p=p))(np.array([0.25, 2])), [0.5, np.nan])
