import pytest

import symderiv
from symderiv import InputError
from symderiv.notation.latex_printer import LatexPrinter
from symderiv.readers.text import read_claim

SYMBOLS = {
    **dict.fromkeys(["X", "Y", "Z", "U[j]"], "random"),
    "n": "integer >= 1",
    "A": "matrix n by n",
    "v": "vector 2",
    "y": "random vector n",
    "M": "random matrix n by 2",
}


@pytest.mark.parametrize(
    ("text", "latex"),
    [
        ("X ~ Normal(0, 1)", r"X \sim \mathcal{N}(0, 1)"),
        ("Y | X, Z = 1 ~ Poisson(exp(X))", r"Y \mid X, Z = 1 \sim \operatorname{Poisson}"),
        ("X ~ ChiSq(n, 2) and Y | X ~ StudentT(X)", r"\chi^{2}_{n}(2)"),
        ("X ~ Density(2*x, x, 0, 1)", r"0 \le x \le 1"),
        ("P(X > 1 and not Y = 0 | Z) = E(indicator(X > 1) | Z)", r"\mathbf{1}\{X > 1\}"),
        ("pdf(Gamma(2, 1), 1) < cdf(X + Y, quantile(F(2, 3), 1/2))", "F_{X + Y}"),
        ("independent((X, Y), Z | X > 0)", r"(X, Y) \perp\!\!\!\perp Z \mid X > 0"),
        ("iid(U[j])", "iid"),
        ("avar(sum(U[j], j, 1, n)/n, n) > plim(sum(U[j], j, 1, n)/n, n)", r"\operatorname*{plim}_{n \to \infty}"),
        ("1/(n + 1) = 1/n + o(1/n) as n -> oo", r"\text{as } n \to \infty"),
        ("proportional(diff(x^3, x, 2), x, x)", r"\propto"),
        ("argmax(-x^2, x) = 0", r"\operatorname*{arg\,max}_{x}"),
        ("[[1, x], [x, 1]]*v = diag(v)*ones(2)", r"\begin{pmatrix} 1 & x \\ x & 1 \end{pmatrix}"),
        ("positive_semidefinite(kron(A^n, Var(y)))", r"\otimes"),
        ("E(M)*v = zeros(n, 1)", r"\mathbf{0}_{n}"),
    ],
)
def test_it_prints_back_as_read(text, latex):
    term, context = read_claim(text, SYMBOLS)
    assert read_claim(str(term), SYMBOLS)[0] == term
    assert latex in LatexPrinter(context.variables)(term)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("lgamma(x) = 1", r"did you mean loggamma\(x\)"),
        ("pnorm(x) = 1", r"did you mean Phi\(x\)"),
        ("qchisq(x, 1) = 1", r"did you mean quantile\(ChiSq\(df\), p\)"),
        ("choose(n, 2) = 1", r"binomial\(n, k\)"),
        ("Pr(X > 1) = 1", r"did you mean P\(X > 1\)"),
        ("g(x) = 1", 'declare "g": "function"'),
        ("X ~ N(0, 1)", r"did you mean Normal\(mean, variance\).*column 5"),
        ("X ~ Gamma(2)", r"Gamma\(shape, rate\) takes 2 parameters, not 1.*column 5"),
        ("Beta(1, 2) = 1", r"is a law.*the function is beta"),
        ("Y ~ Poisson(X)", r"write Y \| X ~"),
        ("P(X) = 1", "a relation, such as"),
        ("P(X > 0, Y > 0) = 1", "join events with `and`"),
        ("pdf(x, 1) = 1", "nothing in x is random"),
        ("E(X) | Y = 1", r"unexpected '\|'.*column 6"),
        ("x = 1 + o(x)", "say where o holds"),
        ("x = 1 as x -> 0", "ends in O or o"),
        ("diff(x, x, n) = 0", "a whole number"),
        ("[x + 1]*2 = 0", "use round ones"),
        ("det([[1, 2], [3]]) = 0", "this row has 1 entries.*column 14"),
        ("(X, Y) = 1", "only in independent"),
        ("y = 2*(y + A*v)", r"inner sizes differ.*column 12"),
    ],
)
def test_a_fault_is_named_and_placed(text, message):
    with pytest.raises(InputError, match=message):
        read_claim(text, SYMBOLS)


@pytest.mark.parametrize("declaration", ["vector", "vector 0", "random matrix n", "matrix 1/2 by n"])
def test_a_matrix_needs_its_sizes(declaration):
    with pytest.raises(InputError, match=r"declaration of b.*size"):
        read_claim("b = b", {"b": declaration})


def test_new_names_yield_to_older_meanings():
    assert symderiv.check("Gamma(3) = 2").verdict == "proved"
    assert symderiv.check("P + F + beta + as + o = o + as + beta + F + P").verdict == "proved"
    assert symderiv.check("logit(1/2) = 0", {"logit": "function"}).verdict == "refuted"
    with pytest.raises(InputError, match=r"for a product, write P\*"):
        read_claim("P(1 - P) < 1", {"P": "(0, 1)"})
