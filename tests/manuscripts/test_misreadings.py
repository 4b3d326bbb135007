"""Notation whose most literal reading would prove a false step, or refute a true one."""

import pytest

import symderiv
from symderiv.derivation.verdict import FAILURES, Verdict

STRICT = "% symderiv: strict\n"
RANDOM = "% symderiv: random X, Y\n"
PRODUCT, POSITIVE = r"\[ E(XY) + 0 = E(X)E(Y) \]", r"\[ |x| + 0 = x \]"
FALSE = [
    STRICT + r"\[ S = \sum_{i=1}^n x_i \] \[ \frac{\partial}{\partial x_i} S = n \]",
    STRICT + r"\[ x \Delta y = y \Delta x \]",
    STRICT + r"\[ f(x) = 2x \quad \text{for } 0 < x < 1 \] \[ f(3) + 0 = 6 \]",
    STRICT + r"\[ f(x) = 2x \quad \text{for } 0 < x < 1 \] \[ \int_0^2 f(t) \, dt = 4 \]",
    RANDOM + r"\[ m = E[X \mid Y] \] \[ \operatorname{Var}(m) = 0 \]",
    RANDOM + r"\[ \operatorname{Var}(E_n[X]) = 0 \]",
    r"\[ E_t[E_{t+1}[X]] + 0 = E_{t+1}[X] \]",
    r"Let $A$ and $B$ be $n \times n$ matrices. \[ e^{A+B} = e^A e^B \]",
    r"\[ (\Sigma \Omega)^{-1} = \Sigma^{-1} \Omega^{-1} \]",
    r"Let $\bar{x}$ be the weighted mean of the $x_i$. \[ \sum_{i=1}^n (x_i - \bar{x}) = 0 \]",
    r"Let $X \sim N(0, 1)$ truncated to the positive axis. \[ E(X) + 1 = 1 \]",
    r"Let $X \sim \mathrm{Exp}(\theta)$, with mean $\theta$. \[ \operatorname{Var}(X) = 1/\theta^2 \]",
    r"Let $m = E[X \mid Y]$. \[ E[m Y] + 0 = m E[Y] \]",
    RANDOM + r"\[ \left. E[Y \mid X] \right|_{X=1} = E[Y] \]",
    RANDOM + r"\[ g(X) = E[Y \mid X] \] \[ g(1) + 0 = E[Y] \]",
    "If $X$ and $Y$ are independent, all is simple. In general, " + PRODUCT,
    "We test whether $X$ and $Y$ are independent. " + PRODUCT,
    "Suppose that $X$ and $Y$ are asymptotically independent. " + PRODUCT,
    "Conditionally on $Z$, $X$ and $Y$ are independent. " + PRODUCT,
    "Let $X$ and $Y$ be independent. Now suppose $X$ and $Y$ are correlated. " + PRODUCT,
    r"Let $X \overset{d}{=} Y$. \[ E(XY) + 0 = E(X^2) \]",
    r"Let $Y \overset{a}{\sim} N(0, 1)$. \[ E(Y^4) + 0 = 3 \]",
    r"Given $Z$, $X \sim N(Z, 1)$. \[ \operatorname{Var}(X) + 0 = 1 \]",
    r"Let $Y \sim N(\theta, 1)$ and $\theta \sim N(0, 1)$. \[ \operatorname{Var}(Y) + 0 = 1 \]",
    "We want to show that $x > 0$. " + POSITIVE,
    "It rises for all $x > 0$. On the negative axis, " + POSITIVE,
    r"Let $x > 0$. We now allow $x \in \mathbb{R}$. " + POSITIVE,
    "Let $x > 0$. Let $x$ now denote the error. " + POSITIVE,
    "Let $x$ be the log variance. " + POSITIVE,
    r"Consider $H_0: \mu = 0$. \[ (\mu + a)^2 = a^2 + 0 \]",
    r"For example, take $n = 2$. In general \[ n^2 + 0 = 2n \]",
    r"Let $S$ be a symmetric matrix. Let $B = AS$. \[ B^\top + B = 2B \]",
    RANDOM + r"\[ X \overset{d}{=} Y \] \[ E(XY) + 0 = E(X^2) \]",
    r"Assume that \[ T \overset{a}{\sim} N(0, 1) \] \[ E(T^4) + 0 = 3 \]",
    r"\[ P(i, j) + 0 = P(j, i) \]",
    RANDOM + r"\[ h(t) = E[X t] \] \[ h(Y) + 0 = E[X Y] \]",
    RANDOM + r"\[ m(x) = E[Y \mid X = x] \] \[ \operatorname{Var}(m(X)) = 0 \]",
    RANDOM + r"\[ E[X Y(1)] = E[X] E[Y(1)] \]",
    r"\[ E[A Y(1)] + 0 = E[A] E[Y(1)] \]",
    r"Let $X$ be a random variable. \[ g(t) = t X \] \[ \operatorname{Var}(g(2)) + 1 = 1 \]",
    r"Let $X$ be a random variable. \[ b = X - E[X] \] \[ E[b X] + 0 = b E[X] \]",
    r"\[ E[D(1) D(0)] + 0 = E[D(1)] E[D(0)] \]",
    r"\[ \operatorname{Var}(\hat\beta(1)) + 1 = 1 \]",
    r"\[ o_p(1) - o_p(1) = 0 \]",
    r"\[ \frac{\Delta y}{\Delta x} + 0 = \frac{y}{x} \]",
    r"\[ \sum_{i=1}^{n-1} (x_i - \bar{x}) = 0 \]",
    r"Let $N$ be a random variable. \[ E\left[\sum_{i=1}^N X_i\right] + 0 = \sum_{i=1}^N E[X_i] \]",
    r"Let $X \sim U(0, 1)$. \[ \int_0^2 f_X(x) \, dx + 0 = 2 \]",
    r"\[ w_i = 1/n \quad \text{for } i \le m \] \[ \sum_{i=1}^n w_i + 0 = 1 \]",
    r"\[ \int_0^1 W_t \, dW_t + 0 = 1/2 \]",
    r"\[ \int_0^1 g \, dF + 0 = g \]",
]
PROVED = [
    RANDOM + r"\[ m(x) = E[Y \mid X = x] \] \[ E[m(X)] = E[Y] \]",
    r"\[ E[Y(1) - Y(0)] = E[Y(1)] - E[Y(0)] \]",
    r"\[ E\left[\sum_{i=1}^n Y_i(1)\right] = \sum_{i=1}^n E[Y_i(1)] \]",
    "If $X$ and $Y$ are independent, the mean factorises. " + PRODUCT,
    STRICT + r"\[ f(x) = 2x \quad \text{for } 0 < x < 1 \] \[ \int_0^1 f(t) \, dt = 1 \]",
    r"\[ w_i = 1/n \quad \text{for } i \le n \] \[ \sum_{i=1}^n w_i + 0 = 1 \]",
    r"\[ (\Delta \sigma)^2 + 0 = \Delta^2 \sigma^2 \]",
]


