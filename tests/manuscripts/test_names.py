"""In a strict file a name means what it meant where it was used, and a condition stays with its equation."""

import pytest

import symderiv
from symderiv.derivation.verdict import Verdict

FALSE = {
    "a condition defines nothing": r"\[ a b = b^2 \quad \text{when } a = b \] \[ a - b = 0 \]",
    "an implication asserts neither part": "% symderiv: assume u = 1 if v = 1\n" r"\[ u v = 1 \]",
    "a prime does not move a parameter": r"\[ h(s) = (s - c)^3 \] \[ h'''(c) = 0 \]",
    "a limit enters a definition": r"\[ r = 1/(1 + s^2) \] \[ \lim_{s \to 0^+} r = 1/(1 + s^2) \]",
    "bounds enter a definition": r"\[ G = s^2 \] \[ \left[ s + G \right]_{s=0}^{2} = 2 \]",
    "two indices may coincide": r"\[ \frac{\partial}{\partial w_i} (w_i + w_j) = 1 \]",
    "a defined square may be negative": r"\[ \hat\omega^2 = a - b \] \[ \hat\omega^2 + 1 > 0 \]",
    "a floor makes no integer": "% symderiv: let s > 1\n" r"\[ \sum_{j=1}^{\lfloor s \rfloor} 2 = 2s \]",
    "a mean moves with its subscript": "% symderiv: random Z\n" r"\[ \frac{d}{d\eta} E_\eta[Z^2] = 0 \]",
    "a tied symbol is no constant": "% symderiv: assume b = 2a\n" r"\[ \frac{d}{da} (a + b) = 1 \]",
    "a label may move": r"\[ \lim_{M \to \infty} \frac{T_M}{M^2} = 0 \]",
    "a redefinition does not reach back": r"\[ w := a + 1 \] \begin{equation}\label{e} w - 1 = a \end{equation}"
    r" \[ w := 3a \] \[ 3a - 1 \overset{\eqref{e}}{=} a \]",
}
TRUE = {
    "a prime does not move a parameter": r"\[ h(s) = (s - c)^3 \] \[ h'''(c) = 6 \]",
    "a limit enters a definition": r"\[ r = 1/(1 + s^2) \] \[ \lim_{s \to 0^+} r = 1 \]",
    "bounds enter a definition": r"\[ G = s^2 \] \[ \left[ s + G \right]_{s=0}^{2} = 6 \]",
    "indices are terms": r"\[ g_i = y_{i+1} - y_i \] \[ g_1 + g_2 = y_3 - y_1 \]",
}


@pytest.mark.parametrize("name", FALSE)
def test_a_false_step_is_not_proved(written, name):
    assert list(symderiv.verify(written(FALSE[name], "strict")))[-1].verdict is not Verdict.PROVED


@pytest.mark.parametrize("name", TRUE)
def test_a_true_step_is_proved(written, name):
    assert list(symderiv.verify(written(TRUE[name], "strict")))[-1].verdict is Verdict.PROVED
