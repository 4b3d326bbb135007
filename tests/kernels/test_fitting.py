"""What an optimiser needs: derivatives in one pass, bound data, roots and integrals."""

import math

import mpmath
import numpy as np
import pytest
from scipy import optimize, special

import symderiv

N = {"n": "integer >= 1"}
X = np.array([-1.2, -0.4, 0.1, 0.3, 0.9, 1.4, 2.0])
COUNTS, EVENTS = np.array([0.0, 1, 1, 0, 3, 2, 7]), np.array([0.0, 1, 0, 0, 1, 0, 1])
DESIGN = np.c_[np.ones(7), X, X**2]
POISSON = "sum(log(pdf(Poisson(exp(a + b*x[j])), y[j])), j, 1, n)", {**N, "y[j]": "integer >= 0"}
LOGISTIC = "sum(y[j]*(a + b*x[j]) - log(1 + exp(a + b*x[j])), j, 1, n)", N
QUANTILE = "quantile(StudentT(2*n - 2), 1 - alpha/2)"
POWER = f"power = 1 - cdf(StudentT(2*n - 2, d*sqrt(n/2)), {QUANTILE})"


def flat(result):
    return np.concatenate([np.ravel(part) for part in result]) if isinstance(result, tuple) else result


def logistic_by_hand(design, coefficients):
    eta = design @ coefficients
    weights = special.expit(eta) * special.expit(-eta)
    residuals = np.where(EVENTS == 1, special.expit(-eta), -special.expit(eta))
    return flat((special.log_expit((2 * EVENTS - 1) * eta).sum(), residuals @ design, -(design.T * weights) @ design))


@pytest.mark.parametrize("point", [(0.0, 0.0), (0.3, -0.8), (1.0, 900.0)])
def test_a_value_its_gradient_and_its_hessian(kernel, point):
    fit = kernel(*LOGISTIC, gradient=["a", "b"], hessian=True)
    found = flat(fit(a=point[0], b=point[1], x=X, y=EVENTS))
    np.testing.assert_allclose(found, logistic_by_hand(DESIGN[:, :2], point), rtol=1e-13)


def test_a_vector_parameter_beside_a_number(kernel):
    eta = "(a + sum(X[i, k]*b[k], k, 1, p))"
    symbols = {"X": "matrix n by p", "b": "vector p"}
    fit = kernel(f"sum(y[i]*{eta} - log(1 + exp({eta})), i, 1, n)", symbols, gradient=["a", "b"], hessian=True)
    found = flat(fit(a=0.2, b=np.array([0.5, -0.3]), X=DESIGN[:, 1:], y=EVENTS))
    np.testing.assert_allclose(found, logistic_by_hand(DESIGN, [0.2, 0.5, -0.3]), rtol=1e-13)


def test_a_gradient_through_matrices(full_kernel):
    symbols = {"X": "matrix n by p", "b": "vector p", "y": "vector n"}
    b = np.array([0.1, 0.2, 0.3])
    residuals = COUNTS - DESIGN @ b
    found = full_kernel("transpose(y - X*b)*(y - X*b)", symbols, gradient="b", hessian=True)(X=DESIGN, b=b, y=COUNTS)
    np.testing.assert_allclose(
        flat(found), flat((residuals @ residuals, -2 * residuals @ DESIGN, 2 * DESIGN.T @ DESIGN))
    )


def test_the_derivatives_of_a_softmax_outlast_overflow(full_kernel):
    fit = full_kernel("log(sum(exp(b[k]), k, 1, n))", N, gradient="b", hessian=True)
    p = special.softmax([0, 1, -2])
    expected = (1000 + special.logsumexp([0, 1, -2]), p, np.diag(p) - np.outer(p, p))
    np.testing.assert_allclose(flat(fit(b=[1000, 1001, 998])), flat(expected), rtol=1e-11)


def test_the_score_for_many_degrees_of_freedom_keeps_its_digits():
    def exact(v):
        return (
            mpmath.loggamma((v + 1) / 2)
            - mpmath.loggamma(v / 2)
            - mpmath.log(v) / 2
            - (v + 1) / 2 * mpmath.log1p(4 / v)
        )

    fit = symderiv.kernel("log(pdf(StudentT(v), x))", {"v": "> 0"}, gradient="v", hessian=True)
    with mpmath.workdps(60):
        for v in (3, 1e7):
            expected = [float(mpmath.diff(exact, mpmath.mpf(v), order)) for order in (1, 2)]
            assert flat(fit(v=v, x=2))[1:] == pytest.approx(expected, rel=1e-9, abs=0)


