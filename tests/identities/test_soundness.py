"""Every rewrite keeps the value: random terms, their normal forms, and mpmath as the judge."""

from contextlib import suppress
from random import Random

import mpmath
import pytest

from symderiv.provers.budget import OutOfWork
from symderiv.provers.identities import is_zero, simplified
from symderiv.provers.identities.equality import zero_proof
from symderiv.provers.identities.form import Form
from symderiv.provers.identities.normal_form import settled
from symderiv.provers.identities.ratio import NoNormalForm
from symderiv.provers.identities.rewrites import ALL
from symderiv.provers.identities.writing import written
from symderiv.provers.methods import prover_for
from symderiv.readers.text import read_formula

CASES = 12
SYMBOLS = {
    "x": "real", "y": "real", "s": "> 0", "t": ">= 0", "p": "(0, 1)", "n": "integer >= 0", "m": "integer >= 1",
    "k": "integer", "a[j]": "real", "w[j]": "> 0", "c[i, j]": "real",
}  # fmt: skip
VALUES = {
    "x": [-2.5, -1, 0, 0.75, 3], "y": [-1.25, 0, 1, 2], "s": [0.25, 1, 2.5], "t": [0, 0.5, 2], "p": [0.125, 0.5, 0.75],
    "n": [0, 1, 2, 3], "m": [1, 2, 4], "k": [-3, -1, 0, 1, 2],
}  # fmt: skip
# Each capital letter stands for one of its alternatives, and on reaching the depth limit for one of the first four.
GRAMMARS = {
    "powers": {
        "E": "x|s|t|2|p|y|(E+E)|(E-E)|(E*E)|(E/E)|exp(E)|log(E)|sqrt(E)|abs(E)|sign(E)|max(E, E)|floor(E)|(E)^(X)"
        "|(E)^(X)|(-1)|tanh(E)|asinh(E)|atanh(p)|sqrt(E^2*E)",
        "X": "n|k|2|1/2|-1/3|x|t|n+1|m-1|2*n+1|n+m|k*(k+1)/2|k/2|-k|t+1/2|log(s)",
    },
    "angles": {
        "E": "sin(A)|cos(A)|tan(A)|x|(E+E)|(E*E)|atan(E)|asin(E)|acos(E)|sqrt(E)|Phi(E)|erf(E)|Phi_inv(E)"
        "|Phi_inv(Phi(E))",
        "A": "x|y|pi*k|pi/3|A+A|A-(A)|2*(A)|(A)/2|atan(x)|acos(p)|asin(-p)|pi/4|3*pi/5|pi/7|5*pi/8|pi*n/2|x/(1+s)"
        "|-atan(2)",
    },
    "gammas": {
        "E": "gamma(A)|binomial(Z, K)|factorial(K)|polygamma(D, A)|(E+E)|(E*E)|(E-E)|(E+E+E)",
        "A": "x|s|p|m|A+1|A-2|1-(A)|2*(A)|A+1/2|3*(A)|1/6|5/4|1/2",
        "Z": "n|x|k|m|Z+1|Z-1|-(Z)|2*n|1/2|-3/2|n+k|k-x-1",
        "K": "n|k|m|2|K+1|K-1|n-k|m-n",
        "D": "0|1|2|3",
    },
    "sums": {
        "E": "sum(B, j, L, U)|product(F, j, L, U)|sum(B, j, 1, n)|sum(sum(N, i, I, J), j, 1, U)|(E+E)|(E-E)|(E*E)"
        "|sum(sum(N, i, I, J), j, L, U)",
        "B": "a[j]|w[j]|j|x|a[j+1]|a[n-j]|(B+B)|(B*B)|(B/w[j])|(B/n)|exp(B)|log(w[j]*s)|sum(a[i], i, 1, U)"
        "|sum(N, i, I, J)",
        "F": "a[j]|w[j]|j|x|(F*F)|(F/w[j+1])|(j+t)|(n-j+1)|(-w[j])|exp(B)|t^j|a[j]^n|sqrt(w[j])|(2*j-1)|0",
        "N": "c[i, j]|c[j, i]|a[i]|a[j]|(N*N)|(N+N)|i",
        "L": "0|1|2|k|n+1",
        "U": "n|m|n+1|k|m-1|n+m",
        "I": "1|j|0|j+1",
        "J": "n|m|j|j-1",
    },
}
FUNCTIONS = {
    "neg": lambda a: -a, "add": lambda *a: sum(a), "mul": lambda *a: mpmath.fprod(a), "abs": abs,
    "min": min, "max": max, "pi": lambda: +mpmath.pi, "Phi": mpmath.ncdf, "phi": mpmath.npdf,
    "Phi_inv": lambda p: mpmath.sqrt(2) * mpmath.erfinv(2 * p - 1),
    "div": lambda a, b: a / b, "pow": lambda a, b: a**b, "polygamma": lambda n, a: mpmath.psi(int(n), a),
    "binomial": lambda z, k: mpmath.ff(z, k) / mpmath.factorial(k) if k >= 0 else mpmath.mpf(0),
}  # fmt: skip


