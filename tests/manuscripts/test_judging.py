"""What a step may use, and when it may be called wrong."""

import pytest

import symderiv
from symderiv.errors import InputError

LEANING = [
    r"y_i - \mu = \beta x_i + \varepsilon_i",
    r"\sum_{i=1}^n w_i = 1",
    r"Q = \sqrt{\sigma^2} = \sigma",
    r"Q = \sqrt{a^2 b^2 + a^2} = a \sqrt{b^2 + 1}",
    r"\operatorname{Var}(X + Y) = \operatorname{Var}(X) + \operatorname{Var}(Y)",
    r"Q = \sum_{i=1}^n x_i^2 = \sum_{i=1}^n x_i",
    r"Q = p^2 + p(1-q) = p^2 + p^2",
    r"Q = \frac{\sigma^2}{n} + \mu^2 \ge \mu^2",
    r"Q = (I - P)(I - P) = I - P",
    r"Q = \sum_{i=1}^n \hat{y}_i y_i + y_1 = \sum_{i=1}^n \hat{y}_i^2 + y_1",
    r"c = a - m \\ Q = \frac{d}{dm} (y - m - c)^2 = -2 (y - m - c)",
    r"\theta^2 = 1 - \theta",
    r"\frac{a}{1-a} = \frac{1-a}{a^2+1}",
    r"Q = x^T A y = y^T A x",
    r"\frac{1}{3} = 0.33",
]


@pytest.mark.parametrize("row", LEANING)
def test_without_comments_a_step_that_may_lean_on_the_prose_is_unknown(row, results):
    assert results(row)[-1].verdict == "unknown"


def test_the_missing_condition_is_offered_and_one_comment_makes_it_an_error(results):
    assert results(r"\sqrt{x^2} = x")[0].condition == "x >= 0"
    (strict,) = results(r"\sqrt{x^2} = x", "strict")
    assert strict.verdict == "refuted" and strict.witness["x"] < 0


def test_a_proof_names_what_it_took_for_constants(results):
    (result,) = results("Var(X + b) = Var(X)", "random X")
    assert (result.verdict, result.reason) == ("proved", "not random: b")


def test_a_definition_says_what_its_declared_range_presumes(results):
    (result,) = results("v = x - 1", "let v > 0")
    assert (result.verdict, result.condition) == ("defined", "x - 1 > 0")


def test_a_condition_stays_with_its_equation(written):
    text = r"""\[ |x| = x \text{ for } x > 0 \label{a} \] \[ x + 1 \overset{\eqref{a}}{>} 0 \]
    \[ y = x \text{ for } x > 0 \] \[ 2y = 2x \]"""
    verdicts = [result.verdict for result in symderiv.verify(written(text, "strict"))]
    assert verdicts == "assumed proved refuted assumed defined unknown".split()


def test_a_presumed_divisor_is_reported(results):
    (result,) = results(r"\frac{x^2}{x} = x")
    assert (result.verdict, result.condition) == ("proved", "x != 0")
    assert results(r"\frac{x^2}{x} = x", "strict")[0].verdict == "undefined"


def test_an_equation_in_the_prose_excuses_only_steps_with_its_symbols(written):
    display = r"\[ Q = (a + b)^2 = a^2 + ab + b^2 \]"
    assert symderiv.verify(written(f"As $ab = 0$, {display}")).passed
    assert not symderiv.verify(written(f"As $c = 0$, {display}")).passed