def test_fits_by_minimize_and_by_optim_match_glm(r):
    bound = symderiv.kernel(*POISSON, gradient=["a", "b"], hessian=True).bind(x=X, y=COUNTS)
    value, gradient, hessian = (lambda t, k=k: -bound(a=t[0], b=t[1])[k] for k in range(3))
    found = optimize.minimize(value, [0, 0], jac=gradient, hess=hessian, method="trust-exact", tol=1e-9)
    home = r.load(symderiv.kernel(*POISSON, gradient=["a", "b"], target="r").source)
    r.evaluate(f"x <- c({', '.join(map(str, X))}); y <- c({', '.join(map(str, COUNTS))}); 0")
    r.evaluate(f"at <- function(t) {home}$formula(a = t[1], b = t[2], x = x, y = y); 0")
    control = "method = 'BFGS', control = list(fnscale = -1, reltol = 1e-14)"
    by_optim = r.evaluate(f"optim(c(0, 0), function(t) at(t)$value, function(t) at(t)$gradient, {control})$par")
    by_glm = r.evaluate("m <- glm(y ~ x, poisson, epsilon = 1e-14); c(coef(m), logLik(m), vcov(m))")
    np.testing.assert_allclose([*found.x, -found.fun, *np.linalg.inv(found.hess).ravel()], by_glm, rtol=1e-6)
    np.testing.assert_allclose(by_optim, by_glm[:2], rtol=1e-5)


def test_bound_data_are_checked_once_and_copied(target):
    fit, y = symderiv.kernel(*POISSON, gradient="b", target=target), COUNTS.copy()
    bound, expected = fit.bind(x=X, y=y), flat(fit(a=0.1, b=0.2, x=list(X), y=y))
    y[0] = -1
    np.testing.assert_allclose(flat(bound(a=0.1, b=0.2)), expected, rtol=1e-14)
    for call in (lambda: fit.bind(y=y), lambda: fit(a=0.1, b=0.2, x=X, y=y)):
        with pytest.raises(ValueError, match="y must be an integer >= 0"):
            call()
    with pytest.raises(ValueError, match="makes it 3"):
        fit.bind(x=X)(a=0, b=0, y=np.ones(3))
    with pytest.raises(TypeError, match="no argument z"):
        fit.bind(z=1)


def test_many_rows_give_the_same_digits_on_any_threads(target):
    fit = symderiv.kernel(*LOGISTIC, gradient=["a", "b"], hessian=True, target=target)
    data = {"a": 0.3, "b": -0.8, "x": np.tile(X, 40_001), "y": np.tile(EVENTS, 40_001).astype(int)}
    one, two = (flat(fit.using(threads=threads)(**data)) for threads in (1, 2))
    assert (one == two).all()
    np.testing.assert_allclose(one, 40_001 * logistic_by_hand(DESIGN[:, :2], [0.3, -0.8]), rtol=1e-12)


def test_named_results_may_use_one_another(kernel):
    moments = kernel({"mean": "n*p", "variance": "mean*(1 - p)"})
    assert flat(moments(n=[4, 8], p=0.25)).tolist() == [1, 2, 0.75, 1.5]


@pytest.mark.parametrize(
    ("text", "values", "slope"),
    [
        ("max(a*x, b*x)", {"a": 2, "b": 2, "x": 3}, 2),
        ("max(x, 0) - max(-x, 0)", {"x": 0}, 1),
        ("sqrt(max(0, x^2 - c^2))", {"x": 1, "c": 3}, 0),
        ("piecewise(sqrt(x^2 - c^2), x > c, 0)", {"x": 5, "c": 3}, 1.25),
        ("piecewise(1, x = 0, (exp(x) - 1)/x)", {"x": 0}, 0.5),
        ("x^n", {"x": 0, "n": 0}, 0),
    ],
)
def test_slopes_at_ties_and_on_flat_parts(full_kernel, text, values, slope):
    assert full_kernel(text, derivative="x")(**values) == slope


def test_the_least_sample_that_suffices(full_kernel):
    size = full_kernel(POWER, {"n": "integer >= 2", "alpha": "(0, 1)"}, solve_for="n", numeric=True)
    assert size(power=0.8, d=[0.5, 9], alpha=0.05).tolist() == [64, 2]
    with pytest.raises(ValueError, match="no root.*d = -0.5"):
        size(power=0.8, d=-0.5, alpha=0.05)


