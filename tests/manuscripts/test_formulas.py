"""Each formula is read one way, or is read with a doubt that forbids a failure, or is refused."""

import pytest

from symderiv.readers.manuscript import read_manuscript


@pytest.fixture
def claim(written):
    return lambda formula, comments: read_manuscript(written(rf"\[ 0 = {formula} \]", "strict", *comments)).claims[-1]


READ = [
    (r"\sin^2 x \cos x", "sin(x)^2*cos(x)"),
    (r"\log 2\pi - \log 2 \cdot x", "log(2*pi) - log(2)*x"),
    (r"\log_2 x^2", "log(x^2)/log(2)"),
    (r"\sqrt2x + \frac12y", "sqrt(2)*x + 1/2*y"),
    (r"-x^2 + 2n!", "-x^2 + 2*factorial(n)"),
    (r"x^2_1 - x_1^2 + X", "x_1^2 - x_1^2 + X"),
    (r"\hat{\beta_1} - \widehat\beta_1", "beta_hat_1 - beta_hat_1"),
    (r"x^{*} + x^{\text{obs}}", "x_star + x_obs"),
    (r"n(1-p)", "n*(1 - p)"),
    (r"||x|-|y||", "abs(abs(x) - abs(y))"),
    (r"{n \choose k} + {a \over b}", "binomial(n, k) + a/b"),
    (r"α − β²", "alpha - beta^2"),
    (r"5\%", "1/20"),
    (r"12,500 + x^\frac{1}{2}", "12500 + x^(1/2)"),
    (r"x_1 + \dots + x_n", "sum(x[r], r, 1, n)"),
    (r"a_1 b_n \cdot c_1 \cdots c_n", "a_1*b_n*product(c[r], r, 1, n)"),
    (r"\gamma_{01} - \gamma_1 + x_{1+t-2}", "gamma_01 - gamma_1 + x_t_minus_1"),
    (r"\sum_{k'=1}^n w_{k'}", "sum(w[k_prime], k_prime, 1, n)"),
    (r"\|v\|_2", "sqrt(transpose(v)*v)", "matrix v n by 1"),
    (r"\sum_{i=1}^n x_i + c", "sum(x[i], i, 1, n) + c"),
    (r"\sum_{i=1}^n x_i \sum_{i=1}^n y_i", "sum(x[i], i, 1, n)*sum(y[i], i, 1, n)"),
    (r"\sum_{i=1}^n x_i / \sum_{i=1}^n y_i", "sum(x[i], i, 1, n)/sum(y[i], i, 1, n)"),
    (r"\int_0^1\int_0^y xy\,dx\,dy", "integral(integral(x*y, x, 0, y), y, 0, 1)"),
    (r"\frac{d^2}{dx^2} x^3 + x", "diff(x^3, x, 2) + x"),
    (r"\partial x^2 / \partial x + 1", "diff(x^2, x) + 1"),
    (r"\Phi^{-1}(p) + e^{x}", "Phi_inv(p) + exp(x)"),
    (r"e^x", "e^x", "let e > 0"),
    (r"\frac{d x}{d y}", "d*x/(d*y)", "let d > 0"),
    (r"x^T", "x^T", "let x > 0"),
    (r"E(a+b)", "E*(a + b)", "let E > 0"),
    (r"f(x+y)", "f(x + y)", "function f"),
    (r"\mathbb{E}[X]^2 + V(X \mid Y)", "E(X)^2 + Var(X | Y)", "random X, Y"),
    (r"\mathbb{E}X^2 - (\mathbb{E}X)^2", "E(X^2) - E(X)^2", "random X"),
    (r"\operatorname{tr}(A'A)", "trace(transpose(A)*A)", "matrix A n by p"),
]
DOUBTED = [
    (r"f(x)", "function f"),
    (r"x^23", "needs braces"),
    (r"a \pm b", "two statements"),
    (r"a \bmod b", r"\bmod"),
    (r"1 + 3 + \dots + n", "dots"),
    (r"E X^2", "let E real"),
    (r"\Delta x", r"let \Delta real"),
    (r"df^2", "let d real"),
    (r"RSS", "let RSS real"),
    (r"x^{ab}", "label or a power"),
    (r"x^T y", "transpose or a power"),
    (r"\pi(1-\pi)", r"let \pi in (0, 1)"),
    (r"x + \text{const}", "constant"),
    (r"p(a|b)", "densities"),
    (r"\sum_i x_i", "range"),
    (r"\prod_{i=1}^n x_i e^{-n}", "inside the product or after it"),
    (r"E[X]", "random X"),
]
REFUSED = [
    (r"1/2n", "above or below"),
    (r"\log n (p+1)", "where the argument of log ends"),
    (r"\sum_{i=1}^n a_i + b_i", "after its sum"),
    (r"{a+b} c", "braces do not print"),
    (r"1 - {a+b}", "braces do not print"),
    (r"\mathbb{E}X\,Y", "needs brackets"),
    (r"2\frac{1}{2}", "whole part"),
    (r"E(X-a)^2", "may cover what follows"),
    (r"\frac{dy}{dx}", "may or may not depend"),
    (r"\frac{d}{dx} x \cdot x", "how far the derivative reaches"),
    (r"(a + b", "never closed"),
    ("(" * 500 + "x" + ")" * 500, "nested"),
    (r"\frac{1}{" * 500 + "x" + "}" * 500, "nested"),
    ("x+" * 4000 + "x", "more than"),
]


@pytest.mark.parametrize("row", READ, ids=lambda row: row[0])
def test_read(row, claim):
    formula, text, *comments = row
    found = claim(formula, comments)
    assert (str(found.statement.args[1]), found.question.doubt) == (text, None)


@pytest.mark.parametrize("formula, words", DOUBTED)
def test_doubted(formula, words, claim):
    assert words in claim(formula, []).question.doubt.reason


@pytest.mark.parametrize("formula, words", REFUSED, ids=[formula[:30] for formula, _ in REFUSED])
def test_refused(formula, words, claim):
    finding = claim(formula, []).question.finding
    assert finding.verdict == "unknown" and words in finding.reason and "% symderiv: " in finding.reason


@pytest.mark.parametrize(
    "rows, expected",
    [
        (r"2a &= b \\ -c &= d", ["2*a = b", "-c = d"]),
        (r"2a = b \\ - c", ["2*a = b - c"]),
        (r"2a &= b + \\ &+ c \\[2pt] &\le d", ["2*a = b + c", "b + c <= d"]),
        (r"2a &= b & 2c &= d \\ &= x & &= y", ["2*a = b", "b = x", "2*c = d", "d = y"]),
        (r"2a &= b, \quad b > 0", ["b > 0", "2*a = b"]),
        (r"2a &= b && \text{(why)} \tag{1}", ["2*a = b"]),
    ],
)
def test_rows(rows, expected, written, statements):
    assert statements(written(rf"\begin{{align}} {rows} \end{{align}}")) == expected