@pytest.mark.parametrize(
    "rows, comments, verdicts",
    [
        (r"2x + 2 &= 6 \\ x &= 2", ["strict"], "assumed proved"),
        (r"2x + 2 &= 6 \\ x &= 4", ["strict"], "assumed refuted"),
        (r"x^2 + 0 &= 4 \\ x &= 2", ["strict"], "assumed refuted"),
        (r"(a+b)^2 &= a^2 + ab + b^2 \\ \Rightarrow 2a &= a + a", ["strict"], "refuted proved"),
        (r"2x &\overset{!}{=} 1", ["strict"], "assumed"),
        (r"s^2 &= a^2 + 1 \\ s^4 - 1 &= a^4 + 2a^2", ["strict"], "defined proved"),
        (r"s^2 &= a^2 + 1 \\ s + 0 &\ge 1", ["strict"], "defined unknown"),
        (r"s^2 &= a^2 + 1 \\ s + 0 &\ge 1", ["let s > 0"], "defined proved"),
        (r"a_{ii} &= 1 \\ 2a_{12} &= 2", ["strict"], "defined refuted"),
        (r"b_n &= b_0 + n \\ 2b_0 &= b_n", ["strict"], "defined refuted"),
        (r"f(a|b) + 0 = f(a,b)", ["function f"], "unknown"),
        (r"\mathbf{A}\mathbf{B} = \mathbf{B}\mathbf{A}", ["strict"], "unknown"),
        (r"AB = BA", ["matrix A, B n by n"], "refuted"),
        (r"\Phi(1.96) = 0.975", ["strict"], "unknown"),
        (r"\Phi(1.96) \approx 0.975", ["strict"], "proved"),
        (r"\Phi(1.96) \approx 0.95", ["strict"], "refuted"),
        (r"e^x \approx 1 + x", ["strict"], "unknown"),
        (r"e^x \approx 1 + x", [r"approx x \to 0"], "proved"),
        (r"e^x \approx 1 + 2x", [r"approx x \to 0"], "refuted"),
        (r"e^x \approx 1 + x", ["let x in [0, 0.1]", "approx within 1%"], "proved"),
        (r"e^x \approx 1 + x", ["let x in [0, 1]", "approx within 1%"], "refuted"),
        (r"(\sum_{i=1}^n x_i)^2 = \sum_{i=1}^n x_i^2 + \sum_{i \ne j} x_i x_j", ["strict"], "proved"),
        (r"(x+y)^2 &= x^2 + y^2 \\ x^2 + 2xy + y^2 &= x^2 + y^2", ["strict"], "refuted proved"),
        (r"2(x+1) &= x \\ 2x + 2 &= x \\ x &= -2", ["strict"], "assumed proved proved"),
        (r"\frac{\partial}{\partial v} s^4 = 0", ["define v = s^2"], "unknown"),
        (r"\frac{\partial}{\partial v} v^2 = 2v", ["define v = s^2"], "proved"),
        (r"\frac{d}{dm} E[X] = 1", ["random X", "assume E[X] = m"], "proved"),
        (r"2x + 2 &= x + 1 \\ &\quad \times 2", ["strict"], "unknown"),
        (r"\Phi'(x) = \phi(2x)", ["strict"], "refuted"),
        (r"Var(X + Y) = Var(X)", ["random X"], "unknown"),
        (r"Var(Y_1 - \bar{Y}) = Var(Y_1)", ["random Y_i"], "unknown"),
        (r"\text{If } a > 1, \quad a^2 > a", ["strict"], "unknown unknown"),
        (r"a^2 > 0 \text{ or } 2a = 0", ["strict"], "unknown unknown"),
        (r"\int_0^1 pq\,dq = p/2", ["define q = 1 - p"], "unknown"),
        (r"\int_0^1 y\,dx = y", ["assume y = 2x"], "refuted"),
        (r"\int_0^1 x_t\,dt = x_t", ["let t > 0"], "unknown"),
        (r"\frac{d}{dx}(uv) = 0", [], "unknown"),
        (r"e^{i\pi} = -1", ["strict"], "unknown"),
        (r"\sum_{i=1}^n x_i^2 = x^T x", ["matrix x n by 1"], "unknown"),
        (r"x_i^2 \le \sum_{j=1}^n x_j^2", ["strict"], "proved"),
        (r"x^2 + 1 \le 2x \quad \text{with equality when } x = 1", ["strict"], "unknown unknown"),
        (r"x^2 - 1 = 0 \quad \text{if and only if } x = 1", ["strict"], "unknown unknown"),
        (r"H_0: x - 1 = 0", ["strict"], "unknown"),
        (r"x - 1 \stackrel{\text{set}}{=} 0", ["strict"], "assumed"),
        (r"x(x - 2) &= x^2 - \\ &- 2x", ["strict"], "proved"),
        (r"v = -x^2 - 1", ["let v > 0"], "refuted"),
        (r"(x+1)^2 &= x^2 + 1 \\ &= 1 && \text{at } x = 0", ["strict"], "assumed unknown proved"),
        (r"\frac{1}{3} \approx 0.34", ["strict"], "refuted"),
        (r"-\frac{2}{3} \approx -0.66", ["strict"], "proved"),
        (r"-\frac{2}{3} \approx -0.67", [], "proved"),
        (r"\frac{\partial}{\partial b} m_i^2 = 0", ["assume m_i = b x_i"], "refuted"),
        (r"\sum_{i=1}^n x_i > 0", ["let x_n > 0", "let n integer >= 1"], "unknown"),
        (r"x_1 + x_n > 0", ["let x_n > 0", "let n integer >= 1"], "unknown"),
        (r"x_i + y_i \le \sum_{j=1}^n x_j + \sum_{j=1}^m y_j", ["let x_i, y_i > 0"], "unknown"),
        (r"2x_n > 0", ["let x_n > 0", "let n integer >= 1"], "proved"),
        (r"x_1 + x_n > 0", ["let x_i > 0", "let n integer >= 1"], "proved"),
        (r"Var(\hat\beta X) = \hat\beta^2 Var(X)", ["random X"], "unknown"),
        (r"Var(\hat\beta X) = \hat\beta^2 Var(X)", ["random X", r"let \hat\beta real"], "proved"),
        (r"|x| = \begin{cases} x & x \ge 0 \\ -x & x \le 1 \end{cases}", ["strict"], "unknown"),
        (r"|x| = \begin{cases} x & x \ge 0 \\ -x & x \le 0 \end{cases}", ["strict"], "proved"),
        (r"y = \begin{cases} 1 & x \ge 0 \\ 2 & x \le 1 \end{cases}", ["strict"], "unknown"),
        (r"y = \begin{cases} 1 & x \ge 0 \\ 2 & x < 0 \end{cases}", ["strict"], "defined"),
        (r"x^2 > 0, \quad x^2 + x > 0", ["strict"], "unknown unknown"),
        (r"x^2 > x, \quad x > 1", ["strict"], "assumed proved"),
        (r"\sqrt{x^2} = x \quad \text{since } x \ge 0", ["let x real"], "unknown unknown"),
        (r"\sqrt{x^2} = x \quad (\text{because } x \ge 0)", ["let x real"], "unknown unknown"),
        (r"\sqrt{x^2} = x \quad \text{since } x \ge 0", ["let x > 0"], "proved proved"),
        (r"\sqrt{x^2} = -x \quad \text{since } x \ge 0", ["let x > 0"], "proved refuted"),
        (r"\sum_{i=1}^n y = ny", ["assume y = i^2"], "unknown"),
        (r"n &= x/2 \\ \sin(\pi n) &= 0", ["let n integer"], "defined unknown"),
        (r"n &= 2k + 1 \\ \sin(\pi n) &= 0", ["let n, k integer"], "defined proved"),
        (r"n &= 2k + 1 \\ 2n &= 4k + 1", ["let n, k integer"], "defined refuted"),
        (r"e^x \approx \frac{1}{1+x}", [r"approx x \to 0"], "unknown"),
        (r"e^x \approx \frac{1}{1+x}", [r"approx x \to 0 order 1"], "proved"),
        (r"e^x \approx \frac{1}{1-x}", [r"approx x \to 0"], "proved"),
        (r"e^x \approx (1+3x)^2", [r"approx x \to 0"], "refuted"),
        (r"e^x \approx (1+x/2)^2", [r"approx x \to 0"], "unknown"),
        (r"x = 2 \Leftrightarrow x^2 = 4", ["let x real"], "assumed unknown"),
        (r"x = 2 \Leftrightarrow x^2 = 4", ["let x > 0"], "assumed proved"),
        (r"2x + 2 &= 6 \\ \iff x &= 2", ["strict"], "assumed proved"),
        (r"z_{1-\alpha} + z_\alpha = 0", ["strict"], "unknown"),
        (r"x^+ - x^- = x", ["strict"], "unknown"),
        (r"1000\,\mathrm{mg} = 1\,\mathrm{g}", ["strict"], "unknown"),
        (r"2\,\text{weeks} = 14\,\text{days}", ["strict"], "unknown"),
        (r"\frac{25}{50} \times 100 = 50\%", ["strict"], "unknown"),
        (r"r = 1/x", ["strict"], "undefined"),
        (r"rx = 1", ["define r = 1/x", "assume x > 0"], "proved"),
    ],
)
def test_verdicts(rows, comments, verdicts, results):
    assert [result.verdict for result in results(rows, *comments)] == verdicts.split()