@pytest.mark.parametrize("page", FALSE)
def test_a_false_step_is_not_plainly_proved(written, page):
    *_, last = symderiv.verify(written(page))
    assert last.verdict is not Verdict.PROVED or last.conditional_on


@pytest.mark.parametrize("page", PROVED)
def test_its_true_neighbour_is_proved(written, page):
    assert [result.verdict for result in symderiv.verify(written(page))][-1] is Verdict.PROVED


def test_a_qualified_sign_is_no_plain_equation(written):
    rows = r"\[ e^p \overset{\text{approx}}{=} 1 + p \] \[ 2p \overset{H_0}{=} 1 \] \[ 2p = 3p \]"
    assert [step.verdict in FAILURES for step in symderiv.verify(written(STRICT + rows))] == [False, False, True]


@pytest.mark.parametrize("words", ["Its roots satisfy", "This requires", "The first-order condition is"])
def test_an_equation_to_be_solved_is_not_refuted(written, words):
    assert symderiv.verify(written(words + r" \[ x(x+1) = x^2 - x \]")).passed


def test_kroneckers_delta_is_no_free_symbol(written):
    (step,) = symderiv.verify(written(STRICT + r"\[ \sum_{i=1}^n \sum_{j=1}^n \delta_{ij} = n \]"))
    assert step.verdict not in FAILURES


@pytest.mark.parametrize(
    ("page", "fails"),
    [
        (r"For $x > 0$ we have \[ \sqrt{x^2} = x \]", False),
        (r"For $y > 0$ we have \[ \sqrt{x^2} = x \]", True),
        (r"It rises for $x > 0$. Also \[ \sqrt{x^2} = x \]", True),
        ("% symderiv: let z > 0\n" + r"For $z > 0$ we have \[ \sqrt{z^2} = 2z \]", True),
        (r"We solve \[ x^2 + 2x + 1 = x^2 + 3x + 1 \]", False),
    ],
)
def test_the_words_before_a_strict_display_may_excuse_it(written, page, fails):
    *_, step = symderiv.verify(written("% symderiv: let x, y real\n" + page))
    assert step.verdict is (Verdict.REFUTED if fails else Verdict.UNKNOWN)
