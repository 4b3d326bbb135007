"""Text formulas, prose, notebooks, and the language of statistics in Python."""

import pytest
import sympy
from sympy import Eq, Identity, Sum, exp, log, oo

import symderiv
from symderiv import Derivation, E, InputError, Var, stats
from symderiv.derivation.prose import Citation, Formula, Reference
from symderiv.notation.sympy_reader import from_sympy
from symderiv.notation.sympy_writer import to_sympy
from symderiv.readers.text import read_claim


@pytest.fixture
def d():
    return Derivation("Writing")


def test_text_keeps_its_order_and_names_quantities(d):
    s, v = d.symbol("s", "> 0"), d.symbol("v")
    share = d.define("error.share", "v/(v + s)", given=["v >= 0"])
    d.identity("rest", "1 - error_share", "s/(v + s)")
    d.identity("mixed", share * (s + v), "v")
    d.identity("cancelled", "v/v", 1, expect="undefined")
    d.chain("steps", "(v + s)^2 - s^2", [("=", "v*(2*s + v)", "factor", "rest")])
    d.limit("none", "error_share", {"v": "0"}, equals="0")
    results = symderiv.verify(d)
    assert results.passed and results["rest"]._claim.uses == ("error.share",)
    assert str(results["mixed"]._claim.statement) == "v/(v + s)*(s + v) = v"


@pytest.mark.parametrize(
    ("given", "message"), [("earlier", "no earlier claim"), ("x +", "ends too early"), ("y > 0", "y is not declared")]
)
def test_bad_text_names_its_fault(d, given, message):
    d.symbol("x")
    with pytest.raises(InputError, match=message):
        d.identity("a", "x", "x", given=[given])


def test_every_return_value_has_a_kernel(d):
    a, b, n = d.symbol("a", "> 0"), d.symbol("b", "> 0"), d.symbol("n", "integer >= 1")
    matrix = d.symbol("M", "matrix n by n")
    d.kernel("bound", d.inequality("bound", "0 < a/(a + b) <= a/b"))
    d.kernel("limit", d.limit("limit", a * b / (a + b), {a: oo}))
    d.kernel("stated", d.limit("stated", a / (a + b) + b, {a: 0}, equals=b))
    d.kernel("square", d.define("square", matrix.T * matrix + Identity(n)))
    formulas = [str(spec.formula) for spec in d._document().kernels]
    assert formulas == ["a/b", "b", "b", "identity(n) + transpose(M)*M"]


def test_prose_stands_in_its_place(d):
    d.section("Model")
    d.text(r"We pay \$1 for $W = X + U$; see @later and [@cox; @fuller].", cite={"cox": "Cox (1972)."})
    d.identity("later", 1, 1)
    d.text(r"By \eqref{later} and @cox, $$x^2$$")
    first, second = d._document().passages
    assert first.parts[3:] == (
        Formula("W = X + U"),
        "; see ",
        Reference("later"),
        " and ",
        Citation(("cox", "fuller")),
        ".",
    )
    assert (first.before, second.before, second.section) == ("later", "", "Model")
    assert second.parts[1::2] == (Reference("later"), Citation(("cox",), True), Formula("x^2", True))
    shown = d._repr_markdown_()
    assert shown.index("$W = X + U$") < shown.index("$$1 = 1$$") < shown.index("$$x^2$$")


@pytest.mark.parametrize(
    ("prose", "message"),
    [("It costs $5", "never closed"), ("$x^{2$", "balance"), ("$\beta$", "control"), ("See @nothing.", "neither")],
)
def test_bad_prose_names_its_fault(d, prose, message):
    with pytest.raises(InputError, match=message):
        d.text(prose)
        d._document()


def run_cell(names, source):
    exec(compile(source, "<ipython-input-1-0>", "exec"), names)