def test_an_approximation_is_shown_as_written_with_what_was_checked(written, command):
    shown = command("verify", written(r"\[ \sin x \approx \tan x \]", r"approx x \to 0"), "--all").out
    assert r"\tan(x)" in shown and "only the ratio" in shown


def test_a_definition_uses_the_assumptions_of_its_block(written):
    assert symderiv.verify(written("", "define r = 1/x", "assume x > 0")).counts == {"assumed": 1, "defined": 1}


def test_a_name_declared_again_loses_its_definition(written):
    text = "\\[ t = 2 \\]\n\\[ 2t = 4 \\]\n% symderiv: let t > 0\n\\[ 2t = 4 \\]"
    assert [result.verdict for result in symderiv.verify(written(text, "let t > 0"))] == [
        "defined",
        "proved",
        "refuted",
    ]


def test_contradictory_declarations_prove_nothing(written):
    with pytest.raises(InputError, match="contradict"):
        symderiv.verify(written(r"\[ 2x = 3 \]", "let x > 0", "assume x < 0"))


@pytest.mark.parametrize(
    "comment, words",
    [
        ("lett x > 0", "did you mean let"),
        ("let x > 0 and y > 0", "one declaration a line"),
        ("let x > 0, y > 0", "one range a line"),
        ("let n > 0 sample size", "remark"),
        ("let x = 1", "define or assume"),
        ("define x = x + 1", "does not use"),
        ("assume Cov(X_i, X_j) = 0", "equal indices"),
        ("matrix A", "n by p"),
        ("skip this", "nothing may follow"),
        ("kernel y", "nothing defines"),
    ],
)
def test_a_bad_comment_is_an_error_at_its_line(comment, words, written):
    with pytest.raises(InputError, match=f"paper.tex:2: .*{words}"):
        symderiv.verify(written("", "strict", comment))