def test_the_first_tooth_of_a_saw_is_found(full_kernel):
    first = full_kernel("n/9 + 4*indicator(n = 6) >= y", {"n": "integer >= 1"}, solve_for="n", numeric=True)
    assert first(y=[2, 5]).tolist() == [6, 45]


def test_a_root_within_a_bracket_and_no_pole(full_kernel):
    assert full_kernel("x^2 = y", solve_for="x", numeric=True, bracket=(-5, 0))(y=2) == pytest.approx(
        -(2**0.5), rel=1e-15
    )
    with pytest.raises(ValueError, match="no root"):
        full_kernel("y = 1/(x^2 - 7)", solve_for="x", numeric=True)(y=0)


def test_a_solution_lies_in_its_domain(kernel):
    assert kernel("y = (s - 1)^2", {"s": "{0, 1}"}, solve_for="s")(y=1) == 0
    assert kernel("y = (s - 1)^2", {"s": "[0, 3/2]"}, solve_for="s")(y=[1, 1 / 16]).tolist() == [0, 1.25]
    with pytest.raises(ValueError, match="must satisfy"):
        kernel("y = 2*n", N, solve_for="n")(y=3)


def test_integrals_find_narrow_peaks_kinks_and_singular_ends(full_kernel):
    whole = full_kernel("integral(pdf(Normal(m, v), t), t, -oo, oo)", {"v": "> 0"})
    assert whole(m=[100, 0], v=[1, 1e-8]) == pytest.approx([1, 1], rel=1e-11)
    assert full_kernel("integral(abs(t - a), t, 1, 0)")(a=0.25) == pytest.approx(-5 / 16, rel=1e-13)
    assert full_kernel("integral(t^(a - 1)*exp(-t), t, 0, oo)")(a=0.5) == pytest.approx(math.pi**0.5, rel=1e-13)
    with pytest.raises(Warning, match="did not converge"):
        full_kernel("integral(t^a, t, 1, oo)")(a=-1)


def test_a_random_intercept_likelihood_with_a_large_cluster(full_kernel):
    """A normal response has a closed form to compare with."""
    symbols = {"H": "integer >= 1", "m[h]": "integer >= 1"}
    cluster = "integral(product(phi(y[h, j] - a - u), j, 1, m[h])*phi(u), u, -oo, oo)"
    y = [[0.5, -1.0], list(np.linspace(2, 6, 700))]
    gaps = [np.array(row) - 0.3 for row in y]
    value = sum(
        -(len(g) * math.log(2 * math.pi) + math.log1p(len(g)) + g @ g - g.sum() ** 2 / (len(g) + 1)) / 2 for g in gaps
    )
    slope = sum(g.sum() / (len(g) + 1) for g in gaps)
    found = full_kernel(f"sum(log({cluster}), h, 1, H)", symbols, gradient="a")(a=0.3, y=y)
    assert flat(found) == pytest.approx([value, slope], rel=1e-10)


def test_a_shifted_series_warns_until_the_author_chooses(kernel):
    text, data = "sum(y[t]*x[t - 1], t, 2, n)", {"x": np.array([1, 2, 4, 8]), "y": np.array([3, 1, 4, 1])}
    with pytest.warns(UserWarning, match="y is indexed from 2 to n.*first_index=1"):
        assert kernel(text, N)(**data) == 29
    assert [kernel(text, N, first_index=first)(**data) for first in (1, "read")] == [13, 29]


def test_a_given_on_the_data_is_checked(kernel):
    share = kernel("1/sum(x[j], j, 1, n)", N, ["sum(x[j], j, 1, n) > 0", "x[j] < 9"])
    assert share(x=np.array([3.0, -1.0])) == 0.5 and math.isnan(share(x=np.array([3.0, np.nan])))
    for x in ([1.0, -1.0], [1.0, 9.0]):
        with pytest.raises(ValueError, match="must satisfy"):
            share(x=np.array(x))


def test_a_matrix_in_a_branch_is_squared_as_a_matrix(full_kernel):
    square = full_kernel("trace(piecewise(A, c > 0, 2*A)^2)", {"A": "matrix n by n"})
    assert square(A=np.array([[1.0, 2], [3, 5]]), c=[1, -1]).tolist() == [38, 152]


def test_a_kernel_that_loses_its_digits_says_where():
    with pytest.warns(UserWarning, match="keeps its digits.* at .*x="):
        symderiv.kernel("gamma(1 + x) - 1", {"x": "(0, 1)"})