def test_a_cell_that_is_run_again_replaces_its_claims(d):
    names = {"d": d}
    cell = 'x = d.symbol("x"); d.text("{}"); q = d.identity("square", (x + 1)**2, {}); d.kernel("k", q)'
    later = 'd.identity("next", q - 1, x*(x + 2), given=[q])'
    for source in (cell.format("Old", "x**2 + 1"), later, cell.format("New", "x**2 + 2*x + 1")):
        run_cell(names, source)
    results = symderiv.verify(d)
    assert [(result.id, result.verdict) for result in results] == [("square", "proved"), ("next", "unknown")]
    assert [passage.parts for passage in d._document().passages] == [("New",)]
    run_cell(names, later)
    assert symderiv.verify(d).passed and symderiv.evaluate(d, "k", {"x": 1}) == 4
    with pytest.raises(InputError, match="duplicate id"):
        run_cell(names, 'd.identity("twice", 1, 1); d.identity("twice", 2, 2)')
    with pytest.raises(InputError, match="duplicate id"):
        d.identity("square", 1, 1)


def test_statistics_in_python(d):
    m, v, p, n = d.symbol("m", "> 0"), d.symbol("v", "> 0"), d.symbol("p", "(0, 1)"), d.symbol("n", "integer >= 1")
    x, y, a, z, j = d.random("x"), d.random("y"), d.random("a", support="{0, 1}"), d.random("z[j]"), d.index("j")
    law = d.assume("law", stats.distributed(x, stats.Poisson(m)))
    d.identity("zero", stats.P(Eq(x, 0)), exp(-m), given=[law])
    d.claim(
        "sum", stats.distributed(x + y, stats.Poisson(m + v)), given=[law, "y ~ Poisson(v)", stats.independent(x, y)]
    )
    ignorable = [stats.independent(y, a, given=x), stats.P(Eq(a, 1), given=x) > 0]
    d.identity("ignorable", E(y, given=[Eq(a, 1), x]), E(y, given=x), given=ignorable)
    d.identity("mle", stats.argmax(m * log(p) + v * log(1 - p), p), m / (m + v))
    d.identity("mean", stats.plim(Sum(z[j], (j, 1, n)) / n, n), E(z[1]), given=[stats.iid(z[j])])
    d.identity("order", 1 / (n + 1), 1 / n + stats.O(1 / n**2, n, oo))
    d.identity("smaller", 1 / (n + 1), 1 / n + stats.o(1 / n**2, n, oo), expect="refuted")
    d.identity("link", stats.expit(stats.logit(p)), p)
    assert symderiv.verify(d).passed


def test_moments_of_vectors_do_not_commute(d):
    d.symbol("n", "integer >= 1")
    y, matrix = d.symbol("y", "random vector n"), d.symbol("A", "matrix n by n")
    assert str(from_sympy(matrix * Var(y) * matrix.T)) == "A*Var(y)*transpose(A)"
    assert sympy.latex(stats.P(d.random("x") > 1, given=y)) == r"\Pr(x > 1 \mid y)"


@pytest.mark.parametrize(
    "text",
    [
        "Y | X, Z ~ Normal(X, 2)",
        "independent((X, Y), Z | W)",
        "P(X > 1 | Z = 1, W) = E(indicator(X > 1); W)",
        "pdf(Density(2*t, t, 0, 1), u) = quantile(Gamma(2, 3), u)",
        "avar(sum(V[j], j, 1, n), n) = argmax(u, u)",
        "positive_definite(kron(A, Var(y)))",
        "diff(trace(A), A) = diag(y)",
        "A[1, 2] = y[n]",
        "[[A, y], [transpose(y), 1]] = ones(1 + n, 1 + n)",
        "proportional(u, t, u)",
    ],
)
def test_terms_go_to_sympy_and_back(text):
    symbols = dict.fromkeys(["X", "Y", "Z", "W", "V[j]"], "random") | {"A": "matrix n by n", "y": "random vector n"}
    term, context = read_claim(text, symbols)
    assert from_sympy(to_sympy(term, context, signs=False)) == term
