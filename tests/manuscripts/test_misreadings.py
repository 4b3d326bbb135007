"""Notation whose most literal reading would prove a false step, or refute a true one."""

import pytest

import symderiv
from symderiv.derivation.verdict import FAILURES, Verdict

STRICT = "% symderiv: strict\n"
RANDOM = "% symderiv: random X, Y\n"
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


def test_kroneckers_delta_is_no_free_symbol(written):
    (step,) = symderiv.verify(written(STRICT + r"\[ \sum_{i=1}^n \sum_{j=1}^n \delta_{ij} = n \]"))
    assert step.verdict not in FAILURES