def drawn(grammar, random, text="E", depth=3):
    def alternative(letter):
        return drawn(grammar, random, random.choice(grammar[letter].split("|")[: None if depth > 0 else 4]), depth - 1)

    return "".join(alternative(letter) if letter in grammar else letter for letter in text)


def evaluated(term, point):
    """Raises where there is no real value. What is all but an integer counts as one, to meet poles and kinks."""
    if term.op == "num":
        return mpmath.mpf(term.value.numerator) / term.value.denominator
    if term.op == "sym":
        return mpmath.mpf(point[term.value])
    if term.op in ("sum", "product"):
        body, index, *bounds = term.args
        lower, upper = (int(evaluated(bound, point)) for bound in bounds)
        terms = [evaluated(body, point | {index.value: j}) for j in range(lower, upper + 1)]
        value = mpmath.fsum(terms) if term.op == "sum" else mpmath.fprod(terms)
    elif term.op == "idx":
        seed = f"{term.value}{[int(evaluated(arg, point)) for arg in term.args]}"
        value = mpmath.mpf(Random(seed).randint(1 if term.value == "w" else -6, 9)) / 4
    else:
        value = (FUNCTIONS.get(term.op) or getattr(mpmath, term.op))(*(evaluated(arg, point) for arg in term.args))
    if not isinstance(value, mpmath.mpf) or not abs(value) < 1e25:
        raise ArithmeticError
    if term.op in ("exp", "Phi", "erf", "tanh") and abs(abs(value) - (term.op != "exp")) < 1e-25:
        raise ArithmeticError  # too near its limit to be told from it
    return mpmath.nint(value) if abs(value - mpmath.nint(value)) < 1e-70 else value


def valued_points(term, random):
    """Some points at which the term has a value, each with that value."""
    found = []
    for _ in range(8):
        point = {name: random.choice(values) for name, values in VALUES.items()}
        with suppress(ArithmeticError, ValueError):
            found.append((point, evaluated(term, point)))
    return found


@pytest.mark.parametrize("kind", GRAMMARS)
def test_normal_forms_keep_the_value(kind):
    random, changed = Random(kind), 0
    with mpmath.workdps(100):
        for _ in range(CASES):
            term, context = read_formula(drawn(GRAMMARS[kind], random, random.choice(["E+E", "E*E", "E"])), SYMBOLS)
            try:
                if not (values := valued_points(term, random)):
                    continue
                forms = [written(settled(Form(prover_for(context), ALL), term)), simplified(term, prover_for(context))]
            except (NoNormalForm, OutOfWork):
                continue
            changed += forms[0] != term
            for form in forms:
                for point, value in values:
                    assert mpmath.almosteq(evaluated(form, point), value, 1e-20, 1e-20), f"{term} as {form} at {point}"
    assert changed > CASES / 3


@pytest.mark.parametrize(
    ("text", "symbols"),
    [
        ("sqrt(3 - 2*sqrt(2)) - (1 - sqrt(2))", {}),
        ("sqrt(x^2) - x", {}),
        ("sqrt(x^2*y^2) - x*abs(y)", {}),
        ("atan(2) + atan(3) - atan(-1)", {}),
        ("atan(x) + atan(1/x) - pi/2", {"x": "!= 0"}),
        ("4*atan(x) + 4*atan(1/x)", {"x": "> 0"}),
        ("asin(sin(x)) - x", {}),
        ("0^n", {"n": "integer >= 0"}),
        ("sign(x)^2 - 1", {}),
        ("((-1)^(2*k))^(1/2) - (-1)^k", {"k": "integer"}),
        ("sin(x + pi*k) - sin(x)", {"k": "integer"}),
        ("binomial(n, k) - binomial(n, n - k)", {"n": "integer", "k": "integer"}),
        ("binomial(n, n) - 1", {"n": "integer"}),
        ("sum(1, j, 1, n) - n", {"n": "integer"}),
        ("sum(1/n, j, 1, n) - 1", {"n": "integer >= 0"}),
        ("sum(x[j], j, 0, n) - x[0] - sum(x[j], j, 1, n)", {"n": "integer >= -1"}),
        ("sum(x[j], j, 1, n) - sum(x[n - j], j, 1, n)", {"n": "integer >= 0"}),
        ("sum(sum(x[i, j], j, i, m), i, 1, n) - sum(sum(x[i, j], i, 1, j), j, 1, m)", {"n": "integer", "m": "integer"}),
        ("product(j, j, 0, n) - factorial(n)", {"n": "integer >= 0"}),
    ],
)
def test_near_identities_are_not_proved(text, symbols):
    term, context = read_formula(text, symbols)
    prover, method = prover_for(context), None
    with prover.budget.at_most(400):
        method = zero_proof(term, prover)
    assert method is None


def test_a_given_is_not_solved_through_a_coefficient_that_may_vanish():
    term, context = read_formula("exp(a) - exp(b)", {}, ["a*c = b*c"])
    assert not is_zero(term, prover_for(context))
    term, context = read_formula("exp(a) - exp(b)", {"c": "> 0"}, ["a*c = b*c"])
    assert is_zero(term, prover_for(context))


def test_a_given_does_not_reach_inside_a_derivative():
    term, context = read_formula("diff(x^2, x) - diff(x, x)", {}, ["x = 1"])
    assert not is_zero(term, prover_for(context))
