import random

import pytest
import sympy

import symderiv
from symderiv import InputError
from symderiv.notation.sympy_writer import to_sympy
from symderiv.readers.text import read_claim, read_formula


@pytest.mark.parametrize(
    ("typed", "plain"),
    [
        ("ln(x)", "log(x)"),
        ("σ²", "σ^2"),
        ("x⁻¹", "x^(-1)"),
        ("x − 1", "x - 1"),
        ("2x", "2*x"),
        ("2x^2", "2*(x^2)"),
        ("2(x + 1)", "2*(x + 1)"),
        ("x**2", "x^2"),
        ("a × b · c", "a*b*c"),
        ("-x^2", "-(x^2)"),
        ("x^y^z", "x^(y^z)"),
        ("a/b/c", "(a/b)/c"),
        ("√(x)", "sqrt(x)"),
        ("piecewise(a, a > 0, -a)", "abs(a)"),
        ("1e-3", "0.001"),
        ("\ufeffx\u00a0+\t1\r\n", "x + 1"),
    ],
)
def test_text_as_people_type_it(typed, plain):
    assert symderiv.check(f"{typed} = {plain}", dict.fromkeys("xyzbc", "> 0")).verdict == "proved"


def test_decimals_are_exact():
    assert symderiv.check("0.1 + 0.2 = 0.3").verdict == "proved"
    assert symderiv.check("0.3333333333333333333333 = 1/3").verdict == "refuted"


@pytest.mark.parametrize("name", ["lambda", "beta", "gamma", "E", "I", "N", "S", "e", "if", "order", "android"])
def test_any_name_is_a_real_symbol(name):
    assert list(symderiv.check(f"{name} > 0").witness) == [name]


def test_text_is_kept_as_written():
    result = symderiv.check("x/x = 1")
    assert (result.verdict, result.witness) == ("undefined", {"x": 0})


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x = 0,5", r"decimals with a point.*column 6"),
        ("x y = 1", r"operator.*column 3"),
        ("1/2x = 1", "two ways"),
        ("n! = 1", "factorial"),
        ("|x| = 1", "abs"),
        (r"\frac{1}{2} = x", "not LaTeX"),
        ("sqr(x) = 1", "did you mean sqrt"),
        ("(x + 1 = 2", "never closed"),
        ("x + 1", "a claim needs"),
        ("log(x, 2) = 1", "takes 1 argument"),
        ("sum(j, j, 1, n) = n", "declare it"),
        ("Var(x) >= 0", "nothing in .* is random"),
        ("", "empty"),
        ("__import__('os').system('true') = 0", "unexpected"),
        ("9^9^9^9 > 1", "beyond the limit"),
        ("1e999999999 > 1", "beyond the limit"),
        ("1" * 1001 + " > 1", "digits"),
        ("exp(" * 150 + "x" + ")" * 150 + " > 0", "nested too deeply"),
        ("-" * 5000 + "x > 0", "nested too deeply"),
        ("x + " * 6000 + "x > 0", "the limit is 20,000"),
    ],
    ids=lambda value: value[:20],
)
def test_bad_text_gets_its_cause(text, message):
    with pytest.raises(InputError, match=message):
        read_claim(text)


@pytest.mark.parametrize("domain", ["(1, 0)", "integer (0, 1)", "positiv", "", "[0, 1", 3])
def test_bad_domains_name_the_symbol(domain):
    with pytest.raises(InputError, match="declaration of x"):
        read_claim("x > 0", {"x": domain})


@pytest.mark.parametrize("claim", ["diff(n*trace(A), n) = trace(A)", "sum(trace(A), n, 1, 2) = 2*trace(A)"])
def test_a_matrix_size_cannot_vary(claim):
    with pytest.raises(InputError, match="size of the matrix A"):
        read_claim(claim, {"A": "matrix n by n"})


def test_givens_that_nothing_satisfies_prove_nothing():
    with pytest.raises(InputError):
        symderiv.check("x = 7", {"x": "> 0"}, given=["x < 0"])


def test_sympy_relations_keep_their_assumptions():
    x, free = sympy.Symbol("x", positive=True), sympy.Symbol("x")
    assert symderiv.check(sympy.Ge(x + 1 / x, 2)).verdict == "proved"
    assert symderiv.check(sympy.Ge(free**3, free)).verdict == "refuted"
    assert symderiv.check(sympy.Eq(free / free, 1)).verdict == "undefined"
    with pytest.raises(InputError, match="collapsed"):
        symderiv.check(x == x)
    with pytest.raises(InputError, match="is positive"):
        symderiv.check(sympy.Ge(x + 1 / x, 2), {"x": "real"})


@pytest.mark.parametrize("fact", ["rational", "composite", "even", "algebraic", "imaginary", "extended_positive"])
def test_no_sympy_assumption_is_dropped_in_silence(fact):
    with pytest.raises(InputError, match="no domain can say"):
        read_claim(sympy.Ne(sympy.Symbol("x", **{fact: True}) ** 2, 2, evaluate=False))


def test_a_sympy_function_keeps_its_sign():
    x, f = sympy.Symbol("x"), sympy.Function("f", positive=True)
    assert symderiv.check(sympy.Gt(f(x) + x**2, 0, evaluate=False)).verdict == "proved"


def test_a_relation_crosses_to_a_worker_unevaluated():
    tiny = sympy.log(1 + sympy.Rational(1, 10**30))
    assert symderiv.check(sympy.Gt(tiny, 0, evaluate=False)).verdict == "proved"


def test_fuzzed_text_is_refused_or_prints_back_as_read():
    pieces = "x y 2 0.5 1e3 pi oo + - * / ^ ** ( ) ( ) , exp( log( sum( E( O( min( x[ ] ² − = | ; and".split()
    chance, read = random.Random(1), 0
    for _ in range(6000):
        text = " ".join(chance.choices(pieces, k=chance.randint(1, 7)))
        try:
            term, _ = read_formula(text)
        except InputError:
            continue
        read += 1
        assert to_sympy(read_formula(str(term))[0]).expand() == to_sympy(term).expand(), text
    assert read > 100
